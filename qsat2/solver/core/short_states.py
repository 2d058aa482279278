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
    from qsat2.solver.core.reaction import Reaction

# Enough edges for the matrix to outgrow the products of short states, and few enough for lattice reduction.
_PATH_LENGTH = 48
# From |0>, states that end this short are good enough. Lattice reduction is not tried above the second size.
_SHORT_BITS, _LONGEST_BITS = 16, 2**12


def shortest_root(reaction: Reaction) -> int:
    """The number of a state for the root of a reaction that has spread over a tree from |0>."""
    states, field = reaction.states, reaction.states.problem.field
    if field.short_relation is None or not states.cache:
        return states.zero
    arcs = np.asarray(reaction.arc)[reaction.path(0, reaction.size - 1)[:_PATH_LENGTH]]
    # Among few distinct forms, the memo makes this walk all but free.
    end = states.zero
    for arc in arcs.tolist():
        end = states.step(arc, end)
    if not _SHORT_BITS < (size := states.sizes[end]) <= _LONGEST_BITS:
        return states.zero
    matrix = field.rescale(walk_matrix(states.problem, arcs))
    if (relation := field.short_relation(matrix)) is None:
        return states.zero
    start = field.rescale(linear.column_of(field, linear.transpose(relation)))
    image = field.rescale(linear.apply(field, matrix, start))
    return states.add_plain(start) if 2 * max(map(states.size_of, (start, image))) < size else states.zero
