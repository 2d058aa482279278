"""Averages over a large component in which only some SCCs have products that are not orthogonal.

A *region* is a connected set of such SCCs. All that the rest of the component can do to it is to demand some of its
values. So its trace is found for each set of demands, and the rest is a weighted count of models.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from qsat2.graphs.buffers import Bools, Indices, int_array
from qsat2.solution_space.averaging.local_means import LocalMeans
from qsat2.solution_space.averaging.weighted_counts import WeightedCount
from qsat2.solution_space.dimension import dimension_of
from qsat2.solution_space.model_counting.variable_elimination import Formula
from qsat2.solution_space.reduction.implication_graph import implication_graph_of
from qsat2.solution_space.reduction.order_encoding import ClassicalProblem, OrderEncoding

if TYPE_CHECKING:
    from qsat2.runtime.deadline import Deadline

# The mean of the string over all the solutions of some SCCs.
Mean = Callable[[LocalMeans], float]

_MOST_DEMANDS = 6


def trace_by_regions(means: LocalMeans, representatives: Indices, mean: Mean, deadline: Deadline) -> mpq | None:
    """Over the component of these representatives. None if a touched region meets too many demands, or none."""
    dimension, owner, clauses = means.classical
    component = np.isin(np.arange(len(dimension)), representatives)
    clauses, non_orthogonal = clauses[component[owner[clauses[:, 0]]]], means.non_orthogonal(component)
    labels = ClassicalProblem(dimension, owner, clauses[non_orthogonal[owner[clauses]].all(axis=1)]).components()
    touched = [representative for representative in means.letters if component[representative]]
    regions = [labels == label for label in np.unique(labels[touched][non_orthogonal[touched]])]
    inside = np.any(regions, axis=0)[owner[clauses]]
    demands = np.unique(clauses[inside & ~inside[:, ::-1]])
    if not len(demands) or np.bincount(labels[owner[demands]]).max() > _MOST_DEMANDS:
        return None

    # Each demand becomes a cluster of its own: level 0 says that it is met, and level 1 that it need not be.
    stand_ins, owners = len(dimension) + np.arange(len(demands)), owner.copy()
    owners[demands] = stand_ins
    encoding = OrderEncoding(
        ClassicalProblem(np.append(dimension, [2] * len(demands)), owners, clauses[~inside.all(axis=1)])
    )
    count = WeightedCount(
        encoding, Formula(encoding.weights.tolist(), list(zip(*encoding.cnf.T.tolist(), strict=True))), 0
    )
    for representative in touched:
        if not non_orthogonal[representative]:
            count.touch(means, representative)
    for region in regions:
        own = region[owner[demands]]
        waived = np.array(list(np.ndindex(*[2] * own.sum())))
        traces = [_trace(means, region, demands[own][levels == 0], mean, deadline) for levels in waived]
        # A demand that is not made is counted on both levels, so the second takes the difference.
        weights = np.array(count.in_units(traces), object).reshape([2] * own.sum())
        for axis in range(weights.ndim):
            weights = np.diff(weights, axis=axis, prepend=0)
        for levels, weight in zip(waived.tolist(), weights.ravel().tolist(), strict=True):
            count.weigh(stand_ins[own].tolist(), levels, weight)
    return count.total(deadline)


def _trace(means: LocalMeans, region: Bools, demands: Indices, mean: Mean, deadline: Deadline) -> float:
    """Over the solutions of the region alone that have the demanded values."""
    reduced, representative = means.implications.reduced, means.implications.representative
    dimension, owner, clauses = reduced.classical
    members, ends = region[representative], representative[owner[clauses]]
    within_sccs = clauses[region[ends[:, 0]] & (ends[:, 0] == ends[:, 1])]
    between = means.classical.clauses[region[owner[means.classical.clauses]].all(axis=1)]
    clauses = int_array(np.concatenate([within_sccs, between, np.column_stack([demands, demands])]))
    implications = implication_graph_of(
        reduced._replace(classical=ClassicalProblem(np.where(members, dimension, 1), owner, clauses))
    )
    if implications is None:
        return 0.0
    letters = {qubit: letter for scc, own in means.letters.items() if region[scc] for qubit, letter in own.items()}
    return mean(LocalMeans(means.assembly, implications, letters, deadline)) * dimension_of(implications, deadline)
