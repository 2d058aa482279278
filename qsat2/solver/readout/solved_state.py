"""What the exact and the rounded state of a fresh result share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Element, Root, Vector
from qsat2.graphs.buffers import Complexes, Indices
from qsat2.graphs.distinct import number_rows
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.printer import bracketed
from qsat2.results.factor import Amplitudes, Factor, amplitudes_of
from qsat2.results.listing import Listing
from qsat2.results.state import BackedState
from qsat2.solver.core.assignment import Assignment

BYTES_PER_FACTOR = 120


class SolvedState(BackedState):
    def __init__(self, solution: Assignment, roots: Mapping[str, Root]) -> None:
        self.num_qubits = solution.states.problem.num_qubits
        self._solution = solution
        self._field = solution.states.field
        self._events = solution.events
        self.roots = roots

    @cached_property
    def _pair_of(self) -> dict[int, tuple[int, int]]:
        return {qubit: pair for pair in self._solution.pairs for qubit in pair}

    @cached_property
    def _pair_ends(self) -> Indices:
        pairs = self._solution.pairs
        return np.fromiter(chain.from_iterable(pairs), np.int64, 2 * len(pairs)).reshape(-1, 2)

    def _distinct_pairs(self) -> tuple[Indices, list[Vector]]:
        """Each pair's number, and each number's vector. Pairs under equal constraints hold the very same tuple."""
        vectors = list(self._solution.pairs.values())
        kinds, firsts = number_rows(np.fromiter(map(id, vectors), np.int64, len(vectors))[:, None])
        return kinds, [vectors[first] for first in firsts.tolist()]

    def _pair_rows(self) -> tuple[Indices, Complexes]:
        if not self._solution.pairs:
            return super()._pair_rows()
        (kinds, vectors), field = self._distinct_pairs(), self._solution.states.problem.field
        from qsat2.solver.readout.doubles import unit_rows

        return self._pair_ends, unit_rows(field, field.arrays.to_columns(vectors, 4))[kinds]

    @property
    def solution(self) -> Assignment:
        return self._solution

    def __len__(self) -> int:
        return self.num_qubits - len(self._solution.pairs)

    def pairs(self) -> list[Factor]:
        return [self._factor(first) for first, _ in sorted(self._solution.pairs)]

    def _each(self, single: Callable[[int], Amplitudes]) -> Iterator[Factor]:
        for qubit in range(self.num_qubits):
            pair = self._pair_of.get(qubit)
            if pair is None:
                yield Factor((qubit,), single(qubit))
            elif qubit == min(pair):
                yield self._factor(qubit)

    def _listing(self, numbers: Indices, texts: Sequence[str], floats: Complexes) -> Listing:
        """Unless it is in a pair, qubit `q` has the amplitudes `numbers[q]`.

        Those past the end of `floats` will come from `_factor`, once for all qubits that have the same number.
        """
        qubits, numbers = np.full((self.num_qubits, 2), -1, np.int32), numbers.astype(np.int32)
        qubits[:, 0] = np.arange(self.num_qubits, dtype=np.int32)
        if self._solution.pairs:
            ends, shared = self._pair_ends, self._distinct_pairs()[0]
            lower = ends.min(axis=1)
            qubits[lower], numbers[lower] = ends, max(numbers.max() + 1, len(floats)) + shared
            qubits, numbers = (np.delete(a, ends.max(axis=1), axis=0) for a in (qubits, numbers))
        others = np.flatnonzero(numbers >= len(floats))
        kinds, firsts = number_rows(numbers[others, None].astype(np.int64))
        numbers[others], holders = len(floats) + kinds, qubits[others[firsts], 0].tolist()

        def other(index: int) -> Amplitudes:
            return amplitudes_of(self._factor(holders[index]))

        return Listing(qubits, numbers, texts, floats, self.roots, len(holders), other)

    def to_array(self) -> Complexes:
        rows = self._all_rows.take(np.asarray(self._solution.position), axis=0)
        rows[self._pair_ends] = np.nan
        return rows

    def _rows(self, qubits: list[int]) -> Complexes:
        rows = self._all_rows.take(np.asarray(self._solution.position)[qubits], axis=0)
        rows[[qubit in self._pair_of for qubit in qubits]] = np.nan
        return rows

    @cached_property
    @isolated
    def _all_rows(self) -> Complexes:
        return self._rows_by_position()

    @abstractmethod
    def _rows_by_position(self) -> Complexes: ...


def amplitude_texts(field: Arithmetic, vector: Vector, square: Element) -> list[str]:
    if square is None:
        return [field.to_text(a) for a in vector]
    divisor = f"/sqrt({field.to_text(square)})"
    return ["0" if field.is_zero(a) else bracketed(field.to_text(a)) + divisor for a in vector]
