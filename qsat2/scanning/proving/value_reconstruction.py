"""Algebraic reconstruction: guessing the exact value behind some digits.

An integer relation among the powers of the value is a polynomial that may vanish there. The degrees are tried in rising
order, and a guess counts only once it has been proved.
"""

from __future__ import annotations

import math

import gmpy2
import sympy
from flint import fmpq, fmpz_poly
from gmpy2 import mpq

from qsat2.numbers.algebra.balls import ball_parts
from qsat2.numbers.algebra.integer_relations import short_relation
from qsat2.scanning.algebraic_values import Angle, Radical
from qsat2.scanning.locating.least_squares import Estimate
from qsat2.scanning.real_roots import RealRoot, real_roots

_MOST_DEGREE = 16
# A relation is believed if its coefficients take less than this part of the bits that are known.
_SIGNIFICANT = 0.75


def reconstructed(estimate: Estimate, is_angle: bool) -> sympy.Expr | None:
    """An algebraic number; or a fraction of pi, or an angle with an algebraic cosine."""
    value, error = estimate
    if not error < 1e-3:
        return None
    if not is_angle:
        root = _algebraic(mpq(value), error)
        return root and number_of(root)
    with gmpy2.context(precision=value.precision + 8):
        cosine = mpq(gmpy2.cos(value))
    if (simple := _fraction_of_pi(estimate)) is not None:
        return simple
    root = _algebraic(cosine, error)
    return root and angle_of(root, float(value))


def _fraction_of_pi(estimate: Estimate) -> sympy.Expr | None:
    with gmpy2.context(precision=estimate.value.precision + 8):
        root = _algebraic(mpq(estimate.value / gmpy2.const_pi()), estimate.error, 1)
    return root and number_of(root) * sympy.pi


def _algebraic(value: mpq, error: float, most: int = _MOST_DEGREE) -> RealRoot | None:
    bits = int(-math.log2(error))
    for degree in range(1, most + 1):
        size = degree + 1
        coefficients, _ = short_relation([[value**k * 2**bits] for k in range(size)])
        if size * math.log2(max(map(abs, coefficients)) + 0.5) < _SIGNIFICANT * bits:
            for root in (root for factor, _ in fmpz_poly(coefficients).factor()[1] for root in real_roots(factor)):
                if abs(ball_parts(root.ball(bits + 64))[0] - value) <= 2 * mpq(error):
                    return root
    return None


def number_of(root: RealRoot) -> sympy.Expr:
    """In square roots, where a quartic is one quadratic within another."""
    number = Radical(root, 1, 1).to_sympy()
    if root.polynomial.degree() == 4 and root.polynomial.height_bits() < 64:
        roots = sympy.roots(sympy.Poly([int(c) for c in root.polynomial.coeffs()][::-1], sympy.Dummy()), quartics=False)
        real = sorted((r for r in roots if r.is_real), key=lambda r: r.evalf(60))
        if len(real) == len(real_roots(root.polynomial)):
            return real[root.rank]
    return number


def angle_of(cosine: RealRoot, near: float) -> sympy.Expr | None:
    """The angle with this cosine that is nearest to a value."""
    if abs(cosine.ball(256)) > 1:
        return None
    turns = round(near / math.tau)
    side = 1 if near >= turns * math.tau else -1
    with gmpy2.context(precision=320):
        angle = 2 * turns * gmpy2.const_pi() + side * gmpy2.acos(gmpy2.mpfr(ball_parts(cosine.ball(640))[0]))
    simple = _fraction_of_pi(Estimate(angle, 2.0**-256))
    return Angle(fmpq(2 * turns), side, cosine).to_sympy() if simple is None else simple
