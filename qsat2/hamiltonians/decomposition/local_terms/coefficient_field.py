"""The number field of a model: arithmetic in it, and guessing which of its elements a double stands for.

A double is reconstructed from an integer relation between it and the field's basis, which lattice reduction (LLL)
finds. A relation is believed only if chance would rarely give one so simple, and whatever is built on it is checked
exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property, reduce

import gmpy2
from gmpy2 import mpq

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Element, Entry
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.local_terms.spectra import number_field
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import from_fmpq, to_fmpq
from qsat2.numbers.algebra.integer_relations import short_relation


class CoefficientField:
    """Elements add, subtract and scale by FLINT's operators. Raises `LimitError` if the degree is too high."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._field = number_field(entries)
        self.arithmetic = Arithmetic(self._field)
        self.element = Evaluator(self.arithmetic)

    @cached_property
    def _monomials(self) -> list[Entry]:
        return [ex.multiply(*(ex.power(base, mpq(k)) for base, k in powers)) for powers in self._field.basis]

    @cached_property
    def _values(self) -> list[tuple[mpq, mpq]]:
        return [tuple(map(mpq, self._field.approximate(a, 80))) for a in self._field.basis.values()]

    def _coordinates(self, a: Element) -> list[mpq]:
        return list(map(from_fmpq, self._field.coordinates(a) if a.degree() > 0 else [a[0]]))

    def entry(self, a: Element) -> Entry:
        """Equal elements give equal entries."""
        if a.degree() < 1:
            return from_fmpq(a[0])
        return ex.add(*(ex.multiply(c, m) for c, m in zip(self._coordinates(a), self._monomials, strict=True) if c))

    def short_entry(self, a: Element) -> Entry:
        """With just one square root if it solves a quadratic equation, whichever roots the field was built from."""
        if (top := a.degree()) > 0:
            centre = self.arithmetic.mul(a, a)[top] / (2 * a[top])
            if (square := self.arithmetic.mul(a - centre, a - centre)).degree() < 1:
                # The principal root is on the positive half of the real or the imaginary axis.
                sign = 1 if sum(map(mpq, self._field.approximate(a - centre, 20))) > 0 else -1
                return ex.add(from_fmpq(centre), ex.multiply(mpq(sign), ex.square_root(from_fmpq(square[0]))))
        return self.entry(a)

    def value(self, a: Element) -> mpq:
        """Near its real part."""
        return mpq(self._field.approximate(a, 55)[0])

    def content(self, elements: Iterable[Element]) -> mpq:
        """The largest fraction of which all their coordinates are whole multiples, or 0."""
        parts = [c for a in elements for c in self._coordinates(a)]
        return mpq(reduce(gmpy2.gcd, (c.numerator for c in parts), 0), math.lcm(*(c.denominator for c in parts)))

    def reconstructed(self, values: Iterable[float], error: float, unit: mpq = ex.ONE) -> list[Element] | None:
        """Simple real multiples of `unit`, each within `error` of its value. They tend to share a denominator."""
        found = []
        for value in values:
            if abs(value) <= error:
                found.append(self.arithmetic.zero)
                continue
            relation = self._relation(mpq(value) / unit, mpq(error) / unit)
            if relation is None:
                return None
            denominator, *numerators = relation
            unit /= abs(denominator)
            total = sum(k * a for k, a in zip(numerators, self._field.basis.values(), strict=True))
            found.append(total * to_fmpq(unit if denominator < 0 else -unit))
        return found

    def _relation(self, value: mpq, error: mpq) -> list[int] | None:
        """Small integers that take the value and the basis to zero, by lattice reduction."""
        numbers, weight = [(value, ex.ZERO), *self._values], 256
        scaled = [[weight * part / error for part in (real, imag * 2**10)] for real, imag in numbers]
        relation, _ = short_relation(scaled, weight)
        real, imag = (sum(k * number[part] for k, number in zip(relation, numbers, strict=True)) for part in (0, 1))
        if not relation[0] or max(abs(real), abs(imag)) > abs(relation[0]) * error:
            return None
        # About this many numbers near the value are as simple.
        dimension = self._field.degree // (2 if any(part for _, part in self._values) else 1)
        height = max(abs(relation[0]), *map(abs, relation[2:]), 1)
        return relation if relation[0] ** 2 * (2 * height) ** (dimension - 1) * error < constants.CHANCE else None
