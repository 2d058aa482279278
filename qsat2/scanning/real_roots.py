"""The real roots of an irreducible integer polynomial, and the factors of any other.

Roots are isolated by bisection with Descartes' rule of signs (the method of Vincent, Collins and Akritas), which unlike
FLINT's own search never looks at the complex ones. An interval is narrowed by Newton's method, checked by signs.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from math import gcd
from operator import mul

from flint import arb, arb_poly, fmpq, fmpz_poly

from qsat2 import limits
from qsat2.errors import LimitError
from qsat2.numbers.algebra.balls import ball_parts, escalate, precision, to_fmpq
from qsat2.runtime.deadline import check_enforced

_X = fmpz_poly([0, 1])


def irreducible_factors(polynomial: fmpz_poly) -> list[fmpz_poly]:
    """Each once, with a positive leading coefficient. Long polynomials in a power of x are cheap."""
    low = next(power for power, c in enumerate(polynomial.coeffs()) if c)
    deflated, power = polynomial.right_shift(low).deflation()
    factors = [_X] * (low > 0)
    for factor in _factored(without_repeats(deflated)):
        if order := factor.is_cyclotomic():
            orders = (k for k in range(order, order * power + 1, order) if k == order * gcd(k, power))
            factors += map(fmpz_poly.cyclotomic, orders)
        else:
            factors += _factored(factor.inflate(power)) if power > 1 else [factor]
    return factors


def without_repeats(polynomial: fmpz_poly) -> fmpz_poly:
    return reduce(mul, (factor for factor, _ in polynomial.factor_squarefree()[1]), fmpz_poly([1]))


def _factored(polynomial: fmpz_poly) -> list[fmpz_poly]:
    check_enforced()
    if polynomial.degree() > limits.SCAN_DEGREE:
        raise LimitError(
            f"the values to try are roots of a polynomial of degree {polynomial.degree():,}: "
            f"the limit is {limits.SCAN_DEGREE:,}"
        )
    return [factor for factor, _ in polynomial.factor()[1]]


class RealRoot:
    """The only root from `low` to `high`. `rank` real roots of the polynomial are smaller."""

    def __init__(self, polynomial: fmpz_poly, rank: int, low: fmpq, high: fmpq) -> None:
        self.polynomial, self.rank, self._low, self._high = polynomial, rank, low, high
        self._gain = 2

    def ball(self, bits: int) -> arb:
        """To about that relative accuracy."""
        if self._low != self._high:
            sign = self._sign(self._low, bits)
            while (width := self._high - self._low) * 2**bits > min(abs(self._low), abs(self._high)):
                check_enforced()
                self._narrow(width, sign, bits)
        with precision(bits + 8):
            return arb(self._low).union(arb(self._high))

    def _narrow(self, width: fmpq, sign: int, bits: int) -> None:
        """The interval shrinks by a factor of 2^gain, and the gain doubles while Newton's guesses are right."""
        middle = self._low + width / 2
        with precision(3 * bits + self.polynomial.degree() + self.polynomial.height_bits()):
            values = arb_poly(self.polynomial)
            step = values(middle) / values.derivative()(middle)
        if step.is_finite():
            cell = width / 2**self._gain
            guess = ((middle - to_fmpq(ball_parts(step)[0]) - self._low) / cell + fmpq(1, 2)).floor()
            low, high = (self._low + cell * min(max(guess + side, 0), 2**self._gain) for side in (-1, 1))
            if self._sign(low, bits) == sign != self._sign(high, bits):
                self._low, self._high, self._gain = low, high, min(2 * self._gain, bits)
                return
        self._gain = max(self._gain // 2, 2)
        self._low, self._high = (middle, self._high) if self._sign(middle, bits) == sign else (self._low, middle)

    def _sign(self, point: fmpq, bits: int) -> int:
        def attempt(_: int) -> int | None:
            value = arb_poly(self.polynomial)(point)
            return 1 if value > 0 else -1 if value < 0 else None

        return escalate(attempt, 2 * bits)


def real_roots(polynomial: fmpz_poly) -> list[RealRoot]:
    """In ascending order."""
    if polynomial.degree() == 1:
        root = fmpq(-polynomial[0], polynomial[1])
        return [RealRoot(polynomial, 0, root, root)]
    *rest, lead = (c.bit_length() for c in polynomial.coeffs())
    # Fujiwara's bound.
    bound = 2 ** max(0, *(2 + (size - lead + 1) // (len(rest) - k) for k, size in enumerate(rest)))
    intervals = sorted(
        sorted([side * bound * low, side * bound * high])
        for side in (-1, 1)
        for low, high in _between_0_and_1(polynomial(side * bound * _X))
    )
    return [RealRoot(polynomial, rank, *interval) for rank, interval in enumerate(intervals)]


def _between_0_and_1(polynomial: fmpz_poly) -> Iterator[tuple[fmpq, fmpq]]:
    """An interval for each root. None of them is rational."""
    waiting, degree = [(polynomial, fmpq(0), fmpq(1))], polynomial.degree()
    while waiting:
        check_enforced()
        part, low, width = waiting.pop()
        coefficients = part.coeffs()
        signs = [c > 0 for c in fmpz_poly(coefficients[::-1])(_X + 1).coeffs() if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 1:
            yield low, low + width
        elif changes:
            left = fmpz_poly([c << (degree - k) for k, c in enumerate(coefficients)])
            waiting += [(left, low, width / 2), (left(_X + 1), low + width / 2, width / 2)]
