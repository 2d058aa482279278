"""Choosing clusters of up to three qubits that cover a model: every bond and every qubit lies in at least one.

H can be split among the clusters of any cover, and larger clusters see conflicts that bonds cannot. Triangles are
offered first, being few, and then all paths of two bonds.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qsat2.graphs.buffers import Bools, Indices
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles

# For each size that occurs, an array with the qubits of a cluster in each row, in rising order.
Cover = list[Indices]

_MOST_PATHS = 1_000_000
_MOST_TRIPLES = 250_000


def bond_cover(model: Doubles) -> Cover:
    """The bonds in their own order, and the qubits that have none."""
    return _completed(model, np.empty((0, 3), np.int64))


def triple_covers(model: Doubles) -> Iterator[Cover]:
    """The triangles, and then all connected triples, each if it is something new and not too large."""
    ends = np.concatenate([model.pairs, model.pairs[:, ::-1]])
    degrees = np.bincount(ends[:, 0], minlength=model.num_qubits)
    if not 0 < (degrees * (degrees - 1) // 2).sum() <= _MOST_PATHS:
        return
    centres, neighbours = ends[np.lexsort(ends.T[::-1])].T
    later = np.cumsum(degrees)[centres] - 1 - np.arange(len(ends))
    first = np.repeat(np.arange(len(ends)), later)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    paths = np.column_stack([centres[first], neighbours[first], neighbours[second]])
    closed = _among(paths[:, 1:], model.pairs)
    triangles = paths[closed & (paths[:, 0] < paths[:, 1])]
    if 0 < len(triangles) <= _MOST_TRIPLES:
        yield _completed(model, triangles)
    triples = np.concatenate([triangles, np.sort(paths[~closed], axis=1)])
    if len(triangles) < len(triples) <= _MOST_TRIPLES:
        yield _completed(model, triples)


def pair_keys(pairs: Indices) -> Indices:
    return pairs[..., 0].astype(np.int64) << 32 | pairs[..., 1]


def _among(pairs: Indices, others: Indices) -> Bools:
    return np.isin(pair_keys(pairs), pair_keys(others))


def _completed(model: Doubles, triples: Indices) -> Cover:
    bonds = model.pairs[~_among(model.pairs, triples[:, [[0, 1], [0, 2], [1, 2]]])]
    lone = np.flatnonzero(np.bincount(model.pairs.ravel(), minlength=model.num_qubits) == 0)
    return [clusters for clusters in (triples, bonds, lone[:, None]) if len(clusters)]
