"""A forest of assignments, in which a state can stay (parent, arc) until something needs its value."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Ints
from qsat2.probe import Events
from qsat2.solver.core.lazy.state_pool import StatePool


class Trail:
    """Position `p` is reached from `parent[p]`, an earlier position, along `arc[p]`; a root has parent -1.

    `state[p]` is a state's number, or negative until it is evaluated.
    """

    def __init__(self, states: StatePool, events: Events, capacity: int) -> None:
        self.states = states
        self.events = events
        self.size = 0
        space = self.states.workspace
        self.state, self.parent, self.arc = space.take(capacity), space.take(capacity), space.take(capacity)
        # Room for the positions of one path.
        self.scratch = space.take(capacity)

    def unevaluated_path(self, position: int, stops: memoryview) -> Ints:
        """The way to this position from the last one that has a value or a byte set in `stops`, without that one."""
        count = 0
        while position >= 0 and self.state[position] < 0 and not stops[position]:
            self.scratch[count] = position
            count += 1
            position = self.parent[position]
        return np.asarray(self.scratch)[:count][::-1].copy()

    def path(self, ancestor: int, position: int) -> Ints:
        """The positions after `ancestor` up to `position`. With -1, the path starts at the root."""
        count = 0
        while position != ancestor:
            self.scratch[count] = position
            count += 1
            position = self.parent[position]
        return np.asarray(self.scratch)[:count][::-1].copy()

    def common_ancestor(self, first: int, second: int) -> int:
        while first != second:
            if first > second:
                first = self.parent[first]
            else:
                second = self.parent[second]
        return first
