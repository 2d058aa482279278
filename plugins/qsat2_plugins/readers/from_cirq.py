"""Cirq's sums and strings of Paulis. Their qubits come in the order of `.qubits`, as they do in `.matrix()`."""

import cirq

from qsat2 import Hamiltonian, InputError

_LETTERS = {cirq.X: "X", cirq.Y: "Y", cirq.Z: "Z"}


def read(op: object) -> Hamiltonian | None:
    if not isinstance(op, cirq.PauliSum | cirq.PauliString):
        if isinstance(op, cirq.Gate | cirq.Operation) and max(shape := cirq.qid_shape(op), default=2) > 2:
            raise InputError(f"this Cirq operator acts on a spin above 1/2: its qudits have the dimensions {shape}")
        return None
    terms = list(op) if isinstance(op, cirq.PauliSum) else [op]
    strings = [[(qubit, _LETTERS[pauli]) for qubit, pauli in term.items()] for term in terms]
    return Hamiltonian.from_paulis(strings, [term.coefficient for term in terms], op.qubits)
