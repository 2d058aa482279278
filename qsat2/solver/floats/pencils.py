"""A second description of an approximate problem, along which rounding errors do not grow.

Two forms on one pair span a pencil, and the pencil holds product forms. A product form sets its target
afresh, where an entangled one passes the error on, magnified, for the whole length of a chain.
"""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import int_array
from qsat2.linear_algebra.elimination import independent
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.core.problem import Problem


def with_product_bases(problem: Problem) -> Problem | None:
    """The same constraints with each pair of two edges rewritten, or None if there is no such pair.

    The new edges are not rows of the input, so this problem serves to find states, not proofs.
    """
    edges, arrays = problem.edges, problem.field.arrays
    ends = np.sort(edges.qubits, axis=1).astype(np.int64)
    keys = ends[:, 0] * problem.num_qubits + ends[:, 1]
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    doubles = np.column_stack([order[starts[counts == 2]], order[starts[counts == 2] + 1]])
    if not len(doubles):
        return None
    arcs = 2 * edges.form[doubles] + (edges.qubits[doubles, 0] > edges.qubits[doubles, 1])
    distinct, pencil = np.unique(arcs, axis=0, return_inverse=True)
    firsts, seconds = (arrays.to_vectors(arc_forms(problem, int_array(column))) for column in distinct.T)
    forms = [form for a, b in zip(firsts, seconds, strict=True) for form in _product_basis(problem.field, a, b)]

    qubits, form = edges.qubits.copy(), edges.form.copy()
    qubits[doubles] = ends[doubles]
    form[doubles] = len(edges.label) + 2 * pencil.reshape(-1, 1) + [0, 1]
    coefficients = tuple(map(arrays.join, edges.coefficients, arrays.to_columns(forms, 4)))
    label = int_array(np.append(edges.label, np.zeros(len(forms))))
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
