"""States for Qiskit and QuTiP."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import numpy as np

from qsat2.extras import require
from qsat2.numbers.isolation import isolated

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qutip import Qobj

    from qsat2.graphs.buffers import Complexes
    from qsat2.results.state import State


class DenseState(Protocol):
    num_qubits: int

    def to_numpy(self) -> Complexes: ...


@isolated
def to_qiskit(state: State) -> QuantumCircuit:
    circuit = require("qiskit", "qiskit", "to_qiskit").QuantumCircuit(state.num_qubits)
    for qubit, (up, down) in enumerate(state.to_array().tolist()):
        if down and not np.isnan(down):
            circuit.u(2 * np.arctan2(abs(down), abs(up)), np.angle(down) - np.angle(up), 0, qubit)
    for pair in state.pairs():
        # The Schmidt form needs one CNOT, and names its qubits, so no ordering convention comes into it.
        first, second = pair.qubits
        left, weights, right = np.linalg.svd(pair.to_numpy().reshape(2, 2))
        circuit.ry(2 * np.arctan2(weights[1], weights[0]), first)
        circuit.cx(first, second)
        circuit.unitary(left, [first])
        circuit.unitary(right.T, [second])
    return circuit


@isolated
def to_qutip(state: DenseState) -> Qobj:
    qutip = require("qutip", "qutip", "to_qutip")
    vector = state.to_numpy().reshape(-1, 1)
    return qutip.Qobj(vector, dims=[[2] * state.num_qubits or [1], [1] * state.num_qubits or [1]])
