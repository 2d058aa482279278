"""The solutions of many clusters at once, from the quadratic forms of their short cycles, with no square root.

An edge that closes a cycle asks that the state (x, y) of the tree's root be a zero of a form a x^2 + b xy + c y^2. If
two such forms are independent, their cross product is (x^2, xy, y^2) for the only state that can be a zero of both:
the cluster is *rigid*. If all are multiples of one, its discriminant tells two products from one and its magnon, and a
demand can be met if it is a zero of that form. A count needs no more, so the zeros themselves are not computed.
"""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Indices, Ints
from qsat2.solution_space.in_floats.stochastic_arithmetic import LEAST_DETERMINANT, doubles_of
from qsat2.solution_space.reduction.forest import Forest
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import arc_forms, taken

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
    from qsat2.field import Vector

# In place of a rank that rounding hides.
UNCLEAR = -1


class Spans(NamedTuple):
    """For each of some `trees`, the `rank` of some of its forms, where 2 stands for any more than 1.

    `forms` has one that spans them for each tree of rank 1, and `states` the only possible zero for each of rank 2.
    """

    trees: Indices
    rank: Indices
    forms: Vector
    states: Vector


def spans_of(forest: Forest, edges: Indices) -> Spans:
    """`edges` are among the forest's closing edges, sorted by their trees."""
    field, f = forest.states.problem.field, forest.states.problem.field.arrays
    trees, owner = np.unique(forest.tree[forest.sources[edges]], return_inverse=True)
    frames = forest.frames(np.concatenate([forest.sources[edges], forest.targets[edges]]))
    near, far = tuple(a[: len(edges)] for a in frames), tuple(a[len(edges) :] for a in frames)
    forms = _pulled_back(f, arc_forms(forest.states.problem, forest.closing[edges]), near, far)
    trusted = _are_regular(field, near) & _are_regular(field, far)

    def anywhere(chosen: Bools | Indices) -> Bools:
        return np.bincount(owner[chosen], minlength=len(trees)) > 0

    zero, nonzero = classified(field, forms)
    unclear, rank = anywhere(~nonzero & ~(zero & trusted)), anywhere(nonzero).astype(np.int8)
    pivots = _heaviest_of_each(f, forms, owner, nonzero)
    pivot_of = np.zeros(len(trees), np.int64)
    pivot_of[owner[pivots]] = pivots
    others = np.flatnonzero(nonzero & (np.arange(len(edges)) != pivot_of[owner]))
    forms = forms if field.exact else f.rescale(forms)
    crosses = _cross(f, taken(forms, pivot_of[owner[others]]), taken(forms, others))
    zero, nonzero = classified(field, crosses)
    unclear |= anywhere(others[~(zero & trusted[others] & trusted[pivot_of[owner[others]]])])
    rank[unclear] = UNCLEAR
    seconds = _heaviest_of_each(f, crosses, owner[others], nonzero)
    rank[owner[others[seconds]]] = 2
    xx, xy, yy = taken(crosses, seconds)
    states = linear.columns_of(f, (xx, xy, xy, yy))
    return Spans(trees, rank, taken(forms, pivot_of[rank == 1]), states if field.exact else f.rescale(states))


def zeros_among(
    forest: Forest, forms: Vector, owner: Indices, demands: Ints, with_states: bool
) -> tuple[Bools, Bools, Indices]:
    """For each form, whether its zero is double, and whether all is clear. For each demand, which zero it is, or -1.

    Demand `k` is made of the tree of form `owner[k]`. Zero number 0 is the first that is demanded.
    A count, which is not `with_states`, is 2 for a double zero too, so that matters only if it is demanded.
    """
    field, f = forest.states.problem.field, forest.states.problem.field.arrays
    a, b, c = forms
    discriminant = f.sub(f.mul(b, b), f.mul(f.add(a, a), f.add(c, c)))
    double, simple = classified(field, (discriminant,))
    # Rounding can make a zero look double on a cycle that contracts, which the forms do not show.
    double &= field.exact
    # Close zeros make the form so flat that it cannot tell them from the states nearby.
    apart = np.ones(len(a), bool) if field.exact else f.magnitude(discriminant) >= LEAST_DETERMINANT

    p, q, r, s = frames = forest.frames(forest.position[demands[:, 0]])
    x, y = linear.apply(f, (s, f.neg(q), f.neg(r), p), forest.states.gather(demands[:, 1]))
    x, y = (x, y) if field.exact else f.rescale((x, y))
    value = f.add(f.mul(f.add(f.mul(a[owner], x), f.mul(b[owner], y)), x), f.mul(f.mul(c[owner], y), y))
    zero, nonzero = classified(field, (value,))
    is_clear = simple | double | ((np.bincount(owner[zero], minlength=len(a)) == 0) & (not with_states))
    is_clear[owner[~nonzero & ~(zero & apart[owner] & _are_regular(field, frames))]] = False

    met, found = np.flatnonzero(zero), np.where(zero, 0, -1)
    _, firsts, which = np.unique(owner[met], return_index=True, return_inverse=True)
    firsts = met[firsts][which]
    later, firsts = met[met != firsts], firsts[met != firsts]
    same, different = classified(field, (linear.wedge(f, (x[firsts], y[firsts]), (x[later], y[later])),))
    found[later] = different
    is_clear[owner[later[~same & ~different]]] = False
    return double, is_clear, found


def classified(field: Arithmetic, columns: Vector) -> tuple[Bools, Bools]:
    """Which vectors are zero, and which are not. In floats, some may be neither."""
    if not field.exact:
        return doubles_of(field).classified(columns, field.tolerance)
    zero = reduce(np.logical_and, map(field.arrays.is_zero, columns))
    return zero, ~zero


def _pulled_back(f: ArrayArithmetic, edge: Vector, near: Vector, far: Vector) -> Vector:
    """The coefficients of x^2, xy and y^2 in an edge's residual, if the frames carry (x, y) to its ends."""
    first, second = (linear.contract(f, edge, (near[k], near[k + 2])) for k in (0, 1))
    (xx, xy), (yx, yy) = linear.contract(f, far, first), linear.contract(f, far, second)
    return xx, f.add(xy, yx), yy


def _cross(f: ArrayArithmetic, u: Vector, v: Vector) -> Vector:
    return tuple(linear.wedge(f, (u[i], u[j]), (v[i], v[j])) for i, j in ((1, 2), (2, 0), (0, 1)))


def _are_regular(field: Arithmetic, frames: Vector) -> Bools:
    """A rounded frame that is nearly singular makes different states look alike."""
    if field.exact:
        return np.ones(len(frames[0]), bool)
    a, b, c, d = map(field.arrays.to_numpy, frames)
    return np.asarray(np.abs(a * d - b * c) >= LEAST_DETERMINANT)


def _heaviest_of_each(f: ArrayArithmetic, columns: Vector, owner: Indices, allowed: Bools) -> Indices:
    """For each owner that has any, its first allowed vector, or in floats its largest."""
    chosen = np.flatnonzero(allowed)
    if not f.exact:
        sizes: Floats = reduce(np.maximum, map(f.magnitude, taken(columns, chosen)))
        chosen = chosen[np.argsort(-sizes, kind="stable")]
    return np.asarray(chosen[np.unique(owner[chosen], return_index=True)[1]])
