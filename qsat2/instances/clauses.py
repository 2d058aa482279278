"""An instance's table from the clauses of a classical formula."""

from dataclasses import replace
from typing import Any

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.graphs.buffers import Ints, int_array
from qsat2.instances.constraint import FALSE, Constraint
from qsat2.instances.qubits import checked_size
from qsat2.instances.table import Table
from qsat2.numbers.expression import ONE, ZERO


def _basis(width: int, index: int) -> tuple[Any, ...]:
    return tuple(ONE if k == index else ZERO for k in range(width))


# A clause forbids the one assignment that makes its literals false.
_CLAUSES = [
    *(Constraint("forbid", (_basis(4, index),)) for index in range(4)),
    *(Constraint("forbid", (_basis(2, index),)) for index in range(2)),
    Constraint("allow", (_basis(2, 0), _basis(2, 1))),
    FALSE,
]
_UNIT, _TAUTOLOGY, _EMPTY = 4, 6, 7


def table_from_clauses(clauses: Any, num_qubits: int | None) -> Table:
    table = table_from_literals(_literal_pairs(clauses))
    if num_qubits is None:
        return table
    if checked_size(num_qubits) < table.num_qubits:
        raise InputError(f"variable {table.num_qubits} is out of range for {num_qubits} qubits")
    return replace(table, num_qubits=checked_size(num_qubits))


def _literal_pairs(clauses: Any) -> Ints:
    """Two literals for each clause: a unit clause has its literal twice, and an empty one has zeros."""
    if not isinstance(clauses, np.ndarray):
        clauses = list(getattr(clauses, "clauses", clauses))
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
    if not hasattr(clause, "__iter__") or not all(isinstance(literal, int | np.integer) for literal in clause):
        raise InputError(f"clause {index}: expected a list of integers, not {excerpt(repr(clause))}")
    literals = [max(-(2**40), min(int(literal), 2**40)) for literal in dict.fromkeys(clause)]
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
    short = np.flatnonzero(qubits[:, 0] == qubits[:, 1])
    first, second = literals[short].T
    kinds[short] = np.select([first == 0, first == second], [_EMPTY, _UNIT + (first < 0)], _TAUTOLOGY)
    qubits[short, 1] = -1
    return Table(int(qubits.max(initial=-1)) + 1, qubits, kinds, listed=tuple(_CLAUSES))
