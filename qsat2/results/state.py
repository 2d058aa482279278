"""What every state offers, whether it was just solved or read from a file."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, LimitError, counted
from qsat2.field import Root, Vector
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.instances.qubits import qubit_numbers
from qsat2.numbers.isolation import isolated
from qsat2.results.factor import Factor
from qsat2.results.listing import Listing
from qsat2.results.observables import bloch_vectors, expectation, pauli_letters

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qutip import Qobj

    from qsat2.results.result import Result


class QubitIndexError(InputError, IndexError):
    pass


class State(ABC):
    """A product of factors, each on one qubit or on an entangled pair.

    An exact state is evaluated as it is read, so reading a few qubits of a huge one is cheap. `state[q]` gives the
    `Factor` that holds qubit `q`, iterating gives each factor once, and `len(state)` is their number.

    Attributes:
        num_qubits: How many qubits it has.

    Example:
        >>> state = qsat2.solve(qsat2.parse("allow 0 : 3, 4\\nallow 1 2 : 0, 1, -1, 0")).state
        >>> state[0].amplitudes, [factor.qubits for factor in state]
        (['3/5', '4/5'], [(0,), (1, 2)])
        >>> round(state.expectation("X0 Z1 Z2"), 12)
        -0.96
    """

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
        """The entangled pairs.

        Returns:
            The factors that have two qubits.
        """

    @abstractmethod
    def to_array(self) -> Complexes:
        """Each qubit's two amplitudes in doubles, in time linear in the number of qubits.

        Returns:
            An array of shape (n, 2). A row has unit norm, and is right to 12 digits up to its phase. A qubit of an
            entangled pair has no amplitudes of its own, and gets NaN.
        """

    def _rows(self, qubits: list[int]) -> Complexes:
        """Some rows of `to_array`."""
        factors = map(self._factor, qubits)
        rows = [factor.to_numpy() if len(factor.qubits) == 1 else (np.nan, np.nan) for factor in factors]
        return np.array(rows, np.complex128).reshape(-1, 2)

    def _pair_rows(self) -> tuple[Indices, Complexes]:
        """Each entangled pair's qubits, and its four amplitudes."""
        pairs = self.pairs()
        ends = np.array([pair.qubits for pair in pairs], np.int64).reshape(-1, 2)
        return ends, np.array([pair.to_numpy() for pair in pairs], np.complex128).reshape(-1, 4)

    def __getitem__(self, qubit: int) -> Factor:
        number = operator.index(qubit)
        if not -self.num_qubits <= number < self.num_qubits:
            raise QubitIndexError(f"qubit {number} is out of range for {counted(self.num_qubits, 'qubit')}")
        return self._factor(number % self.num_qubits)

    @isolated
    def to_numpy(self) -> Complexes:
        """The whole state vector.

        Returns:
            All 2^n amplitudes, with qubit 0 on the left as in `numpy.kron`.

        Raises:
            LimitError: There are more than 26 qubits.
        """
        if self.num_qubits > limits.DENSE_QUBITS:
            raise LimitError(
                f"a vector of 2^{self.num_qubits} amplitudes is too large (the limit is {limits.DENSE_QUBITS} "
                "qubits): use state[q], state.to_array() or state.expectation()"
            )
        vector: Complexes = np.ones(1, np.complex128)
        order: list[int] = []
        for qubits in dict.fromkeys(self[qubit].qubits for qubit in range(self.num_qubits)):
            vector = np.outer(vector, self[qubits[0]].to_numpy()).ravel()
            order += qubits
        return vector.reshape((2,) * self.num_qubits).transpose(np.argsort(order)).ravel()

    @isolated
    def bloch_vectors(self) -> Floats:
        """Where each spin points.

        Returns:
            An array of shape (n, 3): the expectation values of X, Y and Z. Those of a pair are shorter than 1.
        """
        return bloch_vectors(self.to_array(), *self._pair_rows())

    @isolated
    def expectation(self, pauli: str | Mapping[int, str]) -> float:
        """The expectation value of a product of Pauli matrices.

        Args:
            pauli: "X0 Z3", or {0: "X", 3: "Z"}, or "XIIZ" with qubit 0 on the left.

        Returns:
            A number from -1 to 1. The first call finds doubles for all qubits, and later ones only look them up.
        """
        letters = pauli_letters(pauli, self.num_qubits)
        return expectation(self, letters, self._rows(list(letters)))

    def to_qiskit(self) -> QuantumCircuit:
        """The state for Qiskit.

        Returns:
            A `QuantumCircuit` that prepares it from |0...0>. Qubit q is the circuit's qubit q.
        """
        from qsat2.results.exports import to_qiskit

        return to_qiskit(self)

    def to_qutip(self) -> Qobj:
        """The state for QuTiP.

        Returns:
            A ket, with qubit 0 first.

        Raises:
            LimitError: There are more than 26 qubits.
        """
        from qsat2.results.exports import to_qutip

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

    def as_result(self) -> Result | None:
        """The result that claims this state, if it was handed out without one."""
        return None

    def is_heavy(self) -> bool:
        """Whether even a few exact factors are slow to get."""
        return False

    def listing(self) -> Listing | None:
        """All factors in arrays, unless only iterating gives them."""
        return None

    def doubles(self) -> tuple[Indices, Vector, dict[tuple[int, int], Vector]] | None:
        """An approximate state in arrays of doubles, if it has them: what its text would be read as."""
        return None

    def leading_factors(self, most: int) -> list[Factor]:
        """The first few, without the preparation that makes iterating over all of them quick."""
        return list(dict.fromkeys(map(self._factor, range(min(self.num_qubits, 2 * most)))))[:most]


def backing_of(state: State) -> BackedState:
    if not isinstance(state, BackedState):
        raise InputError(f"expected a state from qsat2.solve or from a stored result, not {type(state).__name__}")
    return state


def chosen_factors(state: State, qubits: Iterable[int]) -> list[Factor]:
    factors = map(state.__getitem__, qubit_numbers(qubits, "only"))
    return list({factor.qubits: factor for factor in factors}.values())
