"""Telling which ends of product constraints ask for the same state of their cluster.

An end is a *demand*: a qubit, and the state in which it meets the constraint alone. Transfer matrices are invertible,
so two demands are the same if one's state, carried to the other's qubit, is parallel to the other's. A reaction carries
it, so a long way is one balanced product, and a lone demand costs nothing. Most demands that differ are told apart
beforehand, in doubles or modulo a prime.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.solution_space.in_floats.stochastic_arithmetic import RefusalError
from qsat2.solution_space.reduction.arrivals import arrive_at
from qsat2.solution_space.reduction.clusters import Clusters, Seed
from qsat2.solution_space.reduction.comparisons import BLOCK, are_parallel
from qsat2.solution_space.reduction.forest import Forest
from qsat2.solution_space.reduction.interval_filter import separated, separated_in_pairs
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import arc_forms

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.runtime.deadline import Deadline

# After this many passes that found two demands to differ, those that are left are sorted modulo a prime, or else
# filtered in pairs. That is done again whenever the passes have doubled, since a demand that is gone links no others.
_PLAIN_PASSES = 3


def demands_of(clusters: Clusters) -> tuple[Ints, Ints]:
    """A row with the qubit and the state of each distinct demand, and the two that each product constraint makes."""
    forms, which = np.unique(clusters.link_forms, return_inverse=True)
    kernel = clusters.states.kernel
    kernels = int_array([kernel(2 * form + side) for form in forms.tolist() for side in (0, 1)])
    ends = np.column_stack([clusters.link_ends.ravel(), kernels.reshape(-1, 2)[which].ravel()])
    numbers, firsts = number_rows(ends)
    return ends[firsts], numbers.reshape(-1, 2)


def matching_seeds(clusters: Clusters, seeds: list[Seed], demands: Ints) -> Indices:
    """For each demand of a cluster with no other product states than these, the index of the one it asks for, or -1."""
    found, doubted = np.full(len(demands), -1, np.int32), np.zeros(len(demands), bool)
    for index, seed in enumerate(seeds):
        alike, unclear, _ = arrive_at(clusters.grow(seed), demands, clusters.route_of(seed))
        if (found[alike] >= 0).any():
            raise RefusalError
        found[alike], doubted = index, doubted | unclear
    # The seeds differ, so a demand for one is none for the other.
    if (found[doubted] < 0).any():
        raise RefusalError
    return found


def representatives_of(clusters: Clusters, demands: Ints, deadline: Deadline) -> Ints:
    """For each demand of clusters whose cycles exclude nothing, one that stands for all that ask for the same.

    In each pass, the first demand of each group is compared with the rest. One reaction carries one for each cluster.
    """
    states, (qubits, asked), owners = clusters.states, demands.T, clusters.of[demands[:, 0]]
    found, failures, next_filter = np.arange(len(demands), dtype=np.int32), 0, _PLAIN_PASSES
    waiting, groups = _first_groups(clusters, demands, deadline)
    # The pairs that were carried and not found alike: those that differ, and those that rounding left unclear.
    apart: list[Indices] = []
    doubted: list[Indices] = []
    while len(waiting):
        deadline.check()
        numbers, firsts = number_rows(groups.astype(np.int64)[:, None])
        first = waiting[firsts][numbers]
        alike, distant = waiting == first, qubits[waiting] != qubits[first]
        carried, ready = np.zeros(len(firsts), bool), np.ones(len(firsts), bool)
        ready[numbers[distant]] = False
        if len(needy := np.flatnonzero(~ready)):
            carried[needy[np.unique(owners[waiting[firsts[needy]]], return_index=True)[1]]] = True
            reaction = clusters.grow(*zip(*demands[waiting[firsts[carried]]].T.tolist(), strict=True))
            chosen = distant & carried[numbers]
            alike[chosen], unclear, _ = arrive_at(reaction, demands[waiting[chosen]])
            if unclear.any():
                pairs = np.column_stack([first[chosen], waiting[chosen]])
                apart.append(pairs[~alike[chosen] & ~unclear])
                doubted.append(pairs[unclear])
        tested = (ready | carried)[numbers]
        chosen = tested & ~distant & ~alike
        alike[chosen] = are_parallel(states, asked[first[chosen]], asked[waiting[chosen]]).required()
        found[waiting[alike & tested]] = first[alike & tested]
        waiting, groups = waiting[~(alike & tested)], groups[~(alike & tested)]
        if (tested & ~alike).any():
            failures += 1
            if failures == _PLAIN_PASSES and states.problem.field.residue is not None:
                groups = number_rows(np.column_stack([groups, _fingerprints(clusters, demands[waiting], deadline)]))[0]
            elif failures == next_filter and states.problem.field.residue is None:
                forest, next_filter = Forest(clusters, clusters.roots[np.unique(owners[waiting])]), 2 * next_filter
                groups = separated_in_pairs(forest, demands[waiting], groups, deadline)
    if doubted:
        _require_different(clusters, demands, found[np.concatenate(apart)], np.concatenate(doubted), found, deadline)
    return found


def _require_different(
    clusters: Clusters, demands: Ints, apart: Indices, doubted: Indices, representative: Ints, deadline: Deadline
) -> None:
    """Refuse unless each doubted pair has the representatives of a pair that is apart, or is apart the other way round.

    A path that draws two states together in one direction parts them in the other.
    """
    known = set(map(tuple, apart.tolist()))
    for first, second in doubted.tolist():
        if (pair := (first, int(representative[second]))) not in known:
            deadline.check()
            if arrive_at(clusters.grow(Seed(*demands[second].tolist())), demands[[first]]).required().any():
                raise RefusalError
            known.add(pair)


def _first_groups(clusters: Clusters, demands: Ints, deadline: Deadline) -> tuple[Indices, Indices]:
    """The demands in the order in which to try them, and for each a group that holds all which could be equal to it.

    One that is alone in its group is left out.
    """
    owners = clusters.of[demands[:, 0]]
    groups, order = owners.astype(np.int64), np.arange(len(demands))
    # Two demands of a lone qubit are compared at once.
    crowded = np.bincount(owners, minlength=len(clusters.roots)) > 1 + (clusters.sizes == 1)
    chosen = np.flatnonzero(crowded[owners])
    if len(chosen) + clusters.sizes[crowded].sum() >= WIDE:
        forest = Forest(clusters, clusters.roots[crowded])
        groups[chosen] = len(crowded) + separated(forest, demands[chosen], owners[chosen], deadline)
        # A demand near the root has the shortest ways to the others.
        order[chosen] = chosen[np.argsort(forest.position[demands[chosen, 0]], kind="stable")]
    order = order[np.bincount(groups)[groups[order]] > 1]
    return order, groups[order]


def _fingerprints(clusters: Clusters, demands: Ints, deadline: Deadline) -> Indices:
    """What each demand asks of its cluster's root, modulo a prime. Equal demands get the same number."""
    states, field = clusters.states, clusters.states.problem.field
    residues, owners = field.residues, clusters.of[demands[:, 0]]

    def image(vector: Vector) -> Vector:
        assert field.residue is not None
        entries = tuple(map(field.residue, vector))
        return (0,) * len(entries) if None in entries else entries

    forest = Forest(clusters, clusters.roots[np.unique(owners)])
    needed = forest.ways_to(forest.position[demands[:, 0]])
    # For each position on the way to a demand, the matrix that carries its state back to the root.
    backwards: dict[int, Vector] = dict.fromkeys(range(forest.count), (1, 0, 0, 1))
    for start in range(0, len(needed), BLOCK):
        deadline.check()
        block = needed[start : start + BLOCK]
        steps = linear.transfer_matrix(field.arrays, arc_forms(states.problem, forest.arcs[block] ^ 1))
        parents = forest.parents[block].tolist()
        for position, parent, step in zip(block.tolist(), parents, field.arrays.to_vectors(steps), strict=True):
            backwards[position] = linear.compose(residues, backwards[parent], image(step))
    numbers: dict[int | None, int] = {}
    found = np.empty(len(demands), np.int64)
    for index, (qubit, state) in enumerate(demands.tolist()):
        x, y = linear.apply(residues, backwards[forest.position[qubit]], image(states.vector(state)))
        found[index] = numbers.setdefault(residues.div(y, x) if x else None, len(numbers)) if x or y else -1
    # An image of zero says nothing, so its cluster stays one group.
    return np.where(np.isin(owners, owners[found < 0]), -1, found)
