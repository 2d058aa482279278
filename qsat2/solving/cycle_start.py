"""Where to start round a lone cycle in floats, and in which state.

Errors shrink over a whole round in the attracting direction, but they may grow over its last stretch, and the
eigenvector of a long product may be far off. Successive rounds then come closest where the errors are least.
"""

from __future__ import annotations

import math

import numpy as np

from qsat2.core.pool import StatePool
from qsat2.core.walk_matrix import arc_forms
from qsat2.graphs.buffers import Complexes, Ints
from qsat2.solving.rounded_columns import as_columns, as_doubles

_ROUNDS = 4


def steadiest_start(states: StatePool, arcs: Ints) -> tuple[int, int]:
    """The place in the cycle, and the number of the state, that one more round changes least."""
    field = states.problem.field
    forms = as_doubles(field, arc_forms(states.problem, arcs))
    gap, place, state = _closest_return(forms)
    # The eigenvector is better conditioned at the place that was found.
    second_gap, further, second_state = _closest_return(np.roll(forms, -place, axis=0))
    if second_gap < gap:
        place, state = (place + further) % len(arcs), second_state
    return place, int(states.add_all(as_columns(field, state[None]))[0])


def _closest_return(forms: Complexes) -> tuple[float, int, Complexes]:
    steps = [(c01, c11, -c00, -c10) for c00, c01, c10, c11 in forms.tolist()]
    (x, y), passed = _attracting_state(steps), []
    for a, b, c, d in steps * _ROUNDS:
        passed.append((x, y))
        x, y = a * x + b * y, c * x + d * y
        length = math.hypot(abs(x), abs(y)) or 1.0
        x, y = x / length, y / length
    before, after = np.array(passed[: -len(steps)]), np.array(passed[len(steps) :])
    gaps = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
    best = int(gaps.argmin())
    return float(gaps[best]), best % len(steps), before[best]


def _attracting_state(steps: list[tuple[complex, complex, complex, complex]]) -> list[complex]:
    """Unlike the core's, it does not take two eigenvectors for one when they are within the tolerance."""
    p, q, r, s = 1 + 0j, 0j, 0j, 1 + 0j
    for a, b, c, d in steps:
        size = abs(p) + abs(q) + abs(r) + abs(s) or 1.0
        p, q, r, s = (a * p + b * r) / size, (a * q + b * s) / size, (c * p + d * r) / size, (c * q + d * s) / size
    values, vectors = np.linalg.eig([[p, q], [r, s]])
    return [complex(amplitude) for amplitude in vectors[:, np.abs(values).argmax()]]
