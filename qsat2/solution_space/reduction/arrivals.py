"""Whether a state that is carried along a cluster arrives as the one that a demand asks for.

In floats, a long way magnifies the state's error, or shrinks every difference until any state would pass. But where the
state has arrived as a demand asks, that demand gives it afresh. So the demands that are in doubt are compared again,
with the state carried from the last one on their way that was surely met.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Indices, Ints, int_array
from qsat2.solution_space.in_floats.contraction import are_contracted
from qsat2.solution_space.in_floats.stochastic_arithmetic import doubles_of
from qsat2.solution_space.reduction.comparisons import Answers, are_parallel

if TYPE_CHECKING:
    from qsat2.solver.core.reaction import Reaction

# Each restart takes linear time, so their number is bounded.
_MOST_RESTARTS = 8


def arrive_at(reaction: Reaction, demands: Ints, cycle: Ints | None = None) -> Answers:
    """Whether a reaction that has been spread gives each demand's qubit the state that it asks for.

    If its seed is an eigenvector of a `cycle` of qubits, then the way round that has contracted the seed too.
    """
    answers = _compared(reaction, demands)
    if not answers.ignored.any():
        return answers
    doubles, waiting = doubles_of(reaction.states.field), np.arange(len(demands))
    contracted = _owe_to_contraction(reaction, demands, answers.ignored, cycle)
    # The states of a mean are carried from the seed alone, so they must be accurate without a restart.
    for _ in range(0 if doubles.accurate else _MOST_RESTARTS):
        met, doubted = waiting[answers.passed[waiting] & ~contracted], answers.unclear[waiting] | contracted
        if not len(met) or not doubted.any():
            break
        _restart(reaction, demands[met])
        waiting = waiting[doubted]
        for part, found in zip(answers, _compared(reaction, demands[waiting]), strict=True):
            part[waiting] = found
        contracted = _owe_to_contraction(reaction, demands[waiting], answers.ignored[waiting], cycle)
    doubles.contracted |= bool(contracted.any())
    return answers


def _compared(reaction: Reaction, demands: Ints) -> Answers:
    return are_parallel(reaction.states, reaction.values_at(int_array(demands[:, 0])), demands[:, 1])


def _owe_to_contraction(reaction: Reaction, demands: Ints, ignored: Floats, cycle: Ints | None) -> Bools:
    qubits, least = demands[:, 0], doubles_of(reaction.states.field).resolution
    if cycle is not None:
        reaction.values_at(cycle)
        qubits, ignored = np.append(qubits, cycle), np.append(ignored, np.full(len(cycle), ignored.max()))
    contracted = are_contracted(reaction, _positions(reaction, qubits), ignored, least)
    return np.asarray((contracted | (contracted[len(demands) :].any() & (ignored > 0)))[: len(demands)])


def _restart(reaction: Reaction, demands: Ints) -> None:
    """Make the demands' qubits roots with their states, and forget all the states that were carried."""
    parent, state = (np.asarray(cells)[: reaction.size] for cells in (reaction.parent, reaction.state))
    positions = _positions(reaction, demands[:, 0])
    parent[positions], state[positions] = -1, demands[:, 1]
    state[parent >= 0] = -1


def _positions(reaction: Reaction, qubits: Indices) -> Ints:
    return int_array(list(map(reaction.position_of, qubits.tolist())))
