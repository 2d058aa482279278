"""From the constraints of an instance to the rank-1 rows that the algorithms take.

A constraint says that the state is orthogonal to a subspace, which is one linear equation for each vector of a basis.
The basis is chosen among the forbidden kets or a projector's rows, or is the null space of the allowed kets.
"""

from __future__ import annotations

import numpy as np

from qsat2 import limits
from qsat2.errors import LimitError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Ints, int_array
from qsat2.instances.constraint import Constraint
from qsat2.instances.embedding import Embedding
from qsat2.linear_algebra.elimination import independent, null_space
from qsat2.solver.core.problem import Problem, Rows


def lower(embedding: Embedding, closure: Arithmetic, cache: bool) -> Problem:
    field, arrays = embedding.field, embedding.field.arrays
    kinds, kets, others = embedding.kinds, embedding.kets, embedding.others
    if not cache:
        plain = kinds < len(kets[0])
        others = [others[kind] for kind in (kinds[~plain] - len(kets[0])).tolist()]
        kets = tuple(column[kinds[plain]] for column in kets)
        kinds = int_array(np.where(plain, np.cumsum(plain) - 1, len(kets[0]) + np.cumsum(~plain) - 1))
    split = len(kets[0])
    bases = [_basis(field, constraint, vectors) for constraint, vectors in others]

    def rows(arity: int, leading: Vector) -> Rows:
        """`leading` is the table's first part: one form for each of the first kinds."""
        chosen = [basis if c.arity == arity else {} for (c, _), basis in zip(others, bases, strict=True)]
        counts = np.concatenate([np.full(split, arity == 2), [len(basis) for basis in chosen]]).astype(np.int32)
        forms = arrays.to_columns([form for basis in chosen for form in basis.values()], 2**arity)
        labels = np.concatenate([np.zeros(len(leading[0])), [label for basis in chosen for label in basis]])
        constraint, form = _expand(kinds, counts)
        qubits = embedding.qubits if constraint is None else embedding.qubits.take(constraint, axis=0)
        constraint = np.arange(len(kinds), dtype=np.int32) if constraint is None else constraint
        return Rows(qubits, form, constraint, tuple(map(arrays.join, leading, forms)), int_array(labels))

    false_kinds = [split + k for k, (constraint, _) in enumerate(others) if constraint.verb == "false"]
    empty = np.flatnonzero(embedding.qubits[:, 0] < 0 if false_kinds else [])
    edges = rows(2, arrays.rescale(tuple(map(arrays.conj, kets))))
    units = rows(1, arrays.to_columns([], 2))
    contradiction = int(empty[0]) if len(empty) else None
    return Problem(embedding.table.num_qubits, field, closure, edges, units, contradiction, cache)


def _expand(kinds: Ints, counts: Ints) -> tuple[Ints | None, Ints]:
    """For each row, its constraint (None if each constraint is one row) and its form."""
    if not counts.any():
        return int_array([]), int_array([])
    starts = int_array(np.cumsum(counts) - counts)
    if (counts == 1).all():
        return None, kinds
    repeats = counts.astype(np.uint8).take(kinds)
    if repeats.all() and repeats.max(initial=1) == 1:
        return None, starts.take(kinds)
    if repeats.max() <= 1:
        constraint = int_array(np.flatnonzero(repeats))
        return constraint, starts.take(kinds.take(constraint))
    ends = np.cumsum(repeats, dtype=np.int64)
    if ends[-1] > limits.EDGES:
        raise LimitError(f"the constraints' ranks add up to more than the limit of {limits.EDGES:,}")
    constraint = np.repeat(np.arange(len(kinds), dtype=np.int32), repeats)
    offsets = starts.take(kinds) - (ends - repeats)
    return constraint, int_array(offsets.take(constraint) + np.arange(len(constraint)))


def _basis(field: Arithmetic, constraint: Constraint, vectors: list[Vector]) -> dict[int, Vector]:
    """Independent forms that together say what the constraint says, under the numbers that proofs cite."""
    if constraint.verb == "false":
        return {}
    if constraint.verb == "projector":
        if not field.exact:
            flat, width = field.rescale(sum(vectors, ())), len(vectors)
            vectors = [flat[start : start + width] for start in range(0, len(flat), width)]
        return {index: field.rescale(vectors[index]) for index in independent(field, vectors)}
    kets = [field.rescale(ket) for ket in vectors]
    basis = independent(field, kets) if len(kets) > 1 else [0]
    if constraint.verb == "forbid":
        return {index: tuple(map(field.conj, kets[index])) for index in basis}
    return null_space(field, [kets[index] for index in basis])
