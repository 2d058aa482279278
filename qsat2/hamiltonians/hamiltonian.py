"""`Hamiltonian`: a sum of Hermitian terms on one or two qubits, as users build it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex

from qsat2 import registry
from qsat2.conversion.parameter_values import Substitution
from qsat2.errors import PluginError, counted, located
from qsat2.formats.file_kinds import read_document
from qsat2.formats.files import PathName, write_text
from qsat2.hamiltonians.decomposition.deciding.exact_claims import even_instance
from qsat2.hamiltonians.pauli_writer import pauli_chunks
from qsat2.hamiltonians.reading.additions import TermAdder
from qsat2.hamiltonians.reading.operators import refusal, require_openfermion, require_qiskit, require_values, resized
from qsat2.hamiltonians.reading.pauli_reader import paulis_from
from qsat2.hamiltonians.reading.string_lists import LabelledString, store_of_strings
from qsat2.hamiltonians.terms.at_values import store_at
from qsat2.hamiltonians.terms.sparse_matrix import whole_matrix
from qsat2.hamiltonians.terms.term_store import Terms, TermStore
from qsat2.instances.instance import Instance
from qsat2.instances.qubits import checked_size
from qsat2.numbers.aliases import Number, OperatorLike, PairsLike, QubitsLike, VectorLike
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import declared, missing_values

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Hamiltonian:
    """A sum of Hermitian terms, each on one or two qubits. Terms on the same qubits add up.

    Integers, fractions and algebraic numbers keep it exact. One float or decimal makes it approximate.

    Args:
        num_qubits: The number of spins, which are numbered from 0.
        parameters: Names of real numbers that have no value yet, such as ["J", "h"]. Any entry may hold them.

    Example:
        >>> h = qsat2.Hamiltonian(4)
        >>> h.add_bonds([(0, 1), (1, 2), (2, 3)], "-XX - YY - 5/4 ZZ")
        >>> h.add_fields([0, 3], "Z", ["-3/4", "3/4"])
        >>> h
        <Hamiltonian: 4 qubits, 5 terms, exact>
    """

    def __init__(self, num_qubits: int, parameters: Iterable[str] = ()) -> None:
        self._adder = TermAdder(TermStore(checked_size(num_qubits), declared(parameters)), _store_of_operator)

    @property
    def _store(self) -> TermStore:
        return self._adder.store

    @property
    def num_qubits(self) -> int:
        """The number of spins."""
        return self._store.num_qubits

    @property
    def labels(self) -> Sequence[Hashable]:
        """What the source calls each qubit: a tuple, or `range(num_qubits)` if it has no names of its own."""
        return self._store.labels

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that still have no value."""
        return tuple(self._store.parameters)

    def __len__(self) -> int:
        return len(self._store)

    def add(self, qubits: QubitsLike, matrix: OperatorLike | str) -> None:
        """Add one term.

        Args:
            qubits: One qubit, or a pair. The pair may be a set only if the term is the same either way round.
            matrix: A Hermitian 2x2 or 4x4 matrix (nested lists, or from NumPy, SymPy or QuTiP), a sum of Pauli
                strings such as "-XX - YY - 5/4 ZZ", or whatever `from_operator` takes. The first of `qubits` is on
                the left.

        Raises:
            InputError: The matrix is not Hermitian or has the wrong size, or a qubit is out of range.
        """
        self._adder.add_one(qubits, matrix)

    @isolated
    def add_bonds(
        self,
        pairs: PairsLike,
        matrix: OperatorLike | Iterable[OperatorLike] | str,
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
            self._adder.add_many(pairs, matrix, couplings, 2)

    @isolated
    def add_fields(
        self,
        qubits: Iterable[SupportsIndex],
        matrix: OperatorLike | Iterable[OperatorLike] | str,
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
            self._adder.add_many(qubits, matrix, strengths, 1)

    @isolated
    def at(self, /, **values: Number) -> Hamiltonian:
        """Give values to some or all of the parameters.

        Args:
            **values: A real number for each name. Exact ones, such as "4/5" or for an angle "pi/6", keep it exact.

        Returns:
            A new Hamiltonian.

        Raises:
            InputError: There is no such parameter, a value is not real, or a term has a pole there.

        Example:
            >>> h = qsat2.Hamiltonian(2, parameters=["J"])
            >>> h.add((0, 1), "-J XX - (1 - J) YY")
            >>> qsat2.ground_state(h.at(J="4/5")).energy
            -1
        """
        return hamiltonian_of(store_at(self._store, Substitution(values, self.parameters), values.values()))

    @classmethod
    def from_operator(cls, op: OperatorLike, num_qubits: int | None = None) -> Hamiltonian:
        """Convert from another library, or from whatever a plugin reads. docs/operators.md has the order of qubits.

        Args:
            op: An operator of Qiskit, OpenFermion, PennyLane or Cirq; a `BinaryQuadraticModel` of dimod; a dict from
                Pauli strings to coefficients, or a list of such pairs; or the whole matrix of a small model.
            num_qubits: If the qubits are numbered, this may add some that no term acts on.

        Returns:
            The same operator, with its `labels`. Its symbols are the `parameters`.

        Raises:
            InputError: No plugin reads it, it is not Hermitian, or a term acts on more than two qubits.

        Example:
            >>> qsat2.Hamiltonian.from_operator({"X0 X1": -1, "Z2": "1/2"})
            <Hamiltonian: 3 qubits, 2 terms, exact>
        """
        return hamiltonian_of(resized(store_of(as_hamiltonian(op, "an operator")), num_qubits))

    @classmethod
    def from_paulis(
        cls,
        strings: Iterable[str | LabelledString],
        coefficients: Iterable[Number],
        labels: Iterable[Hashable] | None = None,
        notes: Iterable[str] = (),
    ) -> Hamiltonian:
        """Sum many Pauli strings on labelled qubits. This is how a plugin converts an operator.

        Equal strings are added up first, so only the sum must be Hermitian, with no string on more than two qubits.

        Args:
            strings: Each is text such as "X0 Z2" or "XIZ", or a list of factors such as [("a", "X"), ("b", "Z")].
            coefficients: A number for each string. SymPy's symbols in them become the `parameters`.
            labels: Those of all qubits, in order. By default, those of the strings as they first appear. If all are
                integers from 0 up, their order does not matter: qubit q is label q.
            notes: What every answer should say of the conversion, such as what was dropped as rounding.

        Returns:
            The sum.

        Raises:
            InputError: A label or a letter is unknown, or the sum is not as described.

        Example:
            >>> h = qsat2.Hamiltonian.from_paulis([[("b", "Z"), ("a", "Z")], [("a", "X")]], [-1, "1/2"], ["a", "b"])
            >>> h.labels
            ('a', 'b')
        """
        store = store_of_strings(strings, coefficients, labels)
        store.notes += (notes,) if isinstance(notes, str) else tuple(map(str, notes))
        return hamiltonian_of(store)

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
        require_qiskit(op)
        return hamiltonian_of(require_values(store_of(as_hamiltonian(op))))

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
        require_openfermion(op)
        return hamiltonian_of(require_values(resized(store_of(as_hamiltonian(op)), num_qubits)))

    @classmethod
    def read(cls, path: PathName, parameters: Iterable[str] = ()) -> Hamiltonian:
        """Read a file of Pauli strings such as `4/5 [X0 X1]` (docs/pauli-strings.md), or a COO or .qubo file.

        Args:
            path: Its name, or "-" for standard input.
            parameters: Names that the file may use without a line `parameter`.

        Returns:
            The sum of its terms.

        Raises:
            InputError: The file cannot be read. The message names the line.
        """
        names = list(declared(parameters))
        return hamiltonian_of(paulis_from(read_document(path, names), names))

    @isolated
    def to_text(self) -> str:
        """The model as Pauli strings, with every digit of each float. Labels are given in comments.

        Returns:
            Text that `read` gives back exactly.

        Example:
            >>> print(qsat2.Hamiltonian.from_operator({"XX": "-4/5", "ZI": 2}).to_text(), end="")
            qubits 2
            -4/5 [X0 X1]
            2 [Z0]
        """
        return "".join(pauli_chunks(self._store))

    @isolated
    def write(self, path: PathName) -> None:
        """Write `to_text()` to a file, whole or not at all.

        Args:
            path: Its name, or "-" for standard output. It is compressed if the name ends in .gz, .xz or .bz2.
        """
        write_text(path, pauli_chunks(self._store))

    @isolated
    def to_scipy(self) -> csr_array:
        """The whole matrix, as a check against a diagonaliser.

        Returns:
            A sparse array of doubles, complex only if it has to be. Qubit 0 is on the left: an index's highest bit.

        Raises:
            LimitError: There are more than 20 qubits.
        """
        return whole_matrix(terms_of(self))

    @isolated
    def to_instance(self) -> Instance:
        """The quantum 2-SAT instance for one-qubit terms that are shared evenly among each qubit's bonds.

        Returns:
            A constraint for each bond, then for each qubit with a term and no bond: lie in the lowest eigenspace.

        Raises:
            UndecidedError: The numbers are exact but had to be rounded, which may have changed the solutions.
        """
        return even_instance(terms_of(self))

    def __repr__(self) -> str:
        kind = "exact" if self._store.exact else "approximate"
        names = f", parameter{'s' * (len(self.parameters) > 1)} {' '.join(self.parameters)}" * bool(self.parameters)
        return f"<Hamiltonian: {counted(self.num_qubits, 'qubit')}, {counted(len(self), 'term')}, {kind}{names}>"


def hamiltonian_of(store: TermStore) -> Hamiltonian:
    hamiltonian = Hamiltonian(0)
    hamiltonian._adder = TermAdder(store, _store_of_operator)  # noqa: SLF001
    return hamiltonian


def store_of(hamiltonian: Hamiltonian) -> TermStore:
    """Its entries may hold parameters."""
    return hamiltonian._store  # noqa: SLF001


def terms_of(hamiltonian: Hamiltonian) -> Terms:
    """Whatever needs a value for each parameter reads a Hamiltonian through this."""
    if hamiltonian.parameters:
        raise missing_values(hamiltonian.parameters)
    return store_of(hamiltonian).terms()


def as_hamiltonian(given: object, wanted: str = "a Hamiltonian") -> Hamiltonian:
    """It may also be whatever `from_operator` takes."""
    if (found := _converted(given)) is None:
        raise refusal(given, wanted)
    return found


def _store_of_operator(given: object) -> TermStore | None:
    return None if (found := _converted(given)) is None else store_of(found)


@isolated
def _converted(given: object) -> Hamiltonian | None:
    found = given if isinstance(given, Hamiltonian) else registry.read_operator(given)
    if found is not None and not isinstance(found, Hamiltonian):
        raise PluginError(f"qsat2_read_operator must return a Hamiltonian or None, not {type(found).__name__}")
    return found
