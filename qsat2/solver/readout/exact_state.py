"""The exact state of a fresh result, evaluated as it is read.

This is step 3 of the paper's Figure 1, normalising. It is put off for each factor until that is asked for, because the
exact numbers of all qubits together can take n^2 bits.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import SMALL_BITS, Root, Vector
from qsat2.graphs.buffers import Bools, Complexes, Indices, cells
from qsat2.numbers.isolation import isolated
from qsat2.numbers.wide_floats import unit_vector
from qsat2.results.factor import Amplitudes, Factor
from qsat2.results.listing import Listing
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.values import Values
from qsat2.solver.readout.amplitude_text import is_square_integer, unit_doubles, unit_texts
from qsat2.solver.readout.solved_state import BYTES_PER_FACTOR, SolvedState, amplitude_texts

if TYPE_CHECKING:
    from qsat2.solver.readout.quadratic_states import QuadraticStates, Spelt

# Each of two amplitudes shows its numerator, and the squared norm, which is twice as long.
_BYTES_PER_BIT = 6 * 0.30103
_HEAVY_PATH = 20_000
_SHARED_FACTORS = 2**16
# The first states get their shortest spelling. Later small ones are written as they are held, which arrays can do too.
_SPELT_SINGLY = 2**8
_BLOCK = 2**13


class ExactState(SolvedState):
    """Nothing is evaluated or normalised until it is read."""

    def __init__(self, solution: Assignment, roots: Mapping[str, Root]) -> None:
        super().__init__(solution, roots)
        self._values = Values(solution)
        self._shared: dict[int, Amplitudes] = {}
        self._small_ones_known = self._read_before = False
        self._lock = threading.RLock()
        self._quadratic: QuadraticStates | None = None
        if len(solution.cycles) > _SPELT_SINGLY and solution.states.in_bulk:
            from qsat2.solver.readout import quadratic_states

            self._quadratic = quadratic_states.QuadraticStates(solution)

    def __iter__(self) -> Iterator[Factor]:
        self._evaluate_small()
        return self._each(self._single)

    @isolated
    def _evaluate_small(self) -> None:
        with self._lock:
            if not self._small_ones_known:
                self._events.enter("evaluate")
                self._resolve_cycles()
                self._solution.evaluate_small()
                self._small_ones_known = True

    def _resolve_cycles(self) -> None:
        """All but those that are spelt without their roots being adjoined."""
        self._solution.resolve_cycles_in_bulk()
        spelt = {position for block in self._quadratic_blocks() for position in block.roots.tolist()}
        for root in [root for root in self._solution.cycles if root not in spelt]:
            self._solution.resolve_cycle(root)

    def _quadratic_blocks(self) -> list[Spelt]:
        with self._lock:
            return [] if self._quadratic is None else self._quadratic.blocks()

    def _factor(self, qubit: int) -> Factor:
        pair = self._pair_of.get(qubit)
        if pair is None:
            return Factor((qubit,), self._single(qubit))
        vector = self._solution.pairs[pair]
        with self._lock:
            # Pairs under equal constraints hold the very same tuple.
            return Factor(pair, self._shared.get(-id(vector)) or self._of_pair(pair, vector))

    @isolated
    def _of_pair(self, pair: tuple[int, int], vector: Vector) -> Amplitudes:
        return self._normalised(-id(vector), pair, vector, self._is_pair_spelt_in_bulk(vector))[0]

    def _is_pair_spelt_in_bulk(self, vector: Vector) -> bool:
        pool = self._solution.states
        many = pool.in_bulk and len(self._solution.pairs) > _SPELT_SINGLY
        return many and max(map(pool.problem.field.bits, vector)) <= SMALL_BITS

    def _single(self, qubit: int) -> Amplitudes:
        position, alone = self._solution.position[qubit], False
        if self._quadratic is not None and (found := self._with_own_root(self._quadratic, qubit)) is not None:
            return found
        if self._solution.state[position] < 0 and not self._small_ones_known:
            # The first read may well be the only one. From the second on, it pays to prepare for all.
            alone, self._read_before = not self._read_before, True
            if not alone and self._field.sees_growth:
                self._evaluate_small()
        state = self._solution.state[position]
        if state in self._shared:
            return self._shared[state]
        return self._evaluated(qubit, state, alone)

    def _with_own_root(self, quadratic: QuadraticStates, qubit: int) -> Amplitudes | None:
        with self._lock:
            if (found := quadratic.amplitudes(self._solution.position[qubit])) is None:
                return None
            self._events.enter("normalise")
            if self._events.factor is not None:
                self._events.factor((qubit,), tuple(found[0]))
            return Amplitudes(*found, self.roots)

    @isolated
    def _evaluated(self, qubit: int, state: int, alone: bool) -> Amplitudes:
        position = self._solution.position[qubit]
        with self._lock:
            self._events.enter("evaluate")
            vector = self._values.at(position, alone)
            in_bulk = state >= _SPELT_SINGLY and self._is_spelt_in_bulk(np.array([state]))[0]
            amplitudes, reduced = self._normalised(state if state >= 0 else None, (qubit,), vector, in_bulk)
            if state < 0:
                self._values.keep(position, reduced)
        return amplitudes

    def _normalised(
        self, key: int | None, qubits: tuple[int, ...], vector: Vector, in_bulk: bool
    ) -> tuple[Amplitudes, Vector]:
        """Step 3 of SOLVE_Q. The norm's root is only written down: nothing computes with it."""
        self._events.enter("normalise")
        field = self._field
        if in_base := all(map(field.is_base, vector)):
            field = self._solution.states.problem.field
        vector = vector if in_bulk else _shortest_multiple(field, field.rescale(vector), in_base)
        square = linear.norm_squared(field, vector)
        norm = None if in_bulk and not is_square_integer(field.to_text(square)) else field.exact_sqrt(square)
        written = (vector, square) if norm is None else (tuple(field.div(a, norm) for a in vector), None)
        amplitudes = Amplitudes(partial(amplitude_texts, field, *written), partial(_floats, field, vector), self.roots)
        if key is not None and self._solution.states.cache and len(self._shared) < _SHARED_FACTORS:
            self._shared[key] = amplitudes
        if self._events.factor is not None:
            self._events.factor(qubits, tuple(amplitudes.texts))
        return amplitudes, vector

    def _is_spelt_in_bulk(self, states: Indices) -> Bools:
        pool = self._solution.states
        return (states >= _SPELT_SINGLY) & pool.suit_arrays(states) & pool.in_bulk

    def _rows_by_position(self) -> Complexes:
        with self._lock:
            self._events.enter("evaluate")
            # It brings four more modules, which a verdict need not wait for.
            from qsat2.solver.readout.doubles import rounded_values

            return rounded_values(self._solution, self._values)

    @isolated
    def listing(self) -> Listing:
        self._evaluate_small()
        pool, position = self._solution.states, np.asarray(self._solution.position)
        state = self._solution.view("state")
        # The last place stands for no state.
        is_used = np.zeros(pool.count + 1, bool)
        is_used[state[position]] = True
        used = np.flatnonzero(is_used[:-1])
        in_bulk = used[self._is_spelt_in_bulk(used) & (self._events.factor is None)]
        from qsat2.solver.readout.doubles import by_size

        blocks = by_size(pool, in_bulk)
        in_bulk = np.concatenate([in_bulk[:0], *blocks])
        texts: list[str] = []
        floats = np.empty((len(in_bulk), 2), complex)
        with self._lock:
            self._events.enter("normalise")
            for columns in map(pool.gather, blocks):
                floats[len(texts) // 2 :][: len(columns[0])] = unit_doubles(pool.problem.field, columns)
                texts += unit_texts(pool.problem.field, columns)
            self._spell_pairs()
        quadratic = self._quadratic_blocks() if self._events.factor is None else []
        listed = len(in_bulk) + sum(len(block.floats) for block in quadratic)
        of_state = np.arange(listed, listed + pool.count, dtype=np.int32)
        of_state[in_bulk] = np.arange(len(in_bulk))
        numbers, unknown = of_state[state], np.flatnonzero(state < 0)
        numbers[unknown] = listed + pool.count + unknown
        for block in quadratic:
            numbers[block.positions] = len(texts) // 2 + block.rows
            texts += block.texts
        return self._listing(numbers[position], texts, np.concatenate([floats, *(block.floats for block in quadratic)]))

    def _spell_pairs(self) -> None:
        if not self._solution.pairs or self._events.factor is not None:
            return
        field = self._solution.states.problem.field
        vectors = [
            v for v in self._distinct_pairs()[1] if -id(v) not in self._shared and self._is_pair_spelt_in_bulk(v)
        ]
        for start in range(0, len(vectors), _BLOCK):
            columns = field.arrays.to_columns(block := vectors[start : start + _BLOCK], 4)
            texts, floats = unit_texts(field, columns), unit_doubles(field, columns).tolist()
            for index, vector in enumerate(block):
                self._shared[-id(vector)] = Amplitudes(texts[4 * index : 4 * index + 4], floats[index], self.roots)

    def is_heavy(self) -> bool:
        return self._longest_way > _HEAVY_PATH

    @cached_property
    def _longest_way(self) -> int:
        return int(self._solution.depths().max())

    @isolated
    def written_bytes(self) -> int:
        self._evaluate_small()
        solution, field = self._solution, self._solution.states.problem.field
        state, arc = solution.view("state"), solution.view("arc")
        half_bits = 2 * np.asarray(solution.states.sizes)[np.maximum(state, 0)]
        forms, which = np.unique(arc[state < 0] >> 1, return_inverse=True)
        bits = [field.arrays.bits(column.take(forms)) for column in solution.states.problem.edges.coefficients]
        half_bits[state < 0] = np.maximum(2 * np.maximum.reduce(bits) - 2, 1)[which]
        solution.accumulate(cells(half_bits))
        spelt = 0
        for block in self._quadratic_blocks():
            half_bits[block.positions] = 0
            spelt += sum(map(len, block.texts)) * len(block.rows) // max(len(block.floats), 1)
        return int(half_bits.sum(dtype=float) / 2 * _BYTES_PER_BIT) + spelt + BYTES_PER_FACTOR * self.num_qubits


def _shortest_multiple(field: Arithmetic, vector: Vector, divides_cheaply: bool) -> Vector:
    """What is smallest inside a field is not always shortest on paper."""
    if not 0 < max(map(field.bits, vector)) <= SMALL_BITS:
        return vector
    text = "".join(map(field.to_text, vector))
    if text.replace("-", "").isdigit():
        return vector
    lead = next(a for a in vector if not field.is_zero(a))
    if not (divides_cheaply or field.to_text(lead).isdigit()):
        return vector
    divided = tuple(field.div(a, lead) for a in vector)
    return divided if len("".join(map(field.to_text, divided))) < len(text) else vector


def _floats(field: Arithmetic, vector: Vector) -> list[complex]:
    return [complex(a) + 0.0 for a in unit_vector([field.to_mpc(a, 64) for a in vector])]
