"""Choosing the state of a tree's root so that all the tree's states are short, if there is such a choice.

From most states, the numbers grow at every edge. Suppose that x does not, and arrives as y at the end of a path with
the matrix M. Then y ^ Mx = 0 is a linear relation among the four entries of M, whose coefficients are the products of
an entry of x and one of y. On a long path they are far shorter than those of any other relation, so lattice reduction
finds them, if the field offers it. Every state of the root is a solution, so a wrong guess costs only length.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import walk_matrix

if TYPE_CHECKING:
    from qsat2.graphs.buffers import Ints
    from qsat2.solver.core.lazy.state_pool import StatePool
    from qsat2.solver.core.reaction import Reaction

# A path is followed until the state from |0> has this many bits: enough to outgrow the products of states with one
# digit, or with several. Lattice reduction costs their square, so each comes with the fewest qubits that repay it.
_PATH_BITS = {48: 64, 256: 512}
SMALLEST_TREE, _LONGEST_PATH = min(_PATH_BITS.values()), 64
# From |0>, states that end this short are good enough. Lattice reduction is not tried above the second size.
_SHORT_BITS, _LONGEST_BITS = 16, 2**12


def shortest_root(reaction: Reaction) -> int:
    """A short state for the root of a reaction that has spread over a tree from |0>, or -1 if none is short."""
    states = reaction.states
    if states.problem.field.short_relation is None or not states.cache:
        return -1
    arcs = np.asarray(reaction.arc)[reaction.path(0, reaction.size - 1)[:_LONGEST_PATH]]
    end, length = states.zero, 0
    for bits, fewest_qubits in _PATH_BITS.items():
        if reaction.size < fewest_qubits or length == len(arcs) or states.sizes[end] >= bits:
            continue
        # Among few distinct forms, the memo makes this walk all but free.
        while length < len(arcs) and states.sizes[end] < bits:
            end, length = states.step(arcs.item(length), end), length + 1
        if (state := _shorter_start(states, arcs[:length], states.sizes[end])) >= 0:
            return state
    return states.zero if states.sizes[end] <= _SHORT_BITS else -1


def _shorter_start(states: StatePool, arcs: Ints, size: int) -> int:
    """A state that stays far shorter along the arcs than |0>, which reaches that size; or else -1."""
    field = states.problem.field
    if field.short_relation is None or not _SHORT_BITS < size <= _LONGEST_BITS:
        return -1
    matrix = field.rescale(walk_matrix(states.problem, arcs))
    if (relation := field.short_relation(matrix)) is None:
        return -1
    start = field.rescale(linear.column_of(field, linear.transpose(relation)))
    image = field.rescale(linear.apply(field, matrix, start))
    return states.add_plain(start) if 2 * max(map(states.size_of, (start, image))) < size else -1
