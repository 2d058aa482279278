"""Lazy square roots over any exact field.

An element is one of the base field's, or a `Surd`. It mentions only the roots that it needs, so the
thousands of unrelated roots of a large solution cost each other nothing. A root may be redundant: nothing
here asks whether its radicand is a square, so `a + b*sqrt(D)` can be zero while `a` and `b` are not.
"""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, reduce
from typing import Any

import gmpy2

from qsat2 import InputError
from qsat2.algebraic import sum_text, times
from qsat2.field import Element, Field, Vector
from qsat2_backends.rationals.rational import Rationals
from qsat2_backends.towers.base_field import BaseField
from qsat2_backends.towers.root_relations import Relation, relations
from qsat2_backends.towers.surds import Radical, Surd, SurdArithmetic
from qsat2_backends.towers.tower_arrays import TowerArrays

# A sum that loses fewer bits than this is evaluated directly.
_CANCELLATION_BITS = 12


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
        self._base = BaseField(base)
        self._surds = SurdArithmetic(self._base, self.is_zero, self._under_one_root)
        self.on_extension = on_extension
        self._serial = itertools.count()
        self._relations: dict[Hashable, Relation] = {}
        self.from_root = self._base.from_root
        self.named_roots = getattr(base, "named_roots", ())
        if self._base.key is not None:
            self.key = self._surds.key
        if hasattr(base, "bits"):
            self.bits = self._surds.bits

    @property
    def arrays(self) -> TowerArrays:
        """The same operations in bulk. A tower has this member only if its base has."""
        return self._arrays

    @arrays.setter
    def arrays(self, arrays: TowerArrays) -> None:
        self._arrays = arrays

    @cached_property
    def _arrays(self) -> TowerArrays:
        if (narrow := getattr(self._base.field, "arrays", None)) is None:
            raise AttributeError("a tower has arrays only if its base has")
        return self._arrays_over(narrow)

    def _arrays_over(self, narrow: object) -> TowerArrays:
        return TowerArrays(self, narrow, self.is_base)

    @cached_property
    def _radicals(self) -> weakref.WeakValueDictionary[Hashable, Radical]:
        return weakref.WeakValueDictionary()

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
        return self._surds.add(x, y)

    def neg(self, x: Element) -> Element:
        return self._surds.neg(x)

    def sub(self, x: Element, y: Element) -> Element:
        return self._surds.sub(x, y)

    def mul(self, x: Element, y: Element) -> Element:
        return self._surds.mul(x, y)

    def div(self, x: Element, y: Element) -> Element:
        return self._surds.divided((x,), y)[0]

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
        if type(x) is not Surd:
            return bool(self._base.is_zero(x))
        # Compared with 0, because some releases of gmpy2 call every mpc true.
        return not self._surds.is_plainly_nonzero(x) and bool(self._numeric(x, 2) == 0)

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
        if self._relations and (relation := self._relations.get(self._surds.key(x))) is not None:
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
        return term if self._surds.vanishes(x.a) else sum_text([self.to_text(x.a), term])

    def rescale(self, vector: Vector) -> Vector:
        return self._surds.rescale(vector)

    def _under_one_root(self, x: Surd) -> Surd:
        """A product of the roots of many integers as the root of their product. Anything else stays as it is."""
        if not isinstance(self._base.field, Rationals):
            return x
        rest: Element = x
        outside = inside = gmpy2.mpz(1)
        while type(rest) is Surd:
            radicand = rest.root.radicand
            if type(radicand) is Surd or not self._surds.vanishes(rest.a):
                return x
            common = gmpy2.gcd(inside, radicand)
            outside *= -common if inside < 0 and radicand < 0 else common
            rest, inside = rest.b, inside * radicand // common**2
        # Not through `sqrt`, which could take the product apart again.
        return self._plain(self._radical(inside), self._base.mul(rest, self.from_rational(int(outside), 1)))

    def _radical(self, radicand: Element) -> Radical:
        key = None if self._base.key is None else self._surds.key(radicand)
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
        return rounding.div(self._numeric(self._surds.norm(x), working), rounding.sub(first, second))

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

    def _plain(self, root: Radical, coefficient: Element) -> Surd:
        return Surd(root, self._base.zero, coefficient)
