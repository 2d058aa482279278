"""Qiskit's operators. Its qubit q is the q-th letter from the right of a label, and bit q of a matrix's index."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

import numpy as np

from qsat2 import Hamiltonian, InputError, LimitError
from qsat2_plugins.readers.from_matrix import expansion
from qsat2_plugins.readers.multiplying import Term, from_terms, multiplied_out

_SUMS = {"SparsePauliOp", "SparseObservable", "Pauli", "Operator"}
# Qiskit's names for the projectors (I + P) / 2 and (I - P) / 2.
_PROJECTORS = {"+": ("X", 1), "-": ("X", -1), "r": ("Y", 1), "l": ("Y", -1), "0": ("Z", 1), "1": ("Z", -1)}
# By the phase of a Pauli.
_PHASES, _EXACT_PHASES = (1, -1j, -1, 1j), ("1", "-i", "-1", "i")


def read(op: Any) -> Hamiltonian | None:
    if _SUMS.isdisjoint(base.__name__ for base in type(op).__mro__):
        return None
    if op.num_qubits is None:
        raise InputError(f"this Qiskit {type(op).__name__} is not an operator on qubits, which are spins of 1/2")
    qubits = range(op.num_qubits)
    if hasattr(op, "bit_terms"):
        return from_terms([term for row in op.to_sparse_list() for term in _observable_terms(*row)], qubits)
    if hasattr(op, "data"):
        terms, notes = expansion(op.data, qubits[::-1])
        return from_terms(terms, qubits, notes)
    if not hasattr(op, "paulis"):
        return Hamiltonian.from_paulis(_strings(op), [_EXACT_PHASES[op.phase]], qubits)
    if op.coeffs.dtype == object:
        _require_distinct({parameter.name for parameter in op.parameters})
    values = list(map(_number, op.coeffs)) if op.coeffs.dtype == object else op.coeffs.tolist()
    for row in np.flatnonzero(phases := op.paulis.phase).tolist():
        values[row] *= _PHASES[phases[row]]
    return Hamiltonian.from_paulis(_strings(op.paulis), values, qubits)


def _strings(paulis: Any) -> list[list[tuple[int, str]]]:
    """Column q of Qiskit's arrays is qubit q."""
    x, z = np.atleast_2d(paulis.x), np.atleast_2d(paulis.z)
    rows, qubits = np.nonzero(x | z)
    letters = np.array(list("IXZY"))[x[rows, qubits] + 2 * z[rows, qubits]]
    factors = list(zip(qubits.tolist(), letters.tolist(), strict=True))
    return [factors[start:stop] for start, stop in pairwise(np.searchsorted(rows, np.arange(len(x) + 1)).tolist())]


def _observable_terms(letters: str, qubits: list[int], coefficient: complex) -> list[Term]:
    if letters.isupper() and letters.isalpha():
        return [(tuple(zip(qubits, letters, strict=True)), coefficient)]
    sums: list[list[Term]] = [[((), coefficient)]]
    for qubit, name in zip(qubits, letters, strict=True):
        letter, sign = _PROJECTORS.get(name, (name, 0))
        sums.append([((), 0.5), (((qubit, letter),), sign / 2)] if sign else [(((qubit, letter),), 1)])
    if (terms := multiplied_out(sums)) is None:
        raise LimitError(f"a term on {len(qubits)} qubits, where at most two are supported")
    return terms


def _number(value: Any) -> Any:
    """Parameters become SymPy's symbols."""
    if not getattr(value, "parameters", None):
        return value.numeric() if hasattr(value, "numeric") else value
    formula = value.sympify()
    return formula.xreplace({s: type(s)(_renamed(s.name)) for s in formula.free_symbols})


def _renamed(name: str) -> str:
    """An element θ[1] of a vector is named θ_1."""
    return re.sub(r"\[([0-9]+)\]$", r"_\1", name)


def _require_distinct(names: set[str]) -> None:
    for name in sorted(names):
        if (other := _renamed(name)) != name and other in names:
            raise InputError(f"the parameters {name} and {other} would both be named {other}: rename one of them")
