"""What a Pauli string does on each team of clusters by itself."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.grouping import grouped_by
from qsat2.results.observables import PAULI
from qsat2.solution_space.averaging.symmetric import symmetric_mean
from qsat2.solution_space.enumeration.one_magnon import flip_of
from qsat2.solution_space.enumeration.spanning_tree import Tree
from qsat2.solution_space.reduction.order_encoding import NEVER, Ladders

if TYPE_CHECKING:
    from qsat2.graphs.buffers import Bools, Complexes, Indices
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.enumeration.assembly import Assembly
    from qsat2.solution_space.reduction.implication_graph import Moves
    from qsat2.solver.readout.solved_state import SolvedState

# States in doubles are right to this much, so a smaller overlap counts as none.
_NO_OVERLAP = 1e-12


class Teams:
    """`letters` has the string's part on each team that it touches, under the team's leader.

    The products that matter in a team are its two if it has only two, and otherwise those that clauses name. *Layer* j
    has every team in its product number j.
    """

    def __init__(self, assembly: Assembly, moves: Moves, letters: Mapping[int, str], deadline: Deadline) -> None:
        self.assembly, self.moves, self._deadline = assembly, moves, deadline
        clusters = assembly.clusters
        self.rules = rules = moves.simplified()
        self.ladders = ladders = Ladders(rules)
        self.components = rules.components()
        self._free = np.flatnonzero(clusters.of >= 0)
        self._leader_of_free = moves.leader[clusters.of[self._free]]
        self._first, self._qubits = grouped_by(self._leader_of_free, len(moves.home), self._free)
        self.letters: dict[int, dict[int, str]] = defaultdict(dict)
        for qubit, letter in letters.items():
            self.letters[int(moves.leader[clusters.of[qubit]])][qubit] = letter

        self._paired = (moves.only != NEVER) & (rules.dimension > 1)
        away = np.arange(len(rules.owner)) != moves.home[rules.owner]
        self._layer_of = np.where(self._paired[rules.owner], away, ladders.rung)
        self._depths = np.where(self._paired, 2, ladders.listed)
        self._layers: dict[int, Complexes] = {}

    def qubits(self, leader: int) -> Indices:
        return self._qubits[self._first[leader] : self._first[leader + 1]]

    def state(self, leaders: Indices, settings: Indices) -> SolvedState:
        """A state that is right on the teams of these leaders, when the leaders have these settings."""
        moves = self.moves
        of_leader, chosen = moves.home.copy(), np.zeros(len(moves.home), bool)
        of_leader[leaders], chosen[leaders] = settings, True
        at_home = (of_leader == moves.home)[moves.leader]
        everywhere = np.select([at_home, moves.only == NEVER], [moves.home, of_leader], moves.only)
        members = np.flatnonzero(chosen[moves.leader])
        return self.assembly.state(members, everywhere[members], moves.home, with_forced=False)

    @cached_property
    def _home(self) -> Complexes:
        home = self.moves.home
        return self.assembly.state(np.arange(len(home)), home, home, with_forced=False).to_array()

    def _layer(self, layer: int) -> Complexes:
        if layer not in self._layers:
            self._deadline.check()
            moves, named = self.moves, self.ladders.values
            settings = np.where(self._paired & (layer == 1), moves.only, moves.home)
            named = named[self._layer_of[named] == layer]
            settings[self.rules.owner[named]] = named
            leaders = np.flatnonzero(self._depths > layer)
            self._layers[layer] = self.state(leaders, settings[leaders]).to_array()
        return self._layers[layer]

    def skewed(self, wanted: Bools) -> Bools:
        """Of the wanted leaders, those whose team's products are not orthogonal."""
        found, field = np.zeros(len(wanted), bool), self.assembly.clusters.states.field
        for later in range(1, int(self._depths.max(initial=0))):
            for earlier in range(later):
                open_ = (self._depths > later) & wanted & ~found
                if not open_.any():
                    return found
                bras, kets = self._layer(earlier)[self._free].conj(), self._layer(later)[self._free]
                logs = np.log(np.maximum(np.abs((bras * kets).sum(axis=1)), 1e-300))
                overlaps = np.exp(np.bincount(self._leader_of_free, logs, len(wanted)))
                found |= open_ & (overlaps > max(_NO_OVERLAP, field.tolerance / 10))
        return found

    def _in_product(self, leader: int, rows: Complexes) -> float:
        letters = self.letters[leader].items()
        return float(np.prod([np.vdot(rows[qubit], PAULI[letter] @ rows[qubit]).real for qubit, letter in letters]))

    def in_value(self, value: int) -> float:
        """The string's part on a leader's team, in a value that a clause names."""
        return self._in_product(int(self.rules.owner[value]), self._layer(int(self._layer_of[value])))

    def tangent_elements(self, leader: int) -> Complexes:
        tree = Tree(self.assembly.clusters, self.assembly.outline.seed(self.moves.home[leader]))
        return flip_of(tree, self._home).elements(self.letters.get(leader, {}))

    def trace(self, leader: int) -> float:
        """Over all the states of a team whose products are orthogonal."""
        dimension = int(self.rules.dimension[leader])
        if dimension == 1:
            return self._in_product(leader, self._home)
        if self._paired[leader]:
            return self._in_product(leader, self._layer(0)) + self._in_product(leader, self._layer(1))
        if self.assembly.outline.tangent[leader]:
            return float(self.tangent_elements(leader).trace().real)
        return dimension * symmetric_mean(self.assembly.clusters, leader, self.letters[leader], self._deadline)
