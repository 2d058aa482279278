"""The solutions of one cluster: the common eigenvectors of the transfer matrices round its cycles.

A change of basis on each qubit makes a spanning tree all singlets, which leaves the k + 1 symmetric states of k qubits.
Each further edge is then a binary quadratic form, whose roots are the eigenvectors of its cycle, and a product state is
a solution if it is a root of them all. At a double root its derivative is one too: a *one-magnon state*, which has one
flipped spin in a superposition of all places, like W.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, int_array
from qsat2.solution_space.in_floats.stochastic_arithmetic import LEAST_DETERMINANT, RefusalError
from qsat2.solution_space.reduction.clusters import Clusters, Seed
from qsat2.solution_space.reduction.comparisons import require_apart
from qsat2.solution_space.reduction.forest import Forest
from qsat2.solver.core import linear
from qsat2.solver.core.cycles import Cycle, closed_by
from qsat2.solver.core.lazy.walk_matrix import walk_matrix
from qsat2.solver.floats.base_point import widest_start

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.solver.core.lazy.state_pool import StatePool
    from qsat2.solver.core.reaction import Reaction


class Eigenvectors(NamedTuple):
    """At most two products, or one and its one-magnon state."""

    seeds: list[Seed]
    magnon: bool = False


class Products:
    """What the cycles leave of each cluster, as far as it is `settled`.

    That is `count` products, perhaps with a `magnon`, or every symmetric state if `count` is 0. `seeds[c, k]` has a
    qubit and its state for product `k` of cluster `c`, or -1 for the state while nothing needs it. `asked` says for
    each demand which of its cluster's products it is, or -1. Unless the states are to be found too (`with_states`), one
    product and its magnon may stand as two products where that counts the same.
    """

    def __init__(self, clusters: Clusters, demands: int, with_states: bool) -> None:
        self.with_states = with_states
        self.settled = clusters.cycles == 0
        self.count, self.magnon = np.zeros(len(clusters.roots), np.int8), np.zeros(len(clusters.roots), bool)
        self.seeds = np.full((len(clusters.roots), 2, 2), -1, np.int32)
        self.seeds[:, :, 0] = clusters.roots[:, None]
        self.asked = np.full(demands, -1, np.int32)

    def close(self, chosen: Indices | int, count: Indices | int, magnon: Bools | bool) -> None:
        self.settled[chosen], self.count[chosen], self.magnon[chosen] = True, count, magnon


def is_discretizing_ring(clusters: Clusters, cluster: int) -> bool:
    """Whether the cluster has just one cycle, which not every state survives. Its dimension is then 2."""
    if clusters.cycles[cluster] != 1:
        return False
    problem, reaction = clusters.states.problem, clusters.grow(Seed(int(clusters.roots[cluster]), clusters.states.zero))
    a, b, c, d = walk_matrix(problem, closed_by(reaction, *reaction.waiting(0)).arcs)
    with suppress(RefusalError):
        return not linear.vanishes(problem.field, (problem.field.sub(a, d), b, c))
    return False


def common_eigenvectors(clusters: Clusters, cluster: int) -> Eigenvectors | None:
    """None if the cycles exclude nothing."""
    states, field, qubit = clusters.states, clusters.states.field, int(clusters.roots[cluster])
    reaction = clusters.reaction
    if clusters.cycles[cluster] == 1:
        clusters.grow(Seed(qubit, states.zero))
        cycle, eigenstates = _with_eigenstates(states, closed_by(reaction, *reaction.waiting(0)))
        if seeds := {state: Seed(int(cycle.qubits[0]), state) for state in eigenstates}:
            clusters.route_round(cycle, *seeds.values())
            return Eigenvectors([seeds[state] for state in states.shortest_first(list(seeds))], magnon=len(seeds) == 1)
        if field.exact:
            return None

    def spread_of(seed: Seed) -> Ints | None:
        """The states that a reaction gives, or None if it has a conflict. Only floats need them afterwards."""
        reaction.begin(*seed, "free")
        return np.array(reaction.state[: 0 if field.exact else reaction.size]) if reaction.run() else None

    # A quadratic form with three roots is zero.
    trials = (field.one, field.zero), (field.zero, field.one), (field.one, field.one)
    spreads: list[Ints] = []
    found = None
    for trial in trials:
        if (spread := spread_of(Seed(qubit, states.add(trial, -1)))) is None:
            break
        spreads.append(spread)
    if len(spreads) < len(trials):
        cycle = closed_by(reaction, reaction.conflict_position, reaction.conflict_slot)
        cycle, eigenstates = _with_eigenstates(states, cycle)
        roots = [Seed(int(cycle.qubits[0]), state) for state in states.shortest_first(eigenstates)]
        passed = {root: spread for root in roots if (spread := spread_of(root)) is not None}
        spreads = list(passed.values())
        found = Eigenvectors(list(passed), len(roots) == len(passed) == 1 and _keeps_slopes(clusters.grow(roots[0])))
        if not field.exact and len(passed) == 1:
            _spread_again(clusters, *passed)
    for first, second in combinations(() if field.exact else spreads, 2):
        require_apart(states, first, second)
    return found


def _with_eigenstates(states: StatePool, cycle: Cycle) -> tuple[Cycle, list[int]]:
    """They are states of its first qubit. In floats, it starts elsewhere if they are equal or unclear there."""
    with suppress(RefusalError):
        if len(found := states.eigenstates(cycle.arcs)) != 1 or states.exact:
            return cycle, found
    start = widest_start(states.problem, cycle.arcs)
    cycle = Cycle(*(np.roll(part, -start) for part in cycle))
    return cycle, states.eigenstates(cycle.arcs)


def _spread_again(clusters: Clusters, seed: Seed) -> None:
    """A lone solution has no other to show that a path has contracted it."""
    forest = Forest(clusters, int_array([seed.qubit]))
    forest.spread(int_array([seed.state]))
    if not forest.meets_all_edges():
        raise RefusalError


def _keeps_slopes(reaction: Reaction) -> bool:
    """Whether a solution's one-magnon state is one too: every cycle must have the derivative 1 there.

    A *slope* is a fraction: how far a qubit's state turns when the seed's does.
    """
    states, f = reaction.states, reaction.states.field

    def slope_after(source: int, arc: int, target: int) -> Vector:
        form, state = states.form(arc), states.vector(reaction.value(target))
        image = linear.transfer(f, form, states.vector(reaction.value(source)))
        index = int(f.weight(state[1]) > f.weight(state[0]))
        above = f.mul(f.mul(slopes[source][0], linear.determinant(f, form)), f.mul(state[index], state[index]))
        slope = f.rescale((above, f.mul(slopes[source][1], f.mul(image[index], image[index]))))
        if not f.exact and f.magnitude(f.mul(*slope)) < LEAST_DETERMINANT:
            raise RefusalError
        return slope

    slopes: list[Vector] = [(f.one, f.one)]
    for index in range(reaction.waiting_count):
        source, slot = reaction.waiting(index)
        target = reaction.position_of(reaction.graph.far[slot])
        for position in range(len(slopes), max(source, target) + 1):
            slopes.append(slope_after(reaction.parent[position], reaction.arc[position], position))
        if not f.is_zero(linear.wedge(f, slope_after(source, reaction.graph.arc[slot], target), slopes[target])):
            return False
    return True
