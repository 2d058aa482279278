"""Before SOLVE_Q: bring every pair down to rank 2 or less, and follow all that is forced."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.core import linear
from qsat2.core.refutation import Path, Unsatisfiable, conflict_walks, forced_conflict, no_rows, path
from qsat2.graphs.buffers import Ints, cells, int_array

if TYPE_CHECKING:
    from qsat2.core.adjacency import Graph
    from qsat2.core.assignment import Assignment
    from qsat2.core.pool import StatePool
    from qsat2.core.reaction import Reaction
    from qsat2.field import Vector


class _Span(NamedTuple):
    """What the arcs on one pair amount to. At rank 3, one state is left: `factors` if it is a product."""

    basis: list[int]
    kernel: Vector | None = None
    factors: tuple[int, int] | None = None


class FixedPair(NamedTuple):
    qubits: tuple[int, int]
    edges: list[int]
    span: _Span


class _Origin(NamedTuple):
    """Why a state is forced: a one-qubit row, or a fixed pair, perhaps through an edge that leaves it."""

    qubit: int
    unit: int | None = None
    pair: FixedPair | None = None
    edge: int | None = None


def reduce_pairs(graph: Graph, states: StatePool) -> list[FixedPair]:
    """Remove redundant edges, and all edges of the pairs of rank 3, which are returned."""
    problem = states.problem
    if problem.contradiction is not None:
        raise Unsatisfiable("false", int_array([[problem.contradiction, 0]]), [])
    spans: dict[tuple[int, ...], _Span] = {}
    fixed = []
    removed: list[int] = []
    for qubit in graph.qubits_with_parallel_edges():
        for other, (arcs, edges) in graph.neighbours(qubit).items():
            if other < qubit or len(arcs) < 2:
                continue
            span = spans.get(key := tuple(arcs))
            if span is None:
                span = _span(states, arcs)
                if problem.cache:
                    spans[key] = span
            if len(span.basis) == len(edges) == 2:
                continue
            basis = [edges[index] for index in span.basis]
            if len(basis) == 4:
                raise Unsatisfiable("rank", problem.edges.cite(basis), [])
            if len(basis) == 3:
                fixed.append(FixedPair((qubit, other), basis, span))
            removed += [edge for edge in edges if len(basis) == 3 or edge not in basis]
    if removed:
        flags = np.zeros(len(problem.edges), np.uint8)
        flags[removed] = 1
        graph.remove(cells(flags))
    return fixed


def _span(states: StatePool, arcs: list[int]) -> _Span:
    field = states.problem.field
    first_places = {arc: index for index, arc in reversed(list(enumerate(arcs)))}
    places = sorted(first_places.values())
    forms = [states.form(arcs[index]) for index in places]
    chosen = linear.independent(field, forms)
    basis = [places[index] for index in chosen]
    if len(basis) != 3:
        return _Span(basis)
    [kernel] = linear.annihilators(field, [forms[index] for index in chosen]).values()
    kernel = field.rescale(kernel)
    if not field.is_zero(linear.determinant(field, kernel)) or linear.heaviest(field, [kernel]) is None:
        return _Span(basis, kernel)
    first, second = (states.add(linear.column_of(field, k), -1) for k in (kernel, linear.transpose(kernel)))
    return _Span(basis, kernel, (first, second))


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
            walks = conflict_walks(reaction)
            raise forced_conflict(*(self._path(self._origins[reaction.edge[root]], edges) for root, edges in walks))
        if reaction.size:
            self._solution.commit(reaction)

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
