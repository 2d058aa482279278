"""From the settings of the clusters to a product state.

A setting gives one qubit of a cluster its state. A reaction spreads that over the cluster, and what is forced is added.
"""

from __future__ import annotations

import threading
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qsat2 import registry
from qsat2.instances.embedding import Embedding
from qsat2.solution_space.enumeration.basis_completion import BasisCompletion
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.floats.rounded_columns import as_columns, as_doubles
from qsat2.solver.floats.rounded_state import RoundedState
from qsat2.solver.readout.exact_state import ExactState

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.graphs.buffers import Indices, Ints
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.reduction.clusters import Seed
    from qsat2.solution_space.reduction.reduced_problem import ReducedProblem
    from qsat2.solver.core.problem import Problem
    from qsat2.solver.readout.solved_state import SolvedState

# A pool keeps every number that reading a state has computed, so later states get a new one when it has this many more.
_POOLED_STATES = 2**18


def settings_in(changes: bytes) -> tuple[Indices, Indices]:
    """The clusters and the settings that `Enumerator.changes` packed."""
    numbers = np.frombuffer(changes, np.int32)
    return numbers[::2], numbers[1::2]


class Assembly:
    """A cluster's *setting* is a value, or `~k` for alternative k to its `reference`. A magnon is left out.

    In floats, `embedding` and the states are in plain doubles. Whoever reads states from several threads holds `lock`,
    because they share a pool.
    """

    def __init__(self, reduced: ReducedProblem, embedding: Embedding, deadline: Deadline) -> None:
        with deadline.enforced():
            reduced.complete_seeds(deadline)
        self.reduced, self.clusters = reduced, reduced.clusters
        self.lock = threading.RLock()
        self._completion = BasisCompletion(self.clusters)
        self._problem = self.clusters.states.problem
        if not embedding.field.exact and embedding.name != "complex":
            embedding = Embedding(embedding.table, registry.resolve_backend("complex"), embedding.field.tolerance)
        self.embedding = embedding
        if not embedding.field.exact:
            self._problem = self._in_doubles(self._problem)
        self._pool = StatePool(self._problem)
        # For states of the analysis, their numbers in the pool.
        self._copies: dict[int, int] = {}

    def seed(self, cluster: int, setting: int, reference: Ints) -> Seed:
        if setting >= 0:
            return self.reduced.seed(setting)
        start = self.reduced.seed(reference[cluster])
        return start if self.reduced.magnon[cluster] else self._completion.seed(start, ~setting)

    def state(self, clusters: Indices, settings: Indices, reference: Ints, with_forced: bool) -> SolvedState:
        """It is right on these clusters, and on the forced qubits if they are asked for."""
        seeds = self.reduced.seeds[np.maximum(settings, 0)]
        for index in np.flatnonzero(settings < 0).tolist():
            seeds[index] = self.seed(int(clusters[index]), int(settings[index]), reference)
        if self._pool.count > len(self._copies) + _POOLED_STATES:
            self._pool, self._copies = StatePool(self._problem), {}
        forced = self.clusters.forced
        solution = forced.copy(self._pool) if with_forced else Assignment(self._pool, forced.events)
        solution.commit(self.clusters.grow(*zip(*seeds.T.tolist(), strict=True)))
        self._renumber(solution)
        if self._pool.exact:
            return ExactState(solution, self.embedding.named_roots)
        solution.pairs.update({pair: self._converted(vector) for pair, vector in solution.pairs.items()})
        return RoundedState(solution)

    def _renumber(self, solution: Assignment) -> None:
        """Copy the states into the pool, but for those that follow from their parents'."""
        state, arc = solution.view("state"), solution.view("arc")
        derived = np.flatnonzero(arc >= 0)
        state[derived[np.asarray(self._pool.is_product)[arc[derived] >> 1] == 0]] = -1
        numbers, which = np.unique(state[state >= 0], return_inverse=True)
        for number in numbers.tolist():
            if number not in self._copies:
                self._copies[number] = self._pool.add(self._converted(self.clusters.states.vector(number)), -1)
        state[state >= 0] = np.array([self._copies[number] for number in numbers.tolist()])[which]

    def _converted(self, vector: Vector) -> Vector:
        if self._pool.exact:
            return vector
        columns = self._columns_in_doubles(self.clusters.states.field.arrays.to_columns([vector], len(vector)))
        return self.embedding.field.arrays.to_vectors(columns)[0]

    def _columns_in_doubles(self, columns: Vector) -> Vector:
        return as_columns(self.embedding.field, as_doubles(self.clusters.states.field, columns))

    def _in_doubles(self, problem: Problem) -> Problem:
        edges, units = (
            replace(rows, coefficients=self._columns_in_doubles(rows.coefficients))
            for rows in (problem.edges, problem.units)
        )
        return replace(problem, field=self.embedding.field, closure=self.embedding.field, edges=edges, units=units)
