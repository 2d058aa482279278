"""States side by side in one of the field's own arrays, for as long as they fit the dtype that holds |0>."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, grown, int_array
from qsat2.graphs.distinct import RowNumbers

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector


class PackedStates:
    """With `shared`, states that are written alike share a row, and so can share a number."""

    def __init__(self, field: Arithmetic, shared: bool) -> None:
        self._arrays = field.arrays
        self._entries = field.arrays.pack([field.one, field.zero])
        key = field.arrays.key((self._entries[:1], self._entries[1:]))
        self._usable = key is not None
        self._distinct = RowNumbers(key.shape[1]) if shared and key is not None else None
        self._count = 0
        self._state_in_row = np.zeros(0, np.int32)
        # One more than each state's row, so that 0 means none.
        self._row_of_state = np.zeros(0, np.int32)

    def fits(self, columns: Vector) -> bool:
        return self._usable and all(column.dtype == self._entries.dtype for column in columns)

    def holds(self, states: Indices) -> Bools:
        self._row_of_state = grown(self._row_of_state, int(states.max(initial=0)) + 1)
        return np.asarray(self._row_of_state.take(states) > 0)

    def take(self, states: Indices) -> Vector:
        ends = 2 * self._row_of_state.take(states).astype(np.intp)
        return self._entries.take(ends - 2), self._entries.take(ends - 1)

    def one(self, state: int) -> Vector:
        end = 2 * self._row_of_state.item(state)
        return tuple(self._arrays.unpack(self._entries[end - 2 : end]))

    def put(self, states: Indices, columns: Vector) -> None:
        """Hold states that have their numbers."""
        rows, new = self._insert(columns)
        self._state_in_row[rows[new]] = states[new]
        self._row_of_state[states] = rows + 1

    def number(self, columns: Vector, unused: int) -> tuple[Ints, Ints]:
        """Each vector's number as a state, and which vectors got the new numbers from `unused` on."""
        rows, new = self._insert(columns)
        self._row_of_state = grown(self._row_of_state, unused + len(new))
        self._state_in_row[rows[new]] = np.arange(unused, unused + len(new))
        self._row_of_state[unused : unused + len(new)] = rows[new] + 1
        return self._state_in_row.take(rows), new

    def _insert(self, columns: Vector) -> tuple[Ints, Ints]:
        """Each vector's row, and the first vector in each new row."""
        key = None if self._distinct is None else self._arrays.key(columns)
        if self._distinct is None or key is None:
            new = np.arange(len(columns[0]), dtype=np.int32)
            rows = int_array(new + self._count)
        else:
            rows, new = self._distinct.add(key)
        start, self._count = self._count, self._count + len(new)
        self._state_in_row = grown(self._state_in_row, self._count)
        self._entries = grown(self._entries, 2 * self._count)
        for side, values in enumerate(columns):
            self._entries[2 * start + side : 2 * self._count : 2] = values.take(new)
        return rows, new
