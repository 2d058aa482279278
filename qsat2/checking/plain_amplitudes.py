"""Reading and checking the amplitudes of many qubits at once.

These functions only accept. Whatever they cannot read, or find wrong, is checked singly by `AmplitudeReader`.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from qsat2.checking.amplitudes import APPROX_AGREES
from qsat2.checking.rows import ROUNDING
from qsat2.conversion.term_arrays import Basis, Terms
from qsat2.errors import InputError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Entry, Root, Vector
from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices, Longs
from qsat2.instances.kets import basis_sums
from qsat2.numbers.notation.term_scanner import without_norms


class PlainReader:
    """For an exact field, or for complex doubles."""

    def __init__(self, f: Arithmetic, roots: Mapping[str, Root]) -> None:
        self._f, self._evaluate = f, Evaluator(f)
        self._basis = Basis(roots, self._is_in_field)

    def _is_in_field(self, number: Entry) -> bool:
        try:
            self._evaluate(number)
        except InputError:
            return False
        return True

    def read(self, texts: list[str], floats: Complexes) -> tuple[Indices, Vector]:
        """Which states are unit vectors that agree with their `floats`, and multiples of those as two arrays."""
        lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        stops = np.cumsum(lengths + 1) - 1
        # Each character becomes one byte, and the scanner takes no "?".
        spans = ",".join(texts).encode("ascii", "replace"), (stops - lengths).reshape(-1, 2), stops.reshape(-1, 2)
        return self._exact(*spans, floats) if self._f.exact else self._rounded(*spans, floats)

    def _rounded(self, text: bytes, starts: Longs, stops: Longs, floats: Complexes) -> tuple[Indices, Vector]:
        f = self._f
        values, read = Terms(text, starts, stops).doubles(self._basis)
        values[~(read & (np.abs(values.view(float)) <= 2).all(axis=1))] = 0
        unit = np.abs(_squared_norms(values) - 1) <= 2 * (f.tolerance + ROUNDING * f.epsilon)
        rows = np.flatnonzero(unit & _agree(values, floats, APPROX_AGREES + f.tolerance))
        return rows, (values[rows, 0], values[rows, 1])

    def _exact(self, text: bytes, starts: Longs, stops: Longs, floats: Complexes) -> tuple[Indices, Vector]:
        """Amplitudes a/sqrt(r) and b/sqrt(r) are read as a multiple of (a, b, r, 1), which is free of fractions."""
        f, arrays = self._f, self._f.arrays
        stops, radicand_starts, radicand_stops = without_norms(text, starts, stops)
        one = np.full(len(starts), -1)
        terms = Terms(
            text, np.column_stack([starts, radicand_starts, one]), np.column_stack([stops, radicand_stops, one])
        )
        weights, read = terms.coordinates(self._basis)
        numbers = tuple(self._basis.numbers)
        values, errors = basis_sums(weights[:, :2], numbers)
        norms = np.sqrt(_squared_norms(values))
        read &= errors.sum(axis=1) < norms * APPROX_AGREES / 4
        rows = np.flatnonzero(read)
        rows = rows[_agree(values[rows] / norms[rows, None], floats[rows], APPROX_AGREES / 2)]
        elements = list(f.rescale(tuple(map(self._evaluate, numbers))))
        columns = [arrays.from_coordinates(weights[rows, entry], elements) for entry in range(4)]
        if any(column is None for column in columns):
            return rows[:0], arrays.to_columns([], 2)
        a, b, radicand, scale = map(np.asarray, columns)
        # The state is not zero, since its norm is above the error. So a radicand that equals its square is positive.
        square = arrays.add(arrays.mul(a, arrays.conj(a)), arrays.mul(b, arrays.conj(b)))
        unit = arrays.is_zero(arrays.sub(square, arrays.mul(radicand, arrays.conj(scale))))
        return rows[unit], (a[unit], b[unit])


def _squared_norms(values: Complexes) -> Floats:
    squares = values.real**2 + values.imag**2
    return np.asarray(squares[:, 0] + squares[:, 1])


def _agree(values: Complexes, floats: Complexes, slack: float) -> Bools:
    with np.errstate(all="ignore"):
        close = np.abs(values - floats) <= slack
    return np.asarray(close[:, 0] & close[:, 1])
