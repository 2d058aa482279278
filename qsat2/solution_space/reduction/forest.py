"""Breadth-first trees from many roots at once, as arrays, so that one batch can hold a step of each."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, int_array
from qsat2.solution_space.in_floats.contraction import are_contracted
from qsat2.solution_space.in_floats.stochastic_arithmetic import doubles_of
from qsat2.solution_space.reduction.comparisons import satisfy
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import arc_forms, taken

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.solution_space.reduction.clusters import Clusters

# Frames are computed down to this depth. Exact ones grow with it, and each level of any costs a round of array calls.
_DEEPEST_EXACT, _DEEPEST_ROUNDED = 32, 256


class Forest:
    """Position `p` holds `qubits[p]`, and is reached from `parents[p]` along `arcs[p]`. The roots come first.

    Edge `k` of those that are in no tree leads from the position `sources[k]` to `targets[k]`, along `closing[k]`.
    A cluster may have several roots. Until the clusters' reaction is used again, it holds the same positions.
    """

    def __init__(self, clusters: Clusters, roots: Indices) -> None:
        self.clusters, self.states, self.count = clusters, clusters.states, len(roots)
        self._reaction = reaction = clusters.reaction
        reaction.reset()
        for root in roots.tolist():
            reaction.append(root, -1, -1, -1, -1)
        reaction.spread()
        self.qubits, self.parents, self.arcs = (
            np.array(cells[: reaction.size]) for cells in (reaction.qubit, reaction.parent, reaction.arc)
        )
        self.position = np.empty(len(clusters.of), np.int32)
        self.position[self.qubits] = np.arange(reaction.size)
        self.sources, slots = reaction.all_waiting()
        self.targets = self.position[np.asarray(reaction.graph.far)[slots]]
        self.closing = np.asarray(reaction.graph.arc)[slots]

    @cached_property
    def _levels(self) -> list[int]:
        """Where each depth starts, and where the last that gets frames ends."""
        limits, deepest = [0, self.count], _DEEPEST_EXACT if self.states.exact else _DEEPEST_ROUNDED
        while len(limits) < deepest + 2 and limits[-1] < len(self.qubits):
            limits.append(int(np.searchsorted(self.parents, np.int32(limits[-1]))))
        return limits

    @cached_property
    def tree(self) -> Ints:
        """The root of each position, or -1 if it is too deep for a frame."""
        tree = np.full(len(self.qubits), -1, np.int32)
        tree[: self.count] = np.arange(self.count)
        for start, stop in pairwise(self._levels[1:]):
            tree[start:stop] = tree[self.parents[start:stop]]
        return tree

    def frames(self, positions: Indices) -> Vector:
        """The matrices that carry a state from the root to these positions, of unit norm in floats."""
        problem, f = self.states.problem, self.states.problem.field.arrays
        levels: list[Indices] = []
        waiting = positions
        for start in self._levels[-2:0:-1]:
            if len(level := np.unique(waiting[waiting >= start])):
                levels.append(level)
                waiting = np.concatenate([waiting[waiting < start], self.parents[level]])
        one, zero = problem.field.one, problem.field.zero
        parts = [f.to_columns([(one, zero, zero, one)], 4)]
        above = None
        for level in reversed(levels):
            frames = linear.transfer_matrix(f, arc_forms(problem, self.arcs[level]))
            if above is not None:
                frames = linear.compose(f, frames, taken(parts[-1], np.searchsorted(above, self.parents[level])))
            parts.append(frames if f.exact or above is None else f.rescale(frames))
            above = level
        listed = np.concatenate([[self.count - 1], *reversed(levels)])
        return taken(f.join_columns(parts), np.searchsorted(listed, positions))

    def ways_to(self, positions: Indices) -> Indices:
        """These positions and all their ancestors, in order, without the roots."""
        found, above = np.zeros(len(self.qubits), bool), np.maximum(self.parents, 0)
        found[positions] = True
        # Each round doubles how far up the marks reach.
        while (ancestors := above[found]).any():
            found[ancestors], above = True, above[above]
        return self.count + np.flatnonzero(found[self.count :])

    def spread(self, states: Indices) -> None:
        """Give the roots these states. The others are evaluated when they are wanted."""
        np.asarray(self._reaction.state)[: self.count] = states

    def meets_all_edges(self) -> bool:
        """Whether the states that have been spread meet the edges that are in no tree."""
        ends = np.column_stack([self.sources, self.targets])
        values = self._reaction.values_at(int_array(self.qubits[ends.ravel()])).reshape(-1, 2)
        answers, field = satisfy(self.states, self.closing, *values.T), self.states.field
        if are_contracted(self._reaction, ends.ravel(), answers.ignored.repeat(2), field.tolerance).any():
            doubles_of(field).contracted = True
        return bool(answers.required().all())
