"""A forest of assignments, in which a state can stay (parent, arc) until something needs its value."""

from __future__ import annotations

import numpy as np

from qsat2.core.pool import StatePool
from qsat2.graphs.buffers import Ints, blank
from qsat2.probe import Events

# Up to this many new states are computed one by one. The rest of a longer walk is one balanced product.
_SINGLE_STEPS = 16


class Trail:
    """Position `p` is reached from `parent[p]`, an earlier position, along `arc[p]`; a root has parent -1.

    `state[p]` is a state's number, or -1 until it is evaluated.
    """

    def __init__(self, states: StatePool, events: Events, capacity: int) -> None:
        self.states = states
        self.events = events
        self.size = 0
        self.state: memoryview = blank(capacity)
        self.parent: memoryview = blank(capacity)
        self.arc: memoryview = blank(capacity)
        self._path: memoryview = blank(capacity)

    def _climb(self, position: int) -> int:
        """Put the unevaluated positions from here towards the root in `_path`, and return how many."""
        count = 0
        while position >= 0 and self.state[position] < 0:
            self._path[count] = position
            count += 1
            position = self.parent[position]
        return count

    def _descend(self, top: int, bottom: int) -> None:
        """Evaluate `_path[bottom]`, given that the parent of `_path[top]` is evaluated."""
        computed = 0
        for index in range(top, bottom - 1, -1):
            position = self._path[index]
            source = self.state[self.parent[position]]
            state = self.states.known_step(self.arc[position], source)
            if state < 0:
                # Floats always step: that keeps each state consistent with its parent's rounding.
                if self.states.exact and computed >= _SINGLE_STEPS and index - bottom >= _SINGLE_STEPS:
                    arcs = np.asarray(self.arc)[np.asarray(self._path)[bottom : index + 1][::-1]]
                    self.state[self._path[bottom]] = self.states.jump(arcs, source)
                    return
                state = self.states.step(self.arc[position], source)
                computed += 1
            self.state[position] = state

    def unevaluated_path(self, position: int) -> Ints:
        """The positions without a value on the way to this one, ending with it."""
        return np.asarray(self._path)[: self._climb(position)][::-1].copy()

    def path(self, ancestor: int, position: int) -> Ints:
        """The positions after `ancestor` up to `position`. With -1, the path starts at the root."""
        count = 0
        while position != ancestor:
            self._path[count] = position
            count += 1
            position = self.parent[position]
        return np.asarray(self._path)[:count][::-1].copy()

    def common_ancestor(self, first: int, second: int) -> int:
        while first != second:
            if first > second:
                first = self.parent[first]
            else:
                second = self.parent[second]
        return first
