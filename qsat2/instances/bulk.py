"""An instance's table from whole arrays, with no Python work for each constraint."""

from __future__ import annotations

from typing import Any

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt, located
from qsat2.graphs.buffers import Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.instances.constraint import FALSE, Constraint, checked_constraint
from qsat2.instances.instance import NO_KETS, Table, checked_qubits
from qsat2.numbers.convert import to_vector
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


def _array(values: Any, what: str) -> Any:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length") from None


def table_from_arrays(num_qubits: int, pairs: Any, kets: Any) -> Table:
    qubits = checked_pairs(num_qubits, pairs)
    given = _array(kets, "kets")
    if given.dtype.kind in "fU" and not isinstance(kets, np.ndarray):
        # NumPy would turn large integers into floats, and numbers beside a string into strings.
        boxed = np.array(kets, dtype=object)
        given = given if all(isinstance(a, float) for a in boxed.flat) else boxed
    if given.size == 0 == len(qubits):
        given = NO_KETS
    if given.shape not in ((4,), (len(qubits), 4)):
        raise InputError(f"kets must have the shape (4,) or ({len(qubits)}, 4), not {given.shape}")
    rows = given.reshape(-1, 4)
    narrow = rows.dtype.kind in "biufc" and rows.dtype.itemsize <= (16 if rows.dtype.kind == "c" else 8)
    if not narrow or (rows.dtype == np.uint64 and rows.max(initial=0) >= 2**63):
        kinds, listed = _listed(rows)
        distinct = NO_KETS
    else:
        rows = rows.astype(np.complex128 if rows.dtype.kind in "fc" else np.int64, copy=False)
        kinds, firsts = number_rows(rows)
        distinct, listed = rows.take(firsts, axis=0), []
        if not np.isfinite(distinct).all():
            raise InputError(
                f"constraint {firsts[np.isfinite(distinct).all(axis=1).argmin()]}: NaN and infinity are not allowed"
            )
        if not (nonzero := (distinct != 0).view(np.uint32)[:, 0]).all():
            raise InputError(f"constraint {firsts[nonzero.argmin()]}: a ket is zero")
    return Table(qubits, np.zeros(len(qubits), np.int32) if given.ndim == 1 else kinds, distinct, listed)


def checked_pairs(num_qubits: int, pairs: Any) -> Ints:
    pairs = _array(pairs, "pairs")
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InputError(f"pairs must be integers in the shape (m, 2), not {pairs.dtype} in {pairs.shape}")
    repeated = pairs[:, 0] == pairs[:, 1]
    if pairs.min() < 0 or pairs.max() >= num_qubits or repeated.any():
        index = (repeated | ((pairs < 0) | (pairs >= num_qubits)).any(axis=1)).argmax()
        with located(f"constraint {index}"):
            checked_qubits(pairs[index], num_qubits)
    return np.array(pairs, np.int32, order="C")


def _listed(rows: Any) -> tuple[Ints, list[Constraint]]:
    kind_of: dict[tuple[Any, bool], int] = {}
    kinds: list[int] = []
    listed: list[Constraint] = []
    for index, row in enumerate(rows):
        with located(f"constraint {index}"):
            ket, approximate = key = to_vector(list(row), {})
            if key not in kind_of:
                kind_of[key] = len(listed)
                listed.append(checked_constraint("forbid", 2, (ket,), approximate))
        kinds.append(kind_of[key])
    return int_array(kinds), listed


def literal_pairs(clauses: Any) -> Ints:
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
    return Table(qubits, kinds, NO_KETS, list(_CLAUSES))
