"""Strongly connected components, by Tarjan's algorithm without recursion.

A depth-first search notes the earliest open vertex that each vertex reaches. One that reaches none before itself closes
a component, of all that were opened since. So components are found in reverse topological order.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, blank, cells
from qsat2.graphs.grouping import grouped_by


def strong_components(count: int, sources: Indices, targets: Indices) -> tuple[Ints, Ints]:
    """For each vertex, the one that represents its component; and those representatives in topological order."""
    first, heads = grouped_by(sources, count, targets)
    representative, finished = np.full(count, -1, np.int32), np.empty(count, np.int32)
    found = _search(cells(first), cells(heads), cells(representative), cells(finished))
    return representative, np.flip(finished[:found]).copy()


def _search(first: memoryview, heads: memoryview, representative: memoryview, finished: memoryview) -> int:
    count = len(representative)
    # The time at which each vertex was entered (0: not yet), and the earliest open vertex that it reaches.
    entered, earliest = blank(count), blank(count)
    cursor, path, open_ = blank(count), blank(count), blank(count)
    clock = opened = found = 0
    for index in range(count):
        # From the last vertex down, so that representatives which do not reach each other stay in rising order.
        path[0] = count - 1 - index
        depth = 0 if entered[path[0]] else 1
        while depth:
            vertex = path[depth - 1]
            if not entered[vertex]:
                clock += 1
                entered[vertex] = earliest[vertex] = clock
                cursor[vertex] = first[vertex]
                open_[opened] = vertex
                opened += 1
            if cursor[vertex] < first[vertex + 1]:
                head = heads[cursor[vertex]]
                if not entered[head]:
                    path[depth] = head
                    depth += 1
                    continue
                cursor[vertex] += 1
                if representative[head] < 0:
                    earliest[vertex] = min(earliest[vertex], earliest[head])
                continue
            depth -= 1
            if earliest[vertex] == entered[vertex]:
                while representative[vertex] < 0:
                    opened -= 1
                    representative[open_[opened]] = vertex
                finished[found] = vertex
                found += 1
    return found
