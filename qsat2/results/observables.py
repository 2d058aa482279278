"""Expectation values in a product of small factors."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from qsat2.errors import InputError, excerpt
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.instances.qubits import checked_qubits

if TYPE_CHECKING:
    from qsat2.results.state import State

PAULI = {
    "I": np.eye(2, dtype=complex),
    "X": np.array([[0, 1], [1, 0]], complex),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.array([[1, 0], [0, -1]], complex),
}


def bloch_vectors(rows: Complexes, ends: Indices, amplitudes: Complexes) -> Floats:
    """`rows` has each lone qubit's amplitudes, and the pair on `ends[k]` has `amplitudes[k]`."""
    vectors, matrices = _pure_bloch_vectors(rows), amplitudes.reshape(-1, 2, 2)
    # Half of a pair is a mixture, of one vector for each basis state of the other half.
    vectors[ends[:, 0]] = _pure_bloch_vectors(matrices[:, :, 0]) + _pure_bloch_vectors(matrices[:, :, 1])
    vectors[ends[:, 1]] = _pure_bloch_vectors(matrices[:, 0]) + _pure_bloch_vectors(matrices[:, 1])
    return vectors


def _pure_bloch_vectors(rows: Complexes) -> Floats:
    up, down = rows.T
    overlap = 2 * up.conj() * down
    return np.column_stack([overlap.real, overlap.imag, np.abs(up) ** 2 - np.abs(down) ** 2])


def expectation(state: State, letters: dict[int, str], rows: Complexes) -> float:
    """`rows` has the amplitudes of each qubit in `letters`, or NaN for half of a pair."""
    alone = ~np.isnan(rows[:, 0])
    operators = np.array([PAULI[letter] for letter in letters.values()]).reshape(-1, 2, 2)
    value = float(np.einsum("na,nab,nb->n", rows[alone].conj(), operators[alone], rows[alone]).real.prod())
    for pair in dict.fromkeys(state[qubit] for qubit in compress(letters, ~alone)):
        operator, vector = np.kron(*(PAULI[letters.get(qubit, "I")] for qubit in pair.qubits)), pair.to_numpy()
        value *= float(np.vdot(vector, operator @ vector).real)
    return value


def pauli_letters(pauli: str | Mapping[int, str], num_qubits: int) -> dict[int, str]:
    items: list[tuple[int, str]]
    if isinstance(pauli, Mapping):
        items = list(pauli.items())
    elif not isinstance(pauli, str):
        raise InputError(f"expected a Pauli string such as 'X0 Z3', not {excerpt(repr(pauli))}")
    elif re.fullmatch(r"\s*(?:[A-Za-z][0-9]{1,12}\s*)*", pauli):
        items = [(int(qubit), letter) for letter, qubit in re.findall(r"([A-Za-z])([0-9]+)", pauli)]
    elif len(pauli) == num_qubits:
        items = list(enumerate(pauli))
    else:
        raise InputError(f"{excerpt(pauli)} is neither like 'X0 Z3' nor a letter for each of {num_qubits} qubits")
    letters: dict[int, str] = {}
    for qubit, letter in items:
        number = checked_qubits(qubit, num_qubits)[0]
        if str(letter).upper() not in PAULI:
            raise InputError(f"{excerpt(str(letter))} is not one of I, X, Y and Z")
        if number in letters:
            raise InputError(f"qubit {number} is repeated in the Pauli string")
        letters[number] = letter.upper()
    return {qubit: letter for qubit, letter in letters.items() if letter != "I"}
