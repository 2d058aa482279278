"""From the constraints of an instance to the rank-1 rows that the algorithms take.

A constraint says that the state is orthogonal to a subspace, which is one linear equation for each vector of a basis.
The basis is chosen among the forbidden kets or a projector's rows, or is the null space of the allowed kets.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qsat2 import limits
from qsat2.errors import LimitError
from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Column, Indices, Ints, int_array
from qsat2.instances.constraint import Constraint
from qsat2.instances.embedding import Embedding, KetStack
from qsat2.linear_algebra.elimination import independent, null_space
from qsat2.solver.core.problem import Problem, Rows
from qsat2.solver.stacked_forms import stacked_forms

_SAMPLE, _SHORT_BITS = 2**10, 10
_NO_QUBITS, _NO_NUMBERS = np.empty((0, 2), np.int32), np.empty(0, np.int32)


class _Forms(NamedTuple):
    """Kind `kinds[k]` has the next `counts[k]` forms of the columns."""

    kinds: Indices
    counts: Ints
    columns: Vector
    labels: Ints


def lower(embedding: Embedding, closure: Arithmetic, cache: bool) -> Problem:
    field, arrays = embedding.field, embedding.field.arrays
    kinds, kets, singles, stacks = embedding.kinds, embedding.kets, embedding.singles, embedding.stacks
    if not cache:
        plain = kinds < len(kets[0])
        singles, stacks = list(map(embedding.other, (kinds[~plain] - len(kets[0])).tolist())), []
        kets = tuple(column[kinds[plain]] for column in kets)
        kinds = int_array(np.where(plain, np.cumsum(plain) - 1, len(kets[0]) + np.cumsum(~plain) - 1))
    qubits, split, contradiction = embedding.qubits, len(kets[0]), None
    forms, labels = _plain_forms(arrays, kets), np.zeros(split, np.int32)
    if singles or stacks:
        parts = [_Forms(np.arange(split), np.ones(split, np.int32), forms, labels)]
        parts += _other_forms(embedding, split, singles, stacks)
        count = split + len(singles) + sum(map(len, stacks))
        edges, units = (_rows(arrays, qubits, kinds, count, parts, width) for width in (4, 2))
        if any(constraint.verb == "false" for constraint, _ in singles):
            contradiction = next(iter(np.flatnonzero(qubits[:, 0] < 0).tolist()), None)
    else:
        # A plain ket's form has the number of its kind.
        edges = Rows(qubits, int_array(kinds), np.arange(len(kinds), dtype=np.int32), forms, labels)
        units = _no_units(forms[0][:0])
    return Problem(embedding.table.num_qubits, field, closure, edges, units, contradiction, cache)


def _other_forms(
    embedding: Embedding, split: int, singles: list[tuple[Constraint, list[Vector]]], stacks: list[KetStack]
) -> Iterator[_Forms]:
    """Those of the kinds from `split` on."""
    field, arrays = embedding.field, embedding.field.arrays
    singly, count = dict(enumerate(singles, split)), split + len(singles)
    for stack in stacks:
        left = np.ones(len(stack), bool)
        for chosen, forms in stacked_forms(field, stack):
            yield _alike(arrays, count + chosen, forms)
            left[chosen] = False
        singly |= {kind: embedding.other(kind - split) for kind in (count + np.flatnonzero(left)).tolist()}
        count += len(stack)
    for arity in (1, 2):
        if bases := {kind: _basis(field, *single) for kind, single in singly.items() if single[0].arity == arity}:
            columns = arrays.to_columns([form for basis in bases.values() for form in basis.values()], 2**arity)
            labels = int_array([label for basis in bases.values() for label in basis])
            yield _Forms(int_array(list(bases)), int_array(list(map(len, bases.values()))), columns, labels)


def _rows(arrays: ArrayArithmetic, qubits: Ints, kinds: Ints, count: int, parts: list[_Forms], width: int) -> Rows:
    """Those with `width` coefficients. There are `count` kinds."""
    if not (chosen := [part for part in parts if len(part.columns) == width]):
        # There is always a table of two-qubit forms, if an empty one.
        return _no_units(arrays.pack([]))
    constraint, form = _expand(kinds, chosen, count)
    qubits = qubits if constraint is None else qubits.take(constraint, axis=0)
    constraint = np.arange(len(kinds), dtype=np.int32) if constraint is None else constraint
    labels = np.concatenate([part.labels for part in chosen])
    return Rows(qubits, form, constraint, arrays.join_columns([part.columns for part in chosen]), labels)


def _no_units(empty: Column) -> Rows:
    return Rows(_NO_QUBITS, _NO_NUMBERS, _NO_NUMBERS, (empty, empty), _NO_NUMBERS)


def _plain_forms(arrays: ArrayArithmetic, kets: Vector) -> Vector:
    """Many exact kets whose numbers are short, to judge by a sample, keep any common factors: it costs less."""
    forms, step = tuple(map(arrays.conj, kets)), len(kets[0]) // _SAMPLE
    short = step > 1 and arrays.exact and not any(column.dtype.hasobject for column in forms)
    if short and all(arrays.bits(column[::step]).max() <= _SHORT_BITS for column in forms):
        return forms
    return arrays.rescale(forms)


def _alike(arrays: ArrayArithmetic, kinds: Indices, forms: dict[int, Vector]) -> _Forms:
    """Each of the kinds has a form under each of the labels."""
    columns = arrays.join_columns(list(forms.values()))
    if len(forms) > 1:
        columns = tuple(column.reshape(len(forms), -1).T.ravel() for column in columns)
    labels = np.empty((len(kinds), len(forms)), np.int32)
    labels[:] = list(forms)
    return _Forms(kinds, np.full(len(kinds), len(forms), np.int32), columns, labels.ravel())


def _expand(kinds: Ints, parts: list[_Forms], count: int) -> tuple[Ints | None, Ints]:
    """For each row, its constraint (None if each constraint is one row) and its form. There are `count` kinds."""
    counts, starts, total = np.zeros(count, np.int32), np.zeros(count, np.int32), 0
    for part in parts:
        counts[part.kinds], starts[part.kinds] = part.counts, total + part.counts.cumsum() - part.counts
        total += len(part.labels)
    if not counts.any():
        return int_array([]), int_array([])
    if (counts == 1).all():
        return None, starts.take(kinds)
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
