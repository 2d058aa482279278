"""Expectation values in a product of small factors."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qsat2.errors import InputError, excerpt
from qsat2.instances.qubits import checked_qubits

if TYPE_CHECKING:
    from qsat2.results.state import State

PAULI = {
    "I": np.eye(2, dtype=complex),
    "X": np.array([[0, 1], [1, 0]], complex),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.array([[1, 0], [0, -1]], complex),
}
_FEW = 64


def bloch_vectors(state: State) -> NDArray[np.float64]:
    up, down = state.to_array().T
    overlap = 2 * up.conj() * down
    vectors = np.column_stack([overlap.real, overlap.imag, np.abs(up) ** 2 - np.abs(down) ** 2])
    pairs = state.pairs()
    matrices = np.array([pair.to_numpy() for pair in pairs]).reshape(-1, 2, 2)
    spins = np.array([PAULI[letter] for letter in "XYZ"])
    for side, amplitudes in enumerate((matrices, matrices.transpose(0, 2, 1))):
        values = np.einsum("nab,sac,ncb->ns", amplitudes.conj(), spins, amplitudes)
        vectors[[pair.qubits[side] for pair in pairs]] = values.real
    return vectors


def expectation(state: State, pauli: str | Mapping[int, str], from_doubles: bool) -> float:
    letters = _letters(pauli, state.num_qubits)
    rows = state.to_array() if len(letters) > _FEW or from_doubles else None
    value = 1.0
    done: set[int] = set()
    for qubit in letters:
        if qubit in done:
            continue
        if rows is None or np.isnan(rows[qubit, 0]):
            factor = state[qubit]
            qubits, vector = factor.qubits, factor.to_numpy()
        else:
            qubits, vector = (qubit,), rows[qubit]
        done.update(qubits)
        operator = reduce(np.kron, [PAULI[letters.get(member, "I")] for member in qubits])
        value *= float(np.vdot(vector, operator @ vector).real)
    return value


def _letters(pauli: str | Mapping[int, str], num_qubits: int) -> dict[int, str]:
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
