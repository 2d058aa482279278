"""The terms of a Hamiltonian as they were given, in arrays."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices, Ints, int_array
from qsat2.hamiltonians.terms.couplings import Couplings
from qsat2.hamiltonians.terms.input_precision import EPSILON, precision_of
from qsat2.hamiltonians.terms.labels import Labels
from qsat2.hamiltonians.terms.pauli_basis import string_matrix
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import Names


class Scaled(NamedTuple):
    """Term `k` is coupling `k` times the store's matrix number `choices[k]`."""

    qubits: Ints
    choices: Ints
    couplings: Couplings


class Stacked(NamedTuple):
    """Term `k` is coupling `k` times the Hermitian part of `matrices[k]`."""

    qubits: Ints
    matrices: Complexes | Floats
    couplings: Couplings


Batch = Scaled | Stacked


class Terms(NamedTuple):
    """What a store holds at one moment. A one-qubit term has -1 as its second qubit, and a 2x2 matrix."""

    num_qubits: int
    batches: tuple[Batch, ...]
    matrices: tuple[Vectors, ...]
    constant: Entry
    exact: bool
    # That of the narrowest type of float that was given, and what was dropped as rounding while strings were read.
    precision: float = EPSILON
    notes: tuple[str, ...] = ()

    def chosen(self, marked: Bools) -> Terms:
        """Just the terms that are marked."""
        marks = np.split(marked, np.cumsum([len(batch.qubits) for batch in self.batches], dtype=np.int64))
        return self._replace(batches=tuple(_chosen(*a) for a in zip(self.batches, marks, strict=False) if a[1].any()))

    def on(self, qubits: Bools) -> Terms:
        """Just the terms whose first qubit is marked."""
        return self.chosen(np.concatenate([qubits[:0], *(qubits[batch.qubits[:, 0]] for batch in self.batches)]))


def _chosen(batch: Batch, marked: Bools) -> Batch:
    couplings = batch.couplings.chosen(marked)
    if isinstance(batch, Scaled):
        return Scaled(batch.qubits[marked], batch.choices[marked], couplings)
    return Stacked(batch.qubits[marked], batch.matrices[marked], couplings)


class TermStore:
    """It trusts its callers: qubits are distinct and in range, matrices are Hermitian and couplings are real."""

    def __init__(self, num_qubits: int, parameters: Names | None = None) -> None:
        self.num_qubits = num_qubits
        self.labels: Labels = range(num_qubits)
        self.parameters = parameters or {}
        # False once any number was given as a float or a decimal.
        self.exact = True
        self.precision = EPSILON
        self.notes: tuple[str, ...] = ()
        self._count = 0
        self._constant = ex.ZERO
        self._numbers: dict[Vectors, int] = {}
        self._batches: list[Batch] = []
        # Single terms wait here, as qubit, qubit, matrix, until a batch follows or the terms are wanted.
        self._waiting = array("i")

    @classmethod
    def holding(cls, terms: Terms, labels: Labels, parameters: Names) -> TermStore:
        """The inverse of `terms`, though the matrices may repeat."""
        store = cls(len(labels), parameters)
        store.labels, store._constant = labels, terms.constant
        store.exact, store.precision, store.notes = terms.exact, terms.precision, terms.notes
        numbers = int_array(list(map(store.number, terms.matrices)))
        for batch in terms.batches:
            store._add(batch._replace(choices=numbers[batch.choices]) if isinstance(batch, Scaled) else batch)
        return store

    def __len__(self) -> int:
        return self._count + len(self._waiting) // 3

    def terms(self) -> Terms:
        """Later additions leave this value as it is."""
        self._flush()
        return Terms(
            self.num_qubits,
            tuple(self._batches),
            tuple(self._numbers),
            self._constant,
            self.exact,
            self.precision,
            self.notes,
        )

    def number(self, matrix: Vectors) -> int:
        """Keep a matrix, and give the number by which terms choose it."""
        return self._numbers.setdefault(matrix, len(self._numbers))

    def record_precision(self, *given: object) -> None:
        """Of the matrices and numbers, as the user gave them, from which terms were added."""
        self.precision = max(self.precision, *map(precision_of, given))

    def add_constant(self, value: Entry, approximate: bool = False) -> None:
        self._constant = ex.add(self._constant, value)
        self.exact &= not approximate

    def add_one(self, first: int, second: int, choice: int) -> None:
        self._waiting.fromlist([first, second, choice])

    def add_scaled(self, qubits: Indices, matrices: Sequence[Vectors], choices: Indices, couplings: Couplings) -> None:
        """Add `couplings[k] * matrices[choices[k]]` on `qubits[k]`, for each k."""
        numbers = int_array([self.number(matrix) for matrix in matrices])
        self._add(Scaled(int_array(qubits).reshape(-1, 2), numbers[choices], couplings))

    def add_paulis(self, qubits: Indices, letters: Indices, couplings: Couplings) -> None:
        """Add Pauli strings. Both arrays have two columns, and 1, 2, 3 are X, Y, Z. No qubit is -1, with letter 0."""
        codes = 4 * letters[:, 0].astype(np.int32) + letters[:, 1] + 16 * (qubits[:, 1] < 0)
        used = np.bincount(codes) > 0
        matrices = [string_matrix(code % 16, 4 if code < 16 else 2) for code in np.flatnonzero(used).tolist()]
        self.add_scaled(qubits, matrices, (np.cumsum(used) - 1)[codes], couplings)

    def add_stack(self, qubits: Ints, matrices: Complexes | Floats, couplings: Couplings) -> None:
        self._add(Stacked(qubits, matrices, couplings))
        self.exact &= not len(qubits)

    def _add(self, batch: Batch) -> None:
        self._flush()
        self.exact &= not batch.couplings.approximate
        if len(batch.qubits):
            self._batches.append(batch)
            self._count += len(batch.qubits)

    def _flush(self) -> None:
        if self._waiting:
            rows, self._waiting = np.array(self._waiting, np.int32).reshape(-1, 3), array("i")
            qubits, choices = int_array(rows[:, :2]), int_array(rows[:, 2])
            self._batches.append(Scaled(qubits, choices, Couplings(np.ones(len(rows), np.int64))))
            self._count += len(rows)
