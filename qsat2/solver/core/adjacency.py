"""The interaction graph, as flat arrays."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Ints, blank, cells, int_array

COMPILED = not __file__.endswith(".py")


class Graph:
    """The edges at qubit `q` fill the *slots* from `first[q]` up to `first[q + 1]`.

    Slot `s` leads to the qubit `far[s]`, along `arc[s]` of the edge `edge[s]`. A removed edge leads to the spare
    qubit `num_qubits`, which always counts as settled.
    """

    def __init__(self, num_qubits: int, ends: Ints, forms: Ints) -> None:
        self.num_qubits = num_qubits
        self.first = blank(num_qubits + 2)
        # A slot's three parts lie side by side, so that reading them misses the cache once.
        self.far, self.arc, self.edge = map(cells, np.empty((2 * len(forms), 3), np.int32).T)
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

    def parallel_edges(self) -> tuple[Ints, Ints, Ints]:
        """For each edge on a pair that had one before: the lower qubit, the pair's first slot, and its own."""
        count = 0
        qubits, earlier, later = blank(len(self.far) // 2), blank(len(self.far) // 2), blank(len(self.far) // 2)
        seen_at = cells(np.full(self.num_qubits + 1, -1, np.int32))
        for qubit in range(self.num_qubits):
            if self.first[qubit + 1] - self.first[qubit] < 2:
                continue
            for slot in range(self.first[qubit], self.first[qubit + 1]):
                other = self.far[slot]
                if other < qubit:
                    continue
                if seen_at[other] < self.first[qubit]:
                    seen_at[other] = slot
                else:
                    qubits[count], earlier[count], later[count] = qubit, seen_at[other], slot
                    count += 1
        return np.asarray(qubits)[:count], np.asarray(earlier)[:count], np.asarray(later)[:count]

    def neighbours(self, qubit: int) -> dict[int, tuple[list[int], list[int]]]:
        """The arcs and the edges that lead to each neighbour."""
        found: dict[int, tuple[list[int], list[int]]] = {}
        for slot in range(self.first[qubit], self.first[qubit + 1]):
            other = self.far[slot]
            if other != self.num_qubits:
                if other not in found:
                    found[other] = ([], [])
                arcs, edges = found[other]
                arcs.append(self.arc[slot])
                edges.append(self.edge[slot])
        return found

    def remove(self, removed: memoryview) -> None:
        """Take out each edge whose byte in `removed` is set."""
        for slot in range(len(self.far)):
            if removed[self.edge[slot]]:
                self.far[slot] = self.num_qubits

    def removed_edges(self) -> Ints:
        return int_array(np.asarray(self.edge)[np.asarray(self.far) == self.num_qubits])
