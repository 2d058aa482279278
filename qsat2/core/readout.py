"""Reading values out of a solution: one, all in turn, or all at once."""

from __future__ import annotations

from collections import OrderedDict
from typing import TYPE_CHECKING, Any

import numpy as np

from qsat2.core import linear
from qsat2.core.pool import SMALL_BITS
from qsat2.core.walk_matrix import arc_forms, walk_matrix
from qsat2.graphs.buffers import cells

if TYPE_CHECKING:
    from qsat2.core.assignment import Assignment
    from qsat2.field import Vector
    from qsat2.graphs.buffers import Ints

_KEPT_BITS = 2**29
_BITS_OF_OVERHEAD = 2048
_SHORT_WALK = 32
_WIDE_LEVEL = 24


class Values:
    """Exact values by position, with a bounded store of recent ones to continue from."""

    def __init__(self, solution: Assignment) -> None:
        self._solution = solution
        self._states = solution.states
        self._field = solution.states.field
        self._recent: OrderedDict[int, tuple[Vector, int]] = OrderedDict()
        self._recent_bits = 0

    def one(self, position: int) -> Vector:
        """A single value, for the price of one balanced product."""
        solution = self._solution
        if solution.state[position] >= 0 or position in self._recent:
            return self._known(position)
        parent = solution.parent[position]
        if parent < 0:
            solution.resolve_cycle(position)
            return self._known(position)
        path = np.array([position]) if parent in self._recent else solution.unevaluated_path(position)
        if solution.parent[path[0]] < 0:
            solution.resolve_cycle(int(path[0]))
            path = path[1:]
        return self._advance(path, keep_all=False)

    def next(self, position: int) -> Vector:
        """A value whose neighbours will be wanted too, so those on the way to it are kept."""
        solution, climbed = self._solution, []
        while solution.state[position] < 0 and position not in self._recent and solution.parent[position] >= 0:
            climbed.append(position)
            position = solution.parent[position]
        vector = self.one(position)
        path = np.array(climbed[::-1], np.int32)
        # Where the way is too heavy to keep, go half of it at once. Walking backwards then still shares work.
        while len(path) > _SHORT_WALK and self._weight(vector, path) > _KEPT_BITS // 2:
            vector = self._advance(path[: len(path) // 2], keep_all=False)
            path = path[len(path) // 2 :]
        return self._advance(path, keep_all=True) if len(path) else vector

    def _weight(self, start: Vector, path: Ints) -> int:
        growth = max(map(self._field.bits, self._states.form(self._solution.arc[path[-1]]))) + 1
        return len(path) * (self._states.size_of(start) + growth * len(path) + _BITS_OF_OVERHEAD)

    def _known(self, position: int) -> Vector:
        state = self._solution.state[position]
        if state >= 0:
            return self._states.vectors[state]
        self._recent.move_to_end(position)
        return self._recent[position][0]

    def _advance(self, path: Ints, keep_all: bool) -> Vector:
        solution, field = self._solution, self._field
        vector = self._known(solution.parent[path[0]])
        if not keep_all and len(path) > _SHORT_WALK:
            matrix = walk_matrix(self._states.problem, solution.view("arc")[path])
            vector = linear.apply(field, matrix, vector)
            self.keep(int(path[-1]), vector)
            return vector
        reduced = self._states.size_of(vector)
        for position in path.tolist():
            vector = linear.transfer(field, self._states.form(solution.arc[position]), vector)
            if not SMALL_BITS < self._states.size_of(vector) <= 2 * reduced:
                vector = field.rescale(vector)
                reduced = self._states.size_of(vector)
            self.keep(position, vector)
        return vector

    def keep(self, position: int, vector: Vector) -> None:
        """Continue from this form of the position's state."""
        weight = self._states.size_of(vector) + _BITS_OF_OVERHEAD
        self._recent_bits += weight - self._recent.pop(position, (vector, 0))[1]
        self._recent[position] = vector, weight
        while self._recent_bits > _KEPT_BITS and len(self._recent) > 2 * _SHORT_WALK:
            self._recent_bits -= self._recent.popitem(last=False)[1][1]


def all_values(solution: Assignment) -> Vector:
    """The state at every position of an approximate solution, as two arrays: a level of the trees at a time."""
    solution.resolve_cycles()
    problem = solution.states.problem
    arrays, state, parent, arc = problem.field.arrays, *map(solution.view, ("state", "parent", "arc"))
    columns = tuple(column[np.maximum(state, 0)] for column in arrays.to_columns(solution.states.vectors, 2))
    depth = (state < 0).astype(np.int64)
    solution.accumulate(cells(depth))
    order = np.argsort(depth.astype(np.min_scalar_type(depth.max())), kind="stable")
    ends = np.cumsum(np.bincount(depth))
    done = ends[0]
    for level in [*(np.flatnonzero(np.diff(ends) >= _WIDE_LEVEL) + 1).tolist(), None]:
        start = ends[-1 if level is None else level - 1]
        for begin in range(done, start, 2**16):
            _step_singly(solution, columns, order[begin : min(begin + 2**16, start)])
        if level is not None:
            done = ends[level]
            positions = order[start:done]
            sources = tuple(column[parent[positions]] for column in columns)
            values = arrays.rescale(linear.transfer(arrays, arc_forms(problem, arc[positions]), sources))
            columns[0][positions], columns[1][positions] = values
    return columns


def _step_singly(solution: Assignment, columns: Vector, positions: Any) -> None:
    problem = solution.states.problem
    field, arrays = problem.field, problem.field.arrays
    parents = solution.view("parent")[positions]
    forms = arrays.to_vectors(arc_forms(problem, solution.view("arc")[positions]))
    earlier = arrays.to_vectors(tuple(column[parents] for column in columns))
    values: dict[int, Vector] = {}
    for position, parent, form, source in zip(positions.tolist(), parents.tolist(), forms, earlier, strict=True):
        values[position] = field.rescale(linear.transfer(field, form, values.get(parent, source)))
    columns[0][positions], columns[1][positions] = arrays.to_columns(list(values.values()), 2)
