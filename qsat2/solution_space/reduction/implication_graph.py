"""The rules as seen from one solution, in which every cluster is at *home*.

A clause then says that if one cluster leaves home, another must take a certain value, and it does not matter where the
first one goes. Clusters that drive each other out of home form a *team*, whose members each have one value to go to.
Take the teams in an order in which each comes before those that it drives. A team that is not driven can stay, or can
leave in as many independent ways as it has further dimensions. Each outcome is one vector of a basis.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, int_array
from qsat2.graphs.grouping import grouped_by
from qsat2.graphs.strong import strong_components
from qsat2.solution_space.reduction.enumerator import Odometer
from qsat2.solution_space.reduction.order_encoding import NEVER, Rules, one_choice, without_never
from qsat2.solution_space.reduction.reduced_problem import Outline

_ALWAYS = -2


class Moves:
    """For each cluster: its `home` value, its team's `leader`, and the `only` value it can go to, or NEVER.

    `order` has the leaders.
    """

    def __init__(self, outline: Outline, home: Ints) -> None:
        self.outline, self.home = outline, home
        dimension, owner, clauses = outline.rules
        self._is_home = np.zeros(len(owner), bool)
        self._is_home[home] = True
        either_way = np.concatenate([clauses, clauses[:, ::-1]])
        left, demanded = either_way[self._is_home[either_way[:, 0]]].T
        self._first, self._demanded = grouped_by(owner[left], len(home), demanded)

        driving = ~self._is_home[demanded]
        sources, values = owner[left[driving]], demanded[driving]
        self.leader, self.order = strong_components(len(home), sources, owner[values])
        self.only = np.full(len(home), NEVER, np.int32)
        second_roots = np.flatnonzero(~self._is_home & ~outline.open[owner])
        for forced in (second_roots, values[self.leader[sources] == self.leader[owner[values]]]):
            self.only[owner[forced]] = forced
        self._ways = int_array(np.where(self.only == NEVER, dimension - 1, dimension > 1))

    def odometer(self, chosen: Bools | None = None) -> Odometer:
        """It goes through the outcomes, of the `chosen` clusters' teams alone if those are given."""
        order = self.order if chosen is None else self.order[chosen[self.order]]
        owner = self.outline.rules.owner
        return Odometer(
            order[self._ways[order] > 0], self._ways, self.only, self.home, owner, self._first, self._demanded
        )

    def simplified(self) -> Rules:
        """Rules with as many solutions, in which a leader stands for its team, and most that cannot move are gone."""
        _, owner, clauses = self.outline.rules
        stuck = np.zeros(len(self.home), bool)
        stuck[self.leader[self.odometer().find_stuck() | (self._ways == 0)]] = True
        stuck = stuck[self.leader]
        values, leader, only = np.arange(len(owner)), self.leader[owner], self.only[owner]
        stand_in = np.select(
            [stuck[owner] & self._is_home, stuck[owner], self._is_home, only == NEVER, only == values],
            [_ALWAYS, NEVER, self.home[leader], values, self.only[leader]],
            NEVER,
        )
        clauses = int_array(stand_in)[clauses]
        clauses = without_never(clauses[(clauses != _ALWAYS).all(axis=1)])
        first, second = clauses.T
        trivial = (owner[first] == owner[second]) & (first != second) & (self.only[owner[first]] != NEVER)
        moving = ~stuck & (self.leader == np.arange(len(self.home)))
        return Rules(np.where(moving, self._ways + 1, 1).astype(np.int64), owner, clauses[~trivial])


def moves_of(outline: Outline) -> Moves | None:
    """None if there is no solution."""
    home = one_choice(outline.rules)
    return None if home is None else Moves(outline, home)
