"""Connected components."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, cells, int_array


def component_labels(count: int, links: Indices) -> Ints:
    """Each vertex's label is the lowest vertex of its component. `links` has a row for each edge."""
    labels = np.arange(count, dtype=np.int32)
    _unite(cells(labels), cells(int_array(links).reshape(-1, 2)))
    return labels


def _unite(leader: memoryview, links: memoryview) -> None:
    for index in range(len(links)):
        first, second = _find(leader, links[index, 0]), _find(leader, links[index, 1])
        leader[max(first, second)] = min(first, second)
    for vertex in range(len(leader)):
        leader[vertex] = leader[leader[vertex]]


def _find(leader: memoryview, vertex: int) -> int:
    while leader[vertex] != vertex:
        leader[vertex] = leader[leader[vertex]]
        vertex = leader[vertex]
    return vertex
