"""The interaction graph, as flat arrays."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Ints, cells, int_array

COMPILED = not __file__.endswith(".py")


class Graph:
    """The edges at qubit `q` fill the slots from `first[q]` up to `first[q + 1]`.

    Slot `s` holds the far qubit, the arc towards it and the edge, at `slots[s, 0]`, `[s, 1]` and `[s, 2]`.
    A removed edge leads to the spare qubit `num_qubits`, which always counts as settled.
    """

    def __init__(self, num_qubits: int, ends: Ints, forms: Ints) -> None:
        self.num_qubits = num_qubits
        self.first = cells(np.zeros(num_qubits + 2, np.int32))
        self.slots = cells(np.empty((2 * len(forms), 3), np.int32))
        self._fill(cells(ends), cells(forms))

    def _fill(self, ends: memoryview, forms: memoryview) -> None:
        first, slots = self.first, self.slots
        for edge in range(len(forms)):
            first[ends[edge, 0] + 2] += 1
            first[ends[edge, 1] + 2] += 1
        for qubit in range(self.num_qubits):
            first[qubit + 2] += first[qubit + 1]
        for edge in range(len(forms)):
            for side in range(2):
                qubit = ends[edge, side]
                slot = first[qubit + 1]
                first[qubit + 1] = slot + 1
                slots[slot, 0] = ends[edge, 1 - side]
                slots[slot, 1] = 2 * forms[edge] + side
                slots[slot, 2] = edge

    def qubits_with_parallel_edges(self) -> list[int]:
        """The lower qubit of each pair that has more than one edge."""
        found = []
        seen_from = cells(np.full(self.num_qubits + 1, -1, np.int32))
        for qubit in range(self.num_qubits):
            if self.first[qubit + 1] - self.first[qubit] < 2:
                continue
            for slot in range(self.first[qubit], self.first[qubit + 1]):
                other = self.slots[slot, 0]
                if other > qubit:
                    if seen_from[other] == qubit:
                        found.append(qubit)
                        break
                    seen_from[other] = qubit
        return found

    def neighbours(self, qubit: int) -> dict[int, tuple[list[int], list[int]]]:
        """The arcs and the edges that lead to each neighbour."""
        found: dict[int, tuple[list[int], list[int]]] = {}
        for slot in range(self.first[qubit], self.first[qubit + 1]):
            other = self.slots[slot, 0]
            if other != self.num_qubits:
                if other not in found:
                    found[other] = ([], [])
                arcs, edges = found[other]
                arcs.append(self.slots[slot, 1])
                edges.append(self.slots[slot, 2])
        return found

    def remove(self, removed: memoryview) -> None:
        """Take out each edge whose byte in `removed` is set."""
        for slot in range(len(self.slots)):
            if removed[self.slots[slot, 2]]:
                self.slots[slot, 0] = self.num_qubits

    def removed_edges(self) -> Ints:
        slots = np.asarray(self.slots)
        return int_array(slots[slots[:, 0] == self.num_qubits, 2])
