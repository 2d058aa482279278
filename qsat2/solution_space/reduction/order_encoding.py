"""Product constraints between clusters as a classical problem, and its order encoding as 2-CNF.

A *value* is a product state of a cluster. Each product constraint is a clause: this cluster has this value, or that
one has that. A cluster's other states meet no clause, and together they count as its dimension less the number of its
values. That can be negative: three values of one qubit span only two dimensions.

The order encoding numbers a cluster's values, and has a Boolean variable for each "at least r". One value is then a
conjunction of two literals, so a clause becomes at most four binary ones, and the models correspond one to one.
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


class ClassicalProblem(NamedTuple):
    """The `dimension` of each cluster by itself, the `owner` of each value, and the two values of each clause."""

    dimension: Longs
    owner: Ints
    clauses: Ints

    def components(self) -> Ints:
        """For each cluster, the lowest of those that clauses join it to."""
        return component_labels(len(self.dimension), self.owner[self.clauses])

    def is_like(self, other: ClassicalProblem) -> bool:
        """Whether the two differ only in how their values are numbered."""

        def shape(classical: ClassicalProblem) -> tuple[Indices, ...]:
            _, firsts, which = np.unique(classical.clauses.ravel(), return_index=True, return_inverse=True)
            return classical.dimension, classical.owner[classical.clauses], firsts[which]

        return all(map(np.array_equal, shape(self), shape(other)))


def without_never(clauses: Ints) -> Ints:
    return np.where(clauses == NEVER, clauses[:, ::-1], clauses)


def one_choice(classical: ClassicalProblem) -> Ints | None:
    """A value for each cluster that meets every clause, or None if there is no such choice."""
    choice = np.empty(len(classical.dimension), np.int32)
    choice[classical.owner[::-1]] = np.arange(len(classical.owner))[::-1]
    if not len(classical.clauses):
        return choice
    encoding = OrderEncoding(classical, with_rest=False)
    true_before = np.zeros(len(encoding.weights) + 1, np.int64)
    if len(encoding.cnf):
        state = solve(Instance.from_cnf(encoding.cnf, len(encoding.weights)), "rational").state
        if state is None:
            return None
        true_before[1:] = np.cumsum(state.to_array()[:, 1] != 0)
    start, clusters = encoding.start, encoding.clusters
    reached = true_before[start[clusters] + encoding.top[clusters]] - true_before[start[clusters]]
    choice[clusters] = encoding.values[encoding.level[encoding.values] == np.repeat(reached, encoding.listed[clusters])]
    return choice


class OrderEncoding:
    """The problem as weighted 2-CNF. The values that clauses name are the levels 0, 1, ... of their cluster, and the
    rest of its states are the top one. The variable `start[cluster] + r` says "on level r or above".
    """

    def __init__(self, classical: ClassicalProblem, with_rest: bool = True) -> None:
        self._component = classical.components()
        named = np.flatnonzero(np.bincount(classical.clauses.ravel(), minlength=len(classical.owner)))
        owners = classical.owner[named]
        self.listed = np.bincount(owners, minlength=len(classical.dimension))
        # In order of component, so that each has a stretch of the variables.
        order = np.argsort(self._component[owners].astype(np.int64) * len(self.listed) + owners, kind="stable")
        self.values, owners = named[order], owners[order]
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        self.clusters = clusters = owners[firsts]
        self._first = np.zeros(len(self.listed), np.int64)
        self._first[clusters] = firsts
        self.level = np.zeros(len(classical.owner), np.int64)
        self.level[self.values] = np.arange(len(owners)) - np.repeat(firsts, self.listed[clusters])

        rest = (classical.dimension - self.listed) * with_rest
        self.top = np.where(self.listed > 0, self.listed - (rest == 0), 0)
        self.start = np.zeros(len(self.listed), np.int64)
        self.start[clusters] = np.cumsum(self.top[clusters]) - self.top[clusters]
        self.weights = np.ones(self.top.sum(), np.int64)
        topped = clusters[rest[clusters] != 0]
        self.weights[self.start[topped] + self.top[topped] - 1] = rest[topped]

        upper = np.ones(len(self.weights), bool)
        upper[self.start[self.top > 0]] = False
        below = np.flatnonzero(upper)
        first, second = (self.literals(classical.owner[side], self.level[side]) for side in classical.clauses.T)
        parts = [np.column_stack([a, b])[(a != 0) & (b != 0)] for a in first for b in second]
        self.cnf = int_array(np.concatenate([np.column_stack([below, -below - 1]), *parts]))

    def values_of(self, cluster: int) -> Indices:
        """Those that clauses name, from the lowest level up."""
        return self.values[self._first[cluster] : self._first[cluster] + self.listed[cluster]]

    def literals(self, clusters: Indices, levels: Indices) -> tuple[Longs, Longs]:
        """The two that together put each cluster on its level. 0 stands for one that is always true."""
        variable = self.start[clusters] + levels
        return np.where(levels > 0, variable, 0), np.where(levels < self.top[clusters], -variable - 1, 0)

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
