"""The values of a parameter at which an irreducible polynomial vanishes: in balls, in SymPy, and against a range.

A value is kept as a real root of an integer polynomial, or as a radical or an arc cosine of one, so a polynomial in a
power of the variable costs only its deflated degree. Values are compared in interval arithmetic, with more bits until
the balls part. A value may equal an end of the range, so that comparison stops at a bound on how near they can be.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cmp_to_key, partial
from typing import Protocol

import sympy
from flint import acb, arb, fmpq, fmpz_poly

from qsat2 import limits
from qsat2.conversion.parameter_values import Value
from qsat2.errors import InputError, LimitError
from qsat2.numbers.algebra.balls import escalate, precision, to_fmpq
from qsat2.scanning.real_roots import RealRoot, real_roots
from qsat2.scanning.scan_range import ScanRange

_FIRST_BITS = 64
# SymPy factors a polynomial again before it names a root, and what is under a square root. Past these it takes long.
_SYMPY_DEGREE, _SYMPY_BITS = 16, 200


class _Real(Protocol):
    def ball(self, bits: int) -> arb: ...


@dataclass(frozen=True)
class Radical:
    """`sign` times the real root of some `order` of an algebraic number's absolute value."""

    radicand: RealRoot
    order: int
    sign: int

    def ball(self, bits: int) -> arb:
        with precision(bits):
            ball = self.radicand.ball(bits)
            return ball if self.order == 1 else self.sign * abs(ball).root(self.order)

    def variable(self, bits: int) -> acb:
        return acb(self.ball(bits))

    def to_sympy(self) -> sympy.Expr:
        number = _in_sympy(self.radicand)
        if self.order == 1:
            return number
        size = number if self.radicand.ball(8) > 0 else -number
        return self.sign * sympy.Pow(size, sympy.Rational(1, self.order), evaluate=_is_short(self.radicand.polynomial))


@dataclass(frozen=True)
class Angle:
    """`multiple` times pi, plus `weight` times the arc cosine of an algebraic number."""

    multiple: fmpq
    weight: fmpq | int = 0
    cosine: RealRoot | None = None

    def ball(self, bits: int) -> arb:
        with precision(bits):
            return arb.pi() * self.multiple + (self.cosine.ball(2 * bits).acos() * self.weight if self.cosine else 0)

    def variable(self, bits: int) -> acb:
        with precision(bits):
            return acb(0, self.ball(bits)).exp()

    def to_sympy(self) -> sympy.Expr:
        angle = _fraction(self.multiple) * sympy.pi
        if self.cosine is None:
            return angle
        return angle + _fraction(fmpq(self.weight)) * sympy.acos(_in_sympy(self.cosine), evaluate=False)


def zeros_of(minimal: fmpz_poly, is_angle: bool) -> list[Radical] | list[Angle]:
    """Its real roots, or the angles in one turn of its roots on the unit circle."""
    if is_angle and (order := minimal.is_cyclotomic()):
        return [Angle(fmpq(2 * k, order)) for k in range(order) if math.gcd(k, order) == 1]
    deflated, power = minimal.deflation() if minimal.degree() > 1 else (minimal, 1)
    if is_angle:
        arcs = [(fmpq(side, power), cosine) for cosine in _cosines(deflated) for side in (1, -1)]
        return [Angle(fmpq(2 * k, power), *arc) for arc in arcs for k in range(power)]
    signs = {root: 1 if root.ball(8) > 0 else -1 for root in real_roots(deflated)}
    if power % 2:
        return [Radical(root, power, sign) for root, sign in signs.items()]
    return [Radical(root, power, side) for root, sign in signs.items() if sign > 0 for side in (-1, 1)]


def _cosines(minimal: fmpz_poly) -> list[RealRoot]:
    """With z, an irreducible polynomial has the root 1/z too, so it is a palindrome: a sum of z^k + z^-k = 2 T_k(c)."""
    coefficients, (half, odd) = minimal.coeffs(), divmod(minimal.degree(), 2)
    if odd or coefficients != coefficients[::-1]:
        return []
    terms = (2 * c * fmpz_poly.chebyshev_t(k) for k, c in enumerate(coefficients[half + 1 :], 1) if c)
    polynomial = sum(terms, fmpz_poly([coefficients[half]]))

    def is_cosine(root: RealRoot, bits: int) -> bool | None:
        size = abs(root.ball(bits))
        return True if size < 1 else False if size > 1 else None

    roots = real_roots(polynomial // polynomial.content())
    return [root for root in roots if escalate(partial(is_cosine, root), _FIRST_BITS)]


class _End:
    def __init__(self, number: sympy.Expr) -> None:
        self.value = Value(number) if number.is_finite else None
        self._infinity = arb.pos_inf() if number == sympy.oo else arb.neg_inf()
        self.bits = _FIRST_BITS + (self.value.size if self.value else 0)
        self.ball = cache(self._ball)

    def _ball(self, bits: int) -> arb:
        if self.value is None:
            return self._infinity
        with precision(bits + self.bits):
            return to_fmpq(self.value.rounded(bits + 2 * self.bits)) + arb(0, fmpq(1, 2**bits))


class Window:
    """The range of a scan, to compare values with."""

    def __init__(self, span: ScanRange) -> None:
        self._name, self._low, self._high = span.name, _End(span.low), _End(span.high)

    def meets(self, zero: Radical | Angle, minimal: fmpz_poly) -> bool:
        if isinstance(zero, Angle) and not (self._low.value and self._high.value):
            return True
        return next(self.values(zero, minimal), None) is not None

    def values(self, zero: Radical | Angle, minimal: fmpz_poly) -> Iterator[Radical | Angle]:
        """Those in the range that a zero of the polynomial stands for. An angle has one in each turn."""
        # Past this, Liouville's inequality leaves no room between a root and a fraction as long as an end.
        most = 1024 + 2 * (minimal.degree() * max(self._low.bits, self._high.bits) + minimal.height_bits())
        for value in self._turns(zero) if isinstance(zero, Angle) else [zero]:
            if _compared(self._low, value, most) <= 0 and _compared(value, self._high, most) <= 0:
                yield value

    def _turns(self, angle: Angle) -> Iterator[Angle]:
        if not (self._low.value and self._high.value):
            raise InputError(f"{self._name} is an angle, whose values repeat in every turn: give a range with two ends")
        bits = max(self._low.bits, self._high.bits)
        with precision(bits):
            low, high = ((end.ball(bits) - angle.ball(bits)) / (2 * arb.pi()) for end in (self._low, self._high))
            first, last = int(low.lower().ceil().unique_fmpz()), int(high.upper().floor().unique_fmpz())
        check_count(last - first + 1)
        return (replace(angle, multiple=angle.multiple + 2 * turns) for turns in range(first, last + 1))


def check_count(values: int) -> None:
    if values > limits.SCAN_VALUES:
        raise LimitError(f"the range holds too many values: the limit is {limits.SCAN_VALUES:,}")


def ascending(values: Iterable[Radical | Angle]) -> list[sympy.Expr]:
    """The values are distinct. Sorting them roughly first leaves few to compare exactly."""
    roughly = sorted(values, key=lambda value: value.ball(_FIRST_BITS).mid())
    return [value.to_sympy() for value in sorted(roughly, key=cmp_to_key(_compared))]


def _compared(first: _Real, second: _Real, most_bits: float = math.inf) -> int:
    """Numbers that agree to `most_bits` count as equal."""

    def attempt(bits: int) -> int | None:
        a, b = first.ball(bits), second.ball(bits)
        return -1 if a < b else 1 if a > b else 0 if bits > most_bits else None

    return escalate(attempt, _FIRST_BITS)


def _fraction(value: fmpq) -> sympy.Rational:
    return sympy.Rational(int(value.p), int(value.q))


def _is_short(polynomial: fmpz_poly) -> bool:
    return bool(polynomial.degree() <= 2 and polynomial.height_bits() <= _SYMPY_BITS)


def _in_sympy(root: RealRoot) -> sympy.Expr:
    coefficients = [int(c) for c in reversed(root.polynomial.coeffs())]
    if len(coefficients) == 2:
        return sympy.Rational(-coefficients[1], coefficients[0])
    if len(coefficients) == 3 and _is_short(root.polynomial):
        a, b, c = coefficients
        return ((2 * root.rank - 1) * sympy.sqrt(b * b - 4 * a * c) - b) / (2 * a)
    polynomial = sympy.PurePoly(coefficients, sympy.Symbol("x"))
    if polynomial.degree() <= _SYMPY_DEGREE and root.polynomial.height_bits() <= _SYMPY_BITS:
        return sympy.CRootOf(polynomial, root.rank)
    return sympy.CRootOf._new(polynomial, root.rank)  # noqa: SLF001
