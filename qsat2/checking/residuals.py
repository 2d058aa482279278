"""Checking a product of one- and two-qubit factors against every constraint.

Each row of a constraint is applied to the states of its two qubits. Half of an entangled pair has one vector for each
basis state of its partner, and the row must annihilate both. What is left is the residual: exactly zero in an exact
field, and with floats at most the tolerance, rounding included.
"""

from __future__ import annotations

import math
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qsat2.checking.double_residuals import confirmed_in_doubles
from qsat2.checking.kind_rows import KindRows
from qsat2.checking.rows import ROUNDING
from qsat2.errors import VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Bools, Column, Floats, Indices
from qsat2.graphs.distinct import number_rows
from qsat2.instances.embedding import Embedding

# Constraints are checked in blocks that fit in the cache.
_BLOCK = 2**14
_MERGED_BLOCK = 2**20
_LIFT = 2.0**500


class Pairs(NamedTuple):
    """The pair `qubits[k]` is in the state at `rows[k]` of the four `columns`."""

    qubits: Indices
    rows: Indices
    columns: Vector


def check_residuals(
    embedding: Embedding,
    f: Arithmetic,
    classes: NDArray[Any],
    columns: Vector,
    pairs: Pairs | dict[tuple[int, int], Vector],
    among: Indices | None = None,
    rows: KindRows | None = None,
) -> None:
    """Qubit `q` is in the state at `classes[q]` of the two `columns`, unless `pairs` has it.

    `f` contains the embedding's field. `among` limits the check to some constraints.
    """
    allowed, unpaired = f.tolerance - ROUNDING * f.epsilon, not len(pairs.rows if type(pairs) is Pairs else pairs)
    if unpaired and not f.exact and confirmed_in_doubles(embedding, classes, columns, allowed, _norm_error(f)):
        return
    pairs = pairs if isinstance(pairs, Pairs) else _packed(f, pairs)
    if not f.exact:
        _require_unit_norms(f, columns)
        _require_unit_norms(f, pairs.columns)
    state = _Product(f, classes, columns, pairs)
    rows = rows or KindRows(embedding)
    layers, worst, index = list(rows.layers()), 0.0, 0
    # Only arithmetic on objects costs more than finding the repeated cases.
    merges = f.exact and any(column.dtype.hasobject for column in (*columns, *pairs.columns, *embedding.kets))
    size = _MERGED_BLOCK if merges else _BLOCK
    for start in range(0, len(embedding.kinds if among is None else among), size):
        indices = np.arange(start, min(start + size, len(embedding.kinds))) if among is None else among[start:][:size]
        ends = embedding.qubits.take(indices, axis=0)
        first, second = ends[:, 0], ends[:, 1]
        held = state.classes.take(first), state.classes.take(second)
        cases = [embedding.kinds.take(indices), *held, state.together(first, second)]
        if merges:
            distinct = number_rows(np.stack(cases, axis=1, dtype=np.int32))[1]
            indices, first, cases = indices[distinct], first[distinct], [column[distinct] for column in cases]
        kinds = cases[0]
        squares = _squared_residuals(embedding.field, f, state, layers, cases) + _LIFT**2 * (first < 0)
        residuals = squares if f.exact else np.sqrt(squares) / _LIFT / rows.sizes.take(kinds)
        if not f.exact:
            residuals += ROUNDING * f.epsilon * rows.spreads.take(kinds)
        # NaN counts as the worst.
        largest = residuals.argmax()
        if not residuals[largest] <= worst and not math.isnan(worst):
            worst, index = float(residuals[largest]), int(indices[largest])
    if not worst <= f.tolerance:
        place = embedding.table.place(index)
        name = place if place.startswith("constraint") else f"constraint {index} ({place})"
        if f.exact:
            raise VerificationError(f"the state violates {name}")
        raise VerificationError(
            f"the state leaves a residual of {worst:.1e} on {name}, above the tolerance {f.tolerance:g}"
        )


def _squared_residuals(
    base: Arithmetic, f: Arithmetic, state: _Product, layers: list[tuple[Vector, Indices]], cases: list[Any]
) -> Floats:
    """For each case: a kind, the classes of its two qubits, and whether they are one pair. The rows are over `base`."""
    kinds, *classes = cases
    squares = np.zeros(len(kinds))
    for forms, form_of_kind in layers:
        places = form_of_kind.take(kinds)
        [having] = (places >= 0).nonzero()
        for start in range(0, len(having), _BLOCK):
            chosen = slice(None) if len(having) == len(kinds) <= _BLOCK else having[start : start + _BLOCK]
            wanted = places[chosen].astype(np.intp)
            block = tuple([column.take(wanted) for column in forms])
            if f is not base:
                block = tuple(f.arrays.pack(base.arrays.unpack(column)) for column in block)
            squares[chosen] += state.squared_residuals(block, *(column[chosen] for column in classes))
    return squares


def _packed(f: Arithmetic, pairs: dict[tuple[int, int], Vector]) -> Pairs:
    """Pairs under equal constraints hold the very same tuple."""
    if not pairs:
        return Pairs(np.empty((0, 2), np.int64), np.empty(0, np.int64), (f.arrays.pack([]),) * 4)
    distinct = {id(vector): vector for vector in pairs.values()}
    row_of = dict(zip(distinct, range(len(distinct)), strict=True))
    rows = np.array([row_of[id(vector)] for vector in pairs.values()], np.int64)
    return Pairs(np.array(list(pairs), np.int64).reshape(-1, 2), rows, f.arrays.to_columns(list(distinct.values()), 4))


def _norm_error(f: Arithmetic) -> float:
    """How far from 1 a factor's squared norm may be."""
    return 4 * (f.tolerance + ROUNDING * max(f.epsilon, 2.0**-51))


def _require_unit_norms(f: Arithmetic, columns: Vector) -> None:
    """A state that rounding has shrunk to nothing would leave no residual."""
    if not len(columns[0]):
        return
    squares = reduce(np.add, map(np.square, map(f.arrays.magnitude, columns)))
    unit = np.abs(squares - 1) <= _norm_error(f)
    if np.count_nonzero(unit) < len(unit):
        raise VerificationError("a factor of the state does not have unit norm")


class _Product:
    """Half of a pair has two vectors: its amplitudes beside the partner's |0>, and in the next class |1>."""

    def __init__(self, f: Arithmetic, classes: Indices, columns: Vector, pairs: Pairs) -> None:
        self._arrays = f.arrays
        self._basis = len(columns[0])
        self._halves = self._basis + 2
        self.classes = np.concatenate([classes, [self._basis]])
        self._partner: Indices | None = None
        parts = [columns, f.arrays.to_columns([(f.one, f.zero), (f.zero, f.one)], 2)]
        if len(pairs.rows):
            (u, v), k, starts = pairs.qubits.T, pairs.columns, self._halves + 4 * pairs.rows
            self._partner = np.full(len(self.classes), -2)
            self.classes[u], self.classes[v], self._partner[u], self._partner[v] = starts, starts + 2, v, u
            halves = f.arrays.join_columns([(k[0], k[2]), (k[1], k[3]), (k[0], k[1]), (k[2], k[3])])
            parts.append(tuple(column.reshape(4, -1).T.ravel() for column in halves))
        self._columns = f.arrays.join_columns(parts)

    def together(self, first: Indices, second: Indices) -> Bools:
        return np.zeros(len(first), bool) if self._partner is None else self._partner[first] == second

    def squared_residuals(self, forms: Vector, left: Indices, right: Indices, together: Bools) -> Floats:
        """In an exact field, any positive number stands for "not zero"."""
        if self._partner is None:
            return self._squared(self._value(forms, left, right))
        total = np.zeros(len(left))
        for i, j in product((0, 1), repeat=2):
            chosen = ~together & ((left >= self._halves) | (i == 0)) & ((right >= self._halves) | (j == 0))
            part = tuple(column[chosen] for column in forms)
            total[chosen] += self._squared(self._value(part, left[chosen] + i, right[chosen] + j))
        part, own = tuple(column[together] for column in forms), left[together]
        terms = [self._value(part, own + j, np.full(len(own), self._basis + j)) for j in (0, 1)]
        total[together] = self._squared(self._arrays.add(*terms))
        return total

    def _value(self, c: Vector, left: Indices, right: Indices) -> Any:
        add, mul = self._arrays.add, self._arrays.mul
        x, y = ([column.take(chosen) for column in self._columns] for chosen in (left, right))
        return add(mul(x[0], add(mul(c[0], y[0]), mul(c[1], y[1]))), mul(x[1], add(mul(c[2], y[0]), mul(c[3], y[1]))))

    def _squared(self, values: Column) -> Floats:
        if self._arrays.exact:
            return np.asarray(np.logical_not(self._arrays.is_zero(values)), float)
        # At high precision the square could underflow to zero, which would pass any tolerance.
        return np.asarray((self._arrays.magnitude(values) * _LIFT) ** 2)
