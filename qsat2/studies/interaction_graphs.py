"""The interaction graphs that generators fill with constraints."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterable
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from qsat2 import limits
from qsat2.conversion.convert import is_real
from qsat2.errors import InputError, LimitError, excerpt, wrong_type
from qsat2.formats.files import PathName
from qsat2.graphs.buffers import Indices, Ints
from qsat2.instances.containers import has_values, is_graph_view, warn_of_reading
from qsat2.instances.qubits import check_constraint_count, checked_pairs, checked_size
from qsat2.numbers.aliases import PairsLike
from qsat2.studies.edge_lists import end_columns, read_edges, warn_of_unused


@runtime_checkable
class _Network(Protocol):
    @property
    def nodes(self) -> Iterable[Hashable]: ...

    def edges(self) -> Iterable[tuple[Hashable, Hashable]]: ...


@runtime_checkable
class _Frame(Protocol):
    @property
    def columns(self) -> Iterable[Hashable]: ...


# A name in GRAPHS, a file, pairs of qubits, or a NetworkX graph.
GraphLike: TypeAlias = PathName | PairsLike | _Network

GRAPHS = ("random", "chain", "ring", "lattice")
DEFAULT_DENSITY = 0.5


def edge_count(n: int, density: float | None) -> int:
    density = DEFAULT_DENSITY if density is None else density
    if not is_real(density) or not 0 <= float(density) < math.inf:
        raise InputError(f"the density must be a number of at least 0, not {density!r}")
    if float(density) * n > min(n * (n - 1) // 2 + 0.5, limits.EDGES):
        most = min(n * (n - 1) // 2, limits.EDGES)
        raise LimitError(f"the density {density:g} is too high: {n:,} qubits take at most {most:,} constraints")
    return min(round(float(density) * n), n * (n - 1) // 2)


def graph_edges(
    graph: GraphLike, n: int | None, density: float | None, random: np.random.RandomState
) -> tuple[int, Indices]:
    """The number of qubits, and the edges as rows."""
    named = isinstance(graph, str) and graph in GRAPHS
    if density is not None and not (named and graph == "random"):
        raise InputError("a density applies to the random graph only")
    if not named:
        used, pairs = given_edges(graph)
        if n is None and isinstance(graph, str | os.PathLike) and pairs.min() > 0:
            warn_of_reading(
                f"{os.fspath(graph)}: no edge has qubit 0, so it is a free spin, which doubles a count: number the "
                "spins from 0, or if that is meant, give the number of qubits"
            )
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


def _lattice_edges(n: int) -> Indices:
    side = math.isqrt(n)
    if side * side != n:
        raise InputError(f"a square lattice needs a square number of qubits, such as {side**2} or {(side + 1) ** 2}")
    sites = np.arange(n).reshape(side, side)
    bonds = (sites[:, :-1], sites[:, 1:]), (sites[:-1], sites[1:])
    return np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in bonds])


def _random_edges(n: int, count: int, random: np.random.RandomState) -> Indices:
    """Distinct pairs, uniformly: the graph G(n, m)."""
    if 4 * count > n * (n - 1):
        return np.column_stack(np.triu_indices(n, 1))[random.permutation(n * (n - 1) // 2)[:count]]
    pairs = np.empty((0, 2), np.int64)
    while len(pairs) < count:
        pairs = np.concatenate([pairs, random.randint(0, n, (count - len(pairs), 2), np.int64)])
        low, high = np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1])
        keys, kept = low * n + high, low != high
        order = keys.argsort(kind="stable")
        keys = keys.take(order)
        # Of equal pairs, the first to be drawn stays.
        kept[order[1:][keys[1:] == keys[:-1]]] = False
        pairs = pairs.compress(kept, axis=0)
    return pairs


def given_edges(graph: GraphLike) -> tuple[int, Ints]:
    """From a file of pairs, a NetworkX graph, a data frame or a list of pairs."""
    if isinstance(graph, _Network):
        nodes = list(graph.nodes)
        numbered = set(nodes) == set(range(len(nodes)))
        qubit = {node: node if numbered else index for index, node in enumerate(nodes)}
        return len(nodes), np.array([(qubit[u], qubit[v]) for u, v in graph.edges()], np.int32)
    if isinstance(graph, str | os.PathLike):
        if graph != "-" and not os.path.exists(graph):
            raise InputError(f"the graph {excerpt(os.fspath(graph))} is neither a file nor one of {', '.join(GRAPHS)}")
        pairs = read_edges(graph)
    else:
        pairs = checked_pairs(limits.QUBITS, _as_array(graph))
    return int(pairs.max(initial=-1)) + 1, pairs


def _as_array(graph: PairsLike) -> Indices:
    check_constraint_count(graph)
    if has_values(graph) and not is_graph_view(graph):
        warn_of_unused("", ["value"])
    if isinstance(graph, _Frame):
        ends, unused = end_columns([str(name) for name in graph.columns])
        if unused:
            warn_of_unused("", unused)
        graph = np.asarray(graph)[:, ends].tolist()
    try:
        pairs = np.array(list(graph) if isinstance(graph, Iterable) and not isinstance(graph, np.ndarray) else graph)
    except (TypeError, ValueError):
        pairs = np.array(None)
    if not pairs.ndim:
        raise wrong_type(graph, "a graph's name, a file, a list of pairs or a NetworkX graph")
    # numpy.loadtxt gives floats.
    if pairs.dtype.kind == "f" and (np.abs(pairs) < 2**53).all() and (pairs == np.rint(pairs)).all():
        return pairs.astype(np.int64)
    return pairs
