"""One-magnon states: a product in which some clusters each have one flipped spin, in a superposition of all places.

Such a state is the derivative of a cluster's product state with respect to one qubit's. By the product rule, each
qubit is flipped with the weight by which it turns when that one does.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.errors import counted
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.numbers.isolation import isolated
from qsat2.results.exports import to_qutip
from qsat2.results.observables import PAULI, pauli_letters
from qsat2.results.state import State
from qsat2.solution_space.enumeration.spanning_tree import Tree
from qsat2.solver.floats.rounded_columns import orthogonal

if TYPE_CHECKING:
    from qutip import Qobj


class Flip(NamedTuple):
    """The unit sum over `qubits` of `weights` times the product of `rows` with that qubit's state made orthogonal."""

    qubits: Indices
    rows: Complexes
    weights: Complexes

    def elements(self, letters: Mapping[int, str]) -> Complexes:
        """The 2x2 matrix of a Pauli string, as far as it is on these qubits, between the product and this sum."""
        touched = np.isin(self.qubits, list(letters))
        matrix = np.diag([1, np.vdot(self.weights[~touched], self.weights[~touched])])
        for qubit, row, weight in zip(self.qubits[touched], self.rows[touched], self.weights[touched], strict=True):
            basis = np.column_stack([row, weight * orthogonal(row)])
            (a, b), (c, d) = basis.conj().T @ PAULI[letters[qubit]] @ basis
            (p, q), (r, s) = matrix
            matrix = np.array([[p * a, q * a + p * b], [r * a + p * c, s * a + r * b + q * c + p * d]])
        return matrix


def flip_of(tree: Tree, rows: Complexes) -> Flip:
    """The derivative of a cluster's product state. `rows` has the state of every qubit."""
    rows = rows[tree.qubits]
    slopes = tree.log_slopes(rows)
    weights = np.exp(slopes - slopes.real.max())
    return Flip(tree.qubits, rows, weights / np.linalg.norm(weights))


class EntangledState:
    """A solution in which some sets of qubits are in a state like W. Its amplitudes are doubles.

    Attributes:
        num_qubits: How many qubits it has.
    """

    def __init__(self, product: State, flips: list[Flip]) -> None:
        self.num_qubits = product.num_qubits
        self._product = product
        self._flips = flips

    @isolated
    def to_numpy(self) -> Complexes:
        """The whole state vector.

        Returns:
            All 2^n amplitudes, of unit norm, with qubit 0 on the left as in `numpy.kron`.

        Raises:
            LimitError: There are more than 26 qubits.
        """
        vector = self._product.to_numpy()
        for flip in self._flips:
            total = np.zeros_like(vector)
            for qubit, row, weight in zip(flip.qubits.tolist(), flip.rows, flip.weights, strict=True):
                total += (np.outer(weight * orthogonal(row), row.conj()) @ vector.reshape(2**qubit, 2, -1)).ravel()
            vector = total
        return vector

    def to_qutip(self) -> Qobj:
        """The state for QuTiP.

        Returns:
            A ket, with qubit 0 first.

        Raises:
            LimitError: There are more than 26 qubits.
        """
        return to_qutip(self)

    @isolated
    def expectation(self, pauli: str | Mapping[int, str]) -> float:
        """The expectation value of a product of Pauli matrices.

        Args:
            pauli: As for `State.expectation`.

        Returns:
            A number from -1 to 1.
        """
        letters, value = pauli_letters(pauli, self.num_qubits), 1.0
        for flip in self._flips:
            own = flip.qubits[np.isin(flip.qubits, list(letters))].tolist()
            value *= float(flip.elements({qubit: letters.pop(qubit) for qubit in own})[1, 1].real)
        return value * self._product.expectation(letters)

    @isolated
    def bloch_vectors(self) -> Floats:
        """Where each spin points.

        Returns:
            An array of shape (n, 3): the expectation values of X, Y and Z.
        """
        vectors = self._product.bloch_vectors()
        for flip in self._flips:
            vectors[flip.qubits] *= 1 - 2 * np.abs(flip.weights[:, None]) ** 2
        return vectors

    def __repr__(self) -> str:
        return f"<EntangledState: {counted(self.num_qubits, 'qubit')}, {counted(len(self._flips), 'flipped spin')}>"


def parts_of(state: State | EntangledState) -> tuple[State, list[Flip]]:
    """The product that a state of the basis is made from, and its flips."""
    return (state._product, state._flips) if isinstance(state, EntangledState) else (state, [])  # noqa: SLF001
