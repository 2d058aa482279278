"""Showing cheaply that two demands differ: a floating-point filter.

Each demand is carried to its cluster's root in doubles, with a bound on its error, and so becomes a disc on the Bloch
sphere. Equal demands have discs that meet, so those whose shadows on some axis are apart need no comparing. The
matrices are multiplied by pointer jumping, which is balanced, so their errors grow slowly.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices, Ints, int_array
from qsat2.solution_space.in_floats.stochastic_arithmetic import doubles_of
from qsat2.solution_space.reduction.pairwise_filter import PairwiseFilter
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.readout.doubles import unit_rows

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.reduction.forest import Forest

# The relative error of a vector or matrix that was rounded or multiplied once, with room to spare.
_ROUNDING = 2.0**-47
# Unit vectors at odd angles, so that simple states have different shadows.
_AXES = np.array([[23, 36, 24], [-36, -3, 32]]) / np.array([[49], [48.3]])
_BLOCK = 2**14


def separated(forest: Forest, demands: Ints, groups: Indices, deadline: Deadline) -> Indices:
    """The groups of demands, split wherever they surely differ. Each group lies in one tree of the forest."""
    field = forest.states.problem.field
    (error, margin), positions = _allowances(field), forest.position[demands[:, 0]]
    with np.errstate(all="ignore"):
        matrices, errors = _back_to_roots(forest, error, deadline)
        (a, b, c, d), (u, v) = matrices[:, positions], unit_rows(field, forest.states.gather(demands[:, 1])).T
        x, y = a * u + b * v, c * u + d * v
        length = np.hypot(np.abs(x), np.abs(y))
        x, y = x / length, y / length
        sines = (errors[positions] + error + margin * np.abs(a * d - b * c) / np.abs(length - margin)) / length
        points = np.array([2 * (x.conj() * y).real, 2 * (x.conj() * y).imag, np.abs(x) ** 2 - np.abs(y) ** 2])
    # Bloch vectors lie twice the sine of their angle apart. Another factor of two covers the rounding of the bounds.
    radii = 4 * np.where((sines < 1) & (length > 2 * margin), sines, 1)
    for axis in _AXES:
        centres = np.nan_to_num((axis[:, None] * points).sum(axis=0))
        low, high = (np.clip(ends, -1, 1) + 4.0 * groups for ends in (centres - radii, centres + radii))
        order, groups = np.argsort(low), np.empty(len(low), np.int64)
        groups[order] = np.cumsum(np.append(False, low[order[1:]] > np.maximum.accumulate(high[order[:-1]])))
    return groups


def separated_in_pairs(forest: Forest, demands: Ints, groups: Indices, deadline: Deadline) -> Indices:
    """As `separated`, by the slower and sharper `pairwise_filter.py`."""
    problem, positions = forest.states.problem, forest.position[demands[:, 0]]
    ways = forest.ways_to(positions)
    matrices = np.zeros((forest.count + len(ways), 4), complex)
    if len(ways):
        steps = linear.transfer_matrix(problem.field.arrays, arc_forms(problem, forest.arcs[ways]))
        matrices[forest.count :] = unit_rows(problem.field, steps)
    kept = np.append(np.arange(forest.count), ways)
    by_tree = np.argsort(forest.clusters.of[forest.qubits[kept]], kind="stable")
    # The last entry stays -1, for the parents of the roots.
    place = np.full(len(forest.qubits) + 1, -1, np.int32)
    place[kept[by_tree]] = np.arange(len(kept))
    pairs = PairwiseFilter(place[forest.parents[kept[by_tree]]], matrices[by_tree], *_allowances(problem.field))
    order, found = np.argsort(groups, kind="stable"), np.empty(len(groups), np.int64)
    states = np.ascontiguousarray(unit_rows(problem.field, forest.states.gather(demands[order, 1])), complex)
    found[order] = pairs.split(place[positions[order]], states, int_array(groups[order]), deadline.check)
    return found


def _allowances(field: Arithmetic) -> tuple[float, float]:
    """The error of a vector or matrix, and how close two states may be without being called different."""
    if field.exact:
        return _ROUNDING, 0.0
    # What is within the tolerance, or near it, must be compared, and so be accepted or refused.
    return _ROUNDING + 4 * doubles_of(field).input_error, doubles_of(field).clear


def _back_to_roots(forest: Forest, error: float, deadline: Deadline) -> tuple[Complexes, Floats]:
    """For each position, a column with the matrix that carries its state to the root, and the norm of its error."""
    problem, roots, above = forest.states.problem, forest.count, forest.parents.copy()
    matrices, errors = np.zeros((4, len(above)), complex), np.zeros(len(above))
    matrices[::3, :roots] = 1
    for start in range(roots, len(above), _BLOCK):
        block = slice(start, start + _BLOCK)
        a, b, c, d = unit_rows(problem.field, arc_forms(problem, forest.arcs[block] ^ 1)).T
        matrices[:, block], errors[block] = _normalised(np.array([b, d, -a, -c]), error)
    while len(waiting := np.flatnonzero(above >= roots)[::-1]):
        # From the last position down, so that an ancestor's matrix still ends where its pointer does.
        for start in range(0, len(waiting), _BLOCK):
            deadline.check()
            own = waiting[start : start + _BLOCK]
            next_ = above[own]
            (a, b, c, d), (p, q, r, s) = matrices[:, next_], matrices[:, own]
            product = np.array([a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s])
            total = errors[own] + errors[next_] + errors[own] * errors[next_] + _ROUNDING
            matrices[:, own], errors[own] = _normalised(product, total)
            above[own] = above[next_]
    return matrices, errors


def _normalised(matrices: Complexes, errors: Floats | float) -> tuple[Complexes, Floats]:
    """By the spectral norm, under which a product of unitary matrices only adds up their errors."""
    a, b, c, d = matrices
    squares = (matrices.real**2 + matrices.imag**2).sum(axis=0)
    norm = np.sqrt((squares + np.sqrt(np.maximum(squares**2 - 4 * np.abs(a * d - b * c) ** 2, 0))) / 2)
    return matrices / norm, errors / norm
