"""Testing many states at once: on the field's arrays where they suit them, and else one at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Indices, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.solution_space.in_floats.stochastic_arithmetic import LEAST_DETERMINANT, RefusalError, doubles_of
from qsat2.solution_space.in_floats.stochastic_arrays import largest_values
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import arc_forms

if TYPE_CHECKING:
    from collections.abc import Callable

    from qsat2.graphs.buffers import Column
    from qsat2.solver.core.lazy.state_pool import StatePool

# Arrays of about this many elements stay in the cache.
BLOCK = 2**13


class Answers(NamedTuple):
    """Which tests `passed`, which are `unclear` because of rounding, and how much each pass took for zero."""

    passed: Bools
    unclear: Bools
    ignored: Floats

    def required(self) -> Bools:
        if self.unclear.any():
            raise RefusalError
        return self.passed


def are_parallel(states: StatePool, first: Indices, second: Indices) -> Answers:
    """For each pair of states, whether they are."""
    answers = Answers(first == second, np.zeros(len(first), bool), np.zeros(len(first)))
    if not len(different := np.flatnonzero(first != second)):
        return answers
    pairs = int_array(np.column_stack([first[different], second[different]]))
    numbers, firsts = number_rows(pairs)

    def wedges(x: Indices, y: Indices) -> Column:
        return np.asarray(linear.wedge(states.problem.field.arrays, states.gather(x), states.gather(y)))

    noise = 0.0 if states.exact else doubles_of(states.field).largest_noise
    for part, found in zip(answers, _vanish(states, pairs[firsts], wedges, states.are_parallel, noise), strict=True):
        part[different] = found[numbers]
    return answers


def satisfy(states: StatePool, arcs: Indices, sources: Indices, targets: Indices) -> Answers:
    """For each arc, whether the states at its ends meet it."""

    def residuals(along: Indices, x: Indices, y: Indices) -> Column:
        forms = arc_forms(states.problem, int_array(along))
        return np.asarray(linear.residual(states.problem.field.arrays, forms, states.gather(x), states.gather(y)))

    noise = 0.0 if states.exact else doubles_of(states.field).largest_residual_noise
    return _vanish(states, np.column_stack([arcs, sources, targets]), residuals, states.satisfy, noise)


def require_apart(states: StatePool, first: Indices, second: Indices) -> None:
    """In floats, refuse if two states of a cluster have come close on some qubit where both are evaluated."""
    known, arrays = (first >= 0) & (second >= 0), states.field.arrays
    x, y = (tuple(map(arrays.to_numpy, states.gather(side[known]))) for side in (first, second))
    if (np.abs(x[0] * y[1] - x[1] * y[0]) < LEAST_DETERMINANT).any():
        raise RefusalError


def _vanish(
    states: StatePool, rows: Indices, in_bulk: Callable[..., Column], singly: Callable[..., bool], noise: float
) -> Answers:
    """Each row has the arguments of one test, of which the last two are states. Floats may have that much `noise`."""
    zero, unclear, ignored = np.zeros(len(rows), bool), np.zeros(len(rows), bool), np.zeros(len(rows))
    field = states.problem.field
    suited = np.full(len(rows), not field.exact)
    if field.exact and states.in_bulk and len(rows) >= WIDE:
        suited = states.suit_arrays(rows[:, -2]) & states.suit_arrays(rows[:, -1])
    zero[~suited] = [singly(*row) for row in rows[~suited].tolist()]
    chosen = np.flatnonzero(suited)
    for start in range(0, len(chosen), BLOCK):
        block = chosen[start : start + BLOCK]
        values = in_bulk(*rows[block].T)
        if field.exact:
            zero[block] = field.arrays.is_zero(values)
            continue
        zero[block], nonzero = doubles_of(field).classified((values,), noise)
        unclear[block] = ~zero[block] & ~nonzero
        ignored[block] = np.where(zero[block], largest_values(values), 0)
    return Answers(zero, unclear, ignored)
