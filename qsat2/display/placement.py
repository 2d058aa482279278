"""Where to draw each qubit. Neighbours end up about one unit apart."""

from __future__ import annotations

import math
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from qsat2.extras import require
from qsat2.graphs.buffers import Floats, Ints

if TYPE_CHECKING:
    from networkx import Graph

_LONGEST_ROW = 20


def lattice_width(num_qubits: int, pairs: Ints) -> int | None:
    """The row length, if the qubits are numbered row by row on a square lattice, open or periodic."""
    low, high = np.sort(pairs, axis=1).T
    gaps = high - low
    if not (gaps > 1).any():
        return None
    width = int(np.bincount(gaps[gaps > 1]).argmax())
    along = ((gaps == 1) | (gaps == width - 1)) & (low // width == high // width)
    across = (gaps == width) | (gaps == num_qubits - width)
    return width if num_qubits % width == 0 and num_qubits > width and (along | across).all() else None


def graph_positions(qubits: list[int], pairs: list[tuple[int, int]]) -> dict[int, Floats]:
    """Each component by graph distances, which also finds lattices in any numbering; then packed in rows."""
    networkx = require("networkx", "plot", "drawing")
    require("scipy", "plot", "drawing")
    graph = networkx.Graph()
    graph.add_nodes_from(qubits)
    graph.add_edges_from(pairs)
    parts = sorted((sorted(part) for part in networkx.connected_components(graph)), key=len, reverse=True)
    shapes = [_component(networkx, graph.subgraph(part), part) for part in parts]
    sizes = [shape.max(axis=0) + 1.2 for shape in shapes]
    row_width = max([1.7 * math.sqrt(sum(w * h for w, h in sizes)), *(w for w, _ in sizes)])
    positions: dict[int, Floats] = {}
    x = y = row_height = 0.0
    for part, shape, (w, h) in zip(parts, shapes, sizes, strict=True):
        if x + w > row_width + 1e-9:
            x, y, row_height = 0.0, y + row_height, 0.0
        positions.update(zip(part, (shape + np.array([x, y])) * [1, -1], strict=True))
        x, row_height = x + w, max(row_height, h)
    return positions


def _component(networkx: ModuleType, graph: Graph, members: list[int]) -> Floats:
    count, degrees = len(members), [degree for _, degree in graph.degree]
    if max(degrees) <= 2 and min(degrees) < 2:
        # A long chain snakes.
        order = list(networkx.dfs_preorder_nodes(graph, min(members, key=graph.degree)))
        width = count if count <= _LONGEST_ROW else max(12, math.ceil(1.3 * math.sqrt(count)))
        rows, columns = np.divmod(np.argsort(order), width)
        return np.column_stack([np.where(rows % 2, width - 1 - columns, columns), rows]).astype(float)
    if max(degrees) == 2:
        # A ring runs clockwise from the top.
        angles = np.argsort(list(networkx.dfs_preorder_nodes(graph, members[0]))) * math.tau / count
        shape = np.column_stack([np.sin(angles), -np.cos(angles)]) / (2 * math.sin(math.pi / count))
        return np.asarray(shape - shape.min(axis=0))
    # Classical scaling of the distances gives a start without folds.
    squares = networkx.floyd_warshall_numpy(graph, members) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    start = np.linalg.eigh(-centred)[1][:, -2:] + np.random.RandomState(0).normal(0, 1e-3, (count, 2))
    found = networkx.kamada_kawai_layout(graph, pos=dict(zip(members, start, strict=True)))
    points = {qubit: complex(*found[qubit]) for qubit in members}
    steps = np.array([points[u] - points[v] for u, v in graph.edges])
    # Turn the picture so that edges lie along the axes where they can.
    turn = np.exp(-0.25j * np.angle((steps**4).sum())) / np.median(np.abs(steps))
    shape = (np.array(list(points.values())) * turn).view(float).reshape(-1, 2)
    # A dense graph is spread out, so that its discs leave room for the lines.
    gaps = np.linalg.norm(shape[:, None] - shape, axis=2) + np.diag(np.full(count, np.inf))
    shape /= np.clip(np.quantile(gaps.min(axis=1), 0.25) / 0.95, 0.4, 1)
    return np.asarray(shape - shape.min(axis=0))
