"""Elements of a tower over the rationals as rows of words, for as long as they mention only a few fixed roots.

With k roots, an element is 2^k coefficients, one for each product of roots, and these multiply by a table as in a
number field. But a root may be redundant, so that a row other than zero stands for zero. Doubles rule that out for
nearly every row, and the tower decides the rest.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from gmpy2 import lcm

from qsat2.field import Element
from qsat2_backends.rationals.machine_words import Column
from qsat2_backends.structure_constants.coordinate_arrays import CoordinateArrays
from qsat2_backends.structure_constants.coordinates import Algebra, Number
from qsat2_backends.structure_constants.multiplication_table import MOST_DEGREE, MultiplicationTable
from qsat2_backends.towers.surds import Radical, Surd
from qsat2_backends.towers.tower import Tower
from qsat2_backends.towers.tower_arrays import TowerArrays


def arrays_over(tower: Tower, elements: Iterable[Element]) -> TowerArrays | None:
    """For the roots in the elements and their conjugates. None if they are too many, or their table has fractions."""
    roots: dict[int, Radical] = {}
    for element in elements:
        pending = [element]
        while pending:
            if type(x := pending.pop()) is Surd:
                pending += [x.a, x.b]
                if x.root.serial not in roots:
                    roots[x.root.serial] = x.root
                    if 2 ** len(roots) > MOST_DEGREE:
                        return None
                    alone = Surd(x.root, tower.from_rational(0, 1), tower.from_rational(1, 1))
                    pending += [x.root.radicand, tower.conj(alone)]
    products = _RootProducts(tower, [roots[serial] for serial in sorted(roots)])
    if not roots or (table := products.table()) is None:
        return None
    algebra = Algebra(table, products.element, products.coordinates)
    return TowerArrays(tower, _SurdArrays(algebra, tower, list(map(tower.conj, products.basis))), products.span)


class _RootProducts:
    """Bit j of a basis element's number says whether root j is a factor."""

    def __init__(self, tower: Tower, roots: list[Radical]) -> None:
        self._tower, self._roots, self._degree = tower, roots, 2 ** len(roots)
        self._bit_of = {root.serial: 1 << place for place, root in enumerate(roots)}
        self._serials = frozenset(self._bit_of)
        self.basis = [self.element(row, 1) for row in np.eye(self._degree, dtype=np.int64).tolist()]

    def span(self, x: Element) -> bool:
        return type(x) is not Surd or x.serials <= self._serials

    def element(self, numerators: Sequence[int], denominator: int) -> Element:
        parts = [self._tower.from_rational(c, denominator if c else 1) for c in numerators]
        for root in self._roots:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [Surd(root, a, b) if type(b) is Surd or b else a for a, b in pairs]
        return parts[0]

    def coordinates(self, x: Element) -> tuple[list[int], int]:
        parts, pending, denominator = [0] * self._degree, [(x, 0)], 1
        for part, place in pending:
            if type(part) is Surd:
                pending += (part.a, place), (part.b, place | self._bit_of[part.root.serial])
            else:
                parts[place] = part
                denominator = denominator if part.denominator == 1 else lcm(denominator, part.denominator)
        return [(c * denominator).numerator for c in parts], denominator

    def table(self) -> MultiplicationTable | None:
        terms = []
        for i, j in np.ndindex(self._degree, self._degree):
            if i <= j:
                weights, denominator = self.coordinates(self._tower.mul(self.basis[i], self.basis[j]))
                if denominator != 1:
                    return None
                terms += [(*ends, k, int(w)) for ends in {(i, j), (j, i)} for k, w in enumerate(weights) if w]
        try:
            return MultiplicationTable(self._degree, terms)
        except OverflowError:
            return None


class _SurdArrays(CoordinateArrays):
    def __init__(self, algebra: Algebra, tower: Tower, mirror: list[Element]) -> None:
        super().__init__(algebra, tower, mirror)
        self._tower = tower

    def unpack(self, array: Column) -> list[Element]:
        export, coordinates = self._algebra.export, self._algebra.coordinates
        return [export(coordinates(a), a.denominator) if type(a) is Number else a for a in self._numbers(array)]

    def is_zero(self, a: Column) -> Column:
        zero = super().is_zero(a)
        if not zero.all():
            rough = self.rounded(a)[1] & ~zero
            zero[rough] = list(map(self._tower.is_zero, self.unpack(a[rough])))
        return zero
