"""The interaction graphs that generators fill with constraints."""

from __future__ import annotations

import math
import numbers
import os
from typing import Any

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt, located
from qsat2.formats.files import display_name, read_bytes
from qsat2.formats.text import decode, statements, whole_number
from qsat2.instances.qubits import checked_pairs, checked_qubits, checked_size

GRAPHS = ("random", "chain", "ring", "lattice")
DEFAULT_DENSITY = 0.5


def edge_count(n: int, density: float | None) -> int:
    density = DEFAULT_DENSITY if density is None else density
    if not isinstance(density, numbers.Real) or not 0 <= float(density) < math.inf:
        raise InputError(f"the density must be a number of at least 0, not {density!r}")
    if float(density) * n > min(n * (n - 1) // 2 + 0.5, limits.EDGES):
        most = min(n * (n - 1) // 2, limits.EDGES)
        raise LimitError(f"the density {density:g} is too high: {n:,} qubits take at most {most:,} constraints")
    return min(round(float(density) * n), n * (n - 1) // 2)


def graph_edges(graph: Any, n: int | None, density: float | None, random: np.random.RandomState) -> tuple[int, Any]:
    """The number of qubits, and the edges as rows."""
    named = isinstance(graph, str) and graph in GRAPHS
    if density is not None and not (named and graph == "random"):
        raise InputError("a density applies to the random graph only")
    if not named:
        used, pairs = given_edges(graph)
        n = used if n is None else checked_size(n)
        return n, checked_pairs(n, pairs)
    if n is None:
        raise InputError(f"the {graph} graph needs a number of qubits")
    n = checked_size(n)
    if graph == "random":
        return n, _random_edges(n, edge_count(n, density), random)
    if graph == "lattice":
        return n, _lattice_edges(n)
    if graph == "ring" and n < 3:
        raise InputError("a ring needs at least 3 qubits")
    starts = np.arange(n if graph == "ring" else max(n - 1, 0))
    return n, np.column_stack([starts, (starts + 1) % max(n, 1)])


def _lattice_edges(n: int) -> Any:
    side = math.isqrt(n)
    if side * side != n:
        raise InputError(f"a square lattice needs a square number of qubits, such as {side**2} or {(side + 1) ** 2}")
    sites = np.arange(n).reshape(side, side)
    bonds = (sites[:, :-1], sites[:, 1:]), (sites[:-1], sites[1:])
    return np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in bonds])


def _random_edges(n: int, count: int, random: np.random.RandomState) -> Any:
    """Distinct pairs, uniformly: the graph G(n, m)."""
    if 4 * count > n * (n - 1):
        return np.column_stack(np.triu_indices(n, 1))[random.permutation(n * (n - 1) // 2)[:count]]
    pairs = np.empty((0, 2), np.int64)
    while len(pairs) < count:
        pairs = np.concatenate([pairs, random.randint(0, n, (count - len(pairs), 2), np.int64)])
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        pairs = pairs[np.sort(np.unique(np.sort(pairs, axis=1) @ [n, 1], return_index=True)[1])]
    return pairs


def given_edges(graph: Any) -> tuple[int, Any]:
    """From a file of pairs, a NetworkX graph or a list of pairs."""
    if isinstance(graph, str | os.PathLike):
        if graph != "-" and not os.path.exists(graph):
            raise InputError(f"the graph {excerpt(os.fspath(graph))} is neither a file nor one of {', '.join(GRAPHS)}")
        graph = _read_edges(graph)
    elif hasattr(graph, "nodes") and hasattr(graph, "edges"):
        nodes = list(graph.nodes)
        numbered = set(nodes) == set(range(len(nodes)))
        qubit = {node: node if numbered else index for index, node in enumerate(nodes)}
        return len(nodes), np.array([(qubit[u], qubit[v]) for u, v in graph.edges()], np.int64)
    try:
        pairs = np.array(graph if isinstance(graph, np.ndarray) else list(graph))
    except (TypeError, ValueError):
        raise InputError("a graph is a name, a file, a list of pairs or a NetworkX graph") from None
    pairs = checked_pairs(limits.QUBITS, pairs)
    return int(pairs.max(initial=-1)) + 1, pairs


def _read_edges(path: str | os.PathLike[str]) -> list[tuple[int, int]]:
    name, edges = display_name(path), []
    for line, statement in statements(decode(read_bytes(path), name)):
        words = statement.removesuffix("{}").translate(str.maketrans(',;"', "   ")).split()
        with located(f"{name}:{line}"):
            if len(words) not in (0, 2):
                raise InputError(f"expected the two qubits of an edge, not {excerpt(statement)}")
            if words:
                edges.append(checked_qubits([whole_number(word, "a qubit") for word in words], limits.QUBITS))
    if not edges:
        raise InputError(f"{name}:1: there is no edge here")
    return edges
