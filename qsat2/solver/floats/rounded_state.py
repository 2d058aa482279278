"""The state of a fresh result in floats."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from qsat2.field import Vector
from qsat2.graphs.buffers import Complexes, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.numbers.isolation import isolated
from qsat2.results.factor import Amplitudes, Factor
from qsat2.results.listing import FieldTexts, Listing
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.values import all_values
from qsat2.solver.floats.base_point import restart_cycles
from qsat2.solver.floats.polishing import Polisher
from qsat2.solver.floats.rounded_columns import as_columns, as_doubles
from qsat2.solver.readout.amplitude_text import plain_texts
from qsat2.solver.readout.solved_state import BYTES_PER_FACTOR, SolvedState, amplitude_texts

_texts = isolated(amplitude_texts)


class RoundedState(SolvedState):
    """All states are computed at once, because the verdict depends on them."""

    def __init__(self, solution: Assignment) -> None:
        super().__init__(solution, {})
        self._events.enter("evaluate")
        self._cycles = dict(solution.cycles)
        self._columns = all_values(solution)

    def elements(self) -> tuple[Ints, Vector, dict[tuple[int, int], Vector]]:
        """The state as the residual check takes it."""
        return np.asarray(self._solution.position), self._columns, self._solution.pairs

    def polish(self, any_solution: bool = False) -> float:
        """Move the states to lessen their residuals, before any is read. Return the largest that is left.

        With `any_solution`, they need not stay near where they are.
        """
        solution, field, position = self._solution, self._field, np.asarray(self._solution.position)
        rows, polisher = self._polisher(any_solution)
        if any_solution and restart_cycles(solution, self._cycles, position[polisher.failing_qubits()]):
            self._columns = all_values(solution)
            rows, polisher = self._polisher(any_solution)
        worst = polisher.spread()
        moved = np.flatnonzero((polisher.states[:-1] != rows[position]).any(axis=1))
        source = np.arange(len(rows))
        source[position[moved]] = len(rows) + np.arange(len(moved))
        joined = map(field.arrays.join, self._columns, as_columns(field, polisher.states[moved]))
        self._columns = tuple(column.take(source) for column in joined)
        return worst

    def _polisher(self, ejects: bool) -> tuple[Complexes, Polisher]:
        """With the rows, by position, from which it starts."""
        problem, rows = self._solution.states.problem, self._rows_by_position()
        position = np.asarray(self._solution.position)
        # Position 0 is shared by the qubits that nothing binds.
        polisher = Polisher(problem, rows[position], position > 0, int_array(list(self._pair_of)))
        if ejects:
            polisher.eject()
        return rows, polisher

    @isolated
    def doubles(self) -> tuple[Ints, Vector, dict[tuple[int, int], Vector]]:
        pairs = {pair: tuple(map(self._field.to_complex, vector)) for pair, vector in self._solution.pairs.items()}
        return (np.asarray(self._solution.position), tuple(map(self._field.arrays.to_numpy, self._columns)), pairs)

    @isolated
    def listing(self) -> Listing:
        position, key = np.asarray(self._solution.position), self._field.arrays.key(self._columns)
        numbers, firsts = number_rows(position[:, None].astype(np.int64) if key is None else key[position])
        columns = tuple(column.take(position[firsts]) for column in self._columns)
        listing = self._listing(numbers, *self._spelt(columns))
        if not self._solution.pairs:
            return listing
        paired = np.flatnonzero(listing.qubits[:, 1] >= 0)
        holders = listing.qubits[paired[np.unique(listing.numbers[paired], return_index=True)[1]]].tolist()
        vectors = [self._solution.pairs[u, v] for u, v in holders]
        texts, floats = self._spelt(self._field.arrays.to_columns(vectors, 4))
        return replace(listing, other_count=0, other=None, pair_texts=texts, pair_floats=floats)

    def _spelt(self, columns: Vector) -> tuple[FieldTexts, Complexes]:
        spelt = isolated(lambda chosen: plain_texts(self._field, tuple(column[chosen] for column in columns)))
        return FieldTexts(len(columns[0]), len(columns), spelt), as_doubles(self._field, columns)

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

    @isolated
    def _amplitudes(self, vector: Vector) -> Amplitudes:
        field = self._field
        return Amplitudes(partial(_texts, field, vector, None), list(map(field.to_complex, vector)), self.roots)

    @isolated
    def _rows_by_position(self) -> Complexes:
        return as_doubles(self._field, self._columns)

    def written_bytes(self) -> int:
        return 2 * BYTES_PER_FACTOR * self.num_qubits
