"""Evaluating a trail's small states a level at a time.

The states of a level depend only on earlier levels, so a wide level is a few operations on arrays. A narrow one
is stepped through singly. What lies behind a large state is left alone: all of it could take n^2 bits.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import blank
from qsat2.solver.core.lazy.trail import Trail

# Below this width, array calls cost more than they save. Above the next, they leave the cache.
WIDE = 32
_WIDEST = 2**14
_LOADED_AHEAD = 256
_QUEUED = -2


def evaluate_levels(trail: Trail, positions: memoryview) -> None:
    """The positions are no roots, and each comes after its parent."""
    states, level = trail.states, blank(min(len(positions), _WIDEST) + 1)
    count = loaded = 0
    for index in range(len(positions) + 1):
        last = index == len(positions)
        if count and (last or count == _WIDEST or trail.state[trail.parent[positions[index]]] == _QUEUED):
            if count >= WIDE:
                _step_together(trail, level, count)
            else:
                if index > loaded:
                    loaded = min(index + _LOADED_AHEAD, len(positions))
                    states.load(np.asarray(trail.arc).take(np.asarray(positions)[max(index - WIDE, 0) : loaded]))
                _step_singly(trail, level, count)
            count = 0
        if last:
            break
        position = positions[index]
        source = trail.state[trail.parent[position]]
        if trail.state[position] >= 0 or source < 0:
            continue
        if states.suits_arrays(source):
            trail.state[position] = _QUEUED
            level[count] = position
            count += 1
        elif states.is_small(source):
            trail.state[position] = states.step(trail.arc[position], source)


def _step_singly(trail: Trail, level: memoryview, count: int) -> None:
    for index in range(count):
        position = level[index]
        trail.state[position] = trail.states.step(trail.arc[position], trail.state[trail.parent[position]])


def _step_together(trail: Trail, level: memoryview, count: int) -> None:
    state, positions = np.asarray(trail.state), np.asarray(level)[:count]
    sources = state.take(np.asarray(trail.parent).take(positions))
    state[positions] = trail.states.step_all(np.asarray(trail.arc).take(positions), sources)
