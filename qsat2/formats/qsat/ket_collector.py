"""Gathering the plain kets of a `.qsat` file in arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qsat2.conversion.term_arrays import Basis, Terms
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Complexes, Indices, Ints, Longs
from qsat2.graphs.distinct import number_rows, number_spans
from qsat2.instances.kets import (
    NO_KETS,
    FloatKets,
    IntegerKets,
    Kets,
    any_entry,
    basis_sums,
    has_constant_term,
    without_unused_numbers,
)
from qsat2.instances.written_kets import WrittenKets
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.term_scanner import without_norms
from qsat2.numbers.parameters import Names, may_be_part_of_number

# Decimals beyond this, or its inverse, must be scaled before they are rounded.
_SMALLEST = 1e-280


class Batch(NamedTuple):
    """Which constraints can be taken; and for each of their kets, where its text is and what stands for it."""

    taken: Bools
    decimal: Bools
    # Whether its coordinates are the ket itself, and no other multiple.
    unscaled: Bools
    starts: Longs
    stops: Longs
    coordinates: Longs
    doubles: Complexes


class KetCollector:
    """For constraints of `size` kets with `width` entries. It takes only those that the parser would accept."""

    def __init__(self, text: bytes, roots: Names, size: int, width: int) -> None:
        self._size, self._width = size, width
        self._text, self._roots, self._basis = text, roots, Basis(roots)
        self._unscaled = True
        self._starts: list[Indices] = []
        self._stops: list[Indices] = []
        self._decimal: list[Bools] = []
        self._coordinates: list[Indices] = []
        self._doubles: list[Complexes] = [np.empty((0, width), complex)]

    def read(self, starts: Longs, stops: Longs, integers: Longs | None) -> Batch:
        """Entry `a` of ket `k` is from `starts[k, a]` to `stops[k, a]`. It is `integers[k, a]`, if those are given."""
        coordinates, doubles = np.zeros((0, self._width, 1), np.int64), np.zeros((0, self._width), complex)
        if integers is not None:
            taken, decimal = self._of_whole_constraints(any_entry(integers != 0)), np.zeros(len(starts), bool)
            return Batch(taken, decimal, ~decimal, starts[:, 0], stops[:, -1], integers[:, :, None], doubles)
        numerator_stops, normalised = self._without_norms(starts, stops)
        terms = Terms(self._text, starts, numerator_stops)
        taken = np.zeros(len(starts), bool)
        if not terms.decimal.all():
            coordinates, taken = terms.coordinates(self._basis)
            taken &= self._usable(coordinates)
        if terms.decimal.any() and not any(map(may_be_part_of_number, self._roots)):
            doubles, rounded = terms.doubles(self._basis, _SMALLEST)
            taken |= rounded & terms.decimal & ~normalised & any_entry(doubles != 0)
        unscaled = (terms.scales == 1) & ~normalised
        taken = self._of_whole_constraints(taken)
        return Batch(taken, terms.decimal, unscaled, starts[:, 0], stops[:, -1], coordinates, doubles)

    def _of_whole_constraints(self, taken: Bools) -> Bools:
        return np.asarray(np.logical_and.reduce([taken[ket :: self._size] for ket in range(self._size)]))

    def _without_norms(self, starts: Longs, stops: Longs) -> tuple[Longs, Bools]:
        """A ket's scale is free, so a division by the root of a positive integer need not enlarge the field."""
        cut, radicand_starts, radicand_stops = without_norms(self._text, starts, stops)
        normalised = radicand_starts >= 0
        if (rows := np.flatnonzero(normalised)).size:
            radicands = Terms(self._text, radicand_starts[rows, None], radicand_stops[rows, None])
            values, read = radicands.coordinates(Basis({}, lambda number: False))
            others = rows[~read | (values[:, 0, 0] <= 0)]
            cut[others], normalised[others] = stops[others], False
        return cut, normalised

    def _usable(self, coordinates: Longs) -> Bools:
        """Whether a ket is surely not zero, and has a term without roots."""
        basis = tuple(self._basis.numbers)
        usable = has_constant_term(coordinates, basis)
        unsure = np.flatnonzero(usable) if set(basis) - {ex.ONE, ex.IMAGINARY_UNIT} else np.empty(0, int)
        for entry in range(self._width):
            if unsure.size:
                values, errors = basis_sums(coordinates[unsure, entry], basis)
                unsure = unsure[np.abs(values) <= 2 * errors]
        usable[unsure] = False
        return usable

    def keep(self, batch: Batch, count: int) -> None:
        """Keep those of the first `count` constraints that can be taken."""
        taken = batch.taken[:count].repeat(self._size)
        rows = slice(len(taken)) if taken.all() else np.flatnonzero(taken)
        decimal = batch.decimal[rows]
        self._unscaled &= bool(batch.unscaled[rows].all())
        self._starts.append(_narrowed(batch.starts[rows]))
        self._stops.append(_narrowed(batch.stops[rows]))
        self._decimal.append(decimal)
        if not decimal.any():
            self._coordinates.append(_narrowed(batch.coordinates[rows]))
            return
        rows = np.flatnonzero(taken)
        self._coordinates.append(_narrowed(batch.coordinates.take(rows[~decimal], axis=0)))
        self._doubles.append(batch.doubles.take(rows[decimal], axis=0))

    def finish(self) -> tuple[Ints, Kets]:
        """The kind of each constraint that was kept, and the kets of the distinct ones."""
        if not sum(map(len, self._starts)):
            return np.empty(0, np.int32), NO_KETS
        decimal, (weights, basis) = np.concatenate(self._decimal), self._weights()
        if self._unscaled and not decimal.any() and not weights[:, :, 1:].any():
            rows = weights[:, :, 0].reshape(-1, self._size * self._width)
            kinds, firsts = number_rows(rows if rows[0].nbytes % 8 == 0 else rows.astype(np.int32))
            return kinds, IntegerKets(rows.take(firsts, axis=0).reshape(-1, self._width, 1))
        starts, stops = (np.concatenate(parts, dtype=np.int64) for parts in (self._starts, self._stops))
        rounded = np.concatenate(self._doubles)
        self._doubles.clear()
        kinds, firsts = number_spans(self._text, starts[:: self._size], stops[self._size - 1 :: self._size])
        distinct = np.zeros(len(kinds), bool)
        distinct[firsts] = True
        distinct = distinct.repeat(self._size)
        if len(firsts) < len(kinds):
            weights, rounded = weights[distinct[~decimal]], rounded[distinct[decimal]]
        exact = without_unused_numbers(IntegerKets(weights, basis))
        decimal, starts, stops = decimal[distinct], starts[distinct], stops[distinct]
        places = np.where(decimal, len(exact) + np.cumsum(decimal), np.cumsum(~decimal)) - 1
        roots = dict(self._roots)
        return kinds, WrittenKets(self._text, starts, stops, roots, places, exact, FloatKets(rounded))

    def _weights(self) -> tuple[Indices, tuple[Entry, ...]]:
        basis, done = tuple(self._basis.numbers), 0
        total = np.zeros(
            (sum(map(len, self._coordinates)), self._width, len(basis)),
            np.result_type(*{part.dtype for part in self._coordinates}),
        )
        self._coordinates.reverse()
        while self._coordinates:
            part = self._coordinates.pop()
            total[done : done + len(part), :, : part.shape[2]] = part
            done += len(part)
        return total, basis


def _narrowed(values: Longs) -> Indices:
    """Fresh memory costs more time than the scanning does."""
    largest = max(int(values.max(initial=0)), -int(values.min(initial=0)))
    return values.astype(np.int16 if largest < 2**15 else np.int32 if largest < 2**31 else np.int64)
