"""The reduced problem: which product states of each cluster matter, and the clauses between them.

A cluster's cycles leave it every symmetric state, or at most two products. Its values are those products, or else the
states that product constraints demand of it. A demand that the cluster cannot meet drops out of its clause.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, int_array
from qsat2.graphs.grouping import runs
from qsat2.solution_space.in_floats.stochastic_arithmetic import RefusalError
from qsat2.solution_space.reduction.clusters import Clusters, Seed
from qsat2.solution_space.reduction.common_eigenvectors import Products, common_eigenvectors, is_discretizing_ring
from qsat2.solution_space.reduction.demanded_states import demands_of, matching_seeds, representatives_of
from qsat2.solution_space.reduction.order_encoding import NEVER, ClassicalProblem, without_never
from qsat2.solution_space.reduction.short_cycles import settle_in_bulk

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

    def complete_seeds(self, deadline: Deadline) -> None:
        """Find the states that are still -1: a count does without them, since they may need square roots."""
        owner, missing = self.classical.owner, np.flatnonzero(self.seeds[:, 1] < 0)
        for values in (missing[run] for run in runs(owner[missing])):
            deadline.check()
            found = common_eigenvectors(self.clusters, int(owner[values[0]]))
            seeds = [] if found is None else found.seeds
            if len(seeds) > len(values):
                # The cluster's first value has its seed from a demand.
                [known] = matching_seeds(self.clusters, seeds, self.seeds[values[:1] - 1])
                seeds = [seed for index, seed in enumerate(seeds) if index != known]
            if len(seeds) != len(values):
                raise RefusalError
            self.seeds[values] = seeds


def reduced_problem_of(clusters: Clusters, with_states: bool, deadline: Deadline) -> ReducedProblem | None:
    """None if it is plain already that there is no solution. Unless it is `with_states`, it only serves to count."""
    demands, ends = demands_of(clusters)
    products = Products(clusters, len(demands), with_states)
    if not with_states:
        _settle_product_rings(clusters, ends, products)
    if not (
        settle_in_bulk(clusters, demands, products, deadline) and _settle_singly(clusters, demands, products, deadline)
    ):
        return None
    is_open, magnon = products.count == 0, products.magnon
    seeds, value = _values(clusters, demands, products, deadline)
    clauses = value[ends]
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


def _settle_product_rings(clusters: Clusters, ends: Ints, products: Products) -> None:
    """A tree that has both ends of its only product constraint has dimension 2, whatever they ask for."""
    first, second = clusters.of[clusters.link_ends].T
    if (inner := first == second).any():
        inner &= (np.bincount(np.append(first, second))[first] == 2) & (clusters.cycles[first] == 0)
        products.close(first[inner], 2, False)
        products.asked[ends[inner]] = 0, 1


def _settle_singly(clusters: Clusters, demands: Ints, products: Products, deadline: Deadline) -> bool:
    """As `settle_in_bulk`, for all the clusters that are left."""
    owners = clusters.of[demands[:, 0]]
    waiting = np.flatnonzero(~products.settled[owners])
    own = {int(owners[waiting[run[0]]]): waiting[run] for run in runs(owners[waiting])}
    for cluster in np.flatnonzero(~products.settled).tolist():
        deadline.check()
        if not products.with_states and cluster not in own and is_discretizing_ring(clusters, cluster):
            products.close(cluster, 2, False)
            continue
        if (found := common_eigenvectors(clusters, cluster)) is None:
            continue
        if not found.seeds:
            return False
        products.close(cluster, len(found.seeds), found.magnon)
        products.seeds[cluster, : len(found.seeds)] = found.seeds
        if cluster in own:
            products.asked[own[cluster]] = matching_seeds(clusters, found.seeds, demands[own[cluster]])
    return True


def _values(clusters: Clusters, demands: Ints, products: Products, deadline: Deadline) -> tuple[Ints, Ints]:
    """The seeds of the values, and the value that each demand asks for."""
    owners, is_open, closed = clusters.of[demands[:, 0]], products.count == 0, np.flatnonzero(products.count)
    listed = products.seeds[closed][np.arange(2) < products.count[closed, None]]
    starts = np.cumsum(products.count, dtype=np.int32) - products.count
    value = np.where(products.asked < 0, NEVER, starts[owners] + products.asked)

    loose = demands[is_open[owners]]
    representative = representatives_of(clusters, loose, deadline)
    leading = representative == np.arange(len(loose))
    value[is_open[owners]] = len(listed) + np.cumsum(leading)[representative] - 1
    bare = clusters.roots[is_open & (np.bincount(owners, minlength=len(is_open)) == 0)]
    parts = listed, loose[leading], np.column_stack([bare, np.full(len(bare), clusters.states.zero)])
    return int_array(np.concatenate(parts)), int_array(value)
