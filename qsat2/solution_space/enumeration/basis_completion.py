"""Basis completion: the k products that make a basis with the reference state of a cluster of k qubits.

Any k + 1 different products of the symmetric space are independent, by Vandermonde's determinant. Those that come from
simple states of one qubit can be all but parallel, so for a small cluster a search in doubles proposes some that are
far apart.
"""

from __future__ import annotations

from functools import cache
from itertools import islice
from math import gcd

import numpy as np

from qsat2.graphs.buffers import Complexes, int_array
from qsat2.solution_space.enumeration.spanning_tree import Tree, rounded_unit
from qsat2.solution_space.reduction.clusters import Clusters, Seed
from qsat2.solver.core import linear

_SEARCHED_QUBITS = 64
# Simpler states are preferred while they lie at least this share as far from the span of the earlier ones.
_GOOD_SHARE = 0.5
_LEAST_DISTANCE = 1e-10


class BasisCompletion:
    def __init__(self, clusters: Clusters) -> None:
        self._clusters = clusters
        self._states = clusters.states
        self._searched: dict[Seed, list[Seed] | None] = {}

    def seed(self, reference: Seed, alternative: int) -> Seed:
        """The alternatives count from 0."""
        if 1 < self._clusters.sizes[self._clusters.of[reference.qubit]] <= _SEARCHED_QUBITS:
            if reference not in self._searched:
                self._searched[reference] = self._far_apart(reference)
            if (found := self._searched[reference]) is not None:
                return found[alternative]
        f, state = self._states.problem.field, self._states.vector(reference.state)
        if not f.exact or not f.is_zero(state[0]):
            turned = f.neg(f.conj(state[1])), f.conj(state[0])
        else:
            state, turned = (f.zero, f.one), (f.one, f.zero)
        weights = tuple(f.from_rational(part, 1) for part in _fraction(alternative))
        return Seed(reference.qubit, self._states.add(linear.combine(f, weights, state, turned), -1))

    def _far_apart(self, reference: Seed) -> list[Seed] | None:
        """Pivoted Cholesky on the overlaps of some simple products. None if doubles cannot tell enough apart."""
        states, tree = self._states, Tree(self._clusters, reference)
        candidates = [(position, point) for position in range(len(tree)) for point in _points(1)]
        candidates += [(0, point) for point in _points(len(tree) // 2 + 1)[len(_points(1)) :]]
        starts = np.array(
            [rounded_unit(states.field, states.vector(reference.state))] + [point for _, point in candidates]
        )
        rows = _products(tree, [0] + [position for position, _ in candidates], starts)
        distances, columns = np.ones(len(starts)), np.zeros((len(starts), 0), complex)
        found, at_reference, index = [], [reference.state], 0
        while True:
            overlaps = np.einsum("qca,qa->qc", rows.conj(), rows[:, index]).prod(axis=0)
            column = (overlaps - columns @ columns[index].conj()) / distances[index] ** 0.5
            columns, distances = np.column_stack([columns, column]), distances - np.abs(column) ** 2
            if not distances.max() > _LEAST_DISTANCE:
                return None
            index = int(np.argmax(distances >= _GOOD_SHARE * distances.max()))
            position, point = candidates[index - 1]
            vector = tuple(states.problem.field.from_rational(part, 1) for part in point)
            found.append(Seed(int(tree.qubits[position]), states.add(vector, -1)))
            if states.exact:
                [state] = self._clusters.carried(found[-1], int_array([reference.qubit])).tolist()
                if any(states.are_parallel(state, other) for other in at_reference):
                    return None
                at_reference.append(state)
            if len(found) == len(tree):
                return found


def _products(tree: Tree, positions: list[int], starts: Complexes) -> Complexes:
    """For each position and each start, the unit state that the start gives it."""
    rows = np.zeros((len(tree), len(starts), 2), complex)
    known = np.arange(len(tree))[:, None] == positions
    rows[known.argmax(axis=0), np.arange(len(starts))] = starts / np.linalg.norm(starts, axis=1, keepdims=True)
    downwards = [(tree.parents[p], p, tree.matrices[tree.kinds[p]]) for p in range(1, len(tree))]
    upwards = [(child, parent, (m[::-1, ::-1] * [[1, -1], [-1, 1]]).T) for parent, child, m in reversed(downwards)]
    with np.errstate(divide="ignore", invalid="ignore"):
        for source, target, matrix in upwards + downwards:
            new = known[source] & ~known[target]
            images = rows[source, new] @ matrix.T
            rows[target, new], known[target, new] = images / np.linalg.norm(images, axis=1, keepdims=True), True
    return rows


@cache
def _points(height: int) -> list[tuple[int, int]]:
    """The states with integer amplitudes up to this size, simplest first."""
    pairs = ((a, b) for a in range(1, height + 1) for b in range(height, -height - 1, -1) if gcd(a, b) == 1)
    return [(0, 1), *sorted(pairs, key=lambda pair: (max(pair[0], abs(pair[1])), pair[0] + abs(pair[1])))]


def _fraction(index: int) -> tuple[int, int]:
    """Every fraction once: 0, and then those of the Calkin-Wilf tree, each with both signs."""
    if not index:
        return 0, 1
    above = below = 1
    for bit in islice(bin((index + 1) // 2), 3, None):
        above, below = (above + below, below) if bit == "1" else (above, above + below)
    return above if index % 2 else -above, below
