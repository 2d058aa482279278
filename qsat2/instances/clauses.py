"""An instance's table from the clauses of a classical formula."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2 import limits
from qsat2.conversion.convert import is_real
from qsat2.errors import InputError, LimitError, excerpt, wrong_type
from qsat2.graphs.buffers import Ints, int_array
from qsat2.instances.constraint import FALSE, Constraint
from qsat2.instances.containers import has_values, is_graph_view, is_series, warn_of_reading
from qsat2.instances.kets import IntegerKets
from qsat2.instances.qubits import check_constraint_count, checked_size, rectangular
from qsat2.instances.table import Table
from qsat2.numbers.aliases import ClausesLike
from qsat2.numbers.expression import ONE, ZERO

_ONE_QUBIT_KETS = (ONE, ZERO), (ZERO, ONE)
# A clause forbids the one assignment that makes its literals false.
_PAIR_KETS = IntegerKets(np.eye(4, dtype=np.int64)[:, :, None])
_SHORT_CLAUSES = (
    *(Constraint("forbid", (ket,)) for ket in _ONE_QUBIT_KETS),
    Constraint("allow", _ONE_QUBIT_KETS),
    FALSE,
)
_UNIT, _TAUTOLOGY, _EMPTY = 4, 6, 7


def table_from_clauses(clauses: ClausesLike, num_qubits: int | None) -> Table:
    check_constraint_count(clauses)
    table = table_from_literals(_literal_pairs(_plain_clauses(clauses)))
    if num_qubits is None:
        return table
    if checked_size(num_qubits) < table.num_qubits:
        raise InputError(f"variable {table.num_qubits} is out of range for {num_qubits} qubits")
    return replace(table, num_qubits=checked_size(num_qubits))


def _plain_clauses(formula: Any) -> NDArray[Any] | list[Any]:
    """PySAT keeps whatever is not a plain clause in other attributes, which must not be passed over."""
    if isinstance(formula, np.ndarray) and formula.ndim:
        return rectangular(formula, "clauses")
    name = type(formula).__name__
    if getattr(formula, "atmosts", None) or getattr(formula, "atms", None):
        raise InputError(
            f"this {name} has cardinality constraints, which are not clauses: encode them first. "
            "'At most one' is 2-CNF with CardEnc.atmost(literals, encoding=EncType.pairwise)"
        )
    if getattr(formula, "soft", None):
        raise InputError(f"this {name} has soft clauses with weights: pass its .hard, or .unweighted() for all clauses")
    if hasattr(formula, "clausify") and not hasattr(formula, "nv"):
        raise InputError(f"PySAT's {name} is a formula, not a list of clauses: pass list(formula) if that is 2-CNF")
    clauses = getattr(formula, "hard", getattr(formula, "clauses", formula))
    if isinstance(clauses, str | bytes | os.PathLike):
        raise InputError("expected a list of clauses: qsat2.read takes a DIMACS file, and qsat2.parse its text")
    if not isinstance(clauses, Iterable) or getattr(clauses, "ndim", None) == 0:
        raise wrong_type(formula, "a list of clauses")
    if has_values(clauses) and not is_graph_view(clauses):
        warn_of_reading("only the keys of the mapping are used, each as a clause that must hold: give a list of them")
    if is_series(clauses):
        return list(clauses)
    # Going through a pandas table would give the labels of its columns.
    return np.asarray(clauses) if hasattr(clauses, "__array__") else list(clauses)


def _literal_pairs(clauses: NDArray[Any] | list[Any]) -> Ints:
    """Two literals for each clause: a unit clause has its literal twice, and an empty one has zeros."""
    try:
        literals = np.asarray(clauses)
    except ValueError:
        literals = np.empty(0)
    if literals.ndim != 2 or literals.shape[1] != 2 or literals.dtype.kind not in "iu":
        literals = np.array([_two_literals(index, clause) for index, clause in enumerate(clauses)], np.int64)
    elif not literals.all():
        raise InputError(f"clause {literals.all(axis=1).argmin()}: 0 is not a literal")
    if literals.size and max(int(literals.max()), -int(literals.min())) > limits.QUBITS:
        raise LimitError(f"a variable's number is above the limit of {limits.QUBITS:,}")
    return int_array(literals).reshape(-1, 2)


def _two_literals(index: int, clause: Any) -> list[int]:
    is_listing = isinstance(clause, Iterable) and not isinstance(clause, str | bytes | bytearray | Mapping)
    # A clause such as `map(int, words)` can be gone through only once.
    given = list(clause) if is_listing and getattr(clause, "ndim", None) != 0 else None
    if given is None or not all(isinstance(literal, int | np.integer) and is_real(literal) for literal in given):
        raise InputError(f"clause {index}: expected a list of integers, not {excerpt(repr(clause))}")
    literals = [max(-(2**40), min(int(literal), 2**40)) for literal in dict.fromkeys(given)]
    if 0 in literals:
        raise InputError(f"clause {index}: 0 is not a literal")
    if len(literals) > 2:
        raise InputError(f"clause {index}: it has {len(literals)} literals, and 2-SAT allows at most two")
    return (literals * 2 or [0, 0])[:2]


def table_from_literals(literals: Ints) -> Table:
    qubits = np.abs(literals)
    qubits -= 1
    negative = (literals < 0).view(np.uint8)
    kinds = (2 * negative[:, 0] + negative[:, 1]).astype(np.int32)
    [short] = (qubits[:, 0] == qubits[:, 1]).nonzero()
    if len(short):
        first, second = literals[short].T
        kinds[short] = np.where(first == 0, _EMPTY, np.where(first == second, _UNIT + (first < 0), _TAUTOLOGY))
        qubits[short, 1] = -1
    # Every solve works out each kind that is listed.
    return Table(int(qubits.max(initial=-1)) + 1, qubits, kinds, _PAIR_KETS, _SHORT_CLAUSES if len(short) else ())
