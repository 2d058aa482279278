"""Noticing a count that rests on comparing states which a path has contracted.

An edge with the unit transfer matrix T multiplies small differences in a unit state x by |det T| / |T x|^2. After
enough edges that shrink them, a state passes a test for equality whatever it was at the start of the path.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Indices, int_array
from qsat2.solution_space.in_floats.stochastic_arithmetic import doubles_of, is_surely_zero
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.trail import Trail
from qsat2.solver.core.lazy.values import all_values
from qsat2.solver.core.solveq import Solver
from qsat2.solver.floats.rounded_columns import as_doubles


def are_contracted(trail: Trail, positions: Indices, ignored: Floats, least: float) -> Bools:
    """Which states at these positions may owe it to their path that they passed a test, which took `ignored` for zero.

    An amount as large as the input's error means little after a contraction by `least`. A smaller one allows more.
    """
    if not ignored.any():
        return np.zeros(len(positions), bool)
    share = np.minimum(ignored / doubles_of(trail.states.field).input_error, 1)
    return np.asarray(_contractions(trail)[positions] < least * share)


def note_forced_contraction(solver: Solver) -> None:
    """Ask that of each edge that is met by a state which the solver has found to be forced."""
    solution, states, field, edges = solver.solution, solver.states, solver.problem.field, solver.problem.edges
    doubles, parent, arc = doubles_of(field), solution.view("parent"), solution.view("arc")
    if not doubles.rounded_to_zero or parent.max() < 0:
        return
    all_values(solution)
    contraction, position = _contractions(solution), np.asarray(solution.position)[edges.qubits]
    arcs = int_array(np.column_stack([2 * edges.form, 2 * edges.form + 1]))
    tested = ~((parent[position] == position[:, ::-1]) & (arc[position] == arcs ^ 1)).any(axis=1)
    tested[solver.graph.removed_edges()] = False
    is_product = np.asarray(states.is_product)[edges.form] != 0
    # A product edge that lets go changes the count. Another only decides, as the verdict does, that there is a state.
    least = np.where(is_product, doubles.resolution, doubles.tolerance)
    for edge, side in np.argwhere(tested[:, None] & (contraction[position] < least[:, None])).tolist():
        x, y = (states.vector(solution.state[position[edge, end]]) for end in (side, 1 - side))
        form = states.form(int(arcs[edge, side]))
        values = linear.contract(field, form, x) if is_product[edge] else (linear.residual(field, form, x, y),)
        if linear.vanishes(field, values) and not all(map(is_surely_zero, values)):
            doubles.contracted = True
            return


def _contractions(trail: Trail) -> Floats:
    """For each evaluated position, the least factor by which a difference anywhere on the way to it has shrunk."""
    states, problem = trail.states, trail.states.problem
    state, parent, arc = (np.asarray(cells)[: trail.size] for cells in (trail.state, trail.parent, trail.arc))
    children = np.flatnonzero((parent >= 0) & (state >= 0))
    children = children[np.asarray(states.is_product)[arc[children] >> 1] == 0]
    parents, arcs = parent[children], arc[children]
    x = as_doubles(problem.field, states.gather(state[parents]))
    a, b, c, d = (problem.field.arrays.to_numpy(column.take(arcs >> 1)) for column in problem.edges.coefficients)
    b, c = np.where(arcs & 1, c, b), np.where(arcs & 1, b, c)
    gains = np.abs(a * d - b * c) / (np.abs(a * x[:, 0] + c * x[:, 1]) ** 2 + np.abs(b * x[:, 0] + d * x[:, 1]) ** 2)

    contraction = [1.0] * trail.size
    for child, before, gain in zip(children.tolist(), parents.tolist(), gains.tolist(), strict=True):
        contraction[child] = min(1.0, contraction[before] * gain)
    return np.array(contraction)
