"""Reading values out of an assignment: one at a time, in any order, or all at once."""

from __future__ import annotations

from collections import OrderedDict
from typing import TYPE_CHECKING

import numpy as np

from qsat2.field import SMALL_BITS
from qsat2.graphs.buffers import cells
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import walk_matrix

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.graphs.buffers import Ints
    from qsat2.solver.core.assignment import Assignment

_KEPT_BITS = 2**29
_BITS_OF_OVERHEAD = 2048
_SHORT_WALK = 32


class Values:
    """Exact values by position, with a bounded store of recent ones to continue from."""

    def __init__(self, solution: Assignment) -> None:
        self._solution = solution
        self._states = solution.states
        self._field = solution.states.field
        self._recent: OrderedDict[int, tuple[Vector, int]] = OrderedDict()
        self._is_recent = cells(bytearray(solution.size))
        self._recent_bits = 0

    def at(self, position: int, alone: bool = False) -> Vector:
        """With `alone`, for the price of one balanced product.

        Otherwise it goes half of the remaining way at a time and keeps each stop, so that the reads that follow
        share its work, even when they walk backwards.
        """
        solution = self._solution
        if solution.state[position] >= 0 or self._is_recent[position]:
            return self._known(position)
        path = solution.unevaluated_path(position, self._is_recent)
        if solution.parent[path[0]] < 0:
            solution.resolve_cycle(int(path[0]))
            path = path[1:]
        if not len(path):
            return self._known(position)
        vector = self._known(solution.parent[path[0]])
        while len(path) > _SHORT_WALK:
            stretch, path = np.split(path, [len(path) if alone else len(path) // 2])
            vector = self._by_product(vector, stretch, reduce=not alone)
        return self._by_steps(vector, path)

    def _known(self, position: int) -> Vector:
        state = self._solution.state[position]
        if state >= 0:
            return self._states.vector(state)
        self._recent.move_to_end(position)
        return self._recent[position][0]

    def _by_product(self, start: Vector, path: Ints, reduce: bool) -> Vector:
        matrix = walk_matrix(self._states.problem, self._solution.view("arc")[path])
        vector = linear.apply(self._field, matrix, start)
        if reduce and self._is_worth_reducing(vector, self._states.size_of(start)):
            vector = self._field.rescale(vector)
        self.keep(int(path[-1]), vector)
        return vector

    def _by_steps(self, vector: Vector, path: Ints) -> Vector:
        reduced = self._states.size_of(vector)
        for position in path.tolist():
            vector = linear.transfer(self._field, self._states.form(self._solution.arc[position]), vector)
            if self._is_worth_reducing(vector, reduced):
                vector = self._field.rescale(vector)
                reduced = self._states.size_of(vector)
            self.keep(position, vector)
        return vector

    def _is_worth_reducing(self, vector: Vector, reduced: int) -> bool:
        return not SMALL_BITS < self._states.size_of(vector) <= 2 * reduced

    def keep(self, position: int, vector: Vector) -> None:
        """Continue from this form of the position's state."""
        weight = self._states.size_of(vector) + _BITS_OF_OVERHEAD
        self._recent_bits += weight - self._recent.pop(position, (vector, 0))[1]
        self._recent[position], self._is_recent[position] = (vector, weight), 1
        while self._recent_bits > _KEPT_BITS and len(self._recent) > 2 * _SHORT_WALK:
            oldest, (_, weight) = self._recent.popitem(last=False)
            self._recent_bits, self._is_recent[oldest] = self._recent_bits - weight, 0


def all_values(solution: Assignment) -> Vector:
    """The state at every position of an approximate solution, as two arrays."""
    solution.resolve_cycles()
    solution.evaluate_small()
    states = solution.states
    if solution.size < WIDE:
        return states.problem.field.arrays.to_columns(solution.vectors(), 2)
    return states.gather(solution.view("state"))
