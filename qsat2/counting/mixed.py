"""The dimension of a component that mixes product constraints with clusters of entangled ones."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import product
from typing import TYPE_CHECKING, TypeAlias

from qsat2.core import linear
from qsat2.core.reduction import Contradiction, Reduction
from qsat2.counting.models import Formula, count_models
from qsat2.counting.twin import require_apart

if TYPE_CHECKING:
    from qsat2.core.pool import StatePool
    from qsat2.counting.deadline import Deadline
    from qsat2.field import Vector

# The (cluster, frame) of both ends, and the form.
_Edge: TypeAlias = tuple[tuple[int, int], tuple[int, int], int]

# Under Bravyi's rules, a cluster of more qubits than this behaves like one of this many.
_REPRESENTATIVES = 3


class MixedComponent:
    """A change of basis (a *frame*) on each qubit makes a spanning tree of each cluster all singlets.

    A cluster's states are then symmetric, so it does not matter which of its qubits another edge touches.
    """

    def __init__(self, states: StatePool, ends: list[list[int]], forms: list[int], deadline: Deadline) -> None:
        self._states = states
        self._f = f = states.field
        self._deadline = deadline
        self._frames: list[Vector] = [(f.one, f.zero, f.zero, f.one)]
        self._frame_numbers: dict[Hashable, int] = {}
        self._steps: dict[tuple[int, int], int] = {}
        # Each qubit's cluster and frame, and each cluster's size.
        self._place: dict[int, tuple[int, int]] = {}
        self._sizes: list[int] = []
        tree = self._grow_clusters(ends, forms)
        outside = (edge for index, edge in enumerate(zip(ends, forms, strict=True)) if index not in tree)
        self._edges = list(dict.fromkeys((self._place[u], self._place[v], form) for (u, v), form in outside))
        for frame in {frame for *places, _ in self._edges for _, frame in places}:
            require_apart(f, self._frames[frame])

    def _grow_clusters(self, ends: list[list[int]], forms: list[int]) -> set[int]:
        neighbours = defaultdict(list)
        for index, ((u, v), form) in enumerate(zip(ends, forms, strict=True)):
            if not self._states.is_product[form]:
                neighbours[u].append((v, 2 * form, index))
                neighbours[v].append((u, 2 * form + 1, index))
        tree = set()
        for root in (qubit for pair in ends for qubit in pair):
            if root in self._place:
                continue
            cluster, members = len(self._sizes), [root]
            self._place[root] = cluster, 0
            for qubit in members:
                self._deadline.check()
                for other, arc, index in neighbours.get(qubit, ()):
                    if other not in self._place:
                        self._place[other] = cluster, self._frame_after(self._place[qubit][1], arc)
                        members.append(other)
                        tree.add(index)
            self._sizes.append(len(members))
        return tree

    def _frame_after(self, frame: int, arc: int) -> int:
        f = self._f
        if (frame, arc) not in self._steps:
            matrix = f.rescale(
                linear.compose(f, linear.transfer_matrix(f, self._states.form(arc)), self._frames[frame])
            )
            number = len(self._frames)
            if f.key is not None:
                number = self._frame_numbers.setdefault(tuple(map(f.key, matrix)), number)
            self._frames += [matrix] * (number == len(self._frames))
            self._steps[frame, arc] = number
        return self._steps[frame, arc]

    def _framed(self, first: int, second: int, form: int) -> Vector:
        f = self._f
        inner = linear.compose(f, self._states.form(2 * form), self._frames[second])
        return f.rescale(linear.compose(f, linear.transpose(self._frames[first]), inner))

    def dimension(self) -> int:
        f = self._f
        between, within = [], []
        for edge in self._edges:
            self._deadline.check()
            (cluster, first), (other, second), form = edge
            if cluster != other:
                between.append(edge)
                continue
            c = self._framed(first, second, form)
            if not all(map(f.is_zero, (c[0], f.add(c[1], c[2]), c[3]))):
                within.append((cluster, c))
        classical = None if within else self._classical(between)
        return count_models(classical or self._closed(between, within), self._deadline)

    def _classical(self, edges: list[_Edge]) -> Formula | None:
        """The component as weighted 2-CNF, if no cluster meets more than two kernel states.

        In the basis of those two, every constraint is diagonal. A cluster of k qubits is all in the first, all
        in the second (one variable), or one of k - 1 symmetric mixtures (another, of that weight).
        """
        states = self._states
        weights = [1] * len(self._sizes)
        mixture = {}
        for cluster, size in enumerate(self._sizes):
            if size > 1:
                weights.append(size - 1)
                mixture[cluster] = len(weights)
        clauses = [(-(cluster + 1), -variable) for cluster, variable in mixture.items()]
        seen: dict[int, list[int]] = defaultdict(list)
        for *places, form in edges:
            self._deadline.check()
            options = []
            for side, (cluster, frame) in enumerate(places):
                state = states.kernel(2 * form + side)
                if frame:
                    a, b, c, d = self._frames[frame]
                    adjugate = d, self._f.neg(b), self._f.neg(c), a
                    state = states.add(linear.apply(self._f, adjugate, states.vector(state)), -1)
                known = seen[cluster]
                if not any(states.are_parallel(state, other) for other in known):
                    known.append(state)
                if len(known) > 2:
                    return None
                all_first = [-(cluster + 1)] + ([-mixture[cluster]] if cluster in mixture else [])
                options.append(all_first if states.are_parallel(state, known[0]) else [cluster + 1])
            clauses += product(options[0], options[1])
        return Formula(weights, clauses)

    def _closed(self, between: list[_Edge], within: list[tuple[int, Vector]]) -> Formula:
        """Apply Bravyi's rules. The dimension is the number of independent sets in the graph that remains."""
        f = self._f
        singlet = f.zero, f.one, f.neg(f.one), f.zero
        starts = [0]
        for size in self._sizes:
            starts.append(starts[-1] + min(size, _REPRESENTATIVES))
        reduction = Reduction(f, starts[-1], self._deadline.check)
        extra: Counter[int] = Counter()
        try:
            for cluster, size in enumerate(self._sizes):
                for qubit in range(starts[cluster] + 1, starts[cluster + 1]):
                    reduction.add_form(qubit - 1, qubit, singlet)
                # The qubits left out would be copies of this one, each joined to it.
                extra[starts[cluster]] = max(0, size - _REPRESENTATIVES)
            for cluster, c in within:
                reduction.add_form(starts[cluster], starts[cluster] + 1, c)
            for (cluster, first), (other, second), form in between:
                self._deadline.check()
                reduction.add_form(starts[cluster], starts[other], self._framed(first, second, form))
            reduction.close()
        except Contradiction:
            return Formula([1], [(1, 1), (-1, -1)])
        variable = {qubit: index for index, qubit in enumerate(reduction.links, 1)}
        clauses = [(-variable[u], -variable[v]) for u, others in reduction.links.items() for v in others if u < v]
        return Formula([1 + extra[qubit] for qubit in variable], clauses)
