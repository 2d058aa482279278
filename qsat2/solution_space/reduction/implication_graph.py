"""The implication graph of the classical problem, as seen from one solution: the *reference assignment*.

A clause then says that if one cluster leaves its reference value, another must take a certain value, and it does not
matter where the first one goes. Clusters that make each other leave form a strongly connected component (SCC), whose
members each have one value to go to. Take the SCCs in topological order. One that no earlier one implies can stay, or
take one of its *alternatives*, which are as many as it has further dimensions. Each outcome is one vector of a basis.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, int_array
from qsat2.graphs.grouping import grouped_by
from qsat2.graphs.strong import strong_components
from qsat2.solution_space.reduction.enumerator import Enumerator
from qsat2.solution_space.reduction.order_encoding import NEVER, ClassicalProblem, one_choice, without_never
from qsat2.solution_space.reduction.reduced_problem import ReducedProblem

_ALWAYS = -2


class ImplicationGraph:
    """For each cluster: its `reference` value, its SCC's `representative`, and the `only` value it can go to, or NEVER.

    `order` has the representatives.
    """

    def __init__(self, reduced: ReducedProblem, reference: Ints) -> None:
        self.reduced, self.reference = reduced, reference
        dimension, owner, clauses = reduced.classical
        self._is_reference = np.zeros(len(owner), bool)
        self._is_reference[reference] = True
        either_way = np.concatenate([clauses, clauses[:, ::-1]])
        left, demanded = either_way[self._is_reference[either_way[:, 0]]].T
        self._first, self._demanded = grouped_by(owner[left], len(reference), demanded)

        implying = ~self._is_reference[demanded]
        sources, values = owner[left[implying]], demanded[implying]
        self.representative, self.order = strong_components(len(reference), sources, owner[values])
        self.only = np.full(len(reference), NEVER, np.int32)
        second_roots = np.flatnonzero(~self._is_reference & ~reduced.open[owner])
        for forced in (second_roots, values[self.representative[sources] == self.representative[owner[values]]]):
            self.only[owner[forced]] = forced
        self._alternatives = int_array(np.where(self.only == NEVER, dimension - 1, dimension > 1))

    def enumerator(self, chosen: Bools | None = None) -> Enumerator:
        """It goes through the outcomes, of the `chosen` clusters' SCCs alone if those are given."""
        order = self.order if chosen is None else self.order[chosen[self.order]]
        owner = self.reduced.classical.owner
        return Enumerator(
            order[self._alternatives[order] > 0],
            self._alternatives,
            self.only,
            self.reference,
            owner,
            self._first,
            self._demanded,
        )

    def simplified(self) -> ClassicalProblem:
        """As many solutions, with each SCC as its representative, and without most of those that are frozen."""
        _, owner, clauses = self.reduced.classical
        frozen = np.zeros(len(self.reference), bool)
        frozen[self.representative[self.enumerator().find_frozen() | (self._alternatives == 0)]] = True
        frozen = frozen[self.representative]
        values, representative, only = np.arange(len(owner)), self.representative[owner], self.only[owner]
        stand_in = np.select(
            [frozen[owner] & self._is_reference, frozen[owner], self._is_reference, only == NEVER, only == values],
            [_ALWAYS, NEVER, self.reference[representative], values, self.only[representative]],
            NEVER,
        )
        clauses = int_array(stand_in)[clauses]
        clauses = without_never(clauses[(clauses != _ALWAYS).all(axis=1)])
        first, second = clauses.T
        trivial = (owner[first] == owner[second]) & (first != second) & (self.only[owner[first]] != NEVER)
        changing = ~frozen & (self.representative == np.arange(len(self.reference)))
        return ClassicalProblem(
            np.where(changing, self._alternatives + 1, 1).astype(np.int64), owner, clauses[~trivial]
        )


def implication_graph_of(reduced: ReducedProblem) -> ImplicationGraph | None:
    """None if there is no solution."""
    reference = one_choice(reduced.classical)
    return None if reference is None else ImplicationGraph(reduced, reference)
