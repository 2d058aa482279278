"""An algebra in bulk: each element as a few machine words, its coordinates.

The loops of `multiplication_table.py` report a result that would not fit its words. That operation is then repeated on
single elements, which are unbounded.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from qsat2.algebraic import object_array
from qsat2.field import Element, Vector
from qsat2_backends.rationals.machine_words import WORD, Column, height
from qsat2_backends.structure_constants.coordinates import Algebra
from qsat2_backends.structure_constants.multiplication_table import MOST_WORDS, add_all, combine_all, measure_all

# The basis is known to this many binary places.
_PLACES = 160


class Embedded(Protocol):
    """What the elements of an algebra mean as complex numbers."""

    def conj(self, a: Element, /) -> Element: ...

    def approximate(self, a: Element, bits: int, /) -> tuple[mpq, mpq | int]: ...

    def to_text(self, a: Element, /) -> str: ...


class CoordinateArrays:
    """An element that is no row of words makes its array one of objects. `mirror` has the conjugates of the basis."""

    def __init__(self, algebra: Algebra, field: Embedded, mirror: list[Element] | None) -> None:
        self._algebra, self._field, self._mirror = algebra, field, mirror
        self._degree = algebra.degree
        self._dtype = np.dtype((np.void, 8 * algebra.degree))

    def _each(self, operation: Callable[..., Element], *arrays: Column) -> Column:
        return self.pack(list(map(operation, *map(self._numbers, arrays))))

    def pack(self, elements: list[Element]) -> Column:
        words = self._algebra.to_words(elements)
        return object_array(elements) if words is None else np.array(words, np.int64).view(self._dtype)

    def unpack(self, array: Column) -> list[Element]:
        return self._numbers(array)

    def _numbers(self, array: Column) -> list[Element]:
        if array.dtype.hasobject:
            return list(array.tolist())
        # For the few elements of one state or form, this is far quicker than a view.
        return self._algebra.from_words(memoryview(array.tobytes()).cast("q").tolist())

    def from_numpy(self, values: Column) -> Column | None:
        if values.dtype != np.int64:
            return None
        return self.from_coordinates(values[:, None], [self._algebra.from_rational(1, 1)])

    def from_coordinates(self, weights: Column, basis: list[Element]) -> Column:
        algebra, images = self._algebra, self.pack(basis)
        if not images.dtype.hasobject:
            rows = self._rows(images)
            if height(weights) * max(sum(map(abs, column)) for column in rows.T.tolist()) < WORD:
                sums = np.empty(len(weights), self._dtype)
                combine_all(weights.data, rows.data, self._rows(sums).data)
                return sums
        totals = [algebra.from_rational(0, 1)] * len(weights)
        for column, a in zip(weights.T.tolist(), basis, strict=True):
            totals = list(map(algebra.add, totals, [algebra.mul(algebra.from_rational(w, 1), a) for w in column]))
        return self.pack(totals)

    def to_coordinates(self, array: Column) -> tuple[Column, list[Element]] | None:
        return None if array.dtype.hasobject else (self._rows(array), self._basis)

    @cached_property
    def _basis(self) -> list[Element]:
        return self.unpack(np.eye(self._degree, dtype=np.int64).ravel().view(self._dtype))

    def _rows(self, array: Column) -> Column:
        return _words(array).reshape(len(array), self._degree)

    def add(self, a: Column, b: Column) -> Column:
        return self._sum(a, b, 1, self._algebra.add)

    def sub(self, a: Column, b: Column) -> Column:
        return self._sum(a, b, -1, self._algebra.sub)

    def _sum(self, a: Column, b: Column, sign: int, scalar: Callable[..., Element]) -> Column:
        if (out := self._blank(a, b)) is not None and add_all(_words(a).data, _words(b).data, sign, _words(out).data):
            return out
        return self._each(scalar, a, b)

    def mul(self, a: Column, b: Column) -> Column:
        out = self._blank(a, b)
        if out is not None and self._algebra.table.multiply_all(_words(a).data, _words(b).data, _words(out).data):
            return out
        return self._each(self._algebra.mul, a, b)

    def _blank(self, a: Column, b: Column) -> Column | None:
        """Room for a result in words, if both operands are."""
        if len(a) != len(b):
            raise ValueError(f"arrays of {len(a)} and {len(b)} elements cannot be combined")
        return None if a.dtype.hasobject or b.dtype.hasobject else np.empty(len(a), self._dtype)

    def neg(self, a: Column) -> Column:
        return self._each(self._algebra.neg, a) if a.dtype.hasobject else (-_words(a)).view(self._dtype)

    def conj(self, a: Column) -> Column:
        if a.dtype.hasobject or self._mirror is None:
            return self.pack(list(map(self._field.conj, self.unpack(a))))
        return self.from_coordinates(self._rows(a), self._mirror)

    def is_zero(self, a: Column) -> Column:
        return np.asarray(self.bits(a) == 0)

    def bits(self, a: Column) -> Column:
        if a.dtype.hasobject:
            return np.fromiter(map(self._algebra.bits, a), np.int64, len(a))
        bits = np.empty(len(a), np.int64)
        measure_all(_words(a).data, self._degree, bits.data)
        return bits

    def rescale(self, columns: Vector) -> Vector:
        """Only states, which have two entries, gain from losing an irrational factor."""
        width = len(columns)
        if width * self._degree > MOST_WORDS or any(column.dtype.hasobject for column in columns):
            return self._rescale_each(columns)
        joined = np.concatenate([_words(column) for column in columns])
        unfinished = self._algebra.table.rescale_all(joined.data, width, width == 2)
        rescaled = tuple(joined.view(self._dtype).reshape(width, len(columns[0])))
        if unfinished:
            rows = np.array(unfinished, np.int64)
            for column, part in zip(rescaled, self._rescale_each(tuple(c[rows] for c in rescaled)), strict=True):
                column[rows] = part
        return rescaled

    def _rescale_each(self, columns: Vector) -> Vector:
        rescaled, divide = self._algebra.rescaled, len(columns) == 2
        vectors = [rescaled(vector, divide) for vector in zip(*map(self._numbers, columns), strict=True)]
        return tuple(self.pack([vector[index] for vector in vectors]) for index in range(len(columns)))

    def to_text(self, array: Column) -> list[str]:
        return list(map(self._field.to_text, self.unpack(array)))

    def to_numpy(self, array: Column) -> Column:
        values, rough = self.rounded(array)
        if rough.any():
            places = np.flatnonzero(rough)
            values[places] = self._algebra.to_doubles(self._numbers(array[places]), *self._fixed_point, _PLACES)
            places = places[np.isnan(values[places])]
            for index, a in zip(places.tolist(), self.unpack(array[places]), strict=True):
                values[index] = complex(*map(float, self._field.approximate(a, 55)))
        return values

    @cached_property
    def _fixed_point(self) -> tuple[list[int], list[int]]:
        parts = fixed_point(self._basis_parts, _PLACES)
        return parts[::2], parts[1::2]

    def rounded(self, array: Column) -> tuple[Column, Column]:
        """Doubles, and which of them are not to be trusted.

        The leading bits of the basis are summed in integers, so that only deep cancellation spoils a sum.
        """
        parts = self._basis_parts
        if not array.dtype.hasobject:
            words = self._rows(array)
            grid = 61 - (self._degree * max(height(words), 1) * math.ceil(max(map(abs, parts)))).bit_length()
            if grid >= 0:
                leading = [int(part * 2**grid) for part in parts]
                rest = [float(part * 2**grid - whole) for part, whole in zip(parts, leading, strict=True)]
                exact = np.empty((len(words), 2), np.int64)
                combine_all(words.data, np.array(leading, np.int64).reshape(-1, 2).data, exact.data)
                values = (words.astype(float) @ np.reshape(rest, (-1, 2)) + exact).view(complex).ravel()
                bits = self.bits(array)
                rough = (np.abs(values) < self._degree**2 * np.exp2(bits)) & (bits > 0)
                return values * 2.0**-grid, rough
        return np.zeros(len(array), complex), np.ones(len(array), bool)

    @cached_property
    def _basis_parts(self) -> list[mpq]:
        size = max(int(abs(part)).bit_length() for a in self._basis for part in self._field.approximate(a, 8))
        return [mpq(part) for a in self._basis for part in self._field.approximate(a, _PLACES + size + 4)]


def fixed_point(fractions: list[mpq], places: int) -> list[int]:
    """As Python's integers, which are quicker than GMP's at this length."""
    return list(map(int, [round(fraction * 2**places) for fraction in fractions]))


def _words(array: Column) -> Column:
    return np.ascontiguousarray(array).view(np.int64)
