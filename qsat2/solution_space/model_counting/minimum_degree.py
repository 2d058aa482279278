"""An order in which to eliminate the vertices of a graph: minimum degree, kept shallow.

Eliminating a vertex joins its neighbours to each other, so taking the one with the fewest keeps them few. But that
eats a chain from its ends, and counts that grow by a bit at each step then take quadratic time. So a vertex is also
charged for its *height*, the longest run of eliminations that leads to it: one more neighbour for each doubling, as
either doubles the work. Among equals the lowest goes first, which makes the products balanced.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from qsat2.graphs.buffers import blank, cells

# Counts of up to about this many bits cost no more than short ones.
FREE_HEIGHT = 2**11
_HEIGHT_SHIFT, _COST_SHIFT = 32, 56
_VERTEX_MASK, _TALLEST, _TOO_WIDE = 2**32 - 1, 2**24 - 1, 2**7 - 1
_STEPS_BETWEEN_CHECKS = 256


def elimination_order(
    count: int, clauses: Sequence[tuple[int, int]], width: int, shallow: bool, check: Callable[[], None]
) -> list[tuple[int, ...]] | None:
    """Each of the variables 1 to `count` in turn, followed by its neighbours then. None if those exceed `width`."""
    neighbours: list[set[int]] = [set() for _ in range(count + 1)]
    for first, second in clauses:
        if abs(first) != abs(second):
            neighbours[abs(first)].add(abs(second))
            neighbours[abs(second)].add(abs(first))
    # A binary heap of keys, each of which ends in its vertex, and the place of each vertex in it.
    heap, places, heights = cells(np.zeros(count, np.int64)), blank(count + 1), blank(count + 1)
    for vertex in range(1, count + 1):
        _place(heap, places, vertex, vertex - 1, _key(vertex, len(neighbours[vertex]), 0, width))
    order: list[tuple[int, ...]] = []
    for size in range(count - 1, -1, -1):
        vertex = heap[0] & _VERTEX_MASK
        others = neighbours[vertex]
        if len(others) > width:
            return None
        if not size % _STEPS_BETWEEN_CHECKS:
            check()
        _place(heap, places, size, 0, heap[size])
        order.append((vertex, *others))
        for other in others:
            joined = neighbours[other]
            joined.update(others)
            joined.discard(other)
            joined.discard(vertex)
            if shallow:
                heights[other] = max(heights[other], heights[vertex] + 1)
            _place(heap, places, size, places[other], _key(other, len(joined), heights[other], width))
        others.clear()
    return order


def _key(vertex: int, degree: int, height: int, width: int) -> int:
    cost, rest = degree, height // FREE_HEIGHT
    while rest:
        cost, rest = cost + 1, rest >> 1
    return (cost if degree <= width else _TOO_WIDE) << _COST_SHIFT | min(height, _TALLEST) << _HEIGHT_SHIFT | vertex


def _place(heap: memoryview, places: memoryview, size: int, hole: int, key: int) -> None:
    """Put a key into a hole of the heap, which moves up or down until the key fits."""
    while True:
        other = 2 * hole + 1
        if other + 1 < size and heap[other + 1] < heap[other]:
            other += 1
        if hole and key < heap[(hole - 1) >> 1]:
            other = (hole - 1) >> 1
        elif other >= size or key < heap[other]:
            break
        heap[hole], places[heap[other] & _VERTEX_MASK] = heap[other], hole
        hole = other
    heap[hole], places[key & _VERTEX_MASK] = key, hole
