"""What a Pauli string does on each strongly connected component (SCC) of the implication graph by itself.

The clusters of an SCC change together, so it acts as one variable. Where its products are orthogonal, the string's
trace is the sum of its means in them.
"""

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
from qsat2.solution_space.reduction.order_encoding import NEVER, OrderEncoding

if TYPE_CHECKING:
    from qsat2.graphs.buffers import Bools, Complexes, Indices
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.enumeration.assembly import Assembly
    from qsat2.solution_space.reduction.implication_graph import ImplicationGraph
    from qsat2.solver.readout.solved_state import SolvedState

# States in doubles are right to this much, so a smaller overlap counts as none.
_NO_OVERLAP = 1e-12


class LocalMeans:
    """`letters` has the string's part on each SCC that it touches, under its representative.

    The products that matter in an SCC are its two if it has only two, and otherwise those that clauses name. *Layer* j
    has every SCC in its product number j.
    """

    def __init__(
        self, assembly: Assembly, implications: ImplicationGraph, letters: Mapping[int, str], deadline: Deadline
    ) -> None:
        self.assembly, self.implications, self._deadline = assembly, implications, deadline
        clusters = assembly.clusters
        self.classical = classical = implications.simplified()
        self.encoding = encoding = OrderEncoding(classical)
        self.components = classical.components()
        self._free = np.flatnonzero(clusters.of >= 0)
        self._scc_of_free = implications.representative[clusters.of[self._free]]
        self._first, self._qubits = grouped_by(self._scc_of_free, len(implications.reference), self._free)
        self.letters: dict[int, dict[int, str]] = defaultdict(dict)
        for qubit, letter in letters.items():
            self.letters[int(implications.representative[clusters.of[qubit]])][qubit] = letter

        self._paired = (implications.only != NEVER) & (classical.dimension > 1)
        changed = np.arange(len(classical.owner)) != implications.reference[classical.owner]
        self._layer_of = np.where(self._paired[classical.owner], changed, encoding.level)
        self._depths = np.where(self._paired, 2, encoding.listed)
        self._layers: dict[int, Complexes] = {}

    def qubits(self, representative: int) -> Indices:
        return self._qubits[self._first[representative] : self._first[representative + 1]]

    def state(self, representatives: Indices, settings: Indices) -> SolvedState:
        """A state that is right on the SCCs of these representatives, when the representatives have these settings."""
        implications = self.implications
        of_representative, chosen = implications.reference.copy(), np.zeros(len(implications.reference), bool)
        of_representative[representatives], chosen[representatives] = settings, True
        unchanged = (of_representative == implications.reference)[implications.representative]
        everywhere = np.select(
            [unchanged, implications.only == NEVER], [implications.reference, of_representative], implications.only
        )
        members = np.flatnonzero(chosen[implications.representative])
        return self.assembly.state(members, everywhere[members], implications.reference, with_forced=False)

    @cached_property
    def _reference(self) -> Complexes:
        reference = self.implications.reference
        return self.assembly.state(np.arange(len(reference)), reference, reference, with_forced=False).to_array()

    def _layer(self, layer: int) -> Complexes:
        if layer not in self._layers:
            self._deadline.check()
            implications, named = self.implications, self.encoding.values
            settings = np.where(self._paired & (layer == 1), implications.only, implications.reference)
            named = named[self._layer_of[named] == layer]
            settings[self.classical.owner[named]] = named
            representatives = np.flatnonzero(self._depths > layer)
            self._layers[layer] = self.state(representatives, settings[representatives]).to_array()
        return self._layers[layer]

    def non_orthogonal(self, wanted: Bools) -> Bools:
        """Of the wanted representatives, those whose SCC's products are not orthogonal."""
        found, field = np.zeros(len(wanted), bool), self.assembly.clusters.states.field
        for later in range(1, int(self._depths.max(initial=0))):
            for earlier in range(later):
                open_ = (self._depths > later) & wanted & ~found
                if not open_.any():
                    return found
                bras, kets = self._layer(earlier)[self._free].conj(), self._layer(later)[self._free]
                logs = np.log(np.maximum(np.abs((bras * kets).sum(axis=1)), 1e-300))
                overlaps = np.exp(np.bincount(self._scc_of_free, logs, len(wanted)))
                found |= open_ & (overlaps > max(_NO_OVERLAP, field.tolerance / 10))
        return found

    def _in_product(self, representative: int, rows: Complexes) -> float:
        letters = self.letters[representative].items()
        return float(np.prod([np.vdot(rows[qubit], PAULI[letter] @ rows[qubit]).real for qubit, letter in letters]))

    def in_value(self, value: int) -> float:
        """The string's part on a representative's SCC, in a value that a clause names."""
        return self._in_product(int(self.classical.owner[value]), self._layer(int(self._layer_of[value])))

    def magnon_elements(self, representative: int) -> Complexes:
        tree = Tree(self.assembly.clusters, self.assembly.reduced.seed(self.implications.reference[representative]))
        return flip_of(tree, self._reference).elements(self.letters.get(representative, {}))

    def trace(self, representative: int) -> float:
        """Over all the states of an SCC whose products are orthogonal."""
        dimension = int(self.classical.dimension[representative])
        if dimension == 1:
            return self._in_product(representative, self._reference)
        if self._paired[representative]:
            return self._in_product(representative, self._layer(0)) + self._in_product(representative, self._layer(1))
        if self.assembly.reduced.magnon[representative]:
            return float(self.magnon_elements(representative).trace().real)
        return dimension * symmetric_mean(
            self.assembly.clusters, representative, self.letters[representative], self._deadline
        )
