"""Which bond or qubit each term belongs to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.graphs.grouping import grouped_by
from qsat2.hamiltonians.terms.term_store import Terms


class Bonds(NamedTuple):
    """The pairs that have a term, lower qubit first, and the qubits that have one, each in order of appearance.

    Term `k` belongs to `places[k]`: a bond, or past their end a place in `sites`. It is `flipped` if it named the
    higher qubit first. `lone` holds the sites that are on no bond.
    """

    num_qubits: int
    pairs: Ints
    sites: Ints
    lone: Ints
    degrees: Indices
    places: Ints
    flipped: Bools

    def ends_by_qubit(self) -> tuple[Ints, Ints]:
        """As `grouped_by` gives them. Bond `e` has the ends `2e` and `2e + 1`."""
        return grouped_by(self.pairs.ravel(), self.num_qubits, np.arange(self.pairs.size, dtype=np.int32))


def bonds_of(terms: Terms) -> Bonds:
    first, second = np.concatenate([np.empty((0, 2), np.int32), *(batch.qubits for batch in terms.batches)]).T
    ordered = np.stack([np.minimum(first, second), np.maximum(first, second)], axis=1)
    places, firsts = number_rows(ordered)
    distinct = ordered.take(firsts, axis=0)
    single = distinct[:, 0] < 0
    pairs, sites = distinct.compress(~single, axis=0), distinct[:, 1][single]
    if len(sites):
        places = int_array(np.where(single, len(pairs) + np.cumsum(single), np.cumsum(~single)) - 1)[places]
    degrees = np.bincount(pairs.ravel(), minlength=terms.num_qubits)
    return Bonds(
        terms.num_qubits, pairs, sites, sites[degrees[sites] == 0], degrees, places, (first > second) & (second >= 0)
    )


def adjacent_bonds(bonds: Bonds, count: int) -> list[int]:
    """Up to `count` of them, breadth first from the lowest qubit. Those that were written first may share no qubit."""
    ends = bonds.pairs.ravel()
    starts, incident = bonds.ends_by_qubit()
    found, seen = dict[int, None](), set[int]()
    for root in np.flatnonzero(bonds.degrees)[: 2 * count].tolist():
        waiting = [root]
        for qubit in waiting:
            if qubit in seen or len(found) >= count:
                continue
            seen.add(qubit)
            own = incident[starts[qubit] : starts[qubit + 1]][:count]
            found |= dict.fromkeys((own >> 1).tolist())
            waiting += ends[own ^ 1].tolist()
    return list(found)[:count]


def number_columns(*columns: Indices) -> tuple[Ints, Ints]:
    """A number for each row of these columns, the same for equal rows, and the first row with each number."""
    return number_rows(np.stack(columns, axis=1, dtype=np.int64))
