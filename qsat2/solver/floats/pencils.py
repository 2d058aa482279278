"""A second description of an approximate problem, along which rounding errors do not grow.

Two forms on one pair span a pencil, and the pencil holds product forms. A product form sets its target
afresh, where an entangled one passes the error on, magnified, for the whole length of a chain. Three forms on one
pair leave one state. If that is a product, three product forms say the same, however faintly entangled the given
ones are.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import int_array
from qsat2.linear_algebra.elimination import annihilators, independent
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.core.problem import Problem


def with_product_bases(problem: Problem) -> Problem | None:
    """The same constraints with each pair of two edges rewritten, or None if there is no such pair.

    The new edges are not rows of the input, so this problem serves to find states, not proofs.
    """
    return _rewritten(problem, 2, _product_basis)


def with_forced_products(problem: Problem) -> Problem | None:
    """The same for each pair of three edges."""
    return _rewritten(problem, 3, _forcing_basis)


def _rewritten(problem: Problem, rank: int, basis: Callable[..., list[Vector]]) -> Problem | None:
    edges, arrays = problem.edges, problem.field.arrays
    ends = np.sort(edges.qubits, axis=1).astype(np.int64)
    keys = ends[:, 0] * problem.num_qubits + ends[:, 1]
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    parallel = order[starts[counts == rank, None] + np.arange(rank)]
    if not len(parallel):
        return None
    arcs = 2 * edges.form[parallel] + (edges.qubits[parallel, 0] > edges.qubits[parallel, 1])
    distinct, kinds = np.unique(arcs, axis=0, return_inverse=True)
    given = (arrays.to_vectors(arc_forms(problem, int_array(column))) for column in distinct.T)
    forms = [form for old in zip(*given, strict=True) for form in basis(problem.field, *old)]

    qubits, form = edges.qubits.copy(), edges.form.copy()
    qubits[parallel] = ends[parallel]
    form[parallel] = len(edges.label) + rank * kinds.reshape(-1, 1) + np.arange(rank)
    coefficients = tuple(map(arrays.join, edges.coefficients, arrays.to_columns(forms, 4)))
    # The forms that were replaced must go, since each form is asked whether it is a product.
    used, places = np.unique(form, return_inverse=True)
    form = int_array(places)
    coefficients = tuple(column.take(used) for column in coefficients)
    label = int_array(np.append(edges.label, np.zeros(len(forms)))[used])
    return replace(problem, edges=replace(edges, qubits=qubits, form=form, coefficients=coefficients, label=label))


def _product_basis(f: Arithmetic, a: Vector, b: Vector) -> list[Vector]:
    if len(independent(f, [a, b])) < 2:
        return [a, b]
    products = [f.rescale(linear.combine(f, weights, a, b)) for weights in linear.singular_combinations(f, a, b)]
    first = products[0] if products else a
    second = next(c for c in [*products, a, b] if len(independent(f, [first, c])) == 2)
    if second is a or second is b:
        # Beside a pencil's only product form, the orthogonal one is the most entangled, and squeezes states least.
        overlap = reduce(f.add, map(f.mul, map(f.conj, first), second))
        second = f.rescale(linear.combine(f, (f.neg(overlap), f.one), first, second))
    return [first, second]


def _forcing_basis(f: Arithmetic, a: Vector, b: Vector, c: Vector) -> list[Vector]:
    """The state comes from cofactors, since elimination would ask of each small entry whether it is zero."""
    [state] = annihilators(f, [a, b, c], f.zero).values()
    top = max(range(4), key=lambda k: f.magnitude(state[k]))
    if f.is_zero(state[top]) or not f.is_zero(linear.determinant(f, state := f.rescale(state))):
        return [a, b, c]
    left, right = state[top % 2 :: 2], state[top - top % 2 :][:2]
    (off_left, on_left), (off_right, on_right) = (((y, f.neg(x)), (f.conj(x), f.conj(y))) for x, y in (left, right))
    factors = (off_left, on_right), (on_left, off_right), (off_left, off_right)
    return [f.rescale(tuple(f.mul(x, y) for x in first for y in second)) for first, second in factors]
