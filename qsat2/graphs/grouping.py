"""Gathering items by their owners, in the layout of a compressed sparse row matrix."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, int_array
from qsat2.graphs.distinct import number_rows


def grouped_by(owners: Indices, count: int, items: Indices, in_order: bool = True) -> tuple[Ints, Ints]:
    """`starts` and the items, of which those from `starts[v]` up to `starts[v + 1]` have the owner `v`.

    Each owner's items keep their order if `in_order`, and else they rise.
    """
    if in_order:
        items = items[np.argsort(owners, kind="stable")]
    else:
        items = np.sort(owners.astype(np.int64) << 32 | items, kind="stable") & 0xFFFFFFFF
    starts = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=count))])
    return int_array(starts), int_array(items)


def runs(labels: Indices) -> list[Indices]:
    """The indices that share each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


class Groups(NamedTuple):
    """Owners with the same items share a number in `kinds`, and `firsts` has one owner of each kind."""

    kinds: Ints
    firsts: Ints
    items: Indices
    starts: Indices

    def lists(self) -> list[list[int]]:
        """The items of each kind."""
        limits = zip(self.starts[self.firsts].tolist(), self.starts[self.firsts + 1].tolist(), strict=True)
        return [self.items[start:stop].tolist() for start, stop in limits]


def number_groups(owners: Indices, items: Indices, count: int, in_order: bool = False) -> Groups:
    """Which of `count` owners have the same items. Their order matters only if `in_order`."""
    starts, items = (part.astype(np.int64) for part in grouped_by(owners, count, items, in_order))
    sizes = np.diff(starts)
    by_size, labels = np.argsort(sizes, kind="stable"), np.zeros(count, np.int64)
    ends = np.cumsum(np.bincount(sizes))
    for start, stop in pairwise(np.unique([0, *ends[:1], *np.unique(ends)]).tolist()):
        chosen = by_size[start:stop]
        size = sizes[chosen[0]]
        labels[chosen] = start + (number_rows(items[starts[chosen, None] + np.arange(size)])[0] if size else 0)
    return Groups(*number_rows(labels[:, None]), items, starts)
