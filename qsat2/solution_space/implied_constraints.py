"""Whether every solution of an instance keeps some two-qubit energies low.

The energies are positive semidefinite matrices, so one that vanishes on a basis vanishes on all that the basis spans.
Parts of the instance that share no qubit have their own bases, which keeps the lists short.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from qsat2.errors import UndecidedError
from qsat2.graphs.buffers import Complexes, Floats, Indices, int_array
from qsat2.graphs.components import component_labels
from qsat2.graphs.grouping import runs
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.instances.table import Table
from qsat2.results.observables import PAULI
from qsat2.results.state import State
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.dimension import count
from qsat2.solution_space.enumeration.basis import solutions
from qsat2.solution_space.enumeration.one_magnon import EntangledState
from qsat2.solver.solve import solve

_MOST_STATES = 256


def adds_no_solution(
    instance: Instance, tolerance: float, constraints: Indices, energies: Complexes, room: Floats, seconds: float
) -> bool:
    """Whether all solutions have at most `room[k]` of `energies[k]`, on the qubits of constraint `constraints[k]`.

    One solution must be known to be good enough, so a part that has no other passes. Raises `UndecidedError` if the
    solutions cannot be listed.
    """
    deadline = Deadline(seconds)
    for part, chosen, places in _parts(table_of(instance), constraints):
        deadline.check()
        if (dimension := count(part, "complex", tolerance, seconds)) > _MOST_STATES:
            raise UndecidedError("there are too many solutions to try each")
        for state in solutions(part, "complex", tolerance) if dimension > 1 else ():
            for k, qubits in zip(chosen.tolist(), places.tolist(), strict=True):
                deadline.check()
                if _energy(state, qubits, energies[k]) > room[k]:
                    return False
    return True


def has_one_solution_at(
    instance: Instance, tolerance: float, constraints: Indices, energies: Complexes, room: float
) -> bool:
    """Whether each connected part with some of `constraints` has just one solution, with low `energies` as above."""
    table = table_of(instance)
    if any(count(part, "complex", tolerance) != 1 for part, _, _ in _parts(table, constraints)):
        return False
    if (state := solve(instance, "complex", tolerance=tolerance).state) is None:
        return False
    qubits, paulis = table.qubits[constraints], np.array([PAULI[letter] for letter in "XYZ"])
    densities = (np.eye(2) + np.tensordot(state.bloch_vectors(), paulis, 1)) / 2
    found = np.einsum("kabcd,kca,kdb->k", energies.reshape(-1, 2, 2, 2, 2), *densities[qubits.T]).real
    paired = [qubit for factor in state.pairs() for qubit in factor.qubits]
    for k in np.flatnonzero(np.isin(qubits, paired).all(axis=1)).tolist():
        found[k] = _energy(state, qubits[k].tolist(), energies[k])
    return bool((found <= room).all())


def _parts(table: Table, constraints: Indices) -> Iterator[tuple[Instance, Indices, Indices]]:
    """Each connected part that has some of `constraints`, which of them, and their qubits as the part numbers them."""
    ends = np.where(table.qubits < 0, table.qubits[:, :1], table.qubits)
    labels = component_labels(table.num_qubits, ends)[ends[:, 0]]
    touched = np.flatnonzero(np.isin(labels, labels[constraints]))
    for run, chosen in zip(runs(labels[touched]), runs(labels[constraints]), strict=True):
        members = touched[run]
        qubits, (used, kinds) = np.unique(ends[members]), np.unique(table.kinds[members], return_inverse=True)
        places = int_array(np.where(table.qubits[members] < 0, -1, np.searchsorted(qubits, ends[members])))
        part = Table(len(qubits), places, int_array(kinds), listed=tuple(map(table.constraint, used.tolist())))
        yield instance_of(part), chosen, places[np.searchsorted(members, constraints[chosen])]


def _energy(state: State | EntangledState, qubits: list[int], matrix: Complexes) -> float:
    total = 0.0
    for letters in product(PAULI, repeat=2):
        if weight := np.vdot(np.kron(*(PAULI[letter] for letter in letters)), matrix).real / 4:
            string = {q: letter for q, letter in zip(qubits, letters, strict=True) if q >= 0 and letter != "I"}
            total += weight * (state.expectation(string) if string else 1)
    return total
