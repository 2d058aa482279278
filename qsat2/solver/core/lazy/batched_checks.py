"""Deciding many checks at once, on the field's arrays.

A reaction puts a check off only after a step of its own, so whatever waits has been paid for, and the time stays
linear. A check that fails is left open: the reaction meets it in its turn, and the conflict is the same as without.
"""

from __future__ import annotations

import numpy as np

from qsat2.solver.core import linear
from qsat2.solver.core.lazy.deferred_checks import FORCES, MET, OPEN, DeferredChecks
from qsat2.solver.core.lazy.trail import Trail
from qsat2.solver.core.lazy.walk_matrix import arc_forms


def furthest_position(checks: DeferredChecks, stop: int) -> int:
    """The last position that the next checks, up to `stop`, look at."""
    return max(int(np.asarray(ends)[checks.checked : stop].max()) for ends in (checks.source, checks.target))


def decide_in_bulk(trail: Trail, checks: DeferredChecks, stop: int) -> None:
    """Set the outcome of the next checks, up to `stop`, whose states are evaluated and small."""
    states, state, part = trail.states, np.asarray(trail.state), slice(checks.checked, stop)
    problem, outcome, target = states.problem, np.asarray(checks.outcome)[part], np.asarray(checks.target)[part]
    near = state.take(np.asarray(checks.source)[part])
    far = np.where(target >= 0, state.take(target), near)
    ready = (outcome == OPEN) & states.suit_arrays(near) & states.suit_arrays(far)
    arrays, arcs = problem.field.arrays, np.asarray(checks.arc)[part]

    if len(closing := np.flatnonzero(ready & (target >= 0))):
        ends = states.gather(near[closing]), states.gather(far[closing])
        met = arrays.is_zero(linear.residual(arrays, arc_forms(problem, arcs[closing]), *ends))
        outcome[closing] = np.where(met, MET, OPEN)
    if len(leaving := np.flatnonzero(ready & (target < 0))):
        demand = linear.contract(arrays, arc_forms(problem, arcs[leaving]), states.gather(near[leaving]))
        outcome[leaving] = np.where(arrays.is_zero(demand[0]) & arrays.is_zero(demand[1]), MET, FORCES)
