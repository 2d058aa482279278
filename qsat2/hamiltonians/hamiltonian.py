"""`Hamiltonian`: a sum of Hermitian terms on one or two qubits, as users build it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, SupportsIndex

import numpy as np

from qsat2.conversion.convert import fingerprint
from qsat2.errors import InputError, at, counted, located
from qsat2.formats.files import PathName
from qsat2.hamiltonians.decomposition.deciding.exact_claims import even_instance
from qsat2.hamiltonians.reading.grammar import pauli_matrix
from qsat2.hamiltonians.reading.operators import from_openfermion, from_operator, from_qiskit
from qsat2.hamiltonians.reading.pauli_reader import read_paulis
from qsat2.hamiltonians.reading.places import check_order, placed_terms
from qsat2.hamiltonians.terms.couplings import checked_couplings
from qsat2.hamiltonians.terms.matrices import as_stack, checked_matrix, checked_stack, listed_stack
from qsat2.hamiltonians.terms.term_store import Terms, TermStore
from qsat2.instances.constraint import Vectors
from qsat2.instances.containers import is_unordered, listed
from qsat2.instances.exchange import is_symmetric_matrix, symmetric_choices, symmetric_floats, unordered_pair
from qsat2.instances.instance import Instance
from qsat2.instances.qubits import checked_qubits, checked_size
from qsat2.numbers.aliases import MatrixLike, Number, PairsLike, QubitsLike, VectorLike
from qsat2.numbers.isolation import isolated


class Hamiltonian:
    """A sum of Hermitian terms, each on one or two qubits. Terms on the same qubits add up.

    Integers, fractions and algebraic numbers keep it exact. One float or decimal makes it approximate.

    Args:
        num_qubits: The number of spins, which are numbered from 0.

    Example:
        >>> h = qsat2.Hamiltonian(4)
        >>> h.add_bonds([(0, 1), (1, 2), (2, 3)], "-XX - YY - 5/4 ZZ")
        >>> h.add_fields([0, 3], "Z", ["-3/4", "3/4"])
        >>> h
        <Hamiltonian: 4 qubits, 5 terms, exact>
    """

    def __init__(self, num_qubits: int) -> None:
        self._store = TermStore(checked_size(num_qubits))
        self._choices: dict[Hashable, int] = {}

    @property
    def num_qubits(self) -> int:
        """The number of spins."""
        return self._store.num_qubits

    def __len__(self) -> int:
        return len(self._store)

    def add(self, qubits: QubitsLike, matrix: MatrixLike | str) -> None:
        """Add one term.

        Args:
            qubits: One qubit, or a pair. The pair may be a set only if the term is the same either way round.
            matrix: A Hermitian 2x2 or 4x4 matrix (nested lists, or from NumPy, SymPy or QuTiP), or a sum of Pauli
                strings such as "-XX - YY - 5/4 ZZ". The first of `qubits` is on the left.

        Raises:
            InputError: The matrix is not Hermitian or has the wrong size, or a qubit is out of range.
        """
        try:
            first, second = checked_qubits(qubits, self.num_qubits)
            size = 2 if second < 0 else 4
            if size == 4 and type(qubits) is not tuple and is_unordered(qubits):
                matrix = listed(matrix)
                if not is_symmetric_matrix(*_matrix(matrix, size)):
                    raise unordered_pair("term")
            key = size, matrix if isinstance(matrix, str) else fingerprint(matrix)
            choice = self._choices.get(key)
            if choice is None:
                rows, approximate = _matrix(matrix, size)
                choice = self._store.number(rows)
                self._store.exact &= not approximate
                self._store.record_precision(matrix)
                if key[1] is not None:
                    self._choices[key] = choice
        except InputError as error:
            raise at(f"term {len(self)} on {qubits!r}", error) from None
        self._store.add_one(first, second, choice)

    @isolated
    def add_bonds(
        self,
        pairs: PairsLike,
        matrix: MatrixLike | Iterable[MatrixLike] | str,
        couplings: VectorLike | Number | None = None,
    ) -> None:
        """Add a term on each of many pairs. This is the fast way to build a large model.

        Args:
            pairs: Integers in the shape (m, 2), or a mapping from each pair to its coupling.
            matrix: One 4x4 matrix or sum of Pauli strings for all pairs, or m of them, as in an array (m, 4, 4).
            couplings: A real number for each pair, or one for all, that multiplies its matrix.

        Raises:
            InputError: A shape is wrong, a qubit is out of range, or a term is not Hermitian. Nothing is added then.

        Example:
            >>> h = qsat2.Hamiltonian(3)
            >>> h.add_bonds([(0, 1), (1, 2)], "XX + YY + ZZ", couplings=[-1, -2])
            >>> qsat2.ground_state(h).energy
            -3
        """
        with located(f"terms from {len(self)} on"):
            self._add_many(pairs, matrix, couplings, 2)

    @isolated
    def add_fields(
        self,
        qubits: Iterable[SupportsIndex],
        matrix: MatrixLike | Iterable[MatrixLike] | str,
        strengths: VectorLike | Number | None = None,
    ) -> None:
        """Add a term on each of many qubits.

        Args:
            qubits: m integers, such as `range(n)`, or a mapping from each qubit to its strength.
            matrix: One 2x2 matrix or sum of Pauli letters for all qubits, or m of them, as in an array (m, 2, 2).
            strengths: A real number for each qubit, or one for all, that multiplies its matrix.

        Raises:
            InputError: A shape is wrong, a qubit is out of range, or a term is not Hermitian. Nothing is added then.
        """
        with located(f"terms from {len(self)} on"):
            self._add_many(qubits, matrix, strengths, 1)

    def _add_many(self, places: object, matrix: object, numbers: object, arity: int) -> None:
        size, noun = 2 * arity, "coupling" if arity == 2 else "strength"
        qubits, unordered, matrix, numbers = placed_terms(self.num_qubits, places, matrix, numbers, arity)
        count, stack = len(qubits), as_stack(matrix)
        couplings = checked_couplings(numbers, count, noun)
        if stack is None:
            rows, approximate = _matrix(matrix, size)
            matrices, choices = [rows], np.zeros(count, np.int32)
        elif len(stack) != count:
            raise InputError(f"expected one matrix or {count:,} of them, not {len(stack):,}")
        elif (floats := checked_stack(stack, size)) is not None:
            check_order(places, unordered, lambda terms: symmetric_floats(floats[terms]))
            self._store.add_stack(qubits, floats, couplings)
            self._store.record_precision(stack, numbers)
            return
        else:
            matrices, choices, approximate = listed_stack(stack, lambda one: _matrix(one, size))
        check_order(places, unordered, lambda terms: symmetric_choices(matrices, choices[terms], approximate))
        self._store.add_scaled(qubits, matrices, choices, couplings)
        self._store.exact &= not approximate
        self._store.record_precision(matrix, numbers)

    @classmethod
    def from_qiskit(cls, op: Any) -> Hamiltonian:
        """Convert from Qiskit. Its qubit q, the q-th letter from the right, is qubit q here.

        Args:
            op: A `SparsePauliOp`, `SparseObservable`, `Pauli` or `Operator`. Any parameters must have values.

        Returns:
            The same operator.

        Raises:
            InputError: It is not Hermitian, or a term acts on more than two qubits.
        """
        return hamiltonian_of(from_qiskit(op))

    @classmethod
    def from_openfermion(cls, op: Any, num_qubits: int | None = None) -> Hamiltonian:
        """Convert from OpenFermion.

        Args:
            op: A `QubitOperator`.
            num_qubits: By default, one more than the highest qubit that is used.

        Returns:
            The same operator.

        Raises:
            InputError: It is not Hermitian, or a term acts on more than two qubits.
        """
        return hamiltonian_of(from_openfermion(op, num_qubits))

    @classmethod
    def read(cls, path: PathName) -> Hamiltonian:
        """Read a file of Pauli strings such as `4/5 [X0 X1]`. docs/pauli-strings.md gives the forms.

        Args:
            path: Its name, or "-" for standard input.

        Returns:
            The sum of its terms.

        Raises:
            InputError: The file cannot be read. The message names the line.
        """
        return hamiltonian_of(read_paulis(path))

    @isolated
    def to_instance(self) -> Instance:
        """The quantum 2-SAT instance for one-qubit terms that are shared evenly among each qubit's bonds.

        Returns:
            A constraint for each bond, then for each qubit with a term and no bond: lie in the lowest eigenspace.

        Raises:
            UndecidedError: The numbers are exact but had to be rounded, which may have changed the solutions.
        """
        return even_instance(self._store.terms())

    def __repr__(self) -> str:
        kind = "exact" if self._store.exact else "approximate"
        return f"<Hamiltonian: {counted(self.num_qubits, 'qubit')}, {counted(len(self), 'term')}, {kind}>"


def hamiltonian_of(store: TermStore) -> Hamiltonian:
    hamiltonian = Hamiltonian(0)
    hamiltonian._store = store  # noqa: SLF001
    return hamiltonian


def as_hamiltonian(given: object) -> Hamiltonian:
    """It may also be an operator of Qiskit or OpenFermion."""
    return given if isinstance(given, Hamiltonian) else hamiltonian_of(from_operator(given))


def terms_of(hamiltonian: Hamiltonian) -> Terms:
    """The other modules read a Hamiltonian through this value, and through nothing else."""
    return hamiltonian._store.terms()  # noqa: SLF001


@isolated
def _matrix(matrix: object, size: int) -> tuple[Vectors, bool]:
    return pauli_matrix(matrix, size // 2) if isinstance(matrix, str) else checked_matrix(matrix, size)
