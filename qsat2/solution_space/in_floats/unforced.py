"""Writing what forces a state as product constraints, so that nothing is forced along a path.

A forced state is sent from one qubit to all the others, and its rounding errors grow on the way. A cluster's state is
found afresh from its short cycles, and a product constraint is only compared with it. To forbid |a> on one qubit is to
forbid both |a>|0> and |a>|1> on that qubit and any other, so the solutions stay the same. A pair of rank 3 is first
written as the one-qubit constraints that it implies.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qsat2.graphs.buffers import Bools, int_array
from qsat2.solver.core import linear
from qsat2.solver.core.adjacency import Graph
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.preprocess import reduce_pairs
from qsat2.solver.core.problem import Problem, Rows
from qsat2.solver.core.refutation import Unsatisfiable


def without_forcing(problem: Problem) -> Problem | None:
    """None if it forces nothing, or has too few qubits for a path."""
    if problem.num_qubits < 3:
        return None
    try:
        problem = _with_pairs_as_units(problem)
    except Unsatisfiable:
        return None
    return _with_units_as_products(problem) if len(problem.units) else None


def _with_pairs_as_units(problem: Problem) -> Problem:
    """A pair that is left a product gives way to its factors. An entangled one stays, without its other edges."""
    edges, units, arrays = problem.edges, problem.units, problem.field.arrays
    graph, states = Graph(problem.num_qubits, edges.qubits, edges.form), StatePool(problem)
    fixed = reduce_pairs(graph, states)
    if not len(fixed.qubits):
        return problem
    kept, factored = np.ones(len(edges), bool), fixed.factors[:, 0] >= 0
    kept[graph.removed_edges()] = False
    paired = np.isin(edges.qubits, fixed.qubits[~factored])
    leaving = np.flatnonzero(kept & (paired[:, 0] != paired[:, 1]) & (np.asarray(states.is_product)[edges.form] != 0))
    kept[leaving], kept[fixed.edges[~factored]] = False, True

    sides = int_array(paired[leaving, 0])
    kernels = int_array(list(map(states.kernel, (2 * edges.form[leaving] + sides).tolist())))
    forms = linear.solution_of(arrays, states.gather(np.append(fixed.factors[factored], kernels)))
    qubits = np.append(fixed.qubits[factored], edges.qubits[leaving, sides])
    causes = int_array(np.append(fixed.edges[factored, :2], leaving))
    implied = Rows(
        qubits=int_array(np.append(units.qubits[:, 0], qubits)[:, None]),
        form=int_array(np.append(units.form, len(units.label) + np.arange(len(qubits)))),
        constraint=np.append(units.constraint, edges.constraint[causes]),
        coefficients=arrays.join_columns([units.coefficients, forms]),
        label=np.append(units.label, edges.label[edges.form[causes]]),
    )
    return replace(problem, edges=_only(edges, kept), units=implied)


def _with_units_as_products(problem: Problem) -> Problem:
    edges, units, arrays, n = problem.edges, problem.units, problem.field.arrays, problem.num_qubits
    # The partner is best no neighbour: a third edge on the pair would force it again.
    pinned = units.qubits[:, 0]
    ends = np.column_stack([pinned, (pinned.astype(np.int64) + n // 3) % n])
    (a, b), known, new = units.coefficients, len(edges.label), len(units.label)
    zeros = arrays.pack([problem.field.zero] * new)
    products = Rows(
        qubits=int_array(np.concatenate([edges.qubits, ends, ends])),
        form=int_array(np.concatenate([edges.form, known + units.form, known + new + units.form])),
        constraint=np.concatenate([edges.constraint, units.constraint, units.constraint]),
        coefficients=arrays.join_columns([edges.coefficients, (a, zeros, b, zeros), (zeros, a, zeros, b)]),
        label=np.concatenate([edges.label, units.label, units.label]),
    )
    return replace(problem, edges=products, units=_only(units, np.zeros(len(units), bool)))


def _only(rows: Rows, kept: Bools) -> Rows:
    return replace(rows, qubits=rows.qubits[kept], form=rows.form[kept], constraint=rows.constraint[kept])
