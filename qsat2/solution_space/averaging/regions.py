"""Averages over a large component in which only some teams have products that are not orthogonal.

A *region* is a connected set of such teams. All that the rest of the component can do to it is to demand some of its
values. So its trace is found for each set of demands, and the rest is a weighted count of models.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from qsat2.graphs.buffers import Bools, Indices, int_array
from qsat2.solution_space.averaging.local_means import Teams
from qsat2.solution_space.averaging.weighted_counts import WeightedCount
from qsat2.solution_space.dimension import dimension_of
from qsat2.solution_space.model_counting.variable_elimination import Formula
from qsat2.solution_space.reduction.implication_graph import moves_of
from qsat2.solution_space.reduction.order_encoding import Ladders, Rules

if TYPE_CHECKING:
    from qsat2.runtime.deadline import Deadline

# The mean of the string over all the solutions of some teams.
Mean = Callable[[Teams], float]

_MOST_DEMANDS = 6


def trace_by_regions(teams: Teams, leaders: Indices, mean: Mean, deadline: Deadline) -> mpq | None:
    """Over the component of these leaders. None if a touched region meets too many demands, or none."""
    dimension, owner, clauses = teams.rules
    component = np.isin(np.arange(len(dimension)), leaders)
    clauses, skewed = clauses[component[owner[clauses[:, 0]]]], teams.skewed(component)
    labels = Rules(dimension, owner, clauses[skewed[owner[clauses]].all(axis=1)]).components()
    touched = [leader for leader in teams.letters if component[leader]]
    regions = [labels == label for label in np.unique(labels[touched][skewed[touched]])]
    inside = np.any(regions, axis=0)[owner[clauses]]
    demands = np.unique(clauses[inside & ~inside[:, ::-1]])
    if not len(demands) or np.bincount(labels[owner[demands]]).max() > _MOST_DEMANDS:
        return None

    # Each demand becomes a cluster of its own: rung 0 says that it is met, and rung 1 that it need not be.
    stand_ins, owners = len(dimension) + np.arange(len(demands)), owner.copy()
    owners[demands] = stand_ins
    ladders = Ladders(Rules(np.append(dimension, [2] * len(demands)), owners, clauses[~inside.all(axis=1)]))
    count = WeightedCount(
        ladders, Formula(ladders.weights.tolist(), list(zip(*ladders.cnf.T.tolist(), strict=True))), 0
    )
    for leader in touched:
        if not skewed[leader]:
            count.touch(teams, leader)
    for region in regions:
        own = region[owner[demands]]
        waived = np.array(list(np.ndindex(*[2] * own.sum())))
        traces = [_trace(teams, region, demands[own][rungs == 0], mean, deadline) for rungs in waived]
        # A demand that is not made is counted on both rungs, so the second takes the difference.
        weights = np.array(count.in_units(traces), object).reshape([2] * own.sum())
        for axis in range(weights.ndim):
            weights = np.diff(weights, axis=axis, prepend=0)
        for rungs, weight in zip(waived.tolist(), weights.ravel().tolist(), strict=True):
            count.weigh(stand_ins[own].tolist(), rungs, weight)
    return count.total(deadline)


def _trace(teams: Teams, region: Bools, demands: Indices, mean: Mean, deadline: Deadline) -> float:
    """Over the solutions of the region alone that have the demanded values."""
    outline, leader = teams.moves.outline, teams.moves.leader
    dimension, owner, clauses = outline.rules
    members, ends = region[leader], leader[owner[clauses]]
    within_teams = clauses[region[ends[:, 0]] & (ends[:, 0] == ends[:, 1])]
    between = teams.rules.clauses[region[owner[teams.rules.clauses]].all(axis=1)]
    clauses = int_array(np.concatenate([within_teams, between, np.column_stack([demands, demands])]))
    moves = moves_of(outline._replace(rules=Rules(np.where(members, dimension, 1), owner, clauses)))
    if moves is None:
        return 0.0
    letters = {qubit: letter for team, own in teams.letters.items() if region[team] for qubit, letter in own.items()}
    return mean(Teams(teams.assembly, moves, letters, deadline)) * dimension_of(moves, deadline)
