"""A sum of Hermitian terms on one or two qubits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from qsat2.errors import InputError, at, counted, located
from qsat2.field import Entry
from qsat2.formats.files import PathName
from qsat2.instances.constraint import Vectors, require_hermitian
from qsat2.instances.instance import Instance
from qsat2.instances.qubits import checked_pairs, checked_qubits, checked_size
from qsat2.numbers import expression as ex
from qsat2.numbers.convert import fingerprint, to_matrix


class Hamiltonian:
    """Terms on the same qubits add up. Integer, rational and algebraic entries keep it exact."""

    def __init__(self, num_qubits: int) -> None:
        self._num_qubits = checked_size(num_qubits)
        self._count = 0
        self._exact = True
        self._constant = ex.ZERO
        # Terms are numbers in `_matrices`. On a pair, the lower qubit is the matrix's first.
        self._matrices: list[Vectors] = []
        self._bonds: dict[tuple[int, int], tuple[int, ...]] = defaultdict(tuple)
        self._sites: dict[int, tuple[int, ...]] = defaultdict(tuple)
        self._numbers: dict[Hashable, int] = {}

    @property
    def num_qubits(self) -> int:
        return self._num_qubits

    def __len__(self) -> int:
        return self._count

    def add(self, qubits: int | Sequence[int], matrix: Any) -> None:
        """Add a 2x2 or 4x4 Hermitian matrix: nested lists, or from NumPy, SymPy or QuTiP."""
        try:
            u, v = checked_qubits(qubits, self._num_qubits)
            number = self._number(matrix, 2 if v < 0 else 4)
        except InputError as error:
            raise at(f"term {self._count} on {qubits!r}", error) from None
        if v < 0:
            self._sites[u] += (number,)
            self._count += 1
        else:
            self._add_bond(u, v, number)

    def add_bonds(self, pairs: Any, matrix: Any) -> None:
        """Add the same 4x4 matrix on each of many pairs."""
        with located(f"terms from {self._count} on"):
            checked, number = checked_pairs(self._num_qubits, pairs), self._number(matrix, 4)
        for u, v in checked.tolist():
            self._add_bond(u, v, number)

    def _add_bond(self, u: int, v: int, number: int) -> None:
        self._bonds[(u, v) if u < v else (v, u)] += (number + (u > v),)
        self._count += 1

    def _number(self, matrix: Any, size: int) -> int:
        """The matrix's place in `_matrices`. The next place has it with its qubits swapped."""
        quick = fingerprint(matrix)
        if (size, quick) in self._numbers:
            return self._numbers[size, quick]
        rows, approximate = to_matrix(matrix, {})
        if len(rows) != size or any(len(row) != size for row in rows):
            raise InputError(f"the matrix must be {size}x{size} for {counted(size // 2, 'qubit')}")
        require_hermitian(rows, approximate)
        rows = _hermitian_part(rows) if approximate else rows
        if (rows, approximate) not in self._numbers:
            order = (0, 2, 1, 3) if size == 4 else (0, 1)
            self._numbers[rows, approximate] = len(self._matrices)
            self._matrices += [rows, tuple(tuple(rows[r][c] for c in order) for r in order)]
            self._exact &= not approximate
        if quick is not None:
            self._numbers[size, quick] = self._numbers[rows, approximate]
        return self._numbers[rows, approximate]

    @classmethod
    def from_qiskit(cls, op: Any) -> Hamiltonian:
        """From a `SparsePauliOp`. Qiskit's qubit q, the q-th letter from the right, is qubit q here."""
        from qsat2.hamiltonians.reading.paulis import from_qiskit

        return from_qiskit(op)

    @classmethod
    def from_openfermion(cls, op: Any, num_qubits: int | None = None) -> Hamiltonian:
        """From a `QubitOperator`."""
        from qsat2.hamiltonians.reading.paulis import from_openfermion

        return from_openfermion(op, num_qubits)

    @classmethod
    def read(cls, path: PathName) -> Hamiltonian:
        """From a file in OpenFermion's text form, whose coefficients may be exact entries such as 4/5."""
        from qsat2.hamiltonians.reading.pauli_reader import read_paulis

        return read_paulis(path)

    def to_instance(self) -> Instance:
        """A constraint for each bond, then for each qubit on no bond: lie in the lowest eigenspace."""
        from qsat2.hamiltonians.local_terms import local_terms

        return local_terms(self, exact=self._exact).instance

    def __repr__(self) -> str:
        kind = "exact" if self._exact else "approximate"
        return f"<Hamiltonian: {counted(self._num_qubits, 'qubit')}, {counted(self._count, 'term')}, {kind}>"


def _hermitian_part(rows: Vectors) -> Vectors:
    """Rounding leaves a matrix slightly off Hermitian, which an exact backend would take at its word."""

    def mean(a: Entry, b: Entry) -> Entry:
        if not (ex.is_constant(a) and ex.is_constant(b)):
            return a
        (p, q), (r, s) = ex.parts(a), ex.parts(b)
        return ex.gaussian((p + r) / 2, (q - s) / 2)

    return tuple(tuple(mean(a, rows[c][r]) for c, a in enumerate(row)) for r, row in enumerate(rows))
