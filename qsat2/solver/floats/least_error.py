# cython: cpow=True
"""A chain reaction in doubles that gives each qubit the parent which leaves it the least error.

An edge with the unit transfer matrix T multiplies the error of a unit state x by |det T| / |T x|^2. Breadth first,
the logarithm of the error does a random walk, and on a large graph with many cycles it soon passes any tolerance.
Taking qubits in the order of their error bounds, as in Dijkstra's algorithm, goes round the edges that magnify.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Complexes, Ints, blank, cells
from qsat2.probe import Events
from qsat2.solver.core.adjacency import Graph

# `_place` of a qubit that is not in the heap.
_UNSEEN, _TAKEN = -1, -2
_PULSE_MASK = 0xFFFF
# A residual is a conflict once it is this many times what the error bounds allow.
_MARGIN = 4.0


class LeastErrorReaction:
    """`errors[q]` bounds the sine of the error in `values[q]`, if every form is off by `noise`.

    Qubit `q` was reached from `parent[q]` along the edge `edge[q]`; a root has the parent -1. `worst` is the
    largest residual above `noise` that was met.
    """

    def __init__(
        self, graph: Graph, forms: Complexes, is_product: memoryview, flags: memoryview, noise: float, events: Events
    ) -> None:
        count = graph.num_qubits
        self._graph = graph
        self._forms = forms
        self._is_product = is_product
        self._flags = flags
        self._noise, self._most_released = noise, noise**0.5
        self._events = events
        self.values = np.zeros((count, 2), complex)
        self.errors = np.zeros(count)
        self.parent, self.edge = blank(count), blank(count)
        self._seen, self._heap = blank(count), blank(count)
        self._place = cells(np.full(count, _UNSEEN, np.int32))
        self._seen_count = self._heap_size = self.work = 0
        self.reset()

    def reset(self) -> None:
        for index in range(self._seen_count):
            self._place[self._seen[index]] = _UNSEEN
        self._seen_count = self._heap_size = 0
        self.conflict_source = self.conflict_target = self.conflict_edge = -1
        self.worst = 0.0

    def seed(self, qubit: int, first: complex, second: complex, error: float) -> None:
        self._offer(qubit, first, second, error, -1, -1)

    def run(self, past_conflicts: bool = False) -> bool:
        """Finish the reaction. False if it stopped at a conflict."""
        graph = self._graph
        while self._heap_size:
            qubit = self._take()
            for slot in range(graph.first[qubit], graph.first[qubit + 1]):
                self.work += 1
                if self.work & _PULSE_MASK == 0:
                    self._events.pulse(self._seen_count)
                if not self._flags[graph.far[slot]] & 1 and not self._follow(qubit, slot) and not past_conflicts:
                    return False
        return True

    def reached(self) -> Ints:
        return np.asarray(self._seen)[: self._seen_count].copy()

    def path_to(self, qubit: int) -> tuple[int, list[int]]:
        """The root from which the qubit was reached, and the edges on the way."""
        edges = []
        while self.parent[qubit] >= 0:
            edges.append(self.edge[qubit])
            qubit = self.parent[qubit]
        edges.reverse()
        return qubit, edges

    def _follow(self, qubit: int, slot: int) -> bool:
        target, form, side = self._graph.far[slot], self._graph.arc[slot] >> 1, self._graph.arc[slot] & 1
        c00, c01 = self._forms[form, 0], self._forms[form, 1 + side]
        c10, c11 = self._forms[form, 2 - side], self._forms[form, 3]
        x0, x1, error = self.values[qubit, 0], self.values[qubit, 1], self.errors[qubit]
        w0, w1 = c00 * x0 + c10 * x1, c01 * x0 + c11 * x1
        if self._place[target] != _TAKEN:
            length = _length(w0, w1)
            # A product constraint lets go of its target if the source may be in its kernel.
            if length > (min(error, self._most_released) if self._is_product[form] else 0.0):
                shrink = 1 / length
                after = (error * _length(c00 * c11 - c01 * c10, 0) * shrink + self._noise) * shrink
                self._offer(target, w1 * shrink, -w0 * shrink, min(after, 1e100), qubit, self._graph.edge[slot])
            return True
        y0, y1 = self.values[target, 0], self.values[target, 1]
        value = w0 * y0 + w1 * y1
        if abs(value.real) + abs(value.imag) <= self._noise:
            return True
        residual, length, back = _length(value, 0), _length(w0, w1), _length(c00 * y0 + c01 * y1, c10 * y0 + c11 * y1)
        self.worst = max(self.worst, residual)
        if residual <= _MARGIN * (self._noise + length * self.errors[target] + back * error + error * error):
            return True
        # The end with the longer image forces the other more surely.
        self.conflict_source = qubit if length >= back else target
        self.conflict_target = target if length >= back else qubit
        self.conflict_edge = self._graph.edge[slot]
        return False

    def _offer(self, qubit: int, first: complex, second: complex, error: float, parent: int, edge: int) -> None:
        place = self._place[qubit]
        if place == _UNSEEN:
            place = self._heap_size
            self._heap_size += 1
            self._seen[self._seen_count] = qubit
            self._seen_count += 1
        elif error >= self.errors[qubit]:
            return
        self.values[qubit, 0], self.values[qubit, 1] = first, second
        self.errors[qubit], self.parent[qubit], self.edge[qubit] = error, parent, edge
        while place > 0 and self.errors[self._heap[(place - 1) >> 1]] > error:
            self._put(self._heap[(place - 1) >> 1], place)
            place = (place - 1) >> 1
        self._put(qubit, place)

    def _take(self) -> int:
        """Remove the qubit of least error from the heap."""
        least = self._heap[0]
        self._heap_size -= 1
        last, place, child = self._heap[self._heap_size], 0, 1
        while child < self._heap_size:
            if child + 1 < self._heap_size and self.errors[self._heap[child + 1]] < self.errors[self._heap[child]]:
                child += 1
            if self.errors[self._heap[child]] >= self.errors[last]:
                break
            self._put(self._heap[child], place)
            place, child = child, 2 * child + 1
        self._put(last, place)
        self._place[least] = _TAKEN
        return least

    def _put(self, qubit: int, place: int) -> None:
        self._heap[place] = qubit
        self._place[qubit] = place


def _length(a: complex, b: complex) -> float:
    return float((a.real * a.real + a.imag * a.imag + b.real * b.real + b.imag * b.imag) ** 0.5)
