"""The interaction graph, as flat arrays."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Ints, blank, cells, int_array

COMPILED = not __file__.endswith(".py")
_FEW_SLOTS = 12
_NO_PARALLEL_EDGES = np.zeros(1, np.int32), np.zeros(0, np.int32)


class Graph:
    """The edges at qubit `q` fill the *slots* from `first[q]` up to `first[q + 1]`.

    Slot `s` leads to the qubit `far[s]`, along `arc[s]` of the edge `edge[s]`. A removed edge leads to the spare
    qubit `num_qubits`, which always counts as settled.
    """

    def __init__(self, num_qubits: int, ends: Ints, forms: Ints) -> None:
        self.num_qubits = num_qubits
        self.first = blank(num_qubits + 2)
        # A slot's three parts lie side by side, so that reading them misses the cache once.
        self.far: memoryview = cells(np.empty(6 * len(forms), np.int32))
        self.arc, self.edge = self.far[1::3], self.far[2::3]
        self.far = self.far[::3]
        self._fill(cells(ends), cells(forms))

    def _fill(self, ends: memoryview, forms: memoryview) -> None:
        first = self.first
        for edge in range(len(forms)):
            for side in range(2):
                first[ends[edge, side] + 2] += 1
        for qubit in range(self.num_qubits):
            first[qubit + 2] += first[qubit + 1]
        for edge in range(len(forms)):
            for side in range(2):
                qubit = ends[edge, side]
                slot = first[qubit + 1]
                first[qubit + 1] = slot + 1
                self.far[slot] = ends[edge, 1 - side]
                self.arc[slot] = 2 * forms[edge] + side
                self.edge[slot] = edge

    def parallel_edges(self) -> tuple[Ints, Ints]:
        """The pairs that have several edges, as seen from their lower qubits: `slots[starts[k] : starts[k + 1]]`."""
        for qubit in range(self.num_qubits):
            if self._has_parallel_edges(self.first[qubit], self.first[qubit + 1]):
                break
        else:
            return _NO_PARALLEL_EDGES
        pairs = 0
        starts, slots = blank(len(self.far) // 4 + 1), blank(len(self.far) // 2 + 1)
        # For each neighbour of the qubit at hand: its number of edges, and then minus the place for its next one.
        tally = blank(self.num_qubits + 1)
        for qubit in range(self.num_qubits):
            start, stop = self.first[qubit], self.first[qubit + 1]
            if not self._has_parallel_edges(start, stop):
                continue
            for slot in range(start, stop):
                tally[self.far[slot]] += self.far[slot] > qubit
            for slot in range(start, stop):
                other = self.far[slot]
                if tally[other] > 1:
                    starts[pairs + 1] = starts[pairs] + tally[other]
                    tally[other] = -1 - starts[pairs]
                    pairs += 1
                if tally[other] < 0:
                    slots[-1 - tally[other]] = slot
                    tally[other] -= 1
            for slot in range(start, stop):
                tally[self.far[slot]] = 0
        return np.asarray(starts)[: pairs + 1], np.asarray(slots)[: starts[pairs]]

    def _has_parallel_edges(self, start: int, stop: int) -> bool:
        """Whether it may. A few slots are compared with each other, which spares a cache miss for each."""
        if stop - start > _FEW_SLOTS:
            return True
        for slot in range(start, stop):
            for earlier in range(start, slot):
                if self.far[earlier] == self.far[slot]:
                    return True
        return False

    def remove(self, removed: memoryview) -> None:
        """Take out each edge whose byte in `removed` is set."""
        for slot in range(len(self.far)):
            if removed[self.edge[slot]]:
                self.far[slot] = self.num_qubits

    def removed_edges(self) -> Ints:
        return int_array(np.asarray(self.edge)[np.asarray(self.far) == self.num_qubits])
