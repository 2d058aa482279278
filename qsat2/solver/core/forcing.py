"""Following all that one-qubit constraints and pairs of rank 3 force."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Ints, int_array
from qsat2.solver.core import linear
from qsat2.solver.core.refutation import Path, Unsatisfiable, conflict_walks, forced_conflict, no_rows, path

if TYPE_CHECKING:
    from qsat2.solver.core.assignment import Assignment
    from qsat2.solver.core.preprocess import FixedPair
    from qsat2.solver.core.reaction import Reaction


class _Origin(NamedTuple):
    """Why a state is forced: a one-qubit row, or a fixed pair, perhaps through an edge that leaves it."""

    qubit: int
    unit: int | None = None
    pair: FixedPair | None = None
    edge: int | None = None


class Forcing:
    """Everything that is forced is one reaction with many roots, so its parts check each other."""

    def __init__(self, reaction: Reaction, solution: Assignment) -> None:
        self._reaction = reaction
        self._solution = solution
        self._states = reaction.states
        self._problem = reaction.states.problem
        self._origins: list[_Origin] = []
        self._entangled: dict[int, FixedPair] = {}

    def run(self, fixed: list[FixedPair]) -> None:
        """Afterwards the qubits that are left have a product solution if they have any."""
        reaction = self._reaction
        reaction.reset()
        entangled = [pair for pair in fixed if pair.span.factors is None]
        for pair in entangled:
            for qubit in pair.qubits:
                self._require_unpaired(qubit, _Origin(qubit, pair=pair))
                self._entangled[qubit] = pair
            assert pair.span.kernel is not None
            self._solution.assign_pair(*pair.qubits, pair.span.kernel)
        self._force_units()
        for pair in fixed:
            for side, qubit in enumerate(pair.qubits):
                if pair.span.factors is None:
                    self._force_neighbours(qubit, pair)
                else:
                    self._force(qubit, pair.span.factors[side], _Origin(qubit, pair=pair))
        if not reaction.run():
            raise forced_conflict(*(self.path_from(root, edges) for root, edges in conflict_walks(reaction)))
        if reaction.size:
            self._solution.commit(reaction)

    def path_from(self, root: int, edges: Ints) -> Path:
        """A proof's path along the edges, from the root at this position of the reaction."""
        return self._path(self._origins[self._reaction.edge[root]], edges)

    def _force_units(self) -> None:
        units, field = self._problem.units, self._problem.field
        forced = [
            self._states.add(linear.solution_of(field, w), -1) for w in field.arrays.to_vectors(units.coefficients)
        ]
        for unit, (qubit, form) in enumerate(zip(units.qubits[:, 0].tolist(), units.form.tolist(), strict=True)):
            self._force(qubit, forced[form], _Origin(qubit, unit))

    def _force_neighbours(self, qubit: int, pair: FixedPair) -> None:
        """Half of an entangled pair is in no state of its own, so its neighbours must do all the work."""
        for other, (arcs, edges) in self._reaction.graph.neighbours(qubit).items():
            for arc, edge in zip(arcs, edges, strict=True):
                origin = _Origin(qubit, pair=pair, edge=edge)
                if not self._states.is_product[arc >> 1]:
                    raise self._clash(other, origin, origin)
                self._force(other, self._states.kernel(arc ^ 1), origin)

    def _force(self, qubit: int, state: int, origin: _Origin) -> None:
        self._require_unpaired(qubit, origin)
        reaction = self._reaction
        position = reaction.position_of(qubit)
        if position < 0:
            reaction.seed(qubit, state, len(self._origins), "forced")
            self._origins.append(origin)
        elif not self._states.are_parallel(state, reaction.state[position]):
            raise self._clash(qubit, origin, self._origins[reaction.edge[position]])

    def _require_unpaired(self, qubit: int, origin: _Origin) -> None:
        if qubit in self._entangled:
            raise self._clash(qubit, origin, _Origin(qubit, pair=self._entangled[qubit]))

    def _clash(self, qubit: int, first: _Origin, second: _Origin) -> Unsatisfiable:
        paths = self._path(first, int_array([])), self._path(second, int_array([]))
        if (report := self._solution.events.conflict) is not None:
            report(0, qubit, int(np.concatenate([paths[0]["premise"], paths[0]["steps"]])[-1, 0]))
        return forced_conflict(*paths)

    def _path(self, origin: _Origin, edges: Ints) -> Path:
        problem = self._problem
        premise = no_rows()
        if origin.unit is not None:
            premise = problem.units.cite([origin.unit])
        elif origin.pair is not None:
            premise = problem.edges.cite(origin.pair.edges)
        steps = edges if origin.edge is None else np.append(origin.edge, edges)
        return path(origin.qubit, premise, problem.edges.cite(steps))
