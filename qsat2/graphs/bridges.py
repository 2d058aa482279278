"""Bridges: the edges that lie on no cycle, so that removing one cuts its component in two.

One depth-first search finds them all. An edge of the search tree is a bridge if no other edge leads from the subtree
below it to a vertex that was entered earlier. The vertices of a subtree are entered one after another, so the side
that a bridge cuts off is a range in that order.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Longs, blank, cells
from qsat2.graphs.grouping import grouped_by


class Bridges:
    """`edges` are the rows of `links` that are bridges. No two rows may join the same vertices."""

    def __init__(self, count: int, links: Indices) -> None:
        first, heads = grouped_by(links.ravel(), count, np.fliplr(links).ravel())
        entered, left, earliest = (np.zeros(count, np.int32) for _ in range(3))
        _search(cells(first), cells(heads), cells(entered), cells(left), cells(earliest))
        lower = np.where(entered[links[:, 0]] > entered[links[:, 1]], links[:, 0], links[:, 1])
        self.edges = np.flatnonzero(earliest[lower] == entered[lower])
        self._entered = entered
        self._starts, self._ends = entered[lower[self.edges]] - 1, left[lower[self.edges]]

    def sides(self, marked: Bools) -> Longs:
        """For each bridge, how many marked vertices it cuts off, and how many others there are."""
        totals = np.cumsum(np.bincount(self._entered[marked], minlength=len(marked) + 1), dtype=np.int64)
        cut_off = totals[self._ends] - totals[self._starts]
        return np.column_stack([cut_off, np.count_nonzero(marked) - cut_off])


def _search(first: memoryview, heads: memoryview, entered: memoryview, left: memoryview, earliest: memoryview) -> None:
    """Times count the vertices entered so far. `earliest` is the least that a subtree reaches, not by its own edge."""
    count = len(entered)
    cursor, path = blank(count), blank(count)
    clock = 0
    for root in range(count):
        path[0] = root
        depth = 0 if entered[root] else 1
        while depth:
            vertex = path[depth - 1]
            if not entered[vertex]:
                clock += 1
                entered[vertex] = earliest[vertex] = clock
                cursor[vertex] = first[vertex]
            if cursor[vertex] == first[vertex + 1]:
                left[vertex] = clock
                depth -= 1
                if depth:
                    earliest[path[depth - 1]] = min(earliest[path[depth - 1]], earliest[vertex])
                continue
            head = heads[cursor[vertex]]
            cursor[vertex] += 1
            if not entered[head]:
                path[depth] = head
                depth += 1
            elif depth < 2 or head != path[depth - 2]:
                earliest[vertex] = min(earliest[vertex], entered[head])
