"""Gaussian elimination on short rows: a basis among them, and their null space.

Subtracting a multiple of the pivot's row from another keeps the span, so the rows that get a pivot are a basis. Exact
rows are cross-multiplied, which needs no division, and the basis is the earliest one. Floats use complete pivoting.
In bulk, each step is taken for many matrices of one shape at once, each with a pivot of its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
    from qsat2.field import Element, Vector


def independent(f: Arithmetic, rows: Sequence[Vector]) -> list[int]:
    """The indices of a basis among the rows. With floats, the largest row must have about unit norm."""
    remaining = dict(enumerate(rows))
    basis = []
    while remaining and (pivot := _pivot(f, remaining)) is not None:
        index, column = pivot
        basis.append(index)
        top = remaining.pop(index)
        remaining = {other: eliminated(f, row, top, column) for other, row in remaining.items()}
    return sorted(basis)


def eliminated(f: Arithmetic, row: Vector, top: Vector, column: int) -> Vector:
    """The row without that column, which a multiple of `top` has cleared. An exact row is multiplied by the pivot."""
    # Floats must keep their scale for the tolerance to mean anything.
    factor = row[column] if f.exact else f.div(row[column], top[column])
    rest = [(a, b) for k, (a, b) in enumerate(zip(row, top, strict=True)) if k != column]
    return tuple([f.sub(f.mul(a, top[column]) if f.exact else a, f.mul(factor, b)) for a, b in rest])


def _pivot(f: Arithmetic, rows: dict[int, Vector]) -> tuple[int, int] | None:
    """With floats the largest comes first, so that a small entry beside it is never asked whether it is zero."""
    places: Iterable[tuple[int, int]] = ((index, column) for index, row in rows.items() for column in range(len(row)))
    if not f.exact:
        places = sorted(places, key=lambda place: -f.magnitude(rows[place[0]][place[1]]))
    return next((place for place in places if not f.is_zero(rows[place[0]][place[1]])), None)


def independent_in_bulk(f: ArrayArithmetic, columns: Vector, height: int) -> NDArray[np.bool_]:
    """`independent` for many matrices: whether row `i` of matrix `m` is in its basis, at `[i, m]`.

    Each array of `columns` has the first rows of all matrices, then their second rows, and so on.
    """
    [entries], width = f.join_columns([(column,) for column in columns]), len(columns)
    chosen = np.zeros(len(columns[0]), bool)
    rows = np.arange(len(chosen)).reshape(height, -1)
    while width and rows.size:
        left, count = rows.shape
        weights = ~f.is_zero(entries) if f.exact else f.magnitude(entries)
        pivot = weights.reshape(-1, count).argmax(axis=0)
        live = np.flatnonzero(~f.is_zero(entries.take(pivot * count + np.arange(count))))
        column, top = np.divmod(pivot[live], left)
        chosen[rows[top, live]] = True
        others, rest = _all_but(top, left), _all_but(column, width)
        # An entry's place is the sum of one offset for its row and one for its column.
        offsets = top * count + live, others * count + live, column * left * count, rest[:, None] * left * count
        entries, rows, width = _eliminated_in_bulk(f, entries, *offsets), rows[others, live], width - 1
    return chosen.reshape(height, -1)


def _all_but(skipped: NDArray[Any], length: int) -> NDArray[Any]:
    steps = np.arange(length - 1)[:, None]
    return np.asarray(steps + (steps >= skipped))


def _eliminated_in_bulk(f: ArrayArithmetic, entries: NDArray[Any], *offsets: NDArray[Any]) -> NDArray[Any]:
    top, others, column, rest = offsets
    shape = len(rest), *others.shape

    def spread(array: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(array, shape).ravel()

    row, factor = entries.take(spread(others + rest)), entries.take((others + column).ravel())
    if f.exact:
        row = f.mul(row, spread(entries.take(top + column)))
    else:
        factor = f.div(factor, np.tile(entries.take(top + column), len(others)))
    return np.asarray(f.sub(row, f.mul(np.tile(factor, len(rest)), spread(entries.take(top + rest)))))


def annihilators(f: Arithmetic | ArrayArithmetic, vectors: Sequence[Vector], zero: Element) -> dict[int, Vector]:
    """Vectors that span those whose plain dot product with each of these independent vectors is zero.

    There is one for each set of `len(vectors) + 1` coordinates, under that set's bit mask. By Laplace's expansion,
    its entries are the signed minors on those coordinates.
    """
    width = len(vectors[0])
    minors: dict[tuple[int, ...], Element] = {(k,): a for k, a in enumerate(vectors[0])}
    for count, vector in enumerate(vectors[1:], 2):
        grown = {}
        for chosen in combinations(range(width), count):
            total = f.mul(vector[chosen[0]], minors[chosen[1:]])
            for place, k in enumerate(chosen[1:], 1):
                term = f.mul(vector[k], minors[chosen[:place] + chosen[place + 1 :]])
                total = f.sub(total, term) if place % 2 else f.add(total, term)
            grown[chosen] = total
        minors = grown
    result = {}
    for chosen in combinations(range(width), len(vectors) + 1):
        row = [zero] * width
        for place, k in enumerate(chosen):
            minor = minors[chosen[:place] + chosen[place + 1 :]]
            row[k] = f.neg(minor) if place % 2 else minor
        result[sum(1 << k for k in chosen)] = tuple(row)
    return result


def null_space(f: Arithmetic, vectors: Sequence[Vector]) -> dict[int, Vector]:
    """A basis among the annihilators, rescaled."""
    spanning = annihilators(f, vectors, f.zero)
    masks, rows = list(spanning), list(spanning.values())
    if rows and not f.exact:
        flat, width = f.rescale(tuple(a for row in rows for a in row)), len(rows[0])
        rows = [flat[start : start + width] for start in range(0, len(flat), width)]
    # At a tolerance below the rounding, noise looks independent too.
    basis = independent(f, rows)[: len(vectors[0]) - len(vectors)]
    return {masks[index]: f.rescale(rows[index]) for index in basis}
