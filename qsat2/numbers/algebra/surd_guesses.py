"""Guessing a short expression in square roots from many digits of a real number. A guess still has to be proved.

An integer relation among the number's powers gives its minimal polynomial. The number is the mean of itself and a
conjugate, plus the root of a quarter of their squared gap, and the right conjugate halves the degree of both parts.
"""

from __future__ import annotations

import flint
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import precision, to_fmpq
from qsat2.numbers.algebra.integer_relations import short_relation
from qsat2.numbers.algebra.lowest_terms import length, lowest_terms

# Enough for coefficients of about 20 digits at degree 8. Larger ones would not give a short expression.
BITS = 896
_TRUSTED_BITS = BITS - 96
_DEGREES = (1, 2, 4, 8)


def in_square_roots(value: mpq, degree: int) -> Entry | None:
    """For a number that is about 1 or less, and within 2^-BITS of the value. `degree` bounds that of its square."""
    with precision(BITS + 64):
        # An amplitude's square has half its degree, as a rule.
        square = _radicals(flint.arb(to_fmpq(value**2)), degree)
    return None if square is None else lowest_terms(_signed_root(square, value < 0))


def _signed_root(square: Entry, negative: bool) -> Entry:
    return ex.multiply(ex.MINUS_ONE if negative else ex.ONE, ex.square_root(square))


def _radicals(x: flint.arb, most: int) -> Entry | None:
    """x is the mean of itself and a conjugate, plus half their gap. The right conjugate halves the degree of both."""
    polynomial = _minimal_polynomial(x, most)
    if polynomial is None:
        return None
    if polynomial.degree() == 1:
        return mpq(-int(polynomial[0]), int(polynomial[1]))
    real_roots = [root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
    x, *conjugates = sorted(real_roots, key=lambda root: abs(root - x).mid()) or [x]
    found = []
    for other in conjugates:
        mean = _radicals((x + other) / 2, polynomial.degree() // 2)
        square = None if mean is None else _radicals((x - other) ** 2 / 4, polynomial.degree() // 2)
        if square is not None:
            found.append(lowest_terms(ex.add(mean, _signed_root(square, x < other))))
    return min(found, key=length, default=None)


def _minimal_polynomial(x: flint.arb, most: int) -> flint.fmpz_poly | None:
    """By lattice reduction: a relation among the powers of x counts if it is far shorter than chance would give."""
    for degree in (degree for degree in _DEGREES if degree <= most):
        scaled = [(x**k * 2**_TRUSTED_BITS).mid().floor().unique_fmpz() for k in range(degree + 1)]
        if any(power is None for power in scaled):
            return None
        coefficients, [error] = short_relation([[power] for power in scaled])
        if (degree + 1) * max(abs(c).bit_length() for c in (*coefficients, error)) < _TRUSTED_BITS * 7 // 8:
            factors = [factor for factor, _ in flint.fmpz_poly(coefficients).factor()[1]]
            return min(factors, key=lambda factor: abs(factor(x)).mid(), default=None)
    return None
