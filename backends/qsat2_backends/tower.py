"""Lazy square roots over any exact field.

An element is one of the base field's, or a `Surd`. It mentions only the roots that it needs, so the
thousands of unrelated roots of a large solution cost each other nothing. A root may be redundant: nothing
here asks whether its radicand is a square, so `a + b*sqrt(D)` can be zero while `a` and `b` are not.
"""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import reduce
from typing import Any

import gmpy2

from qsat2 import InputError, LimitError
from qsat2.algebraic import sum_text, times, to_mpc
from qsat2.field import SMALL_BITS, Element, Field, Vector
from qsat2_backends import capacity
from qsat2_backends.rational import Rationals
from qsat2_backends.relations import Relation, relations
from qsat2_backends.surds import Radical, Surd, coefficients
from qsat2_backends.tower_arrays import TowerArrays

# A sum that loses fewer bits than this is evaluated directly.
_CANCELLATION_BITS = 12
_SMALL_TERMS = 8


class _Base:
    """The field beneath a tower, with defaults for the optional members that the tower calls."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.add, self.sub, self.mul, self.div, self.conj = field.add, field.sub, field.mul, field.div, field.conj
        self.is_zero, self.to_text, self.from_rational = field.is_zero, field.to_text, field.from_rational
        self.zero, self.one = field.from_rational(0, 1), field.from_rational(1, 1)
        self.approximate = field.approximate
        self.neg = getattr(field, "neg", None) or (lambda a: field.sub(self.zero, a))
        self.exact_sqrt = getattr(field, "exact_sqrt", None) or (lambda a: None)
        self.from_root = getattr(field, "from_root", None) or (lambda root: None)
        self.key: Callable[[Element], Hashable] | None = getattr(field, "key", None)
        self.bits: Callable[[Element], int] = getattr(field, "bits", None) or (lambda a: 0)
        self.rescale: Callable[[Vector], Vector] = getattr(field, "rescale", None) or (lambda vector: vector)

    def to_mpc(self, a: Element, bits: int) -> gmpy2.mpc:
        return to_mpc(self.field, a, bits)


class Tower:
    """An exact field with every square root adjoined on demand. Its members are those of `qsat2.Field`.

    Args:
        base: Any exact field.
        on_extension: Is called with the text of each number whose root is adjoined.

    Example:
        >>> from qsat2_backends import RationalBackend, Tower
        >>> field = Tower(RationalBackend().field(qsat2.FieldRequest()))
        >>> field.to_text(field.sqrt(field.from_rational(8, 1)))
        '2*sqrt(2)'
    """

    name = "tower"
    exact = True

    def __init__(self, base: Field, on_extension: Callable[[str], None] | None = None) -> None:
        if not base.exact:
            raise InputError("a tower needs an exact field beneath it")
        self._base = _Base(base)
        self.on_extension = on_extension
        self._serial = itertools.count()
        self._radicals: weakref.WeakValueDictionary[Hashable, Radical] = weakref.WeakValueDictionary()
        self._relations: dict[Hashable, Relation] = {}
        self.from_root = self._base.from_root
        self.named_roots = getattr(base, "named_roots", ())
        if self._base.key is not None:
            self.key = self._key
        if hasattr(base, "bits"):
            self.bits = self._bits
        if (arrays := getattr(base, "arrays", None)) is not None:
            self.arrays = TowerArrays(self, arrays)

    def relate(self, radicands: Iterable[int]) -> None:
        """From now on, write some square roots as products of as few others as possible.

        Args:
            radicands: The integers under those roots.
        """
        if (key := self._base.key) is not None:
            self._relations = {key(self.from_rational(n, 1)): how for n, how in relations(radicands).items()}

    def from_rational(self, numerator: int, denominator: int) -> Element:
        return self._base.from_rational(numerator, denominator)

    def is_base(self, x: Element) -> bool:
        return type(x) is not Surd

    def add(self, x: Element, y: Element) -> Element:
        if type(x) is not Surd and type(y) is not Surd:
            return self._base.add(x, y)
        x, y = self._operands(x, y)
        if type(y) is Surd and y.root is x.root:
            return self._surd(x.root, self.add(x.a, y.a), self.add(x.b, y.b))
        return Surd(x.root, self.add(x.a, y), x.b)

    def neg(self, x: Element) -> Element:
        return Surd(x.root, self.neg(x.a), self.neg(x.b)) if type(x) is Surd else self._base.neg(x)

    def sub(self, x: Element, y: Element) -> Element:
        if type(x) is not Surd and type(y) is not Surd:
            return self._base.sub(x, y)
        return self.add(x, self.neg(y))

    def mul(self, x: Element, y: Element) -> Element:
        if type(x) is not Surd and type(y) is not Surd:
            return self._base.mul(x, y)
        x, y = self._operands(x, y)
        if type(y) is not Surd:
            if self._base.is_zero(y):
                return y
        elif x.terms * y.terms > capacity.TOWER_PRODUCT_TERMS:
            raise LimitError(
                f"too many square roots meet in one product: the limit is {capacity.TOWER_PRODUCT_TERMS:,} terms"
            )
        elif y.root is x.root:
            plain = self.add(self.mul(x.a, y.a), self.mul(self.mul(x.b, y.b), x.root.radicand))
            return self._surd(x.root, plain, self.add(self.mul(x.a, y.b), self.mul(x.b, y.a)))
        return self._surd(x.root, self.mul(x.a, y), self.mul(x.b, y))

    def div(self, x: Element, y: Element) -> Element:
        while type(y) is Surd:
            norm = self._norm(y)
            if self.is_zero(norm):
                # The root is redundant and b*root equals a, since the sum is not zero.
                y = self.add(y.a, y.a)
            else:
                x, y = self.mul(x, Surd(y.root, y.a, self.neg(y.b))), norm
        return self._rebuilt(x, (self._base.div(part, y) for part in coefficients(x)))

    def conj(self, x: Element) -> Element:
        if type(x) is not Surd:
            return self._base.conj(x)
        root = x.root
        if root.conjugate is None:
            mirrored = self.conj(root.radicand)
            if self.is_zero(self.sub(root.radicand, mirrored)):
                negative = self._numeric(root.radicand, 8).real < 0
                root.conjugate = self._plain(root, self._base.from_rational(-1 if negative else 1, 1))
            else:
                root.conjugate = self.sqrt(mirrored)
                if type(mirror := root.conjugate) is Surd and mirror.root.conjugate is None:
                    mirror.root.conjugate = self._plain(root, self._base.div(self._base.one, mirror.b))
        return self.add(self.conj(x.a), self.mul(self.conj(x.b), root.conjugate))

    def is_zero(self, x: Element) -> bool:
        # Compared with 0, because some releases of gmpy2 call every mpc true.
        return bool(self._numeric(x, 2) == 0 if type(x) is Surd else self._base.is_zero(x))

    def exact_sqrt(self, x: Element) -> Element:
        return None if type(x) is Surd else self._base.exact_sqrt(x)

    def sqrt(self, x: Element) -> Element:
        if self.is_zero(x):
            return self._base.zero
        if (found := self.exact_sqrt(x)) is not None:
            return found
        outside = self._base.one
        if type(x) is not Surd and hasattr(self._base.field, "split_square"):
            # So that sqrt(8) and sqrt(2) are one root.
            outside, x = self._base.field.split_square(x)
        if self._relations and (relation := self._relations.get(self._key(x))) is not None:
            outside = self.mul(outside, self.from_rational(*relation.coefficient.as_integer_ratio()))
            return reduce(self.mul, (self.sqrt(self.from_rational(n, 1)) for n in relation.factors), outside)
        return self._plain(self._radical(x), outside)

    def approximate(self, x: Element, bits: int) -> tuple[Any, Any]:
        if type(x) is not Surd:
            return self._base.approximate(x, bits)
        value = self._numeric(x, bits)
        return value.real, value.imag

    def to_text(self, x: Element) -> str:
        if type(x) is not Surd:
            return str(self._base.to_text(x))
        term = times(self.to_text(x.b), f"sqrt({self.to_text(x.root.radicand)})")
        return term if self._vanishes(x.a) else sum_text([self.to_text(x.a), term])

    def rescale(self, vector: Vector) -> Vector:
        if Surd not in map(type, vector):
            return self._base.rescale(vector)
        vector = self._without_content(vector)
        size = sum(map(self._bits, vector))
        if 0 < size <= SMALL_BITS and all(type(x) is not Surd or x.terms <= _SMALL_TERMS for x in vector):
            # Only division removes a common factor that is itself irrational.
            lead = next((x for x in vector if not self.is_zero(x)), None)
            if type(lead) is Surd and len(lead.serials) <= 3:
                divided = self._without_content(tuple(self.div(x, lead) for x in vector))
                if sum(map(self._bits, divided)) <= size:
                    return divided
        return vector

    def _operands(self, x: Element, y: Element) -> tuple[Surd, Element]:
        """The one with the later root first. One of them is a `Surd`, and stays one."""
        if type(x) is not Surd:
            return y, x
        if type(y) is not Surd:
            return x, y
        if len(x.serials) + len(y.serials) > capacity.TOWER_DEPTH and len(x.serials | y.serials) > capacity.TOWER_DEPTH:
            x, y = self._under_one_root(x), self._under_one_root(y)
        return (y, x) if y.root.serial > x.root.serial else (x, y)

    def _under_one_root(self, x: Surd) -> Surd:
        """A product of the roots of many integers as the root of their product. Anything else stays as it is."""
        if not isinstance(self._base.field, Rationals):
            return x
        rest: Element = x
        outside = inside = gmpy2.mpz(1)
        while type(rest) is Surd:
            radicand = rest.root.radicand
            if type(radicand) is Surd or not self._vanishes(rest.a):
                return x
            common = gmpy2.gcd(inside, radicand)
            outside *= -common if inside < 0 and radicand < 0 else common
            rest, inside = rest.b, inside * radicand // common**2
        # Not through `sqrt`, which could take the product apart again.
        return self._plain(self._radical(inside), self._base.mul(rest, self.from_rational(int(outside), 1)))

    def _radical(self, radicand: Element) -> Radical:
        key = None if self._base.key is None else self._key(radicand)
        root = self._radicals.get(key)
        if root is None:
            root = Radical(next(self._serial), radicand)
            if key is not None:
                self._radicals[key] = root
            if self.on_extension is not None:
                self.on_extension(self.to_text(radicand))
        return root

    def _numeric(self, x: Element, bits: int) -> gmpy2.mpc:
        """`x` with a relative error below 2^-bits, and therefore zero only if `x` is.

        Where `a` and `b*root` cancel, `a - b*root` does not, and their product is an exact element with one
        root fewer. So no precision has to rise, and zero is recognised exactly.
        """
        if type(x) is not Surd:
            return self._base.to_mpc(x, bits)
        working = bits + _CANCELLATION_BITS + 4
        rounding = gmpy2.context(precision=working + 4)
        first = self._numeric(x.a, working)
        second = rounding.mul(self._numeric(x.b, working), self._root_value(x.root, working))
        total = rounding.add(first, second)
        if rounding.mul_2exp(rounding.norm(total), 2 * _CANCELLATION_BITS) >= rounding.norm(first):
            return total
        return rounding.div(self._numeric(self._norm(x), working), rounding.sub(first, second))

    def _root_value(self, root: Radical, bits: int) -> gmpy2.mpc:
        if root.precision < bits:
            working = bits + 32
            rounding = gmpy2.context(precision=working + 4)
            radicand = self._numeric(root.radicand, working + 2)
            if radicand.real >= 0:
                value = rounding.sqrt(radicand)
            else:
                side = radicand.imag
                if rounding.mul_2exp(rounding.abs(side), 16) < rounding.abs(radicand.real):
                    # Beside the branch cut, only exact arithmetic can tell the side.
                    side = self._numeric(self.sub(root.radicand, self.conj(root.radicand)), 8).imag
                value = rounding.mul(rounding.sqrt(rounding.minus(radicand)), -1j if side < 0 else 1j)
            root.value, root.precision = value, working
        return root.value

    def _norm(self, x: Surd) -> Element:
        return self.sub(self.mul(x.a, x.a), self.mul(self.mul(x.b, x.b), x.root.radicand))

    def _plain(self, root: Radical, coefficient: Element) -> Surd:
        return Surd(root, self._base.zero, coefficient)

    def _vanishes(self, x: Element) -> bool:
        return type(x) is not Surd and bool(self._base.is_zero(x))

    def _surd(self, root: Radical, a: Element, b: Element) -> Element:
        return a if self._vanishes(b) else Surd(root, a, b)

    def _without_content(self, vector: Vector) -> Vector:
        scaled = iter(self._base.rescale(tuple(part for x in vector for part in coefficients(x))))
        return tuple(self._rebuilt(x, scaled) for x in vector)

    def _rebuilt(self, x: Element, parts: Iterator[Element]) -> Element:
        if type(x) is not Surd:
            return next(parts)
        return Surd(x.root, self._rebuilt(x.a, parts), self._rebuilt(x.b, parts))

    def _key(self, x: Element) -> Hashable:
        if type(x) is Surd:
            return Surd, x.root.serial, self._key(x.a), self._key(x.b)
        return self._base.key(x)  # type: ignore[misc]

    def _bits(self, x: Element) -> int:
        return self._bits(x.a) + self._bits(x.b) if type(x) is Surd else self._base.bits(x)
