"""What is left when all that is forced is gone: clusters, and the product constraints that link them.

A *cluster* is a connected set of entangled constraints, or a qubit that has none. In a product solution, the state of
one of its qubits decides all the others.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, cells, int_array
from qsat2.graphs.components import component_labels
from qsat2.graphs.grouping import runs
from qsat2.solver.core.adjacency import Graph
from qsat2.solver.core.reaction import Reaction
from qsat2.solver.core.solveq import Solver

if TYPE_CHECKING:
    from qsat2.solver.core.cycles import Cycle


class Seed(NamedTuple):
    """A product state of a cluster, given by one of its qubits and the number of that qubit's state."""

    qubit: int
    state: int


class Clusters:
    """`of[q]` is the cluster of qubit `q`, or -1 if it is forced. `roots` has the lowest qubit of each, `sizes` the
    number of its qubits, and `cycles` that of its independent cycles.

    With `around`, only the components of those qubits are looked at, and the other qubits get -1 too.
    `forced` is the assignment of all that is forced, and `reaction` runs within clusters.
    """

    def __init__(self, solver: Solver, around: Indices | None = None) -> None:
        self.states = states = solver.states
        self.forced = solver.solution.copy(states)
        n, edges = solver.problem.num_qubits, solver.problem.edges
        free = np.asarray(self.forced.flags)[:n] == 0
        live = free[edges.qubits[:, 0]] & free[edges.qubits[:, 1]]
        live[solver.graph.removed_edges()] = False
        if around is not None:
            labels = component_labels(n, edges.qubits[live])
            free &= np.isin(labels, labels[around])
            live &= free[edges.qubits[:, 0]]
        linking = live & (np.asarray(states.is_product)[edges.form] != 0)
        self.link_ends, self.link_forms = edges.qubits[linking], edges.form[linking]
        bonding = live & ~linking
        ends, forms = (edges.qubits, edges.form) if bonding.all() else (edges.qubits[bonding], edges.form[bonding])

        labels = component_labels(n, ends)
        lowest = free & (labels == np.arange(n, dtype=np.int32))
        self.roots = int_array(np.flatnonzero(lowest))
        self.of = int_array(np.where(free, np.cumsum(lowest, dtype=np.int32)[labels] - 1, -1))
        self.sizes = np.bincount(self.of[free], minlength=len(self.roots))
        self.cycles = np.bincount(self.of[ends[:, 0]], minlength=len(self.roots)) - self.sizes + 1

        graph = Graph(n, ends, forms) if linking.any() else solver.graph
        self.reaction = Reaction(graph, states, solver.events, cells(np.array(self.forced.flags)), 0)
        self._routes: dict[Seed, tuple[Ints, Ints]] = {}
        self._companions: dict[tuple[int, int], list[list[int]]] = {}

    def route_round(self, cycle: Cycle, attracting: Seed, repelling: Seed | None = None) -> None:
        """Send each eigenvector round its cycle in the sense in which the rounding errors of doubles shrink."""
        self._routes[attracting] = cycle.qubits[1:], cycle.arcs[:-1]
        if repelling is not None:
            self._routes[repelling] = cycle.qubits[:0:-1], cycle.arcs[:0:-1] ^ 1

    def route_of(self, seed: Seed) -> Ints | None:
        """The other qubits of the cycle round which the seed is sent, if it is."""
        return int_array(self._routes[seed][0]) if seed in self._routes else None

    def grow_together(self, seeds: Ints) -> None:
        """The rows in each cluster give the same product state. The first will stand for them all."""
        for run in runs(self.of[seeds[:, 0]]):
            first, *others = seeds[run].tolist()
            self._companions[Seed(*first)] = others

    def grow(self, *seeds: tuple[int, int]) -> Reaction:
        """The reaction from seeds in different clusters, spread over those clusters with nothing evaluated."""
        reaction, routes, companions = self.reaction, self._routes, self._companions
        reaction.reset()
        for seed in seeds:
            reaction.append(*seed, -1, -1, -1)
            if routes and seed in routes:
                for qubit, arc in zip(*(part.tolist() for part in routes[Seed(*seed)]), strict=True):
                    reaction.append(qubit, -1, reaction.size - 1, arc, -1)
            for qubit, state in companions.get(seed, ()) if companions else ():
                reaction.append(qubit, state, -1, -1, -1)
        reaction.spread()
        return reaction

    def carried(self, seed: Seed, qubits: Indices) -> Ints:
        """The states that a seed gives to some qubits of its cluster."""
        return self.grow(seed).values_at(int_array(qubits))
