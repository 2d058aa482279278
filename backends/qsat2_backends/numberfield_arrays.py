"""A number field in bulk: each element as a few machine words, its coordinates in an integral basis."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpq_poly, fmpz_mat

from qsat2.algebraic import object_array
from qsat2.field import Element, Vector
from qsat2_backends.coordinates import MultiplicationTable
from qsat2_backends.numberfield import SMALL_DEGREE, NumberField
from qsat2_backends.words import WORD, Column, bit_lengths, height, primitive

_MOST_TABLE_STEPS = 600
# Blocks of this many elements stay in the cache.
_BLOCK = 2**13


class FieldWithArrays(NumberField):
    @cached_property
    def arrays(self) -> CoordinateArrays | None:
        if self.degree > SMALL_DEGREE:
            return None
        # Products of the basis can be dear, so a table that is too dense or too large for words is given up early.
        monomials, steps = list(self.basis.values()), 0
        products: list[fmpq_mat] = []
        for a in reversed(monomials):
            products.insert(0, self.matrix([self.mul(a, b) for b in monomials]) * self._to_basis)
            weights = [weight for weight in products[0].entries() if weight]
            if (steps := steps + len(weights)) > _MOST_TABLE_STEPS or any(abs(w.p) >= WORD for w in weights):
                return None
        return CoordinateArrays(self, products)


class CoordinateArrays:
    """An element that is no short row of integers makes its array one of the field's own objects."""

    def __init__(self, field: NumberField, products: list[fmpq_mat]) -> None:
        """Row j of `products[i]` holds the product of monomials i and j of the field's basis, in that basis."""
        self._field = field
        self._degree = field.degree
        self._dtype = np.dtype((np.void, 8 * field.degree))
        monomials = list(field.basis.values())
        # With this factor on all but the first, products of the basis have integer coordinates.
        self._scale = scale = fmpq_mat([rows.entries() for rows in products]).numer_denom()[1]
        self._basis = [monomials[0], *(scale * a for a in monomials[1:])]
        self._from_basis = field.matrix(self._basis)
        self._to_basis = self._from_basis.inv()
        factors = [1, *[scale] * (field.degree - 1)]
        self.table = MultiplicationTable(
            [
                [[int(rows[j, k] * f * g / h) for k, h in enumerate(factors)] for j, g in enumerate(factors)]
                for rows, f in zip(products, factors, strict=True)
            ]
        )

    def _coordinates(self, elements: list[Element]) -> Any:
        return self._field.matrix(elements) * self._to_basis

    def _words(self, array: Column) -> Column:
        """A view with a row for each element."""
        return np.ascontiguousarray(array).view(np.int64).reshape(len(array), self._degree)

    def _array(self, words: Column) -> Column:
        return np.ascontiguousarray(words, np.int64).view(self._dtype).reshape(len(words))

    def _each(self, operation: Callable[..., Element], *arrays: Column) -> Column:
        return object_array(list(map(operation, *map(self.unpack, arrays))))

    def pack(self, elements: list[Element]) -> Column:
        if not elements:
            return np.empty(0, self._dtype)
        if any(self._field.bits(a) > 128 for a in elements):
            return object_array(elements)
        numerators, denominator = self._coordinates(elements).numer_denom()
        words = list(map(int, numerators.entries()))
        if denominator != 1 or max(map(abs, words)) >= WORD:
            return object_array(elements)
        return self._array(np.array(words, np.int64).reshape(-1, self._degree))

    def unpack(self, array: Column) -> list[Element]:
        if array.dtype == object or not len(array):
            return list(array)
        words = fmpz_mat(len(array), self._degree, self._words(array).ravel().tolist())
        return list(map(fmpq_poly, (fmpq_mat(words) * self._from_basis).tolist()))

    def from_numpy(self, values: Column) -> Column | None:
        return self.from_coordinates(values[:, None], self._basis[:1]) if values.dtype == np.int64 else None

    def from_coordinates(self, weights: Column, basis: list[Element]) -> Column:
        images = self.pack(basis)
        if images.dtype != object and (words := _combined(weights, self._words(images))) is not None:
            return self._array(words)
        return object_array(
            [sum((w * a for w, a in zip(row, basis, strict=True)), fmpq_poly()) for row in weights.tolist()]
        )

    def add(self, a: Column, b: Column) -> Column:
        return self._linear(np.add, self._field.add, a, b)

    def sub(self, a: Column, b: Column) -> Column:
        return self._linear(np.subtract, self._field.sub, a, b)

    def _linear(self, in_words: np.ufunc, scalar: Callable[..., Element], a: Column, b: Column) -> Column:
        if a.dtype == b.dtype == self._dtype and height(words := in_words(self._words(a), self._words(b))) < WORD:
            return self._array(words)
        return self._each(scalar, a, b)

    def neg(self, a: Column) -> Column:
        return self._each(self._field.neg, a) if a.dtype == object else self._array(-self._words(a))

    def mul(self, a: Column, b: Column) -> Column:
        if (
            a.dtype != self._dtype
            or b.dtype != self._dtype
            or not self.table.fits(x := self._words(a), y := self._words(b))
        ):
            return self._each(self._field.mul, a, b)
        total = np.empty_like(x)
        for start in range(0, len(x), _BLOCK):
            block = slice(start, start + _BLOCK)
            total[block] = self.table.product(x[block].T, y[block].T).T
        return self._array(total)

    def conj(self, a: Column) -> Column:
        # A field that is too large with its conjugates can still mirror its rational elements.
        if a.dtype == object or self._field.conjugate_of_primitive is None:
            return self._each(self._field.conj, a)
        return self.from_coordinates(self._words(a), self._mirrored_basis)

    @cached_property
    def _mirrored_basis(self) -> list[Element]:
        return list(map(self._field.conj, self._basis))

    def is_zero(self, a: Column) -> Column:
        if a.dtype == object:
            return np.fromiter(map(self._field.is_zero, a), bool, len(a))
        return np.asarray(_sizes(self._words(a).T) == 0)

    def bits(self, a: Column) -> Column:
        if a.dtype == object:
            return np.fromiter(map(self._field.bits, a), np.int64, len(a))
        return bit_lengths(_sizes(self._words(a).T))

    def rescale(self, columns: Vector) -> Vector:
        if any(column.dtype == object for column in columns):
            vectors = list(map(self._field.rescale, zip(*map(self.unpack, columns), strict=True)))
            return tuple(self.pack([vector[index] for vector in vectors]) for index in range(len(columns)))
        words = list(map(self._words, columns))
        reduced = [np.empty_like(part) for part in words]
        for start in range(0, len(columns[0]), _BLOCK):
            block = slice(start, start + _BLOCK)
            rows = np.array(primitive([row for part in words for row in part[block].T], signed=len(columns) == 2))
            rows = self._divided(rows) if len(columns) == 2 and self._degree > 1 else rows
            for part, values in zip(reduced, np.split(rows, len(columns)), strict=True):
                part[block] = values.T
        return tuple(map(self._array, reduced))

    def _divided(self, rows: Column) -> Column:
        """Only division removes a common factor that is itself irrational. It is kept where it is no longer."""
        first, second = np.split(rows, 2)
        swapped = _sizes(first) == 0
        adjugate, norm = self.table.adjugate(first)
        # A state (0, y) becomes (0, 1).
        other = self.table.product(second, adjugate)
        other[:, swapped] = 0
        other[0, swapped] = np.minimum(_sizes(second[:, swapped]), 1)
        norm, *other_rows = primitive([norm.astype(np.result_type(norm, other)), *other], signed=True)
        divided = np.array([norm, *np.zeros((self._degree - 1, len(norm)), np.int64), *other_rows])
        sizes = _sizes(divided)
        shorter = (sizes // 2 <= _sizes(rows)) & (sizes < WORD)
        rows[:, shorter] = divided[:, shorter]
        return rows

    def to_text(self, array: Column) -> list[str]:
        if array.dtype == object:
            return list(map(self._field.to_text, array))
        terms = []
        for words, monomial in zip(self._words(array).T, self._field.basis_texts, strict=True):
            values, which = np.unique(words, return_inverse=True)
            scale, factor = (1, "") if monomial == "1" else (int(self._scale), f"*{monomial}")
            spelt = [
                (" - " if w < 0 else " + ") + (monomial if abs(w) * scale == 1 else f"{abs(w) * scale}{factor}")
                if w
                else ""
                for w in values.tolist()
            ]
            terms.append(object_array(spelt).take(which).tolist())
        sums = map("".join, zip(*terms, strict=True))
        return [(text[3:] if text[1] == "+" else "-" + text[3:]) if text else "0" for text in sums]

    def to_numpy(self, array: Column) -> Column:
        values, rough = np.zeros(len(array), complex), np.ones(len(array), bool)
        if array.dtype != object:
            values, rough = self._in_doubles(self._words(array))
        for index, a in zip(np.flatnonzero(rough), self.unpack(array[rough]), strict=True):
            values[index] = complex(*map(float, self._field.approximate(a, 55)))
        return values

    def _in_doubles(self, words: Column) -> tuple[Column, Column]:
        """The leading bits of the basis are summed in integers, so that only deep cancellation is left in doubt."""
        parts = [part for a in self._basis for part in self._field.approximate(a, 160)]
        grid = 61 - (self._degree * max(height(words), 1) * math.ceil(max(map(abs, parts)))).bit_length()
        if grid < 0:
            return np.zeros(len(words), complex), np.ones(len(words), bool)
        leading = [int(part * 2**grid) for part in parts]
        rest = [float(part * 2**grid - whole) for part, whole in zip(parts, leading, strict=True)]
        totals = words @ np.reshape(leading, (-1, 2)) + words @ np.reshape(rest, (-1, 2))
        values = np.ascontiguousarray(totals).view(complex).ravel()
        return values * 2.0**-grid, np.abs(values) < self._degree**2 * _sizes(words.T).astype(float)


def _sizes(rows: Column) -> Column:
    """The largest coordinate of each element, given a row for each coordinate."""
    sizes = np.abs(rows[0])
    for row in rows[1:]:
        np.maximum(sizes, np.abs(row), out=sizes)
    return np.asarray(sizes)


def _combined(weights: Column, images: Column) -> Column | None:
    """The matrix product, or None if it could overflow. The second matrix is small, and mostly zeros."""
    if height(weights) * max(sum(map(abs, column)) for column in images.T.tolist()) >= WORD:
        return None
    total = np.zeros((len(weights), images.shape[1]), np.int64)
    for start in range(0, len(weights), _BLOCK):
        given, block = weights[start : start + _BLOCK], total[start : start + _BLOCK]
        for j, k in zip(*np.nonzero(images), strict=True):
            block[:, k] += images[j, k] * given[:, j]
    return total
