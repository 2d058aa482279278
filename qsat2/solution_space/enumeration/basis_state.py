"""A product state of the basis. Until it is read, it is only a note of how it differs from the reference."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qsat2.checking.residuals import check_residuals
from qsat2.errors import VerificationError
from qsat2.numbers.isolation import isolated
from qsat2.results.result import Result, Status
from qsat2.results.state import BackedState
from qsat2.solution_space.enumeration.assembly import Assembly, settings_in
from qsat2.solution_space.enumeration.spanning_tree import rounded_unit
from qsat2.solution_space.in_floats.stochastic_arithmetic import RefusalError
from qsat2.solver.floats.rounded_state import RoundedState
from qsat2.solver.verdicts import result_for

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.graphs.buffers import Complexes, Indices, Ints
    from qsat2.results.factor import Factor
    from qsat2.results.listing import Listing
    from qsat2.solver.readout.solved_state import SolvedState


class StateMaker:
    """What the states of one basis share."""

    def __init__(self, assembly: Assembly, reference_values: Ints) -> None:
        self.assembly, self.reference_values = assembly, reference_values
        self.embedding = embedding = assembly.embedding
        self.num_qubits = embedding.table.num_qubits
        # Then each setting is one row of amplitudes, as for a CNF formula.
        self.has_lone_qubits = embedding.field.exact and assembly.clusters.sizes.max(initial=1) == 1

    @isolated
    def solved(self, changes: bytes) -> SolvedState:
        everywhere, (clusters, settings) = self.reference_values.copy(), settings_in(changes)
        everywhere[clusters] = settings
        with self.assembly.lock:
            state = self.assembly.state(np.arange(len(everywhere)), everywhere, self.reference_values, with_forced=True)
        if isinstance(state, RoundedState) and not self._holds(state):
            state.polish()
            if not self._holds(state):
                raise RefusalError
        return state

    def _holds(self, state: RoundedState) -> bool:
        try:
            check_residuals(self.embedding, self.embedding.field, *state.doubles())
        except VerificationError:
            return False
        return True

    @cached_property
    def reference(self) -> SolvedState:
        return self.solved(b"")

    def rows(self, changes: bytes) -> Complexes:
        """`to_array` of a state of lone qubits, from tables."""
        rows, by_setting, qubits = self._tables
        clusters, settings = settings_in(changes)
        # A row moves faster as one item of 32 bytes.
        rows = rows.copy()
        rows[qubits.take(clusters)] = by_setting.take(np.where(settings < 0, ~clusters, settings))
        return rows.view(np.complex128).reshape(-1, 2)

    @cached_property
    @isolated
    def _tables(self) -> tuple[NDArray[np.void], NDArray[np.void], Indices]:
        """The reference's rows; those of the values, and from the end those of the alternatives; the qubits."""
        assembly, states = self.assembly, self.assembly.clusters.states
        with assembly.lock:
            numbers = assembly.reduced.seeds[:, 1]
            _, firsts, which = np.unique(numbers[self.reference_values], return_index=True, return_inverse=True)
            alternatives = np.array(
                [assembly.seed(cluster, ~0, self.reference_values).state for cluster in firsts.tolist()], np.int32
            )
            distinct, which = np.unique(np.append(numbers, alternatives[which][::-1]), return_inverse=True)
            table = np.array([rounded_unit(states.field, states.vector(state)) for state in distinct.tolist()], complex)
            reference = np.ascontiguousarray(self.reference.to_array())
        return reference.view("V32").ravel(), table.reshape(-1, 2)[which].view("V32").ravel(), assembly.clusters.roots


class BasisState(BackedState):
    def __init__(self, maker: StateMaker, changes: bytes) -> None:
        self.num_qubits, self.roots = maker.num_qubits, maker.embedding.named_roots
        self._maker, self._changes = maker, changes

    @cached_property
    def solved(self) -> SolvedState:
        return self._maker.solved(self._changes) if self._changes else self._maker.reference

    def as_result(self) -> Result:
        return result_for(self._maker.embedding, Status.SAT, state=self.solved)

    def __iter__(self) -> Iterator[Factor]:
        with self._maker.assembly.lock:
            factors = iter(self.solved)
        while True:
            with self._maker.assembly.lock:
                factor = next(factors, None)
            if factor is None:
                return
            yield factor

    def __len__(self) -> int:
        return len(self._maker.reference)

    def _factor(self, qubit: int) -> Factor:
        with self._maker.assembly.lock:
            return self.solved[qubit]

    def pairs(self) -> list[Factor]:
        return self._maker.reference.pairs()

    def to_array(self) -> Complexes:
        if self._maker.has_lone_qubits:
            return self._maker.rows(self._changes)
        with self._maker.assembly.lock:
            return self.solved.to_array()

    def expectation(self, pauli: str | Mapping[int, str]) -> float:
        with self._maker.assembly.lock:
            return self.solved.expectation(pauli)

    def written_bytes(self) -> int:
        with self._maker.assembly.lock:
            return self.solved.written_bytes()

    def is_heavy(self) -> bool:
        return self.solved.is_heavy()

    def listing(self) -> Listing | None:
        with self._maker.assembly.lock:
            return self.solved.listing()

    def doubles(self) -> tuple[Indices, Vector, dict[tuple[int, int], Vector]] | None:
        return self.solved.doubles()
