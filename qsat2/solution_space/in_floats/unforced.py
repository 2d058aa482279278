"""Writing one-qubit constraints as product constraints, so that nothing is forced along a path.

A forced state is sent from one qubit to all the others, and its rounding errors grow on the way. A cluster's state is
found afresh from its short cycles, and a product constraint is only compared with it. To forbid |a> on one qubit is to
forbid both |a>|0> and |a>|1> on that qubit and any other, so the solutions stay the same.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qsat2.graphs.buffers import int_array
from qsat2.solver.core.problem import Problem, Rows


def with_units_as_products(problem: Problem) -> Problem | None:
    """None if it has no one-qubit constraint, or too few qubits for a path."""
    edges, units, arrays, n = problem.edges, problem.units, problem.field.arrays, problem.num_qubits
    if not len(units) or n < 3:
        return None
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
    none = replace(units, qubits=units.qubits[:0], form=units.form[:0], constraint=units.constraint[:0])
    return replace(problem, edges=products, units=none)
