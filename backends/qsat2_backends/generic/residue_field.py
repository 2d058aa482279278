"""K(a) for a root a of an irreducible rational polynomial, of any degree, with no factoring over K.

An element is a polynomial over K, modulo that one. If it splits over K, a remainder that is not zero may still vanish
at a. Such a remainder has an annihilator, and exactly one of the two vanishes there, so balls tell which.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property

from flint import acb, fmpq_poly
from gmpy2 import mpq

from qsat2.algebraic import Entry, ball_parts, escalate, refine
from qsat2.field import SMALL_BITS, Root, Vector
from qsat2_backends.generic import polynomials as poly
from qsat2_backends.generic.polynomials import Polynomial, Polynomials, X

_QUICK_BITS = 64
# In a larger field an inverse costs more than it saves.
_SMALL_DEGREE = 16


class ResidueField:
    """`root(bits)` is a ball around a, at that working precision. It gives verdicts, and its elements have no text."""

    name = "generic"
    exact = True

    def __init__(self, ring: Polynomials, modulus: fmpq_poly, root: Callable[[int], acb], is_angle: bool) -> None:
        self._ring, self._modulus, self._root, self._is_angle = ring, modulus, cache(root), is_angle
        self._degree = modulus.degree()
        self.add, self.sub, self.neg, self.key, self.bits = poly.add, poly.sub, poly.neg, poly.key, poly.bits
        # It does not vanish at a, and annihilates all that is known to.
        self._support = ring.one

    def from_rational(self, numerator: int, denominator: int) -> Polynomial:
        return self._ring.lift(fmpq_poly([numerator], denominator))

    def from_root(self, root: Root) -> Polynomial | None:
        number = self._ring.numbers.from_root(root)
        return None if number is None else self._ring.constant(number)

    def from_parameter(self, parameter: Entry) -> Polynomial:
        return self._ring.lift(X % self._modulus)

    def exact_sqrt(self, a: Polynomial) -> Polynomial | None:
        root = self._ring.numbers.find_sqrt(self._ring.coefficient(a, 0)) if poly.degree(a) < 1 else None
        return None if root is None else self._ring.constant(root)

    def mul(self, a: Polynomial, b: Polynomial) -> Polynomial:
        degree = self._degree
        return tuple([part if part.degree() < degree else part % self._modulus for part in self._ring.mul(a, b)])

    def div(self, a: Polynomial, b: Polynomial) -> Polynomial:
        cofactor, norm, _ = self._ring.cofactor(b, self.mul)
        return self.mul(self.mul(a, cofactor), self._ring.lift(norm.xgcd(self._modulus)[1]))

    def conj(self, a: Polynomial) -> Polynomial:
        a = self._ring.conj(a)
        if not self._is_angle or (degree := poly.degree(a)) < 1:
            return a
        mirrored = tuple(fmpq_poly([part[k] for k in range(degree, -1, -1)]) for part in a)
        return self.mul(mirrored, self._inverse_power(degree))

    @cached_property
    def _inverse_power(self) -> Callable[[int], Polynomial]:
        inverse = self._ring.lift(self._modulus.right_shift(1) / -self._modulus[0])

        @cache
        def power(count: int) -> Polynomial:
            return inverse if count == 1 else self.mul(power(count // 2), power(count - count // 2))

        return power

    def is_zero(self, a: Polynomial) -> bool:
        if not any(a[1:]) or poly.degree(a) < 1:
            return not any(a)
        if self._support is not self._ring.one and not any(self.mul(a, self._support)):
            return True
        if not self._ball(a, _QUICK_BITS).contains(0):
            return False
        annihilator = self._ring.cofactor(a, self.mul).annihilator
        evaluator = self._ring.evaluator
        if not any(annihilator) or not vanishes(evaluator(a), evaluator(annihilator), self._root):
            return False
        self._support = poly.integral([self.mul(self._support, annihilator)])[0]
        return True

    def approximate(self, a: Polynomial, bits: int) -> tuple[mpq | int, mpq | int]:
        return (0, 0) if self.is_zero(a) else ball_parts(refine(lambda working: self._ball(a, working), bits))

    def to_text(self, a: Polynomial) -> str:
        real, imaginary = self.approximate(a, 53)
        return f"{float(real)!r} + {float(imaginary)!r}*i"

    def rescale(self, vector: Vector) -> Vector:
        vector = poly.integral(vector)
        is_small = self._degree * self._ring.width <= _SMALL_DEGREE
        if is_small and (size := max(map(self.bits, vector))) <= SMALL_BITS:
            # Only division removes a common factor that is not rational.
            lead = next((a for a in vector if not self.is_zero(a)), self._ring.one)
            if any(lead[1:]) or poly.degree(lead) > 0:
                inverse = self.div(self._ring.one, lead)
                divided = poly.integral([self.mul(a, inverse) for a in vector])
                if max(map(self.bits, divided)) <= size + 1:
                    return divided
        return vector

    def _ball(self, a: Polynomial, bits: int) -> acb:
        bits = 1 << (bits - 1).bit_length()
        return self._ring.evaluator(a)(self._root(bits), bits)


def vanishes(a: Callable[[acb, int], acb], other: Callable[[acb, int], acb], root: Callable[[int], acb]) -> bool:
    """Whether `a` is zero at the root, given that exactly one of the two polynomials is."""

    def attempt(bits: int) -> bool | None:
        point = root(bits)
        return False if not a(point, bits).contains(0) else None if other(point, bits).contains(0) else True

    return escalate(attempt, _QUICK_BITS)
