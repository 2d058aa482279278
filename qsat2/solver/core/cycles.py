"""The cycle that an edge closes in a reaction's tree: its fundamental cycle.

The two ends' paths to their common ancestor, with the edge, form a closed walk. A state comes back from it unchanged
only if it is an eigenvector of the walk's matrix. The paper calls the cycle discretizing if not every state is.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Ints, int_array

if TYPE_CHECKING:
    from qsat2.solver.core.reaction import Reaction


class Cycle(NamedTuple):
    """`arcs[k]` leaves `qubits[k]` along `edges[k]`, and the last one returns to `qubits[0]`."""

    qubits: Ints
    arcs: Ints
    edges: Ints


def closed_by(reaction: Reaction, source: int, slot: int) -> Cycle:
    graph = reaction.graph
    target = reaction.position_of(graph.far[slot])
    top = reaction.common_ancestor(source, target)
    down, up = reaction.path(top, source), reaction.path(top, target)[::-1]
    qubit, arc, edge = np.asarray(reaction.qubit), np.asarray(reaction.arc), np.asarray(reaction.edge)
    cycle = Cycle(
        int_array(np.concatenate([[qubit[top]], qubit[down], qubit[up]])),
        int_array(np.concatenate([arc[down], [graph.arc[slot]], arc[up] ^ 1])),
        int_array(np.concatenate([edge[down], [graph.edge[slot]], edge[up]])),
    )
    if reaction.events.cycle is not None:
        constraints = reaction.states.problem.edges.constraint[cycle.edges]
        reaction.events.cycle(cycle.qubits.tolist(), constraints.tolist())
    return cycle
