"""Gaussian elimination on short rows: a basis among them, and their null space.

Subtracting a multiple of the pivot's row from another keeps the span, so the rows that get a pivot are a basis. Exact
rows are cross-multiplied, which needs no division, and the basis is the earliest one. Floats use complete pivoting.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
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


def annihilators(f: Arithmetic, vectors: Sequence[Vector]) -> dict[int, Vector]:
    """Vectors that span those whose plain dot product with each of these independent vectors is zero.

    There is one for each set of `len(vectors) + 1` coordinates, under that set's bit mask.
    """
    width = len(vectors[0])
    minors: dict[tuple[int, ...], Element] = {(k,): a for k, a in enumerate(vectors[0])}
    for count, vector in enumerate(vectors[1:], 2):
        grown = {}
        for chosen in combinations(range(width), count):
            total = f.zero
            for place, k in enumerate(chosen):
                term = f.mul(vector[k], minors[chosen[:place] + chosen[place + 1 :]])
                total = f.sub(total, term) if place % 2 else f.add(total, term)
            grown[chosen] = total
        minors = grown
    result = {}
    for chosen in combinations(range(width), len(vectors) + 1):
        row = [f.zero] * width
        for place, k in enumerate(chosen):
            minor = minors[chosen[:place] + chosen[place + 1 :]]
            row[k] = f.neg(minor) if place % 2 else minor
        result[sum(1 << k for k in chosen)] = tuple(row)
    return result


def null_space(f: Arithmetic, vectors: Sequence[Vector]) -> dict[int, Vector]:
    """A basis among the annihilators, rescaled."""
    spanning = annihilators(f, vectors)
    masks, rows = list(spanning), list(spanning.values())
    if rows and not f.exact:
        flat, width = f.rescale(tuple(a for row in rows for a in row)), len(rows[0])
        rows = [flat[start : start + width] for start in range(0, len(flat), width)]
    # At a tolerance below the rounding, noise looks independent too.
    basis = independent(f, rows)[: len(vectors[0]) - len(vectors)]
    return {masks[index]: f.rescale(rows[index]) for index in basis}
