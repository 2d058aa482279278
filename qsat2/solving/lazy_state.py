"""The state of a fresh result, read from the core's solution."""

from __future__ import annotations

import threading
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2.core import linear
from qsat2.core.assignment import Solution
from qsat2.core.pool import SMALL_BITS
from qsat2.core.readout import Values, all_values
from qsat2.field import Element, Vector
from qsat2.graphs.buffers import cells
from qsat2.numbers.arithmetic import Arithmetic
from qsat2.numbers.expression import Root
from qsat2.numbers.floats import unit_vector
from qsat2.numbers.printer import grouped
from qsat2.results.factor import Amplitudes, Factor
from qsat2.results.state import State

_BYTES_PER_FACTOR = 120
# Each of two amplitudes shows its numerator, and the squared norm, which is twice as long.
_BYTES_PER_BIT = 6 * 0.30103
_HEAVY_PATH = 20_000
_SHARED_FACTORS = 2**16


class _SolvedState(State):
    def __init__(self, solution: Solution, roots: Mapping[str, Root]) -> None:
        self.num_qubits = solution.states.problem.num_qubits
        self._solution = solution
        self._field = solution.states.field
        self._events = solution.events
        self._roots = roots
        self._pair_of = {qubit: pair for pair in solution.pairs for qubit in pair}

    def __len__(self) -> int:
        return self.num_qubits - len(self._solution.pairs)

    def pairs(self) -> list[Factor]:
        return [self._factor(first) for first, _ in sorted(self._solution.pairs)]

    def _each(self, single: Any) -> Iterator[Factor]:
        for qubit in range(self.num_qubits):
            pair = self._pair_of.get(qubit)
            if pair is None:
                yield Factor((qubit,), single(qubit))
            elif qubit == min(pair):
                yield self._factor(qubit)

    def to_array(self) -> NDArray[np.complex128]:
        rows: NDArray[np.complex128] = self._rows_by_position().take(np.asarray(self._solution.position), axis=0)
        rows[list(self._pair_of)] = np.nan
        return rows

    @abstractmethod
    def _rows_by_position(self) -> Any: ...


class ExactState(_SolvedState):
    """Nothing is evaluated or normalised until it is read."""

    def __init__(self, solution: Solution, roots: Mapping[str, Root]) -> None:
        super().__init__(solution, roots)
        self._values = Values(solution)
        self._shared: dict[int, Amplitudes] = {}
        self._small_ones_known = False
        self._rows: Any = None
        self._lock = threading.RLock()

    def __iter__(self) -> Iterator[Factor]:
        self._evaluate_small()
        return self._each(partial(self._single, in_turn=True))

    def _evaluate_small(self) -> None:
        with self._lock:
            if not self._small_ones_known:
                self._events.enter("evaluate")
                self._solution.resolve_cycles()
                self._solution.evaluate_small()
                self._small_ones_known = True

    def _factor(self, qubit: int) -> Factor:
        pair = self._pair_of.get(qubit)
        if pair is None:
            return Factor((qubit,), self._single(qubit, in_turn=False))
        vector = self._solution.pairs[pair]
        with self._lock:
            # Pairs under equal constraints hold the very same tuple.
            return Factor(pair, self._shared.get(-id(vector)) or self._normalised(-id(vector), pair, vector)[0])

    def _single(self, qubit: int, in_turn: bool) -> Amplitudes:
        position = self._solution.position[qubit]
        state = self._solution.state[position]
        if state in self._shared:
            return self._shared[state]
        with self._lock:
            self._events.enter("evaluate")
            vector = self._values.next(position) if in_turn else self._values.one(position)
            amplitudes, reduced = self._normalised(state if state >= 0 else None, (qubit,), vector)
            if state < 0:
                self._values.keep(position, reduced)
        return amplitudes

    def _normalised(self, key: int | None, qubits: tuple[int, ...], vector: Vector) -> tuple[Amplitudes, Vector]:
        """Step 3 of SOLVE_Q. The norm's root is only written down: nothing computes with it."""
        self._events.enter("normalise")
        field = self._field
        vector = _tidied(field, field.rescale(vector))
        square = linear.norm_squared(field, vector)
        norm = field.exact_sqrt(square)
        written = (vector, square) if norm is None else (tuple(field.div(a, norm) for a in vector), None)
        amplitudes = Amplitudes(partial(_texts, field, *written), partial(_floats, field, vector), self._roots)
        if key is not None and self._solution.states.cache and len(self._shared) < _SHARED_FACTORS:
            self._shared[key] = amplitudes
        if self._events.factor is not None:
            self._events.factor(qubits, tuple(amplitudes.texts))
        return amplitudes, vector

    def _rows_by_position(self) -> Any:
        from qsat2.solving.doubles import rounded_values

        with self._lock:
            if self._rows is None:
                self._events.enter("evaluate")
                self._rows = rounded_values(self._solution, self._values)
        return self._rows

    def _classes(self) -> tuple[Any, list[Factor]] | None:
        self._evaluate_small()
        states = self._solution.view("state")[np.asarray(self._solution.position)]
        if self._pair_of or states.min(initial=0) < 0:
            return None
        holder = np.full(len(self._solution.states.vectors), -1)
        holder[states] = np.arange(self.num_qubits)
        used = holder >= 0
        return (np.cumsum(used) - 1)[states], [self._factor(qubit) for qubit in holder[used].tolist()]

    def _is_heavy(self) -> bool:
        depth = (self._solution.view("state") < 0).astype(np.int64)
        self._solution.accumulate(cells(depth))
        return bool(depth.max() > _HEAVY_PATH)

    def _written_bytes(self) -> int:
        self._evaluate_small()
        solution, field = self._solution, self._solution.states.problem.field
        state, arc = solution.view("state"), solution.view("arc")
        half_bits = 2 * np.array(solution.states.sizes, np.int64)[np.maximum(state, 0)]
        forms, which = np.unique(arc[state < 0] >> 1, return_inverse=True)
        columns = tuple(column[forms] for column in solution.states.problem.edges.coefficients)
        growth = [max(2 * max(map(field.bits, form)) - 2, 1) for form in field.arrays.to_vectors(columns)]
        half_bits[state < 0] = np.array(growth, np.int64)[which]
        solution.accumulate(cells(half_bits))
        return int(half_bits.sum(dtype=float) / 2 * _BYTES_PER_BIT) + _BYTES_PER_FACTOR * self.num_qubits


def _tidied(field: Arithmetic, vector: Vector) -> Vector:
    """What is smallest inside a field is not always shortest on paper."""
    if not 0 < max(map(field.bits, vector)) <= SMALL_BITS:
        return vector
    text = "".join(map(field.to_text, vector))
    if text.replace("-", "").isdigit():
        return vector
    lead = next(a for a in vector if not field.is_zero(a))
    if not field.to_text(lead).isdigit():
        return vector
    divided = tuple(field.div(a, lead) for a in vector)
    return divided if len("".join(map(field.to_text, divided))) < len(text) else vector


def _texts(field: Arithmetic, vector: Vector, square: Element) -> list[str]:
    if square is None:
        return [field.to_text(a) for a in vector]
    divisor = f"/sqrt({field.to_text(square)})"
    return ["0" if field.is_zero(a) else grouped(field.to_text(a)) + divisor for a in vector]


def _floats(field: Arithmetic, vector: Vector) -> list[complex]:
    return [complex(a) + 0.0 for a in unit_vector([field.to_mpc(a, 64) for a in vector])]


class RoundedState(_SolvedState):
    """All states are computed at once, because the verdict depends on them."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution, {})
        self._events.enter("evaluate")
        self._columns = all_values(solution)

    def elements(self) -> tuple[Any, Vector, dict[tuple[int, int], Vector]]:
        """The state as the residual check takes it."""
        return np.asarray(self._solution.position), self._columns, self._solution.pairs

    def _doubles(self) -> tuple[Any, Vector, dict[tuple[int, int], Vector]]:
        pairs = {(f.qubits[0], f.qubits[1]): tuple(f._amplitudes.floats) for f in self.pairs()}
        return (np.asarray(self._solution.position), tuple(map(self._field.arrays.to_numpy, self._columns)), pairs)

    @cached_property
    def _vectors(self) -> list[Vector]:
        return self._field.arrays.to_vectors(self._columns)

    def __iter__(self) -> Iterator[Factor]:
        return self._each(lambda qubit: self._amplitudes(self._vectors[self._solution.position[qubit]]))

    def _factor(self, qubit: int) -> Factor:
        if (pair := self._pair_of.get(qubit)) is not None:
            return Factor(pair, self._amplitudes(self._solution.pairs[pair]))
        position = self._solution.position[qubit]
        [vector] = self._field.arrays.to_vectors(tuple(c[position : position + 1] for c in self._columns))
        return Factor((qubit,), self._amplitudes(vector))

    def _amplitudes(self, vector: Vector) -> Amplitudes:
        field = self._field
        return Amplitudes(partial(_texts, field, vector, None), list(map(field.to_complex, vector)), self._roots)

    def _rows_by_position(self) -> Any:
        return np.column_stack([self._field.arrays.to_numpy(column) for column in self._columns])

    def _written_bytes(self) -> int:
        return 2 * _BYTES_PER_FACTOR * self.num_qubits
