"""Refusing a count that rests on comparing states which a path has contracted.

An edge with the unit transfer matrix T multiplies small differences in a unit state x by |det T| / |T x|^2. After
enough edges that shrink them, a state passes a test for equality whatever it was at the start of the path.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Floats, int_array
from qsat2.probe import Events
from qsat2.solution_space.in_floats.stochastic_arithmetic import StochasticDoubles, is_surely_zero, rounding_refusal
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.values import all_values
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Unsatisfiable
from qsat2.solver.core.solveq import Solver
from qsat2.solver.floats.rounded_columns import as_doubles


def require_uncontracted(problem: Problem, doubles: StochasticDoubles, events: Events) -> None:
    """Solve the problem, and raise `UndecidedError` if an edge is met only by a contracted state."""
    solver = Solver(problem, events)
    try:
        solver.preprocess()
        solver.discretize_on_products()
        solver.discretize_on_cycles()
    except Unsatisfiable:
        raise rounding_refusal() from None
    solution, states, field, edges = solver.solution, solver.states, problem.field, problem.edges
    contraction, position = _contractions(solution), np.asarray(solution.position)[edges.qubits]
    arcs = int_array(np.column_stack([2 * edges.form, 2 * edges.form + 1]))
    parent, arc = solution.view("parent"), solution.view("arc")
    tested = ~((parent[position] == position[:, ::-1]) & (arc[position] == arcs ^ 1)).any(axis=1)
    tested[solver.graph.removed_edges()] = False
    is_product = np.asarray(states.is_product)[edges.form] != 0
    # A product edge that lets go changes the count. Another only decides, as the verdict does, that there is a state.
    least = np.where(is_product, doubles.input_error**0.5, doubles.tolerance)
    for edge, side in np.argwhere(tested[:, None] & (contraction[position] < least[:, None])).tolist():
        x, y = (states.vector(solution.state[position[edge, end]]) for end in (side, 1 - side))
        form = states.form(int(arcs[edge, side]))
        values = linear.contract(field, form, x) if is_product[edge] else (linear.residual(field, form, x, y),)
        if linear.vanishes(field, values) and not all(map(is_surely_zero, values)):
            raise rounding_refusal()


def _contractions(solution: Assignment) -> Floats:
    """For each position, the least factor by which a difference anywhere on the way to it has shrunk."""
    problem, unseen = solution.states.problem, list(solution.cycles)
    x = as_doubles(problem.field, all_values(solution))[solution.view("parent")]
    children = np.flatnonzero(solution.view("parent") >= 0)
    arcs = solution.view("arc")[children]
    entangled = np.asarray(solution.states.is_product)[arcs >> 1] == 0
    children, arcs = children[entangled], arcs[entangled]
    forms = as_doubles(problem.field, problem.edges.coefficients)[arcs >> 1].reshape(-1, 2, 2)
    forms = np.where((arcs & 1)[:, None, None], forms.transpose(0, 2, 1), forms)
    gains = np.abs(np.linalg.det(forms)) / (np.abs(np.einsum("ma,mab->mb", x[children], forms)) ** 2).sum(axis=1)

    contraction = [1.0] * solution.size
    # A component with one cycle has a state whatever its numbers, so no test in it counts.
    for root in unseen:
        contraction[root] = np.inf
    for child, gain in zip(children.tolist(), gains.tolist(), strict=True):
        before = contraction[solution.parent[child]]
        contraction[child] = before if before > 1 else min(1.0, before * gain)
    return np.array(contraction)
