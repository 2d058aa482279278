"""What every state offers, whether it was just solved or read from a file."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2 import limits
from qsat2.errors import InputError, LimitError, counted
from qsat2.field import Root
from qsat2.results.exports import to_qiskit, to_qutip
from qsat2.results.factor import Factor
from qsat2.results.observables import bloch_vectors, expectation


class QubitIndexError(InputError, IndexError):
    pass


class State(ABC):
    """A product of factors. Iterating gives each once, and `state[q]` gives the one that holds qubit `q`."""

    num_qubits: int

    @abstractmethod
    def __iter__(self) -> Iterator[Factor]: ...

    @abstractmethod
    def __len__(self) -> int:
        """The number of factors."""

    @abstractmethod
    def _factor(self, qubit: int) -> Factor: ...

    @abstractmethod
    def pairs(self) -> list[Factor]:
        """The factors that are entangled pairs."""

    @abstractmethod
    def to_array(self) -> NDArray[np.complex128]:
        """Each qubit's two amplitudes as a row: of unit norm, up to a phase, and right to 12 digits.

        A qubit of an entangled pair has no amplitudes of its own, and gets NaN.
        """

    def _prefers_doubles(self) -> bool:
        return False

    def __getitem__(self, qubit: int) -> Factor:
        number = operator.index(qubit)
        if not -self.num_qubits <= number < self.num_qubits:
            raise QubitIndexError(f"qubit {number} is out of range for {counted(self.num_qubits, 'qubit')}")
        return self._factor(number % self.num_qubits)

    def to_numpy(self) -> NDArray[np.complex128]:
        """All 2^n amplitudes, with qubit 0 on the left as in `numpy.kron`."""
        if self.num_qubits > limits.DENSE_QUBITS:
            raise LimitError(
                f"a vector of 2^{self.num_qubits} amplitudes is too large (the limit is {limits.DENSE_QUBITS} "
                "qubits): use state[q], state.to_array() or state.expectation()"
            )
        vector: NDArray[Any] = np.ones(1, np.complex128)
        order: list[int] = []
        for qubits in dict.fromkeys(self[qubit].qubits for qubit in range(self.num_qubits)):
            vector = np.kron(vector, self[qubits[0]].to_numpy())
            order += qubits
        return vector.reshape((2,) * self.num_qubits).transpose(np.argsort(order)).ravel()

    def bloch_vectors(self) -> NDArray[np.float64]:
        """The expectation values of X, Y and Z, a row for each qubit. Those of a pair are shorter than 1."""
        return bloch_vectors(self)

    def expectation(self, pauli: str | Mapping[int, str]) -> float:
        """The expectation value of "X0 Z3", of {0: "X", 3: "Z"}, or of "XIIZ" with qubit 0 on the left."""
        return expectation(self, pauli, self._prefers_doubles())

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` that prepares the state from |0...0>. Qubit q is the circuit's qubit q."""
        return to_qiskit(self)

    def to_qutip(self) -> Any:
        """The state as a QuTiP ket, with qubit 0 first."""
        return to_qutip(self)

    def __repr__(self) -> str:
        return f"<State: {counted(self.num_qubits, 'qubit')}, {counted(len(self), 'factor')}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import state_latex

        return f"${state_latex(self)}$"


class BackedState(State):
    """A state with what writers, displays and the checker need of it. Every state that qsat2 makes is one."""

    # The named roots that its amplitudes may mention.
    roots: Mapping[str, Root]

    @abstractmethod
    def written_bytes(self) -> int:
        """An estimate of the size of all factors as JSON."""

    def is_heavy(self) -> bool:
        """Whether even a few exact factors are slow to get."""
        return False

    def classes(self) -> tuple[Any, list[Factor]] | None:
        """A number for each qubit, and a factor with the amplitudes of each number, where that saves work."""
        return None

    def doubles(self) -> tuple[Any, tuple[Any, ...], dict[tuple[int, int], tuple[Any, ...]]] | None:
        """An approximate state in arrays of doubles, if it has them: what its text would be read as."""
        return None

    def leading_factors(self, most: int) -> list[Factor]:
        """The first few, without the preparation that makes iterating over all of them quick."""
        return list(dict.fromkeys(map(self._factor, range(min(self.num_qubits, 2 * most)))))[:most]

    def _prefers_doubles(self) -> bool:
        return self.is_heavy()


def backing_of(state: State) -> BackedState:
    if not isinstance(state, BackedState):
        raise InputError(f"expected a state from qsat2.solve or from a stored result, not {type(state).__name__}")
    return state
