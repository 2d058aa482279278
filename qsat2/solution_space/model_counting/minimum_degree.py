"""An order in which to eliminate the vertices of a graph: minimum degree, kept shallow.

Eliminating a vertex joins its neighbours to each other, so taking the one with the fewest keeps them few. But that
eats a chain from its ends, and counts that grow by a bit at each step then take quadratic time. So a vertex is also
charged for its *height*, the longest run of eliminations that leads to it: one more neighbour for each doubling, as
either doubles the work. Among equals the lowest goes first, which makes the products balanced.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush

# Counts of up to about this many bits cost no more than short ones.
FREE_HEIGHT = 2**11
_HEIGHT_SHIFT, _COST_SHIFT = 32, 56
_VERTEX_MASK, _TALLEST = 2**32 - 1, 2**24 - 1
_STEPS_BETWEEN_CHECKS = 256


def elimination_order(
    count: int, clauses: Sequence[tuple[int, int]], width: int, shallow: bool, check: Callable[[], None]
) -> list[list[int]] | None:
    """Each of the variables 1 to `count` in turn, followed by its neighbours then. None if those exceed `width`."""
    neighbours: list[set[int]] = [set() for _ in range(count + 1)]
    for first, second in clauses:
        if abs(first) != abs(second):
            neighbours[abs(first)].add(abs(second))
            neighbours[abs(second)].add(abs(first))
    heights = [0] * (count + 1)
    # Only the latest key of a vertex counts, and one with too many neighbours has none.
    keys = [_key(vertex, len(neighbours[vertex]), 0, width) for vertex in range(count + 1)]
    queue = [key for key in keys[1:] if key]
    heapify(queue)
    order: list[list[int]] = []
    while queue:
        key = heappop(queue)
        vertex = key & _VERTEX_MASK
        if key != keys[vertex]:
            continue
        if not len(order) % _STEPS_BETWEEN_CHECKS:
            check()
        others, keys[vertex] = neighbours[vertex], 0
        order.append([vertex, *others])
        for other in others:
            joined = neighbours[other]
            joined.update(others)
            joined.discard(other)
            joined.discard(vertex)
            if shallow:
                heights[other] = max(heights[other], heights[vertex] + 1)
            key = _key(other, len(joined), heights[other], width)
            if key and key != keys[other]:
                heappush(queue, key)
            keys[other] = key
        others.clear()
    return order if len(order) == count else None


def _key(vertex: int, degree: int, height: int, width: int) -> int:
    if degree > width:
        return 0
    cost, rest = degree, height // FREE_HEIGHT
    while rest:
        cost, rest = cost + 1, rest >> 1
    return cost << _COST_SHIFT | min(height, _TALLEST) << _HEIGHT_SHIFT | vertex
