"""The reduced problem: which product states of each cluster matter, and the clauses between them.

A cluster's cycles leave it every symmetric state, or at most two products. Its values are those products, or else the
states that product constraints demand of it. A demand that the cluster cannot meet drops out of its clause.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.solution_space.reduction.clusters import Clusters, Seed
from qsat2.solution_space.reduction.common_eigenvectors import Eigenvectors, common_eigenvectors
from qsat2.solution_space.reduction.demanded_states import first_alike, matching_seeds, runs
from qsat2.solution_space.reduction.order_encoding import NEVER, ClassicalProblem, without_never

if TYPE_CHECKING:
    from qsat2.runtime.deadline import Deadline


class ReducedProblem(NamedTuple):
    """`seeds` has the qubit and the state of each value. Every cluster has at least one value.

    A cluster that is not `open` has no other product states than its values. If it has a `magnon`, it has one value
    and that value's one-magnon state.
    """

    clusters: Clusters
    classical: ClassicalProblem
    seeds: Ints
    open: Bools
    magnon: Bools

    def seed(self, value: int) -> Seed:
        return Seed(*self.seeds[value].tolist())


def reduced_problem_of(clusters: Clusters, deadline: Deadline) -> ReducedProblem | None:
    """None if it is plain already that there is no solution."""
    closed: dict[int, Eigenvectors] = {}
    for cluster in np.flatnonzero(clusters.has_cycle).tolist():
        deadline.check()
        if (found := common_eigenvectors(clusters, cluster)) is not None:
            if not found.seeds:
                return None
            closed[cluster] = found
    is_open, magnon = np.ones(len(clusters.roots), bool), np.zeros(len(clusters.roots), bool)
    is_open[list(closed)] = False
    magnon[[cluster for cluster, found in closed.items() if found.magnon]] = True

    seeds, clauses = _values(clusters, closed, is_open, deadline)
    owner = clusters.of[seeds[:, 0]]
    doubled = (clauses[:, 0] == clauses[:, 1]) & (clauses[:, 0] != NEVER)
    if doubled.any():
        # A constraint that asks for one value at both ends is a form with a double root.
        roots = clauses[doubled, 0]
        roots = roots[is_open[owner[roots]]]
        roots = roots[np.unique(owner[roots], return_index=True)[1]]
        lost = np.isin(owner, owner[roots])
        lost[roots] = False
        is_open[owner[roots]], magnon[owner[roots]] = False, True
        renumbered = int_array(np.append(np.where(lost, NEVER, np.cumsum(~lost) - 1), NEVER))
        doubled[doubled] = magnon[owner[clauses[doubled, 0]]] & ~lost[clauses[doubled, 0]]
        seeds, owner, clauses = seeds[~lost], owner[~lost], renumbered[clauses[~doubled]]
    if (clauses == NEVER).all(axis=1).any():
        return None
    dimension = np.where(is_open, clusters.sizes + 1, np.bincount(owner, minlength=len(is_open)) + magnon)
    return ReducedProblem(clusters, ClassicalProblem(dimension, owner, without_never(clauses)), seeds, is_open, magnon)


def _values(
    clusters: Clusters, closed: dict[int, Eigenvectors], is_open: Bools, deadline: Deadline
) -> tuple[Ints, Ints]:
    """The seeds of the values, and the two values that each product constraint asks for."""
    states = clusters.states
    forms, which = np.unique(clusters.link_forms, return_inverse=True)
    kernels = int_array([states.kernel(2 * form + side) for form in forms.tolist() for side in (0, 1)])
    ends = np.column_stack([clusters.link_ends.ravel(), kernels.reshape(-1, 2)[which].ravel()])
    demand_of_end, firsts = number_rows(ends)
    demands = ends[firsts]
    owners, value = clusters.of[demands[:, 0]], np.full(len(demands), NEVER, np.int32)

    listed: list[Seed] = []
    start = {}
    for cluster, found in closed.items():
        start[cluster] = len(listed)
        listed += found.seeds
    bound = np.flatnonzero(~is_open[owners])
    for part in (bound[run] for run in runs(owners[bound])):
        deadline.check()
        cluster = int(owners[part[0]])
        matched = matching_seeds(clusters, closed[cluster].seeds, demands[part])
        value[part] = np.where(matched < 0, NEVER, start[cluster] + matched)

    loose = demands[is_open[owners]]
    first = first_alike(clusters, loose, deadline)
    leading = first == np.arange(len(loose))
    value[is_open[owners]] = len(listed) + np.cumsum(leading)[first] - 1
    bare = clusters.roots[is_open & (np.bincount(owners, minlength=len(is_open)) == 0)]
    parts = int_array(listed).reshape(-1, 2), loose[leading], np.column_stack([bare, np.full(len(bare), states.zero)])
    return int_array(np.concatenate(parts)), value[demand_of_end].reshape(-1, 2)
