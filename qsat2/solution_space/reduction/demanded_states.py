"""Telling which ends of product constraints ask for the same state of their cluster.

An end is a *demand*: a qubit, and the state in which it meets the constraint alone. Transfer matrices are invertible,
so two demands are the same if one's state, carried to the other's qubit, is parallel to the other's. A reaction carries
it, so a long way is one balanced product, and a lone demand costs nothing.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.solution_space.reduction.clusters import Clusters, Seed
from qsat2.solution_space.reduction.common_eigenvectors import require_all_apart
from qsat2.solver.core import linear

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.runtime.deadline import Deadline
    from qsat2.solver.core.lazy.state_pool import StatePool

# Each pass finds one direction of every cluster. After this many, the demands left are sorted modulo a prime.
_PLAIN_PASSES = 3


def runs(labels: Indices) -> list[Indices]:
    """The indices that share each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def matching_seeds(clusters: Clusters, seeds: list[Seed], demands: Ints) -> Ints:
    """For each demand of a cluster with no other product states than these, the index of the one it asks for, or -1."""
    states, found = clusters.states, np.full(len(demands), -1, np.int32)
    arrivals = [clusters.carried(seed, demands[:, 0]) for seed in seeds]
    for index, arrived in enumerate(arrivals):
        found[_are_parallel(states, arrived, demands[:, 1])] = index
    if len(seeds) == 2 and not states.exact:
        require_all_apart(states, arrivals[0][found >= 0], arrivals[1][found >= 0])
    return found


def first_alike(clusters: Clusters, demands: Ints, deadline: Deadline) -> Ints:
    """For each demand of clusters whose cycles exclude nothing, the first demand that asks for the same."""
    first = np.arange(len(demands), dtype=np.int32)
    waiting, groups, passes = first.copy(), clusters.of[demands[:, 0]], 0
    while len(waiting):
        deadline.check()
        passes += 1
        if passes == _PLAIN_PASSES + 1 and clusters.states.problem.field.residue is not None:
            groups = number_rows(np.column_stack([groups, _fingerprints(clusters, demands[waiting], deadline)]))[0]
        numbers, firsts = number_rows(groups.astype(np.int64)[:, None])
        representatives = waiting[firsts][numbers]
        alike = waiting == representatives
        alike[~alike] = _ask_alike(clusters, demands, representatives[~alike], waiting[~alike], deadline)
        first[waiting[alike]] = representatives[alike]
        waiting, groups = waiting[~alike], groups[~alike]
    return first


def _ask_alike(clusters: Clusters, demands: Ints, representatives: Ints, others: Ints, deadline: Deadline) -> Bools:
    states, f = clusters.states, clusters.states.field
    arrived, (qubits, asked) = demands[representatives, 1], demands[others].T
    distant = np.flatnonzero(demands[representatives, 0] != qubits)
    for part in (distant[run] for run in runs(representatives[distant])):
        deadline.check()
        seed = Seed(*demands[representatives[part[0]]].tolist())
        arrived[part] = clusters.carried(seed, qubits[part])
        if not f.exact and len(alike := part[_are_parallel(states, arrived[part], asked[part])]):
            orthogonal = states.add(linear.solution_of(f, tuple(map(f.conj, states.vector(seed.state)))), -1)
            require_all_apart(states, arrived[alike], clusters.carried(Seed(seed.qubit, orthogonal), qubits[alike]))
    return _are_parallel(states, arrived, asked)


def _are_parallel(states: StatePool, first: Indices, second: Indices) -> Bools:
    pairs = int_array(np.column_stack([first, second]))
    numbers, firsts = number_rows(pairs)
    return np.array([states.are_parallel(x, y) for x, y in pairs[firsts].tolist()], bool)[numbers]


def _fingerprints(clusters: Clusters, demands: Ints, deadline: Deadline) -> Indices:
    """What each demand asks of its cluster's root, modulo a prime. Equal demands get the same number."""
    states, field = clusters.states, clusters.states.problem.field
    residues, owners = field.residues, clusters.of[demands[:, 0]]

    def image(vector: Vector) -> Vector:
        assert field.residue is not None
        entries = tuple(map(field.residue, vector))
        return (0,) * len(entries) if None in entries else entries

    reaction = clusters.grow(*(Seed(root, states.zero) for root in clusters.roots[np.unique(owners)].tolist()))
    # For each position, the matrix that carries its state back to the root.
    backwards: list[Vector] = []
    for position in range(reaction.size):
        deadline.check()
        if (parent := reaction.parent[position]) < 0:
            backwards.append((1, 0, 0, 1))
            continue
        step = linear.transfer_matrix(residues, image(states.form(reaction.arc[position] ^ 1)))
        backwards.append(linear.compose(residues, backwards[parent], step))
    numbers: dict[int | None, int] = {}
    found = np.empty(len(demands), np.int64)
    for index, (qubit, state) in enumerate(demands.tolist()):
        x, y = linear.apply(residues, backwards[reaction.position_of(qubit)], image(states.vector(state)))
        found[index] = numbers.setdefault(residues.div(y, x) if x else None, len(numbers)) if x or y else -1
    # An image of zero says nothing, so its cluster stays one group.
    return np.where(np.isin(owners, owners[found < 0]), -1, found)
