"""Product constraints between clusters, as a classical problem.

A *value* is a product state of a cluster. Each product constraint is a clause: this cluster has this value, or that
one has that. A cluster's other states meet no clause, and together they count as its dimension less the number of its
values. That can be negative: three values of one qubit span only two dimensions.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, Longs, int_array
from qsat2.graphs.components import component_labels
from qsat2.instances.instance import Instance
from qsat2.solution_space.model_counting.variable_elimination import Formula
from qsat2.solver.solve import solve

# In place of a value that its cluster cannot take.
NEVER = -1


class Rules(NamedTuple):
    """The `dimension` of each cluster by itself, the `owner` of each value, and the two values of each clause."""

    dimension: Longs
    owner: Ints
    clauses: Ints

    def components(self) -> Ints:
        """For each cluster, the lowest of those that clauses join it to."""
        return component_labels(len(self.dimension), self.owner[self.clauses])

    def is_like(self, other: Rules) -> bool:
        """Whether the two differ only in how their values are numbered."""

        def shape(rules: Rules) -> tuple[Indices, ...]:
            _, firsts, which = np.unique(rules.clauses.ravel(), return_index=True, return_inverse=True)
            return rules.dimension, rules.owner[rules.clauses], firsts[which]

        return all(map(np.array_equal, shape(self), shape(other)))


def without_never(clauses: Ints) -> Ints:
    return np.where(clauses == NEVER, clauses[:, ::-1], clauses)


def one_choice(rules: Rules) -> Ints | None:
    """A value for each cluster that meets every clause, or None if there is no such choice."""
    choice = np.empty(len(rules.dimension), np.int32)
    choice[rules.owner[::-1]] = np.arange(len(rules.owner))[::-1]
    if not len(rules.clauses):
        return choice
    ladders = Ladders(rules, with_rest=False)
    climbed = np.zeros(len(ladders.weights) + 1, np.int64)
    if len(ladders.cnf):
        state = solve(Instance.from_cnf(ladders.cnf, len(ladders.weights)), "rational").state
        if state is None:
            return None
        climbed[1:] = np.cumsum(state.to_array()[:, 1] != 0)
    start, clusters = ladders.start, ladders.clusters
    reached = climbed[start[clusters] + ladders.height[clusters]] - climbed[start[clusters]]
    choice[clusters] = ladders.values[ladders.rung[ladders.values] == np.repeat(reached, ladders.listed[clusters])]
    return choice


class Ladders:
    """The rules as weighted 2-CNF. The values that clauses name stand on the rungs 0, 1, ... of their cluster's
    ladder, and the rest of its states on the top one. The variable `start[cluster] + r` says "on rung r or above".
    """

    def __init__(self, rules: Rules, with_rest: bool = True) -> None:
        self._component = rules.components()
        named = np.flatnonzero(np.bincount(rules.clauses.ravel(), minlength=len(rules.owner)))
        owners = rules.owner[named]
        self.listed = np.bincount(owners, minlength=len(rules.dimension))
        # In order of component, so that each has a stretch of the variables.
        order = np.argsort(self._component[owners].astype(np.int64) * len(self.listed) + owners, kind="stable")
        self.values, owners = named[order], owners[order]
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        self.clusters = clusters = owners[firsts]
        self._first = np.zeros(len(self.listed), np.int64)
        self._first[clusters] = firsts
        self.rung = np.zeros(len(rules.owner), np.int64)
        self.rung[self.values] = np.arange(len(owners)) - np.repeat(firsts, self.listed[clusters])

        rest = (rules.dimension - self.listed) * with_rest
        self.height = np.where(self.listed > 0, self.listed - (rest == 0), 0)
        self.start = np.zeros(len(self.listed), np.int64)
        self.start[clusters] = np.cumsum(self.height[clusters]) - self.height[clusters]
        self.weights = np.ones(self.height.sum(), np.int64)
        topped = clusters[rest[clusters] != 0]
        self.weights[self.start[topped] + self.height[topped] - 1] = rest[topped]

        upper = np.ones(len(self.weights), bool)
        upper[self.start[self.height > 0]] = False
        below = np.flatnonzero(upper)
        first, second = (self.literals(rules.owner[side], self.rung[side]) for side in rules.clauses.T)
        parts = [np.column_stack([a, b])[(a != 0) & (b != 0)] for a in first for b in second]
        self.cnf = int_array(np.concatenate([np.column_stack([below, -below - 1]), *parts]))

    def values_of(self, cluster: int) -> Indices:
        """Those that clauses name, from the lowest rung up."""
        return self.values[self._first[cluster] : self._first[cluster] + self.listed[cluster]]

    def literals(self, clusters: Indices, rungs: Indices) -> tuple[Longs, Longs]:
        """The two that together put each cluster on its rung. 0 stands for one that is always true."""
        variable = self.start[clusters] + rungs
        return np.where(rungs > 0, variable, 0), np.where(rungs < self.height[clusters], -variable - 1, 0)

    def formulas(self) -> Iterator[tuple[Indices, Formula]]:
        """The clusters of each component that has a clause, and its formula, in variables that count from 1 again."""
        cuts = np.flatnonzero(np.diff(self._component[self.clusters], prepend=-1))
        offsets = np.append(self.start[self.clusters[cuts]], len(self.weights))
        cnf = self.cnf[np.argsort(np.abs(self.cnf[:, 0]), kind="stable")]
        rows = np.searchsorted(np.abs(cnf[:, 0]), offsets, side="right")
        local = cnf - np.sign(cnf) * np.repeat(offsets[:-1], np.diff(rows))[:, None]
        clauses, weights = list(zip(*local.T.tolist(), strict=True)), self.weights.tolist()
        cuts = np.append(cuts, len(self.clusters))
        for k in range(len(cuts) - 1):
            formula = Formula(weights[offsets[k] : offsets[k + 1]], clauses[rows[k] : rows[k + 1]])
            yield self.clusters[cuts[k] : cuts[k + 1]], formula
