"""Following all that one-qubit constraints and pairs of rank 3 force, as unit propagation does in classical SAT.

Such a constraint leaves its qubits one state. If that is entangled, neither qubit has a state of its own, so each
further edge at them must be a product that its other end meets alone. All the forced states are the roots of one
chain reaction, so its parts check each other. What is left then has a product solution if it has any.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Ints, blank, cells, int_array
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.cycles import conflict_walks
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.reaction import Reaction
from qsat2.solver.core.refutation import Path, Unsatisfiable, forced_conflict, path

if TYPE_CHECKING:
    from qsat2.solver.core.preprocess import FixedPairs


class Forcing:
    """An *origin* says why a state is forced.

    The first origins are the one-qubit rows, and the next are the qubits of the fixed pairs, two for each. The origin
    `~slot` is an edge that leaves an entangled pair.
    """

    def __init__(self, reaction: Reaction, solution: Assignment) -> None:
        self._reaction = reaction
        self._solution = solution
        self._states = reaction.states
        self._problem = reaction.states.problem
        self._units = len(self._problem.units.form)

    def run(self, fixed: FixedPairs) -> None:
        if not self._units and not len(fixed.qubits):
            return
        reaction = self._reaction
        reaction.reset()
        self._fixed = fixed
        # For each qubit of an entangled pair, one more than its origin.
        self._entangled = blank(reaction.graph.num_qubits)
        # The origin, the state and the root's position, for each further state that is demanded of a root.
        self._repeats: list[int] = []
        if fixed.entangled:
            self._assign_pairs(cells(fixed.qubits), cells(fixed.factors))
        if self._units:
            units = self._problem.units
            self._force_units(cells(int_array(units.qubits[:, 0])), cells(self._unit_states().take(units.form)))
        if len(fixed.qubits):
            self._force_pairs(cells(fixed.qubits), cells(fixed.factors))
        if self._repeats:
            self._compare_repeats()
        if not reaction.run():
            near, far, edges, split = conflict_walks(reaction)
            raise forced_conflict(self.path_from(near, edges[:split]), self.path_from(far, edges[split:]))
        if reaction.size:
            self._solution.commit(reaction)

    def path_from(self, root: int, edges: Ints) -> Path:
        """A proof's path along the edges, from the root at this position of the reaction."""
        return self._path(self._reaction.edge[root], edges)

    def _assign_pairs(self, qubits: memoryview, factors: memoryview) -> None:
        vectors = iter(self._fixed.entangled)
        for pair in range(len(qubits)):
            if factors[pair, 0] < 0:
                for side in range(2):
                    origin = self._units + 2 * pair + side
                    self._require_unpaired(qubits[pair, side], origin)
                    self._entangled[qubits[pair, side]] = origin + 1
                self._solution.assign_pair(qubits[pair, 0], qubits[pair, 1], next(vectors))

    def _unit_states(self) -> Ints:
        """The state that each one-qubit form leaves."""
        field, forms = self._problem.field, self._problem.units.coefficients
        if self._states.in_bulk and len(forms[0]) >= WIDE:
            return self._states.add_all(linear.solution_of(field.arrays, forms))
        return int_array([self._states.add_plain(linear.solution_of(field, w)) for w in field.arrays.to_vectors(forms)])

    def _force_units(self, qubits: memoryview, states: memoryview) -> None:
        for unit in range(len(qubits)):
            self._force(qubits[unit], states[unit], unit)

    def _force_pairs(self, qubits: memoryview, factors: memoryview) -> None:
        for pair in range(len(qubits)):
            for side in range(2):
                if factors[pair, side] < 0:
                    self._force_neighbours(qubits[pair, side])
                else:
                    self._force(qubits[pair, side], factors[pair, side], self._units + 2 * pair + side)

    def _force_neighbours(self, qubit: int) -> None:
        graph = self._reaction.graph
        for slot in range(graph.first[qubit], graph.first[qubit + 1]):
            other, arc = graph.far[slot], graph.arc[slot]
            if other == graph.num_qubits:
                continue
            if not self._states.is_product[arc >> 1]:
                raise self._clash(other, ~slot, ~slot)
            self._force(other, self._states.kernel(arc ^ 1), ~slot)

    def _force(self, qubit: int, state: int, origin: int) -> None:
        self._require_unpaired(qubit, origin)
        reaction = self._reaction
        position = reaction.position_of(qubit)
        if position < 0:
            reaction.seed(qubit, state, origin, "forced")
        elif state != reaction.state[position]:
            self._repeats.extend((origin, state, position))

    def _compare_repeats(self) -> None:
        reaction, states = self._reaction, self._states
        repeats = int_array(self._repeats).reshape(-1, 3)
        if states.in_bulk and len(repeats) >= WIDE:
            repeats = repeats[~states.are_parallel_in_bulk(repeats[:, 1], np.asarray(reaction.state)[repeats[:, 2]])]
        for origin, state, position in repeats.tolist():
            if not states.are_parallel(state, reaction.state[position]):
                raise self._clash(reaction.qubit[position], origin, reaction.edge[position])
        self._repeats.clear()

    def _require_unpaired(self, qubit: int, origin: int) -> None:
        if self._entangled[qubit]:
            raise self._clash(qubit, origin, self._entangled[qubit] - 1)

    def _clash(self, qubit: int, first: int, second: int) -> Unsatisfiable:
        paths = self._path(first, int_array([])), self._path(second, int_array([]))
        if (report := self._solution.events.conflict) is not None:
            report(0, qubit, int(np.concatenate([paths[0]["premise"], paths[0]["steps"]])[-1, 0]))
        return forced_conflict(*paths)

    def _path(self, origin: int, edges: Ints) -> Path:
        problem, graph = self._problem, self._reaction.graph
        if origin < 0:
            edge = graph.edge[~origin]
            origin = self._entangled[problem.edges.qubits[edge, graph.arc[~origin] & 1]] - 1
            edges = np.append(edge, edges)
        if origin < self._units:
            qubit, premise = problem.units.qubits[origin, 0], problem.units.cite([origin])
        else:
            pair, side = divmod(origin - self._units, 2)
            qubit, premise = self._fixed.qubits[pair, side], problem.edges.cite(self._fixed.edges[pair])
        return path(qubit, premise, problem.edges.cite(edges))
