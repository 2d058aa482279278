"""The matrix of a long walk, by binary splitting.

Multiplying neighbours, then neighbouring products, and so on, keeps both operands of each product equally long. With
fast multiplication that takes nearly linear time, where one by one is quadratic.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.solver.core import linear

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.graphs.buffers import Indices, Ints
    from qsat2.solver.core.problem import Problem

# Below this many matrices, array calls cost more than they save.
ARRAY_WIDTH = 16
_REMEMBERED_LENGTH = 1000
_REMEMBERED_WALKS = 16


def arc_forms(problem: Problem, arcs: Ints) -> Vector:
    """The forms of many arcs, as four arrays."""
    c00, c01, c10, c11 = problem.edges.coefficients
    forms, backward = arcs >> 1, (arcs & 1).astype(bool)
    upper, lower, where = c01.take(forms), c10.take(forms), problem.field.arrays.where
    return c00.take(forms), where(backward, lower, upper), where(backward, upper, lower), c11.take(forms)


def walk_matrix(problem: Problem, arcs: Ints) -> Vector:
    """The product of the arcs' transfer matrices, up to a factor."""
    field, arrays = problem.field, problem.field.arrays
    level = linear.transfer_matrix(arrays, arc_forms(problem, arcs))
    odd_ones: list[Vector] = []
    while (count := len(level[0])) > ARRAY_WIDTH:
        if count % 2:
            odd_ones += arrays.to_vectors(tuple(column[count - 1 :] for column in level))
        earlier, later = (tuple(column[start : count - count % 2 : 2] for column in level) for start in (0, 1))
        level = linear.compose(arrays, later, earlier)
        if not field.exact:
            level = arrays.rescale(level)
    matrices = arrays.to_vectors(level)
    if odd_ones:
        matrices.append(linear.balanced_product(field, odd_ones[::-1]))
    return linear.balanced_product(field, matrices)


def walk_matrices(problem: Problem, arcs: Ints, lengths: Ints) -> Vector:
    """`walk_matrix` for many walks, whose arcs come one walk after another, as four arrays."""
    arrays = problem.field.arrays
    level = linear.transfer_matrix(arrays, arc_forms(problem, arcs))
    while len(level[0]) > len(lengths):
        # How many matrices of its walk there are from each one on, and before it.
        onwards = np.cumsum(lengths).repeat(lengths) - np.arange(len(level[0]))
        earlier = np.flatnonzero((lengths.repeat(lengths) - onwards) % 2 == 0)
        paired = onwards[earlier] > 1
        parts = [
            linear.compose(arrays, taken(level, earlier[paired] + 1), taken(level, earlier[paired])),
            taken(level, earlier[~paired]),
        ]
        order = np.where(paired, np.cumsum(paired), np.count_nonzero(paired) + np.cumsum(~paired)) - 1
        level, lengths = taken(arrays.join_columns(parts), order), (lengths + 1) // 2
        if not problem.field.exact:
            level = arrays.rescale(level)
    return level


def taken(columns: Vector, indices: Indices) -> Vector:
    return tuple([column.take(indices) for column in columns])


class Walks:
    """Both reactions from a cycle follow the same long walks, so the last few matrices are kept."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._recent: dict[bytes, Vector] = {}

    def matrix(self, arcs: Ints) -> Vector:
        if not self._problem.cache or len(arcs) < _REMEMBERED_LENGTH:
            return walk_matrix(self._problem, arcs)
        key = arcs.tobytes()
        if key not in self._recent:
            if len(self._recent) >= _REMEMBERED_WALKS:
                del self._recent[next(iter(self._recent))]
            self._recent[key] = walk_matrix(self._problem, arcs)
        return self._recent[key]
