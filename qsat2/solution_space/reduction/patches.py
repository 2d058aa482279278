"""Spreading centres evenly over a graph, by growing balls.

The next vertex that no ball holds starts a breadth-first search among those that are left, and is a centre if that
finds enough of them. So no centre lies in another's ball, and what is left over is small and next to one.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Ints, blank, cells
from qsat2.solver.core.adjacency import Graph


def patch_centres(graph: Graph, qubits: Ints, size: int) -> Ints:
    """Those of the qubits, tried in this order, that each have a ball of `size` of them to itself."""
    left, centres = np.zeros(graph.num_qubits + 1, np.uint8), np.zeros(len(qubits), np.uint8)
    left[qubits] = 1
    _grow_balls(graph.first, graph.far, cells(qubits), cells(left), blank(size), cells(centres))
    return np.asarray(qubits[centres != 0])


def _grow_balls(
    first: memoryview, far: memoryview, qubits: memoryview, left: memoryview, ball: memoryview, centres: memoryview
) -> None:
    for index in range(len(qubits)):
        if not left[qubits[index]]:
            continue
        ball[0], left[qubits[index]] = qubits[index], 0
        opened, count = 0, 1
        while opened < count < len(ball):
            for slot in range(first[ball[opened]], first[ball[opened] + 1]):
                if left[far[slot]] and count < len(ball):
                    ball[count], left[far[slot]] = far[slot], 0
                    count += 1
            opened += 1
        centres[index] = count == len(ball)
