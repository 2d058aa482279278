"""The elements of a tower of square roots, and what can be done with them without knowing a root's value.

An element a + b sqrt(D) is a polynomial of degree 1 in its latest root, so sums and products recurse on a and b, and a
quotient multiplies by the conjugate a - b sqrt(D), which leaves the norm a^2 - b^2 D below the line.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

import gmpy2

from qsat2 import LimitError
from qsat2.field import SMALL_BITS, Element, Vector
from qsat2_backends import capacity
from qsat2_backends.towers.base_field import BaseField

# A vector is divided by its first entry only if that is cheap.
_FEW_TERMS, _FEW_ROOTS = 8, 3


class Radical:
    """The principal square root of an element. Its serial is above that of every root inside it."""

    __slots__ = ("__weakref__", "conjugate", "inner", "precision", "radicand", "serial", "value")

    def __init__(self, serial: int, radicand: Element) -> None:
        self.serial = serial
        self.radicand = radicand
        self.inner: frozenset[int] = _serials(radicand) | {serial}
        self.conjugate: Element = None
        self.precision = 0
        self.value: gmpy2.mpc = None


class Surd:
    """`a + b * root`, where `a` and `b` mention earlier roots only."""

    __slots__ = ("a", "b", "root", "serials", "terms")

    def __init__(self, root: Radical, a: Element, b: Element) -> None:
        self.root, self.a, self.b = root, a, b
        self.serials = root.inner
        self.terms = 2
        self._include(a)
        self._include(b)
        if len(self.serials) > capacity.TOWER_DEPTH:
            raise LimitError(f"one number needs more than {capacity.TOWER_DEPTH} square roots, which is the limit")

    def _include(self, part: Element) -> None:
        if type(part) is Surd:
            inner = part
            self.terms += inner.terms - 1
            if not inner.serials <= self.serials:
                self.serials |= inner.serials


def _serials(x: Element) -> frozenset[int]:
    return x.serials if type(x) is Surd else frozenset()


class SurdArithmetic:
    """The tower supplies the test for zero, and `merged`, which writes an element with fewer roots if it can."""

    def __init__(self, base: BaseField, is_zero: Callable[[Element], bool], merged: Callable[[Surd], Surd]) -> None:
        self._base, self._is_zero, self._merged = base, is_zero, merged
        self._add, self._sub, self._mul, self._neg = base.add, base.sub, base.mul, base.neg
        self._vanishes, self._bits = base.is_zero, base.bits

    def add(self, x: Element, y: Element) -> Element:
        if type(x) is not Surd and type(y) is not Surd:
            return self._add(x, y)
        later, y = self._operands(x, y)
        if type(y) is Surd:
            other = y
            if other.root is later.root:
                return self.surd(later.root, self.add(later.a, other.a), self.add(later.b, other.b))
        return Surd(later.root, self.add(later.a, y), later.b)

    def neg(self, x: Element) -> Element:
        return Surd(x.root, self.neg(x.a), self.neg(x.b)) if type(x) is Surd else self._neg(x)

    def sub(self, x: Element, y: Element) -> Element:
        if type(x) is not Surd and type(y) is not Surd:
            return self._sub(x, y)
        return self.add(x, self.neg(y))

    def mul(self, x: Element, y: Element) -> Element:
        if type(x) is not Surd and type(y) is not Surd:
            return self._mul(x, y)
        later, y = self._operands(x, y)
        if type(y) is not Surd:
            return y if self._vanishes(y) else self.surd(later.root, self.mul(later.a, y), self.mul(later.b, y))
        other = y
        if later.terms * other.terms > capacity.TOWER_PRODUCT_TERMS:
            raise LimitError(
                f"too many square roots meet in one product: the limit is {capacity.TOWER_PRODUCT_TERMS:,} terms"
            )
        if other.root is later.root:
            plain = self.add(self.mul(later.a, other.a), self.mul(self.mul(later.b, other.b), later.root.radicand))
            return self.surd(later.root, plain, self.add(self.mul(later.a, other.b), self.mul(later.b, other.a)))
        return self.surd(later.root, self.mul(later.a, y), self.mul(later.b, y))

    def _operands(self, x: Element, y: Element) -> tuple[Surd, Element]:
        """The one with the later root first. One of them is a `Surd`, and stays one."""
        if type(x) is not Surd:
            return y, x
        if type(y) is not Surd:
            return x, y
        first, second, depth = x, y, capacity.TOWER_DEPTH
        if len(first.serials) + len(second.serials) > depth and len(first.serials | second.serials) > depth:
            first, second = self._merged(first), self._merged(second)
        return (second, first) if second.root.serial > first.root.serial else (first, second)

    def norm(self, x: Surd) -> Element:
        return self.sub(self.mul(x.a, x.a), self.mul(self.mul(x.b, x.b), x.root.radicand))

    def is_plainly_nonzero(self, x: Surd) -> bool:
        """With one root and short numbers, the norm is cheaper than the value."""
        short = len(x.serials) == 1 and 0 < self.bits(x) + self.bits(x.root.radicand) <= 2 * SMALL_BITS
        return short and not self._vanishes(self.norm(x))

    def divided(self, vector: Vector, y: Element) -> Vector:
        vector, y = self._rationalised(vector, y)
        return self._rebuilt(vector, [self._base.div(part, y) for part in self._coefficients(vector)])

    def _rationalised(self, vector: Vector, y: Element) -> tuple[Vector, Element]:
        """The same quotients, over a divisor in the base."""
        while type(y) is Surd:
            norm = self.norm(y)
            if self._is_zero(norm):
                # The root is redundant and b*root equals a, since the sum is not zero.
                y = self.add(y.a, y.a)
            else:
                conjugate = Surd(y.root, y.a, self.neg(y.b))
                vector, y = tuple([self.mul(x, conjugate) for x in vector]), norm
        return vector, y

    def rescale(self, vector: Vector) -> Vector:
        terms = 0
        for x in vector:
            if type(x) is Surd:
                terms = max(terms, x.terms)
        if not terms:
            return self._base.rescale(vector)
        vector = self._without_content(vector)
        if 0 < (size := self._size(vector)) <= SMALL_BITS and terms <= _FEW_TERMS:
            # Only division removes a common factor that is itself irrational.
            for lead in vector:
                if not self._is_zero(lead):
                    if type(lead) is Surd and len(lead.serials) <= _FEW_ROOTS:
                        divided = self._over(vector, lead)
                        return divided if self._size(divided) <= size else vector
                    break
        return vector

    def _over(self, vector: Vector, lead: Surd) -> Vector:
        """A base that rescales removes a factor of its own with less work than dividing takes."""
        if self._base.rescales:
            return self._without_content(self._rationalised(vector, lead)[0])
        return self.divided(vector, lead)

    def _without_content(self, vector: Vector) -> Vector:
        return self._rebuilt(vector, list(self._base.rescale(tuple(self._coefficients(vector)))))

    def _coefficients(self, vector: Vector) -> list[Element]:
        parts: list[Element] = []
        for x in vector:
            self._collect(x, parts)
        return parts

    def _collect(self, x: Element, parts: list[Element]) -> None:
        if type(x) is Surd:
            surd = x
            self._collect(surd.a, parts)
            self._collect(surd.b, parts)
        else:
            parts.append(x)

    def _rebuilt(self, vector: Vector, parts: list[Element]) -> Vector:
        """With other coefficients."""
        parts.reverse()
        return tuple([self._refilled(x, parts) for x in vector])

    def _refilled(self, x: Element, parts: list[Element]) -> Element:
        if type(x) is not Surd:
            return parts.pop()
        surd = x
        a = self._refilled(surd.a, parts)
        return Surd(surd.root, a, self._refilled(surd.b, parts))

    def vanishes(self, x: Element) -> bool:
        """Whether it is the base's zero."""
        return type(x) is not Surd and bool(self._vanishes(x))

    def surd(self, root: Radical, a: Element, b: Element) -> Element:
        return a if self.vanishes(b) else Surd(root, a, b)

    def key(self, x: Element) -> Hashable:
        if type(x) is not Surd:
            return self._base.key(x)  # type: ignore[misc]
        surd = x
        return Surd, surd.root.serial, self.key(surd.a), self.key(surd.b)

    def bits(self, x: Element) -> int:
        if type(x) is not Surd:
            return self._bits(x)
        surd = x
        return self.bits(surd.a) + self.bits(surd.b)

    def _size(self, vector: Vector) -> int:
        size = 0
        for x in vector:
            size += self.bits(x)
        return size
