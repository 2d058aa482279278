"""Reading and checking the amplitudes of many factors at once.

These functions only accept. Whatever they cannot read, or find wrong, is checked singly by `AmplitudeReader`.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np

from qsat2.checking.amplitudes import APPROX_AGREES
from qsat2.checking.rows import ROUNDING
from qsat2.conversion.term_arrays import Basis, Terms
from qsat2.errors import InputError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Entry, Root, Vector
from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices, Longs
from qsat2.instances.kets import any_entry, basis_sums
from qsat2.numbers.notation.term_scanner import without_norms


class PlainReader:
    """For an exact field, or for complex doubles."""

    def __init__(self, f: Arithmetic, roots: Mapping[str, Root]) -> None:
        self._f, self._evaluate = f, Evaluator(f)
        self._basis = Basis(roots, lambda number: is_in_field(self._evaluate, number))

    def read(self, texts: list[str], floats: Complexes) -> tuple[Indices, Vector]:
        """Which states are unit vectors that agree with their `floats`, and multiples of those as columns."""
        spans = spans_of(texts, floats.shape[1])
        return self._exact(*spans, floats) if self._f.exact else self._rounded(*spans, floats)

    def _rounded(self, text: bytes, starts: Longs, stops: Longs, floats: Complexes) -> tuple[Indices, Vector]:
        f = self._f
        values, read = Terms(text, starts, stops).doubles(self._basis)
        values[~(read & (np.abs(values.view(float)) <= 2).all(axis=1))] = 0
        unit = np.abs(_squared_norms(values) - 1) <= 2 * (f.tolerance + ROUNDING * f.epsilon)
        rows = np.flatnonzero(unit & _agree(values, floats, APPROX_AGREES + f.tolerance))
        return rows, tuple(column[rows] for column in values.T)

    def _exact(self, text: bytes, starts: Longs, stops: Longs, floats: Complexes) -> tuple[Indices, Vector]:
        """Amplitudes a/sqrt(r), b/sqrt(r), ... are read as a multiple of (a, b, ..., r, 1) that has no fraction."""
        f, arrays, width = self._f, self._f.arrays, starts.shape[1]
        stops, radicand_starts, radicand_stops = without_norms(text, starts, stops)
        one = np.full(len(starts), -1)
        terms = Terms(
            text, np.column_stack([starts, radicand_starts, one]), np.column_stack([stops, radicand_stops, one])
        )
        weights, read = terms.coordinates(self._basis)
        numbers = tuple(self._basis.numbers)
        rows = agreeing_rows(*basis_sums(weights[:, :width], numbers), floats, read)
        elements = list(f.rescale(tuple(map(self._evaluate, numbers))))
        columns = [arrays.from_coordinates(weights[rows, entry], elements) for entry in range(width + 2)]
        if any(column is None for column in columns):
            return rows[:0], arrays.to_columns([], width)
        *vector, radicand, scale = map(np.asarray, columns)
        # The state is not zero, since its norm is above the error. So a radicand that equals its square is positive.
        square = reduce(arrays.add, (arrays.mul(a, arrays.conj(a)) for a in vector))
        unit = arrays.is_zero(arrays.sub(square, arrays.mul(radicand, arrays.conj(scale))))
        return rows[unit], tuple(a[unit] for a in vector)


def is_in_field(evaluate: Evaluator, number: Entry) -> bool:
    try:
        evaluate(number)
    except InputError:
        return False
    return True


def spans_of(texts: list[str], width: int) -> tuple[bytes, Longs, Longs]:
    """The texts as one, and where each starts and stops, with a row for each state."""
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    stops = np.cumsum(lengths + 1) - 1
    # Each character becomes one byte, and no scanner takes a "?".
    return ",".join(texts).encode("ascii", "replace"), (stops - lengths).reshape(-1, width), stops.reshape(-1, width)


def agreeing_rows(values: Complexes, errors: Floats, floats: Complexes, among: Bools) -> Indices:
    """The states that are surely not zero, and that surely agree with their `floats` once they are normalised."""
    norms = np.sqrt(_squared_norms(values))
    rows = np.flatnonzero(among & (reduce(np.add, errors.T) < norms * APPROX_AGREES / 4))
    return rows[_agree(values[rows] / norms[rows, None], floats[rows], APPROX_AGREES / 2)]


def _squared_norms(values: Complexes) -> Floats:
    return np.asarray(reduce(np.add, (values.real**2 + values.imag**2).T))


def _agree(values: Complexes, floats: Complexes, slack: float) -> Bools:
    with np.errstate(all="ignore"):
        return ~any_entry(~(np.abs(values - floats) <= slack))
