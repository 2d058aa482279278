"""The algebra of one-qubit states and 2x2 matrices, without division: transfer matrices and their eigenvectors.

States and constraints count only up to a factor, so nothing needs an inverse. `f` is a field, or its arrays, which
work on many at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
    from qsat2.field import Element, Vector
    from qsat2.graphs.buffers import Bools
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


def balanced_product(f: Arithmetic, matrices: list[Vector]) -> Vector:
    """Of matrices that act in this order, up to a factor: neighbours first, then neighbouring products, and so on."""
    while len(matrices) > 1:
        products = []
        for index in range(1, len(matrices), 2):
            product = compose(f, matrices[index], matrices[index - 1])
            products.append(product if f.exact else f.rescale(product))
        matrices = products + matrices[2 * len(products) :]
    return matrices[0]


def heaviest(f: Arithmetic, vectors: Sequence[Vector]) -> Vector | None:
    """A vector that is not zero, and with floats the one furthest from it."""
    if f.exact:
        for vector in vectors:
            if not vanishes(f, vector):
                return vector
        return None
    weights = [max(map(f.magnitude, vector)) for vector in vectors]
    best = vectors[weights.index(max(weights))]
    return None if vanishes(f, best) else best


def vanishes(f: Arithmetic, vector: Vector) -> bool:
    """With floats the largest entry comes first, so that a small one beside it is never asked whether it is zero."""
    for a in vector if f.exact else sorted(vector, key=f.magnitude, reverse=True):  # noqa: SIM110
        if not f.is_zero(a):
            return False
    return True


def vanish_in_bulk(f: Arithmetic, columns: Vector) -> Bools:
    """`vanishes` for many vectors. Floats are only measured, so this may guide a proposal but decides nothing."""
    arrays = f.arrays
    if f.exact:
        return np.asarray(np.logical_and.reduce(list(map(arrays.is_zero, columns))))
    return np.asarray(np.maximum.reduce(list(map(arrays.magnitude, columns))) <= f.tolerance)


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
    candidates = [heaviest(f, [(f.add(h, root), c), (b, f.sub(root, h))]) for root in roots]
    return [vector for vector in candidates if vector is not None]


def eigenvectors_in_bulk(field: Arithmetic, m: Vector) -> list[Vector]:
    """Two for each matrix, in floats the attracting one first.

    They are zero if every vector is one, or if they need a root that the field does not hold.
    """
    f, trace = field.arrays, field.arrays.add(m[0], m[3])
    traceless = f.sub(m[0], m[3]), m[1], m[2]
    missing, zeros = vanish_in_bulk(field, traceless), f.zeros(len(trace))
    h, b, c = f.rescale(traceless)
    b, c = f.add(b, b), f.add(c, c)
    discriminant = f.add(f.mul(h, h), f.mul(b, c))
    if field.exact:
        roots = list(map(field.exact_sqrt, f.unpack(discriminant)))
        missing |= np.array([root is None for root in roots], bool)
        root = f.pack([field.zero if root is None else root for root in roots])
    else:
        assert field.sqrt is not None
        discriminant = f.where(vanish_in_bulk(field, (discriminant,)), zeros, discriminant)
        root = f.pack(list(map(field.sqrt, f.unpack(discriminant))))
        root = f.where(f.magnitude(f.sub(trace, root)) > f.magnitude(f.add(trace, root)), f.neg(root), root)
    vectors = [columns_of(f, (f.add(h, r), b, c, f.sub(r, h))) for r in (root, f.neg(root))]
    return [tuple([f.where(missing, zeros, column) for column in vector]) for vector in vectors]


def combine(f: Arithmetic, weights: Vector, a: Vector, b: Vector) -> Vector:
    return tuple(f.add(f.mul(weights[0], x), f.mul(weights[1], y)) for x, y in zip(a, b, strict=True))


def singular_combinations(f: Arithmetic, a: Vector, b: Vector) -> list[Vector]:
    """The one or two weights (s, t) with det(s a + t b) = 0; none if all have it."""
    det_a, det_b = determinant(f, a), determinant(f, b)
    mixed = f.sub(f.sub(determinant(f, tuple(map(f.add, a, b))), det_a), det_b)
    return [f.rescale(weights) for weights in eigenvectors(f, (f.zero, f.neg(det_b), det_a, mixed))]
