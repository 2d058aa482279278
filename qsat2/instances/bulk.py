"""An instance's table from whole arrays, with no Python work for each constraint."""

from __future__ import annotations

from typing import Any

import numpy as np

from qsat2.errors import InputError, located
from qsat2.graphs.buffers import Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.instances.constraint import Constraint, checked_constraint
from qsat2.instances.kets import NO_KETS, FloatKets, IntegerKets, Kets
from qsat2.instances.qubits import checked_pairs, rectangular
from qsat2.instances.table import Table
from qsat2.numbers.convert import to_vector


def table_from_arrays(num_qubits: int, pairs: Any, kets: Any) -> Table:
    qubits = checked_pairs(num_qubits, pairs)
    given = rectangular(kets, "kets")
    if given.dtype.kind in "fU" and not isinstance(kets, np.ndarray):
        # NumPy would turn large integers into floats, and numbers beside a string into strings.
        boxed = np.array(kets, dtype=object)
        given = given if all(isinstance(a, float) for a in boxed.flat) else boxed
    if given.size == 0 == len(qubits):
        given = np.empty((0, 4), np.int64)
    if given.shape not in ((4,), (len(qubits), 4)):
        raise InputError(f"kets must have the shape (4,) or ({len(qubits)}, 4), not {given.shape}")
    rows = given.reshape(-1, 4)
    narrow = rows.dtype.kind in "biufc" and rows.dtype.itemsize <= (16 if rows.dtype.kind == "c" else 8)
    if not narrow or (rows.dtype == np.uint64 and rows.max(initial=0) >= 2**63):
        kinds, listed = _listed(rows)
        held: Kets = NO_KETS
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
        held = FloatKets(distinct) if rows.dtype.kind == "c" else IntegerKets(distinct[:, :, None])
    kinds = np.zeros(len(qubits), np.int32) if given.ndim == 1 else kinds
    return Table(num_qubits, qubits, kinds, held, tuple(listed))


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
