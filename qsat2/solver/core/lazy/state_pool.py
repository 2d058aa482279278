"""One-qubit states by number, and what arcs do to them: one at a time, or many at once."""

from __future__ import annotations

from array import array
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qsat2.field import SMALL_BITS
from qsat2.graphs.buffers import Bools, Column, Indices, Ints, Workspace, cells, grown, int_array
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.memo import Memo
from qsat2.solver.core.lazy.packed_states import PackedStates
from qsat2.solver.core.lazy.walk_matrix import ARRAY_WIDTH, Walks, arc_forms, taken, walk_matrix
from qsat2.solver.core.problem import Problem

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector

# A large state is reduced when its size has doubled, and no sooner than this many steps after the last time.
_STEPS_BETWEEN_REDUCTIONS = 4
# Tables of single states and forms start afresh at these lengths. Kept forms burden the garbage collector.
_REMEMBERED, _REMEMBERED_FORMS = 2**17, 2**10
# Copying this many forms costs about as much as unpacking one from four arrays.
_FORMS_BEFORE_COPY = 128
# In a question to the memo, these stand in for an arc and for a second state.
_PARALLEL, _STEP = -2, -1
_NO_SIZES = array("q", [0]) * 64


class StatePool:
    """A state is *extended* if it may need the closure. The others are computed in the input's own field.

    `sizes` has each state's bits, and `computed` counts the answers that cost arithmetic one at a time.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.field = problem.closure
        self.exact = problem.field.exact
        self.cache = problem.cache
        self.in_bulk = problem.field.works_in_bulk
        self.count = self.largest = self.computed = 0
        self.sizes = cells(_NO_SIZES[:])
        self._extended = cells(bytearray(len(self.sizes)))
        self._base = problem.field
        # None where a state came from arrays, until it is wanted singly.
        self._vectors: list[Vector | None] = []
        self._packed: PackedStates | None = None
        # For each large state, its size at the last reduction on its way, and the steps since.
        self._history: dict[int, tuple[int, int]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._forms: dict[int, Vector] = {}
        self._side_by_side: Column | None = None
        self._walks: Walks | None = None
        self.workspace = Workspace()
        self._memo = Memo(self.workspace, 8 * len(problem.edges.form), problem.cache)

        self.is_product = cells(self._find_products())
        # One more than the number of each arc's kernel, once that is found.
        self._kernels = self.workspace.take(2 * len(self.is_product))
        self.zero = self.add_plain((self._base.one, self._base.zero))

    def _find_products(self) -> NDArray[np.uint8] | bytearray:
        field, columns = self._base, self.problem.edges.coefficients
        if len(columns[0]) > ARRAY_WIDTH:
            return np.ascontiguousarray(field.arrays.is_zero(linear.determinant(field.arrays, columns)), np.uint8)
        self._forms.update(enumerate(field.arrays.to_vectors(columns)))
        return bytearray([bool(field.is_zero(linear.determinant(field, form))) for form in self._forms.values()])

    @property
    def has_products(self) -> bool:
        for form in range(len(self.is_product)):  # noqa: SIM110
            if self.is_product[form]:
                return True
        return False

    def add(self, vector: Vector, source: int) -> int:
        """Number a state that came from the state `source`, or from nowhere (-1)."""
        return self._insert(vector, source, self.field is not self._base)

    def add_plain(self, vector: Vector) -> int:
        """Number a state of the input's own field that came from nowhere."""
        return self._insert(vector, -1, False)

    def _insert(self, vector: Vector, source: int, extended: bool) -> int:
        field = self.field if extended else self._base
        if self.exact and (size := _size(field, vector)) > SMALL_BITS:
            reduced, steps = self._history.get(
                source, (SMALL_BITS if source < 0 else max(SMALL_BITS, self.sizes[source]), -1)
            )
            if size <= 2 * reduced or steps + 1 < _STEPS_BETWEEN_REDUCTIONS:
                return self._keep(vector, extended, (reduced, steps + 1))
            vector = field.rescale(vector)
            return self._keep(vector, extended, (_size(field, vector), 0))
        return self._keep(field.rescale(vector), extended, None)

    def _keep(self, vector: Vector, extended: bool, history: tuple[int, int] | None) -> int:
        field = self.field if extended else self._base
        size, number = _size(field, vector), self.count
        if self.cache and field.key is not None and size <= 64 * SMALL_BITS:
            if len(self._numbers) > _REMEMBERED:
                self._numbers.clear()
            known: int = self._numbers.setdefault((field.key(vector[0]), field.key(vector[1])), number)
            if known != number:
                return known
        self._reserve(1)
        self._vectors.append(vector)
        self.sizes[number] = size
        self._extended[number] = extended and not (field.is_base(vector[0]) and field.is_base(vector[1]))
        if history is not None and size > SMALL_BITS:
            self._history[number] = history
        self.largest = max(self.largest, self.sizes[number])
        return number

    def _reserve(self, more: int) -> None:
        self.count += more
        if self.count > len(self.sizes):
            self.sizes = cells(grown(np.asarray(self.sizes), self.count))
            self._extended = cells(grown(np.asarray(self._extended), self.count))

    def vector(self, state: int) -> Vector:
        vector = self._vectors[state]
        if vector is None:
            vector = self._vectors[state] = self._packed_states().one(state)
        return vector

    def ket(self, state: int) -> tuple[str, ...]:
        return tuple(map(self.field.to_text, self.vector(state)))

    def size_of(self, vector: Vector) -> int:
        return _size(self.field, vector)

    def is_small(self, state: int) -> bool:
        return self.sizes[state] <= SMALL_BITS or not self.exact

    def field_of(self, first: int, second: int) -> Arithmetic:
        """The cheaper field that holds both states."""
        return self.field if self._extended[first] or self._extended[second] else self._base

    def form(self, arc: int) -> Vector:
        form = self._forms.get(arc >> 1)
        if form is None:
            if len(self._forms) > _REMEMBERED_FORMS:
                self._forms.clear()
            form = self._forms[arc >> 1] = self._unpacked_form(arc >> 1)
        return linear.transpose(form) if arc & 1 else form

    def _unpacked_form(self, index: int) -> Vector:
        """One call unpacks a form whose coefficients lie side by side. That copy is made once many were needed."""
        arrays, columns = self._base.arrays, self.problem.edges.coefficients
        if self._side_by_side is None:
            if len(self._forms) < min(len(self.is_product) // _FORMS_BEFORE_COPY, _REMEMBERED_FORMS):
                return tuple([arrays.unpack(column[index : index + 1])[0] for column in columns])
            self._side_by_side = arrays.interleaved(columns)
        return tuple(arrays.unpack(self._side_by_side[4 * index : 4 * index + 4]))

    def kernel(self, arc: int) -> int:
        """The one state of a product arc's source that satisfies it whatever the target does.

        Setting a target to its kernel, and not to a computed multiple, keeps numbers from growing.
        """
        if self._kernels[arc] == 0:
            column = linear.column_of(self._base, self.form(arc))
            self._kernels[arc] = 1 + self.add_plain(linear.solution_of(self._base, column))
        return self._kernels[arc] - 1

    def is_known_kernel(self, arc: int, state: int) -> bool:
        return self._kernels[arc] == state + 1

    def is_kernel(self, arc: int, state: int) -> bool:
        kernel = self.kernel(arc)
        return self.are_parallel(state, kernel)

    def are_parallel(self, first: int, second: int) -> bool:
        if first == second:
            return True
        answer = self._memo.recall(_PARALLEL, first, second)
        if answer < 0:
            field = self.field_of(first, second)
            answer = bool(field.is_zero(linear.wedge(field, self.vector(first), self.vector(second))))
            self._remember(_PARALLEL, first, second, answer)
        return answer != 0

    def satisfy(self, arc: int, source: int, target: int) -> bool:
        answer = self._memo.recall(arc, source, target)
        if answer < 0:
            field = self.field_of(source, target)
            value = linear.residual(field, self.form(arc), self.vector(source), self.vector(target))
            answer = bool(field.is_zero(value))
            self._remember(arc, source, target, answer)
        return answer != 0

    def known_step(self, arc: int, state: int) -> int:
        """What `step` gives, if that costs nothing, else -1."""
        return self._memo.recall(arc, state, _STEP)

    def step(self, arc: int, state: int) -> int:
        """The state that an entangled arc forces on its target."""
        answer = self._memo.recall(arc, state, _STEP)
        if answer < 0:
            field, extended = self.field_of(state, state), self._extended[state] != 0
            image = linear.transfer(field, self.form(arc), self.vector(state))
            if self.is_small(state):
                answer = self._keep(field.rescale(image), extended, None)
            else:
                answer = self._insert(image, state, extended)
            self._remember(arc, state, _STEP, answer)
        return answer

    def _remember(self, arc: int, first: int, second: int, answer: int) -> None:
        self.computed += 1
        self._memo.remember(arc, first, second, answer)

    def step_along(self, arcs: Ints, state: int) -> int:
        """The state at the end of a walk of entangled arcs, without those on the way."""
        self._walks = self._walks or Walks(self.problem)
        return self.add(linear.apply(self.field, self._walks.matrix(arcs), self.vector(state)), state)

    def eigenstates(self, cycle: Ints) -> list[int]:
        """The states that survive a cycle, the attracting one first; none if all do."""
        if len(cycle) > ARRAY_WIDTH:
            matrix = walk_matrix(self.problem, cycle)
        else:
            steps = [linear.transfer_matrix(self._base, self.form(arc)) for arc in cycle.tolist()]
            matrix = linear.balanced_product(self._base, steps)
        if max(map(self.field.bits, matrix)) <= 64 * SMALL_BITS:
            matrix = self.field.rescale(matrix)
        vectors = linear.eigenvectors(self.field, matrix)
        # Without a root, an eigenvector may well be a small state times a factor as long as the cycle.
        is_base = self.field.is_base
        return [self.add(self._base.rescale(x) if is_base(x[0]) and is_base(x[1]) else x, -1) for x in vectors]

    def eigenstates_in_bulk(self, matrices: Vector) -> Ints:
        """Two rows of states: the shorter eigenvectors, or in floats the attracting ones, and then the others.

        They are -1 where every state is one, or where they need a new root.
        """
        numbers = np.full((2, len(matrices[0])), -1, np.int32)
        for row, vectors in zip(numbers, linear.eigenvectors_in_bulk(self._base, matrices), strict=True):
            found = np.flatnonzero(~linear.vanish_in_bulk(self._base, vectors))
            row[found] = self.add_all(taken(vectors, found))
        sizes = np.asarray(self.sizes)[numbers]
        return int_array(np.where((sizes[1] < sizes[0]) & self.exact, numbers[::-1], numbers))

    def shortest_first(self, eigenstates: list[int]) -> list[int]:
        """Where one eigenvector of a cycle is short, the other is as a rule as long as the cycle, on every qubit.

        Those that need a new root are conjugates, and equally long. They keep their order, as rounded ones do.
        """
        if not self.exact:
            return eigenstates
        for state in eigenstates:
            if self._extended[state]:
                return eigenstates
        return sorted(eigenstates, key=np.asarray(self.sizes).__getitem__)

    def suits_arrays(self, state: int) -> bool:
        return self.in_bulk and self.is_small(state) and not self._extended[state]

    def suit_arrays(self, states: Indices) -> Bools:
        """Whether each is a number, and not -1, of a state that `gather` may be given."""
        known = np.maximum(states, 0)
        small = np.asarray(self.sizes).take(known) <= (SMALL_BITS if self.exact else self.largest)
        return np.asarray((states >= 0) & small & (np.asarray(self._extended).take(known) == 0))

    def gather(self, states: Indices) -> Vector:
        """States of the input's field, as two of its arrays."""
        packed, arrays = self._packed_states(), self._base.arrays
        if len(missing := states[~packed.holds(states)]):
            missing = np.unique(missing)
            columns = arrays.to_columns([self.vector(state) for state in missing.tolist()], 2)
            if not packed.fits(columns):
                return arrays.to_columns([self.vector(state) for state in states.tolist()], 2)
            packed.put(missing, columns)
        return packed.take(states)

    def add_all(self, columns: Vector) -> Ints:
        """Number the states in two arrays of the input's field."""
        packed, arrays = self._packed_states(), self._base.arrays
        columns = arrays.rescale(columns)
        if not packed.fits(columns):
            return int_array([self._keep(vector, False, None) for vector in arrays.to_vectors(columns)])
        first = self.count
        numbers, new = packed.number(columns, first)
        if len(new):
            self._reserve(len(new))
            self._vectors += [None] * len(new)
            sizes = (
                np.maximum(arrays.bits(columns[0].take(new)), arrays.bits(columns[1].take(new))) if self.exact else 0
            )
            np.asarray(self.sizes)[first : self.count] = sizes
        return numbers

    def are_parallel_in_bulk(self, first: Indices, second: Indices) -> Bools:
        """False also where a state does not suit arrays."""
        arrays, parallel = self._base.arrays, self.suit_arrays(first) & self.suit_arrays(second)
        x, y = self.gather(first[parallel]), self.gather(second[parallel])
        parallel[np.flatnonzero(parallel)] = arrays.is_zero(linear.wedge(arrays, x, y))
        return parallel

    def find_kernels(self, arcs: Ints) -> None:
        """With all of them numbered, reactions along product edges are integer work."""
        arrays = self._base.arrays
        np.asarray(self._kernels)[arcs] = 1 + self.add_all(
            linear.solution_of(arrays, linear.columns_of(arrays, arc_forms(self.problem, arcs)))
        )

    def _packed_states(self) -> PackedStates:
        if self._packed is None:
            # Rounded states are seldom equal to the last bit, so looking for equal ones does not pay.
            self._packed = PackedStates(self._base, self.cache and self.exact)
        return self._packed


def _size(field: Arithmetic, vector: Vector) -> int:
    return max(field.bits(vector[0]), field.bits(vector[1]))
