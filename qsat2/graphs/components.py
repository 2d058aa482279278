"""Connected components, by union-find with path halving.

Each edge joins the trees of its ends under the lower root, so a component's representative is its lowest vertex.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, cells, int_array


def component_labels(count: int, links: Indices) -> Ints:
    """Each vertex's label is the lowest vertex of its component. `links` has a row for each edge."""
    labels = np.arange(count, dtype=np.int32)
    _unite(cells(labels), cells(int_array(links).reshape(-1, 2)))
    return labels


def _unite(representative: memoryview, links: memoryview) -> None:
    for index in range(len(links)):
        first, second = _find(representative, links[index, 0]), _find(representative, links[index, 1])
        representative[max(first, second)] = min(first, second)
    for vertex in range(len(representative)):
        representative[vertex] = representative[representative[vertex]]


def _find(representative: memoryview, vertex: int) -> int:
    while representative[vertex] != vertex:
        representative[vertex] = representative[representative[vertex]]
        vertex = representative[vertex]
    return vertex
