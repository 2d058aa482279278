"""From the settings of the clusters to a product state."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from qsat2.core.assignment import Assignment
from qsat2.solving.lazy_state import ExactState
from qsat2.solving.rounded_state import RoundedState
from qsat2.space.departures import Departures

if TYPE_CHECKING:
    from qsat2.counting.clusters import Seed
    from qsat2.counting.moves import Moves
    from qsat2.field import Root
    from qsat2.graphs.buffers import Indices
    from qsat2.solving.solved_state import SolvedState


def settings_in(away: bytes) -> tuple[Indices, Indices]:
    """The clusters and the settings that `Odometer.away` packed."""
    numbers = np.frombuffer(away, np.int32)
    return numbers[::2], numbers[1::2]


class Assembly:
    """A cluster's *setting* is a value, or `~way` for a way of leaving home. A tangent is given its product.

    Whoever uses the states from several threads holds `lock`: they all share one pool of numbers.
    """

    def __init__(self, moves: Moves, roots: Mapping[str, Root]) -> None:
        self.moves, self.outline, self.clusters = moves, moves.outline, moves.outline.clusters
        self.roots = roots
        self.lock = threading.RLock()
        self._departures = Departures(self.clusters)

    def seed(self, cluster: int, setting: int) -> Seed:
        if setting >= 0:
            return self.outline.seed(setting)
        home = self.outline.seed(self.moves.home[cluster])
        return home if self.outline.tangent[cluster] else self._departures.seed(home, ~setting)

    def whole(self, clusters: Indices, settings: Indices) -> SolvedState:
        """The state of all qubits, with the other clusters at home."""
        everywhere = self.moves.home.copy()
        everywhere[clusters] = settings
        return self._grown(self.clusters.forced.copy(), np.arange(len(everywhere)), everywhere)

    def part(self, clusters: Indices, settings: Indices) -> SolvedState:
        """A state that is right on these clusters only."""
        return self._grown(Assignment(self.clusters.states, self.clusters.forced.events), clusters, settings)

    def forced(self) -> SolvedState:
        """A state that is right on the forced qubits only."""
        return self._state(self.clusters.forced.copy())

    def _grown(self, solution: Assignment, clusters: Indices, settings: Indices) -> SolvedState:
        seeds = self.outline.seeds[np.maximum(settings, 0)]
        for index in np.flatnonzero(settings < 0).tolist():
            seeds[index] = self.seed(int(clusters[index]), int(settings[index]))
        solution.commit(self.clusters.grow(*zip(*seeds.T.tolist(), strict=True)))
        return self._state(solution)

    def _state(self, solution: Assignment) -> SolvedState:
        return ExactState(solution, self.roots) if self.clusters.states.exact else RoundedState(solution)
