"""One-qubit states by number, and a memo of what arcs do to them.

With a few distinct constraints, as in a lattice model or a CNF formula, nearly every question here is
answered from the memo, and a chain reaction is integer work.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from qsat2.core import linear
from qsat2.core.problem import Problem
from qsat2.core.walk_matrix import walk_matrix
from qsat2.graphs.buffers import Ints, cells

if TYPE_CHECKING:
    from qsat2.field import Vector

# A state this small is reduced at once, so that equal states share a number.
SMALL_BITS = 256
# A larger one is reduced when its size has doubled, and no sooner than this many steps after the last time.
_STEPS_BETWEEN_REDUCTIONS = 4
_REMEMBERED_WALK = 1000
_REMEMBERED_WALKS = 16


class StatePool:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.field = problem.closure
        self.exact = problem.field.exact
        self.cache = problem.cache
        self.vectors: list[Vector] = []
        self.sizes: list[int] = []
        self.largest = 0
        self._history: list[tuple[int, int] | None] = []
        self._numbers: dict[Hashable, int] = {}
        self._key = self.field.key if problem.cache else None
        self._forms: dict[int, Vector] = {}
        self._walks: dict[bytes, Vector] = {}

        arrays, coefficients = problem.field.arrays, problem.edges.coefficients
        is_product = arrays.is_zero(linear.determinant(arrays, coefficients))
        self.is_product = cells(np.ascontiguousarray(is_product, np.uint8))
        self._kernels = cells(np.full(2 * len(is_product), -1, np.int32))
        # Rows of (arc, state, other state or a code, answer); a new row overwrites the one in its place.
        self._mask = (1 << min(16, (8 * len(problem.edges)).bit_length())) - 1
        self._memo = cells(np.full((self._mask + 1, 4), -1, np.int32))
        self.zero = self.add((self.field.one, self.field.zero), -1)

    def add(self, vector: Vector, source: int) -> int:
        """Number a state that came from the state `source`, or from nowhere (-1)."""
        size = self.size_of(vector)
        history = None
        if size > SMALL_BITS and self.exact:
            history = self._history[source] if source >= 0 else None
            history = (SMALL_BITS, 0) if history is None else (history[0], history[1] + 1)
        if history is None or (size > 2 * history[0] and history[1] >= _STEPS_BETWEEN_REDUCTIONS):
            vector = self.field.rescale(vector)
            size = self.size_of(vector)
            history = (size, 0) if history is not None else None
        number = len(self.vectors)
        if self._key is not None and size <= 64 * SMALL_BITS:
            known = self._numbers.setdefault((self._key(vector[0]), self._key(vector[1])), number)
            if known != number:
                return known
        self.vectors.append(vector)
        self.sizes.append(size)
        self._history.append(history)
        self.largest = max(self.largest, size)
        return number

    def vector(self, state: int) -> Vector:
        return self.vectors[state]

    def size_of(self, vector: Vector) -> int:
        return max(self.field.bits(vector[0]), self.field.bits(vector[1]))

    def form(self, arc: int) -> Vector:
        form = self._forms.get(arc >> 1)
        if form is None:
            unpack, index = self.problem.field.arrays.unpack, arc >> 1
            form = tuple([unpack(column[index : index + 1])[0] for column in self.problem.edges.coefficients])
            self._forms[index] = form
        return linear.transpose(form) if arc & 1 else form

    def kernel(self, arc: int) -> int:
        """The one state of a product arc's source that satisfies it whatever the target does.

        Setting a target to its kernel, and not to a computed multiple, keeps numbers from growing.
        """
        if self._kernels[arc] < 0:
            column = linear.column_of(self.field, self.form(arc))
            self._kernels[arc] = self.add(linear.solution_of(self.field, column), -1)
        return self._kernels[arc]

    def is_known_kernel(self, arc: int, state: int) -> bool:
        return state >= 0 and self._kernels[arc] == state

    def is_kernel(self, arc: int, state: int) -> bool:
        kernel = self.kernel(arc)
        return self.are_parallel(state, kernel)

    def are_parallel(self, first: int, second: int) -> bool:
        if first == second:
            return True
        answer = self._recall(-2, first, second)
        if answer < 0:
            answer = bool(self.field.is_zero(linear.wedge(self.field, self.vectors[first], self.vectors[second])))
            self._remember(-2, first, second, answer)
        return answer != 0

    def satisfy(self, arc: int, source: int, target: int) -> bool:
        answer = self._recall(arc, source, target)
        if answer < 0:
            value = linear.residual(self.field, self.form(arc), self.vectors[source], self.vectors[target])
            answer = bool(self.field.is_zero(value))
            self._remember(arc, source, target, answer)
        return answer != 0

    def known_step(self, arc: int, state: int) -> int:
        """What `step` gives, if that costs nothing, else -1."""
        return self._recall(arc, state, -1)

    def step(self, arc: int, state: int) -> int:
        """The state that an entangled arc forces on its target."""
        answer = self._recall(arc, state, -1)
        if answer < 0:
            answer = self.add(linear.transfer(self.field, self.form(arc), self.vectors[state]), state)
            self._remember(arc, state, -1, answer)
        return answer

    def jump(self, arcs: Ints, state: int) -> int:
        """The state at the end of a walk of entangled arcs, without those on the way."""
        return self.add(linear.apply(self.field, self.matrix(arcs), self.vectors[state]), state)

    def matrix(self, arcs: Ints) -> Vector:
        """Both reactions from a cycle follow the same long walks, so the last few are kept."""
        if not self.cache or len(arcs) < _REMEMBERED_WALK:
            return walk_matrix(self.problem, arcs)
        key = arcs.tobytes()
        if key not in self._walks:
            if len(self._walks) >= _REMEMBERED_WALKS:
                del self._walks[next(iter(self._walks))]
            self._walks[key] = walk_matrix(self.problem, arcs)
        return self._walks[key]

    def eigenstates(self, cycle: Ints) -> list[int]:
        """The states that survive a cycle, the attracting one first; none if all do."""
        matrix = walk_matrix(self.problem, cycle)
        if max(map(self.field.bits, matrix)) <= 64 * SMALL_BITS:
            matrix = self.field.rescale(matrix)
        return [self.add(vector, -1) for vector in linear.eigenvectors(self.field, matrix)]

    def ket(self, state: int) -> Any:
        return tuple(map(self.field.to_text, self.vectors[state]))

    def _row(self, arc: int, first: int, second: int) -> int:
        return ((arc & 0xFFFF) * 10007 + (first & 0xFFFF) * 7919 + (second & 0xFFFF) * 257) & self._mask

    def _recall(self, arc: int, first: int, second: int) -> int:
        row = self._row(arc, first, second)
        if self._memo[row, 0] == arc and self._memo[row, 1] == first and self._memo[row, 2] == second:
            return self._memo[row, 3]
        return -1

    def _remember(self, arc: int, first: int, second: int, answer: int) -> None:
        if self.cache:
            row = self._row(arc, first, second)
            self._memo[row, 0] = arc
            self._memo[row, 1] = first
            self._memo[row, 2] = second
            self._memo[row, 3] = answer
