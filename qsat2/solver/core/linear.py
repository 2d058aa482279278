"""Small linear algebra without division. `f` is a field, or its arrays, which work on many at once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
    from qsat2.field import Element, Vector
    from qsat2.solver.core.problem import Ring


def transpose(c: Vector) -> Vector:
    return c[0], c[2], c[1], c[3]


def determinant(f: Ring, c: Vector) -> Element:
    return f.sub(f.mul(c[0], c[3]), f.mul(c[1], c[2]))


def wedge(f: Ring, x: Vector, y: Vector) -> Element:
    """Zero exactly when the two states are parallel."""
    return f.sub(f.mul(x[0], y[1]), f.mul(x[1], y[0]))


def contract(f: Ring, c: Vector, x: Vector) -> Vector:
    """The one-qubit constraint that is left on a form's second qubit when its first is in state `x`."""
    return f.add(f.mul(c[0], x[0]), f.mul(c[2], x[1])), f.add(f.mul(c[1], x[0]), f.mul(c[3], x[1]))


def solution_of(f: Ring, w: Vector) -> Vector:
    """The state that meets a one-qubit constraint."""
    return w[1], f.neg(w[0])


def transfer(f: Ring, c: Vector, x: Vector) -> Vector:
    return solution_of(f, contract(f, c, x))


def residual(f: Ring, c: Vector, x: Vector, y: Vector) -> Element:
    w = contract(f, c, x)
    return f.add(f.mul(w[0], y[0]), f.mul(w[1], y[1]))


def transfer_matrix(f: Ring, c: Vector) -> Vector:
    return c[1], c[3], f.neg(c[0]), f.neg(c[2])


def apply(f: Ring, m: Vector, x: Vector) -> Vector:
    return contract(f, transpose(m), x)


def compose(f: Ring, later: Vector, earlier: Vector) -> Vector:
    a, c = apply(f, later, (earlier[0], earlier[2]))
    b, d = apply(f, later, (earlier[1], earlier[3]))
    return a, b, c, d


def heaviest(f: Arithmetic, vectors: Sequence[Vector]) -> Vector | None:
    """A vector that is not zero, and with floats the one furthest from it."""
    if f.exact:
        return next((vector for vector in vectors if not all(map(f.is_zero, vector))), None)
    best = max(vectors, key=lambda vector: max(map(f.weight, vector)))
    return None if vanishes(f, best) else best


def vanishes(f: Arithmetic, vector: Vector) -> bool:
    """With floats the largest entry comes first, so that a small one beside it is never asked whether it is zero."""
    return all(map(f.is_zero, vector if f.exact else sorted(vector, key=f.magnitude, reverse=True)))


def column_of(f: Arithmetic, c: Vector) -> Vector:
    """A column that spans the others, of a nonzero matrix of rank 1."""
    column = heaviest(f, [(c[0], c[2]), (c[1], c[3])])
    assert column is not None
    return column


def columns_of(f: ArrayArithmetic, c: Vector) -> Vector:
    """`column_of` for many matrices."""
    if f.exact:
        second = f.is_zero(c[0]) & f.is_zero(c[2])
    else:
        second = f.magnitude(c[1]) + f.magnitude(c[3]) > f.magnitude(c[0]) + f.magnitude(c[2])
    return f.where(second, c[1], c[0]), f.where(second, c[3], c[2])


def independent(f: Arithmetic, rows: Sequence[Vector]) -> list[int]:
    """The indices of a basis among the rows. With floats, the largest row must have about unit norm."""
    remaining = dict(enumerate(rows))
    basis = []
    while remaining and (pivot := _pivot(f, remaining)) is not None:
        index, column = pivot
        basis.append(index)
        top = remaining.pop(index)
        for other, row in remaining.items():
            # Floats must keep their scale for the tolerance to mean anything; exact rows avoid division.
            factor = row[column] if f.exact else f.div(row[column], top[column])
            scaled = [f.mul(a, top[column]) for a in row] if f.exact else row
            remaining[other] = tuple(
                f.sub(a, f.mul(factor, b)) for k, (a, b) in enumerate(zip(scaled, top, strict=True)) if k != column
            )
    return sorted(basis)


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


def norm_squared(f: Arithmetic, vector: Vector) -> Element:
    total = f.zero
    for a in vector:
        total = f.add(total, f.mul(a, f.conj(a)))
    return total


def eigenvectors(f: Arithmetic, m: Vector) -> list[Vector]:
    """One or two, the attracting one first; none if every vector is one. `f` must have square roots."""
    a, b, c, d = m
    traceless = f.sub(a, d), b, c
    if vanishes(f, traceless):
        return []
    h, b, c = traceless if f.exact else f.rescale(traceless)
    b, c = f.add(b, b), f.add(c, c)
    # Tr^2 - 4 det, in a form that does not cancel.
    discriminant = f.add(f.mul(h, h), f.mul(b, c))
    roots = [f.zero]
    if not f.is_zero(discriminant):
        assert f.sqrt is not None
        root, trace = f.sqrt(discriminant), f.add(a, d)
        roots = [root, f.neg(root)]
        if f.outweighs(f.sub(trace, root), f.add(trace, root)):
            roots.reverse()
    # Either formula alone gives the zero vector for some triangular matrix.
    candidates = (heaviest(f, [(f.add(h, root), c), (b, f.sub(root, h))]) for root in roots)
    return [vector for vector in candidates if vector is not None]


def combine(f: Arithmetic, weights: Vector, a: Vector, b: Vector) -> Vector:
    return tuple(f.add(f.mul(weights[0], x), f.mul(weights[1], y)) for x, y in zip(a, b, strict=True))


def singular_combinations(f: Arithmetic, a: Vector, b: Vector) -> list[Vector]:
    """The one or two weights (s, t) with det(s a + t b) = 0; none if all have it."""
    det_a, det_b = determinant(f, a), determinant(f, b)
    mixed = f.sub(f.sub(determinant(f, tuple(map(f.add, a, b))), det_a), det_b)
    return [f.rescale(weights) for weights in eigenvectors(f, (f.zero, f.neg(det_b), det_a, mixed))]
