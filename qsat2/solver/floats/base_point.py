"""Where to start a cycle, so that doubles can tell its two eigenvectors apart.

The two product solutions of a cycle can be far apart on one qubit and closer than the rounding on another. Started
there, the cycle would seem to have a double root. A balanced tree of products gives the cycle's matrix from every start
in linear time. This only proposes a start: the eigenvectors are then found in the field's own arithmetic.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Complexes, Indices, Ints
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.core.problem import Problem
from qsat2.solver.floats.rounded_columns import as_doubles


def restart_cycles(solution: Assignment, cycles: dict[int, Ints], positions: Indices) -> bool:
    """Seek the eigenvector afresh in each component with one of the `cycles` and one of the positions.

    Its root gets the state that arrives from the widest start, and its other states are left to be evaluated again.
    Return whether there was any.
    """
    states, state = solution.states, solution.view("state")
    bounds = np.append(np.flatnonzero(solution.view("parent") < 0), solution.size)
    components, restarted = np.unique(np.searchsorted(bounds, positions, "right") - 1), False
    for root, stop in zip(bounds[components].tolist(), bounds[components + 1].tolist(), strict=True):
        if root in cycles and (start := widest_start(states.problem, arcs := cycles[root])):
            found = [*states.eigenstates(np.roll(arcs, -start)), states.zero][0]
            for arc in arcs[start:].tolist():
                found = states.step(arc, found)
            state[root], state[root + 1 : stop], restarted = found, -1, True
    return restarted


def widest_start(problem: Problem, arcs: Ints) -> int:
    """The arc of a cycle at whose source the eigenvectors make the largest angle."""
    steps = as_doubles(problem.field, linear.transfer_matrix(problem.field.arrays, arc_forms(problem, arcs)))
    with np.errstate(all="ignore"):
        a, b, c, d = _from_each_start(steps.reshape(-1, 2, 2)).reshape(-1, 4).T
        widths = np.abs((a - d) ** 2 + 4 * b * c) / (np.abs(a - d) ** 2 + 2 * np.abs(b) ** 2 + 2 * np.abs(c) ** 2)
    return int(np.argmax(np.nan_to_num(widths)))


def _from_each_start(steps: Complexes) -> Complexes:
    """For each matrix, the product that goes once round and takes it first."""
    levels = [steps]
    while len(levels[-1]) > 1:
        if len(levels[-1]) % 2:
            levels[-1] = np.concatenate([levels[-1], np.eye(2)[None]])
        levels.append(_product(levels[-1][1::2], levels[-1][::2]))
    # For each stretch of the cycle, the way from its end round to its start.
    rests = np.eye(2, dtype=complex)[None]
    for level in levels[-2::-1]:
        rests = rests[: len(level) // 2]
        rests = np.stack([_product(rests, level[1::2]), _product(level[::2], rests)], axis=1).reshape(-1, 2, 2)
    return _product(rests[: len(steps)], steps)


def _product(later: Complexes, earlier: Complexes) -> Complexes:
    product = later[:, :, :1] * earlier[:, :1] + later[:, :, 1:] * earlier[:, 1:]
    return np.asarray(product / np.abs(product).max(axis=(1, 2), keepdims=True))
