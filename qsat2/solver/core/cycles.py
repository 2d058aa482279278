"""The cycle that an edge closes in a reaction's tree: its fundamental cycle.

The two ends' paths to their common ancestor, with the edge, form a closed walk. A state comes back from it unchanged
only if it is an eigenvector of the walk's matrix. The paper calls the cycle discretizing if not every state is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Ints, blank, cells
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
    down = _distance(reaction, top, source)
    parts = np.empty((3, down + 1 + _distance(reaction, top, target)), np.int32)
    rows = cells(parts)
    rows[0, 0], rows[1, down], rows[2, down] = reaction.qubit[top], graph.arc[slot], graph.edge[slot]
    for index in range(down - 1, -1, -1):
        rows[0, index + 1] = reaction.qubit[source]
        rows[1, index], rows[2, index] = reaction.arc[source], reaction.edge[source]
        source = reaction.parent[source]
    while target != top:
        down += 1
        rows[0, down] = reaction.qubit[target]
        rows[1, down], rows[2, down] = reaction.arc[target] ^ 1, reaction.edge[target]
        target = reaction.parent[target]
    cycle = Cycle(parts[0], parts[1], parts[2])
    if reaction.events.cycle is not None:
        constraints = reaction.states.problem.edges.constraint[cycle.edges]
        reaction.events.cycle(cycle.qubits.tolist(), constraints.tolist())
    return cycle


def conflict_walks(reaction: Reaction) -> tuple[int, int, Ints, int]:
    """Two walks that end on one qubit in different states: their roots, their edges, and how many the first has."""
    near, far = reaction.conflict_position, reaction.position_of(reaction.graph.far[reaction.conflict_slot])
    split = _distance(reaction, -1, near)
    both = np.empty(split + _distance(reaction, -1, far) - 1, np.int32)
    edges = cells(both)
    edges[split - 1] = reaction.graph.edge[reaction.conflict_slot]
    for index in range(split - 2, -1, -1):
        edges[index], near = reaction.edge[near], reaction.parent[near]
    for index in range(len(edges) - 1, split - 1, -1):
        edges[index], far = reaction.edge[far], reaction.parent[far]
    return near, far, both, split


def closed_walks(reaction: Reaction, checks: memoryview) -> tuple[Ints, Ints]:
    """For each deferred check, the way from the root to its edge, along it and back: all the arcs, and each length."""
    graph, lengths, total = reaction.graph, blank(len(checks)), 0
    for index in range(len(checks)):
        source, slot = reaction.waiting(checks[index])
        target = reaction.position_of(graph.far[slot])
        lengths[index] = _distance(reaction, -1, source) + _distance(reaction, -1, target) - 1
        total += lengths[index]
    arcs, start = blank(total), 0
    for index in range(len(checks)):
        source, slot = reaction.waiting(checks[index])
        target, middle = reaction.position_of(graph.far[slot]), start + _distance(reaction, -1, source) - 1
        arcs[middle] = graph.arc[slot]
        for place in range(middle - 1, start - 1, -1):
            arcs[place], source = reaction.arc[source], reaction.parent[source]
        start += lengths[index]
        for place in range(middle + 1, start):
            arcs[place], target = reaction.arc[target] ^ 1, reaction.parent[target]
    return np.asarray(arcs), np.asarray(lengths)


def _distance(reaction: Reaction, ancestor: int, position: int) -> int:
    steps = 0
    while position != ancestor:
        position = reaction.parent[position]
        steps += 1
    return steps
