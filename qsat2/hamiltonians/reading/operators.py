"""Hamiltonians from the operators of Qiskit and OpenFermion."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from gmpy2 import mpq

from qsat2.conversion.convert import to_entry
from qsat2.conversion.quantum_objects import library_of
from qsat2.errors import InputError, at, wrong_type
from qsat2.field import Entry
from qsat2.graphs.buffers import Complexes
from qsat2.hamiltonians.reading.paulis import POWERS_OF_I, Factors, PauliSum, Term, product, term_name
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.qubits import checked_size
from qsat2.numbers import expression as ex
from qsat2.numbers.isolation import isolated

# Qiskit's names for the projectors (I + P) / 2 and (I - P) / 2.
_PROJECTORS = {"+": ("X", 1), "-": ("X", -1), "r": ("Y", 1), "l": ("Y", -1), "0": ("Z", 1), "1": ("Z", -1)}
_QISKIT_SUMS = {"SparsePauliOp", "SparseObservable", "Pauli", "Operator"}


def from_operator(op: object) -> TermStore:
    if _is_qiskit(op):
        return from_qiskit(op)
    if _is_openfermion(op):
        return from_openfermion(op, None)
    raise wrong_type(op, "a Hamiltonian")


@isolated
def from_qiskit(op: Any) -> TermStore:
    if not _is_qiskit(op):
        raise wrong_type(op, "a Qiskit SparsePauliOp, SparseObservable, Pauli or Operator")
    if op.num_qubits is None:
        raise InputError(f"this Qiskit {type(op).__name__} is not an operator on qubits")
    total = PauliSum(checked_size(op.num_qubits))
    if hasattr(op, "bit_terms"):
        for labels, qubits, coefficient in op.to_sparse_list():
            _add_observable_term(total, tuple(zip(qubits, labels, strict=True)), coefficient)
        return total.to_store()
    if hasattr(op, "data"):
        op = _expanded(op.data)
    paulis, coefficients = (op.paulis, op.coeffs) if hasattr(op, "paulis") else (op, [1])
    phases = np.atleast_1d(paulis.phase).tolist()
    for factors, phase, coefficient in zip(_strings(paulis), phases, coefficients, strict=True):
        value, approximate = _coefficient(coefficient, factors)
        total.add(factors, ex.multiply(value, POWERS_OF_I[-phase]) if phase else value, approximate)
    return total.to_store()


def _expanded(matrix: Complexes) -> Any:
    """By default Qiskit would drop every coefficient below 1e-5, and not just the rounding on strings that it lacks."""
    from qiskit.quantum_info import SparsePauliOp

    if not np.isfinite(matrix).all():
        raise InputError("NaN and infinity are not allowed")
    scale = 2.0 ** (math.frexp(np.abs(matrix).max())[1] - 1)
    op = SparsePauliOp.from_operator(matrix / scale, atol=0, rtol=0)
    return SparsePauliOp(op.paulis, np.where(np.abs(op.coeffs) > ROUNDING, op.coeffs * scale, 0))


@isolated
def from_openfermion(op: Any, num_qubits: int | None) -> TermStore:
    if not _is_openfermion(op):
        raise wrong_type(op, "an OpenFermion QubitOperator")
    total = PauliSum(None if num_qubits is None else checked_size(num_qubits))
    for factors, coefficient in op.terms.items():
        total.add(tuple(factors), *_coefficient(coefficient, factors))
    return total.to_store()


def _is_qiskit(op: Any) -> bool:
    return library_of(op) == "qiskit" and any(base.__name__ in _QISKIT_SUMS for base in type(op).__mro__)


def _is_openfermion(op: object) -> bool:
    return isinstance(getattr(op, "terms", None), dict) and set(getattr(op, "actions", "?")) <= set("IXYZ")


def _strings(paulis: Any) -> Iterable[Factors]:
    """Column q of Qiskit's arrays is qubit q, whereas its labels put qubit 0 last."""
    x, z = np.atleast_2d(paulis.x), np.atleast_2d(paulis.z)
    rows, qubits = np.nonzero(x | z)
    letters = np.array(list("IXZY"))[x[rows, qubits] + 2 * z[rows, qubits]]
    factors = list(zip(qubits.tolist(), letters.tolist(), strict=True))
    starts = np.searchsorted(rows, np.arange(len(x) + 1)).tolist()
    return (tuple(factors[start:stop]) for start, stop in pairwise(starts))


def _add_observable_term(total: PauliSum, labelled: Factors, coefficient: complex) -> None:
    value, approximate = _coefficient(coefficient, labelled)
    if not any(label in _PROJECTORS for _, label in labelled):
        total.add(labelled, value, approximate)
        return
    sums = [[Term((), value)]]
    for qubit, label in labelled:
        letter, sign = _PROJECTORS.get(label, (label, 0))
        string = ((qubit, letter),)
        sums.append([Term((), mpq(1, 2)), Term(string, mpq(sign, 2))] if sign else [Term(string, ex.ONE)])
    try:
        terms = product(sums)
    except InputError as error:
        raise at(f"a term on {len(labelled)} qubits, where at most two are supported", error) from None
    for term in terms:
        total.add(*term, approximate)


def _coefficient(value: Any, factors: Factors) -> tuple[Entry, bool]:
    """Qiskit's parameters and SymPy's symbols must have been given values."""
    try:
        if unbound := getattr(value, "parameters", None) or getattr(value, "free_symbols", None):
            names = ", ".join(sorted(map(str, unbound)))
            raise InputError(f"the parameter {names} has no value: give it one first, with assign_parameters or subs")
        return to_entry(value.numeric() if hasattr(value, "numeric") else value, {})
    except InputError as error:
        raise at(term_name(factors), error) from None
