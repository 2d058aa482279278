"""The rows of a constraint: linear forms that vanish on exactly the states that it allows.

A forbidden ket gives its conjugate, and a positive semidefinite matrix its own rows. A state lies in the span of
allowed kets just if its exterior product with a basis of them is zero, so each coordinate of that product is a row.
Only determinants are used, where the solver eliminates.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
from qsat2.evaluation.exact import exact_field
from qsat2.field import Element, Vector
from qsat2.graphs.buffers import Bools, Floats
from qsat2.instances.constraint import ROUNDING_SLACK, Constraint
from qsat2.instances.embedding import KetStack

# The rounding of the input and of a dozen operations, in units of the field's epsilon.
ROUNDING = 8
# Volumes are doubles, and rows are divided by them.
_LEAST_VOLUME = 1e-290
# Below this, the order in which kets are taken could decide their rank.
_CLEAR_VOLUME = 1e-6


class RowSet(NamedTuple):
    """With floats, the rows are scaled as the normalised constraint's, so that they give its residual.

    If each number of the input is off by at most `d` for its size, each row is off by at most `d * spread`.
    `flaw` says why the rows may demand more than the constraint does. They can then confirm a state, but no proof.
    """

    rows: dict[int, Vector]
    spread: float = 1.0
    flaw: str | None = None


class StackedRows(NamedTuple):
    """The rows of a stack of constraints, as arrays. Those of constraint `k` are right only if `regular[k]`.

    They are `sizes[k]` times those of its `RowSet`, whose spread is `spreads[k]`.
    """

    rows: list[Vector]
    regular: Bools
    sizes: Floats
    spreads: Floats


def length(f: Arithmetic, vector: Sequence[Element]) -> float:
    return math.hypot(*map(f.magnitude, vector))


def dot(f: Arithmetic | ArrayArithmetic, a: Sequence[Element], b: Sequence[Element]) -> Element:
    return reduce(f.add, map(f.mul, a, b))


def determinant(f: Arithmetic | ArrayArithmetic, matrix: Sequence[Sequence[Element]]) -> Element:
    if len(matrix) == 1:
        return matrix[0][0]
    return dot(f, matrix[0], cofactors(f, matrix[1:]))


def cofactors(f: Arithmetic | ArrayArithmetic, rows: Sequence[Sequence[Element]]) -> Vector:
    """For k rows of length k + 1, the vector that each of them annihilates."""
    minors = [determinant(f, [[*row[:k], *row[k + 1 :]] for row in rows]) for k in range(len(rows) + 1)]
    return tuple(f.neg(minor) if k % 2 else minor for k, minor in enumerate(minors))


def rows_of(f: Arithmetic, constraint: Constraint, vectors: list[Vector]) -> RowSet:
    if constraint.verb == "projector":
        if f.exact:
            return RowSet(dict(enumerate(vectors)))
        # The longest row is at most the matrix's norm, and at least half of it.
        rows = _divided(f, dict(enumerate(vectors)), max(length(f, row) for row in vectors))
        clear = not constraint.approximate or _has_clear_rank(f, list(rows.values()))
        return RowSet(rows, 2.0, None if clear else "has an eigenvalue so small that it may be a rounded zero")
    kets = vectors if f.exact else [f.rescale(ket) for ket in vectors]
    if constraint.verb == "forbid":
        return RowSet({index: tuple(map(f.conj, ket)) for index, ket in enumerate(kets)})
    return _allowed(f, constraint, kets) if kets else RowSet({})


def stacked_rows(f: Arithmetic, stack: KetStack) -> StackedRows:
    """`rows_of` for all constraints at once, but for those that allow kets with no clear volume between them."""
    arrays, ones = f.arrays, np.ones(len(stack))
    kets = stack.kets if f.exact else list(map(arrays.rescale, stack.kets))
    if stack.verb == "forbid":
        return StackedRows([tuple(map(arrays.conj, ket)) for ket in kets], ones > 0, ones, ones)
    rows = list(_wedge_rows(arrays, kets, arrays.pack([f.zero]).repeat(len(stack))).values())
    minors = [column for row in rows for column in row]
    if f.exact:
        return StackedRows(rows, ~np.all(list(map(arrays.is_zero, minors)), axis=0), ones, ones)
    # Each minor of the kets stands in one row for each column that it lacks.
    volumes = np.sqrt(sum(arrays.magnitude(minor) ** 2 for minor in minors) / (2**stack.arity - len(kets)))
    regular = volumes > 2 * f.tolerance + _CLEAR_VOLUME
    volumes[~regular] = 1
    return StackedRows(rows, regular, volumes, len(kets) / volumes)


def _has_clear_rank(f: Arithmetic, rows: list[Vector]) -> bool:
    """A matrix of decimals is accepted with some slack, so an eigenvalue within that slack may stand for zero."""
    values = np.linalg.svd([[f.to_complex(a) for a in row] for row in rows], compute_uv=False)
    return not ((values > max(f.tolerance, 1e-14)) & (values < 4 * ROUNDING_SLACK)).any()


def _allowed(f: Arithmetic, constraint: Constraint, kets: list[Vector]) -> RowSet:
    """Wedge the allowed kets with the unknown state: each coordinate of that product is a row."""
    basis, volume = _basis(f, kets)
    rows = _wedge_rows(f, basis, f.zero)
    if f.exact:
        return RowSet(rows)
    # A ket that is outside the span of the others, by however little, allows a whole dimension more.
    complete = len(basis) == len(kets) or not rows or len(basis) >= _exact_rank(constraint)
    flaw = None if complete else "allows kets that are nearly dependent, but not exactly"
    return RowSet(_divided(f, rows, volume), len(basis) / volume, flaw)


def _exact_rank(constraint: Constraint) -> int:
    f, evaluate = exact_field(entry for ket in constraint.vectors for entry in ket)
    return len(_basis(f, [tuple(map(evaluate, ket)) for ket in constraint.vectors])[0])


def _basis(f: Arithmetic, kets: list[Vector]) -> tuple[list[Vector], float]:
    """Kets that span the others, to within the tolerance, and with floats the volume between them."""
    basis, rest, volume = [kets[0]], kets[1:], 1.0
    while rest and (rows := _wedge_rows(f, basis, f.zero)):
        images = [[dot(f, row, ket) for row in rows.values()] for ket in rest]
        if f.exact:
            distances = [float(not all(map(f.is_zero, image))) for image in images]
        else:
            distances = [length(f, image) / volume for image in images]
        furthest = max(distances)
        if furthest <= f.tolerance or volume * furthest < _LEAST_VOLUME:
            break
        basis.append(rest.pop(distances.index(furthest)))
        volume *= furthest
    return basis, volume


def _wedge_rows(f: Arithmetic | ArrayArithmetic, basis: list[Vector], zero: Element) -> dict[int, Vector]:
    width, rows = len(basis[0]), {}
    for chosen in combinations(range(width), len(basis) + 1):
        values = dict(zip(chosen, cofactors(f, [[ket[k] for k in chosen] for ket in basis]), strict=True))
        rows[sum(2**k for k in chosen)] = tuple(values.get(k, zero) for k in range(width))
    return rows


def _divided(f: Arithmetic, rows: dict[int, Vector], divisor: float) -> dict[int, Vector]:
    if not divisor:
        return rows
    factor = f.from_rational(*reversed(divisor.as_integer_ratio()))
    return {label: tuple(f.mul(a, factor) for a in row) for label, row in rows.items()}
