# cython: cpow=True
"""Moving the residuals of a product state to where they vanish, by ejection chains (variable-depth local search).

Along a long path, errors grow and shrink by factors far beyond the precision of doubles, so two reactions can meet
with states that have nothing in common. Let one end of the failing edge force the other. That meets the edge, and
moves the residual on to the next edges. Where transfer matrices draw states together, the new states rejoin the old
ones and the residual is gone. It may first have to grow, so a chain goes on through worse states, always across its
largest residual, and is then cut back to the point where the sum of all residuals was least.
"""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np

from qsat2.graphs.buffers import Bools, Complexes, Indices, blank, int_array
from qsat2.solver.core.adjacency import Graph

# A chain is kept if it gains this share of the residual from which it started.
_LEAST_GAIN = 0.1


class EjectionChains:
    """Edge `k` puts `forms[k]` on the qubits `ends[k]`. The unit rows of `states` are changed in place.

    Residuals up to `goal` are left alone. `work` counts the looks along edges.
    """

    def __init__(self, ends: Indices, forms: Complexes, states: Complexes, movable: Bools, goal: float) -> None:
        self._ends = int_array(ends)
        self._graph = Graph(len(states), int_array(ends), int_array(np.arange(len(ends))))
        self._forms = forms
        self._states = states
        self._goal = goal
        # Set for the qubits that cannot move, and for those that the present chain has moved.
        self._held = (~movable).astype(np.uint8)
        self._moved = blank(len(states))
        self._before = np.empty_like(states)
        self._length = self._best_length = self.work = 0
        self._cut_short = False

    def mend(self, edges: list[int], depth: int, most_work: int) -> tuple[bool, bool]:
        """Try chains of up to `depth` qubits from each edge. Was any kept, and might a deeper one do better?"""
        kept = self._cut_short = False
        for edge in edges:
            residual = self._residual(edge)
            if residual <= self._goal or self.work > most_work:
                continue
            forward = self._chain(2 * edge, depth)
            self._undo(0)
            backward = self._chain(2 * edge + 1, depth)
            if max(forward, backward) < _LEAST_GAIN * residual:
                self._undo(0)
                continue
            if forward > backward:
                self._undo(0)
                self._chain(2 * edge, depth)
            self._undo(self._best_length)
            for index in range(self._length):
                self._held[self._moved[index]] = 0
            self._length, kept = 0, True
        return kept, self._cut_short

    def _chain(self, arc: int, depth: int) -> float:
        """Start across this arc. Return the most that the residuals fell, which was after `_best_length` moves."""
        graph, gain, best = self._graph, 0.0, 0.0
        waiting = [(0.0, arc)]
        self._best_length = 0
        while waiting:
            if self._length == depth:
                self._cut_short = True
                break
            arc = heappop(waiting)[1]
            qubit = self._ends[arc >> 1, 1 - (arc & 1)]
            if self._held[qubit]:
                continue
            for slot in range(graph.first[qubit], graph.first[qubit + 1]):
                gain += self._residual(graph.arc[slot] >> 1)
            self._force(arc, qubit)
            for slot in range(graph.first[qubit], graph.first[qubit + 1]):
                self.work += 1
                residual = self._residual(graph.arc[slot] >> 1)
                gain -= residual
                if residual > self._goal and not self._held[graph.far[slot]]:
                    heappush(waiting, (-residual, graph.arc[slot]))
            if gain > best:
                best, self._best_length = gain, self._length
        return best

    def _force(self, arc: int, qubit: int) -> None:
        """The arc's residual is not zero, so neither is the image of its source."""
        edge, side = arc >> 1, arc & 1
        x0, x1 = self._states[self._ends[edge, side], 0], self._states[self._ends[edge, side], 1]
        w0 = self._forms[edge, 0] * x0 + self._forms[edge, 2 - side] * x1
        w1 = self._forms[edge, 1 + side] * x0 + self._forms[edge, 3] * x1
        shrink = 1 / _size(_size(w0) + 1j * _size(w1))
        self._moved[self._length], self._held[qubit] = qubit, 1
        self._length += 1
        self._before[qubit, 0], self._before[qubit, 1] = self._states[qubit, 0], self._states[qubit, 1]
        self._states[qubit, 0], self._states[qubit, 1] = w1 * shrink, -w0 * shrink

    def _undo(self, length: int) -> None:
        while self._length > length:
            self._length -= 1
            qubit = self._moved[self._length]
            self._states[qubit, 0], self._states[qubit, 1] = self._before[qubit, 0], self._before[qubit, 1]
            self._held[qubit] = 0

    def _residual(self, edge: int) -> float:
        x0, x1 = self._states[self._ends[edge, 0], 0], self._states[self._ends[edge, 0], 1]
        w0 = self._forms[edge, 0] * x0 + self._forms[edge, 2] * x1
        w1 = self._forms[edge, 1] * x0 + self._forms[edge, 3] * x1
        return _size(w0 * self._states[self._ends[edge, 1], 0] + w1 * self._states[self._ends[edge, 1], 1])


def _size(a: complex) -> float:
    return float((a.real * a.real + a.imag * a.imag) ** 0.5)
