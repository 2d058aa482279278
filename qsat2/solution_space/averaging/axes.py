"""Whether the constraints of a cluster keep every axis, or one. Exact input is tested exactly.

An axis is a pair of orthogonal states. A transfer matrix T keeps them orthogonal if they are eigenvectors of T* T, so a
multiple of a unitary matrix keeps every axis, and any other keeps just one, which must then suit all the other edges.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.solution_space.enumeration.spanning_tree import Tree, rounded_unit
from qsat2.solver.core import linear
from qsat2.solver.floats.rounded_columns import orthogonal

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector
    from qsat2.runtime.deadline import Deadline

# What rounding may leave of a zero in a matrix of unit norm, and of a right angle after many steps.
_NOISE, _ANGLE_NOISE = 3e-14, 1e-12


def is_isotropic(tree: Tree) -> bool:
    """Whether every transfer matrix is a multiple of a unitary one."""
    if tree.field.exact:
        return all(all(map(tree.field.is_zero, _axis(tree.field, matrix))) for matrix in tree.exact)
    return bool(_anisotropies(tree).max() < _NOISE)


def unitary_frames(tree: Tree, positions: Indices) -> Complexes:
    """The frames of an isotropic cluster at some positions."""
    frames = tree.matrices[tree.kinds] * 2**0.5
    frames[0] = np.eye(2)
    above = np.maximum(tree.parents, 0)
    # Only the ways to the positions are multiplied out, each in a balanced tree.
    jumps = [above]
    while jumps[-1].any():
        jumps.append(jumps[-1][jumps[-1]])
    needed = [np.asarray(positions)]
    for jump in jumps[-2::-1]:
        needed.append(np.union1d(needed[-1], jump[needed[-1]]))
    for jump, chosen in zip(jumps, needed[-2::-1], strict=False):
        frames[chosen] = frames[chosen] @ frames[jump[chosen]]
    chosen_frames = frames[positions]
    return np.asarray(chosen_frames * 2**0.5 / np.linalg.norm(chosen_frames, axis=(1, 2), keepdims=True))


def axial_bases(tree: Tree, deadline: Deadline) -> tuple[Complexes, Floats] | None:
    """If an orthogonal pair of states stays orthogonal on every qubit: for each position, the pair as the columns of a
    unitary matrix, and the logarithm of the second's squared length over the first's.
    """
    f = tree.field
    kind = int(_anisotropies(tree).argmax())
    if f.exact and all(map(f.is_zero, _axis(f, tree.exact[kind]))):
        kind = next(k for k, matrix in enumerate(tree.exact) if not all(map(f.is_zero, _axis(f, matrix))))
    start = int(tree.parents[1 + np.argmax(tree.kinds[1:] == kind)])
    steps = _steps_from(tree, start)
    axis = _axis(f, tree.exact[kind])
    if f.exact and not _stays_an_axis(tree, axis, steps, deadline):
        return None
    matrix = np.array(rounded_unit(f, axis)).reshape(2, 2)
    rows = np.zeros((len(tree), 2), complex)
    rows[start] = np.linalg.eigh(matrix)[1][:, 0]
    for source, target in steps:
        deadline.check()
        matrix = tree.matrices[tree.kinds[max(source, target)]]
        if target < source:
            matrix = (matrix[::-1, ::-1] * [[1, -1], [-1, 1]]).T
        first, second = matrix @ rows[source], matrix @ orthogonal(rows[source])
        lengths = np.linalg.norm(first), np.linalg.norm(second)
        if not f.exact and abs(np.vdot(first, second)) > _ANGLE_NOISE:
            return None
        # The longer image is the accurate one.
        rows[target] = first / lengths[0] if lengths[0] >= lengths[1] else orthogonal(second / lengths[1])
    slopes = tree.log_slopes(rows)
    return np.stack([rows, orthogonal(rows) * np.exp(1j * slopes.imag)[:, None]], axis=2), 2 * slopes.real


def _anisotropies(tree: Tree) -> Floats:
    squares = tree.matrices.conj().transpose(0, 2, 1) @ tree.matrices
    return np.asarray(np.linalg.norm(squares - np.eye(2) / 2, axis=(1, 2)))


def _adjoint(f: Arithmetic, matrix: Vector) -> Vector:
    return linear.transpose(tuple(map(f.conj, matrix)))


def _axis(f: Arithmetic, matrix: Vector) -> Vector:
    """A Hermitian matrix without trace, whose eigenvectors are the pair that stays orthogonal."""
    a, b, c, d = linear.compose(f, _adjoint(f, matrix), matrix)
    return f.sub(a, d), f.add(b, b), f.add(c, c), f.sub(d, a)


def _steps_from(tree: Tree, start: int) -> list[tuple[int, int]]:
    """Each edge of the tree as its two positions, leading away from `start`."""
    parents, steps = tree.parents.tolist(), []
    while start:
        steps.append((start, start := parents[start]))
    climbed = {source for source, _ in steps}
    return steps + [(parents[p], p) for p in range(1, len(tree)) if p not in climbed]


def _stays_an_axis(tree: Tree, axis: Vector, steps: list[tuple[int, int]], deadline: Deadline) -> bool:
    """A matrix has orthogonal eigenvectors if it commutes with its adjoint."""
    f, axes = tree.field, {steps[0][0]: axis}
    for source, target in steps:
        deadline.check()
        a, b, c, d = there = tree.exact[tree.kinds[max(source, target)]]
        back: Vector = d, f.neg(b), f.neg(c), a
        if target < source:
            there, back = back, there
        axis = f.rescale(linear.compose(f, there, linear.compose(f, axes[source], back)))
        adjoint, axes[target] = _adjoint(f, axis), axis
        if not all(map(f.is_zero, map(f.sub, linear.compose(f, axis, adjoint), linear.compose(f, adjoint, axis)))):
            return False
    return True
