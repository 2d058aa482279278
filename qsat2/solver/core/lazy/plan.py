"""Evaluating only the states that checks need.

Once it is known which values are wanted, it is known where the ways to them branch. Each stretch between two such
points is evaluated once, and a long one by a balanced product that skips the states on the way.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qsat2.graphs.buffers import Workspace, cells, int_array
from qsat2.solver.core.lazy.levels import evaluate_levels
from qsat2.solver.core.lazy.trail import Trail

_ON_THE_WAY = 1
_WANTED = 2
# Up to this many new states are computed one by one. The rest of a longer stretch is one balanced product.
_SINGLE_STEPS = 16


class EvaluationPlan:
    """It covers the positions from `start` up to `stop`. `announce`, if given, hears of each wanted value."""

    def __init__(self, space: Workspace, capacity: int) -> None:
        self._allocate(space, capacity)
        self.start = self.stop = self._evaluated = 0

    def _allocate(self, space: Workspace, capacity: int) -> None:
        self._mark = space.take(capacity)

    def cover(self, start: int, stop: int) -> None:
        """Nothing is wanted yet."""
        self.start, self.stop, self._evaluated = start, stop, start
        for position in range(start, stop):
            self._mark[position] = 0

    def want(self, trail: Trail, position: int) -> None:
        """Mark the position as wanted, and so too the point where the way to it leaves a marked way."""
        mark = _WANTED
        while trail.state[position] < 0:
            if self._mark[position]:
                self._mark[position] = _WANTED
                return
            self._mark[position] = mark
            mark = _ON_THE_WAY
            position = trail.parent[position]

    def evaluate(self, trail: Trail, position: int, announce: Callable[[int], None] | None) -> None:
        """Give the position a value, and so too the wanted ones on the way to it."""
        top = -1
        while trail.state[position] < 0:
            top += 1
            trail.scratch[top] = position
            position = trail.parent[position]
        for index in range(top, -1, -1):
            if index == 0 or self._mark[trail.scratch[index]] == _WANTED:
                self._descend(trail, top, index)
                if announce is not None:
                    announce(trail.scratch[index])
                top = index - 1

    def _descend(self, trail: Trail, top: int, bottom: int) -> None:
        """Evaluate `scratch[bottom]`, given that the parent of `scratch[top]` is evaluated."""
        states, computed = trail.states, 0
        for index in range(top, bottom - 1, -1):
            position = trail.scratch[index]
            source = trail.state[trail.parent[position]]
            state = states.known_step(trail.arc[position], source)
            if state < 0:
                # Floats always step: that keeps each state consistent with its parent's rounding.
                if states.exact and computed >= _SINGLE_STEPS and index - bottom >= _SINGLE_STEPS:
                    arcs = np.asarray(trail.arc)[np.asarray(trail.scratch)[bottom : index + 1][::-1]]
                    trail.state[trail.scratch[bottom]] = states.step_along(arcs, source)
                    return
                state = states.step(trail.arc[position], source)
                computed += 1
            trail.state[position] = state

    def evaluate_in_bulk(self, trail: Trail, stop: int, announce: Callable[[int], None] | None) -> None:
        """Evaluate in bulk what is marked before `stop`, as far as the states stay small."""
        mark, state = np.asarray(self._mark), np.asarray(trail.state)
        span = slice(self._evaluated, stop)
        positions = int_array(self._evaluated + np.flatnonzero((mark[span] != 0) & (state[span] < 0)))
        self._evaluated = max(self._evaluated, stop)
        evaluate_levels(trail, cells(positions))
        if announce is not None:
            for wanted in positions[(mark[positions] == _WANTED) & (state[positions] >= 0)].tolist():
                announce(wanted)
