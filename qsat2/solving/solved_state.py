"""What the exact and the rounded state of a fresh result share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2.core.assignment import Assignment
from qsat2.field import Element, Root, Vector
from qsat2.numbers.arithmetic import Arithmetic
from qsat2.numbers.printer import grouped
from qsat2.results.factor import Factor
from qsat2.results.state import BackedState

BYTES_PER_FACTOR = 120


class SolvedState(BackedState):
    def __init__(self, solution: Assignment, roots: Mapping[str, Root]) -> None:
        self.num_qubits = solution.states.problem.num_qubits
        self._solution = solution
        self._field = solution.states.field
        self._events = solution.events
        self.roots = roots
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


def amplitude_texts(field: Arithmetic, vector: Vector, square: Element) -> list[str]:
    if square is None:
        return [field.to_text(a) for a in vector]
    divisor = f"/sqrt({field.to_text(square)})"
    return ["0" if field.is_zero(a) else grouped(field.to_text(a)) + divisor for a in vector]
