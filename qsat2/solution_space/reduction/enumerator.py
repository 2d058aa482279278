"""Enumerating the outcomes of `implication_graph.py`, with polynomial delay.

This is backtracking with unit propagation. Each strongly connected component is a decision level, which keeps its
reference value or takes one of its alternatives. Keeping it breaks no clause, so the search meets no dead end.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, blank, cells

# Beside the values, which are not negative, a cluster can be undecided, or have its alternative number `~setting`.
_UNDECIDED = -(2**31 - 1)
# The clauses that are followed to see whether an SCC is frozen. Beyond them, it is taken to be able to change.
_PROBED_CLAUSES = 1024


class Enumerator:
    """Each representative in `order` is a decision level, and the last changes fastest.

    If cluster `c` leaves its reference value, it demands the values `demanded[first[c]:first[c + 1]]`.
    """

    def __init__(
        self, order: Ints, alternatives: Ints, only: Ints, reference: Ints, owner: Ints, first: Ints, demanded: Ints
    ) -> None:
        self._order, self._alternatives, self._only, self._reference = (
            cells(order),
            cells(alternatives),
            cells(only),
            cells(reference),
        )
        self._owner, self._first, self._demanded = cells(owner), cells(first), cells(demanded)
        self._setting = cells(np.full(len(reference), _UNDECIDED, np.int32))
        # The clusters that are decided, in the order of deciding.
        self._decided, self._count = blank(len(reference)), 0
        # The decision levels that have left the reference, and how many clusters were decided before each.
        self._changed, self._before, self._depth = blank(len(order)), blank(len(order)), 0

    def advance(self) -> bool:
        """Go to the next outcome. False if there is none."""
        decision_level = len(self._order) - 1
        while True:
            last = self._changed[self._depth - 1] if self._depth else -1
            while decision_level > last:
                before = self._count
                if self._leave(self._order[decision_level], len(self._demanded)):
                    self._changed[self._depth], self._before[self._depth] = decision_level, before
                    self._depth += 1
                    return True
                decision_level -= 1
            if last < 0:
                return False
            cluster = self._order[last]
            if self._setting[cluster] < 0 and -self._setting[cluster] < self._alternatives[cluster]:
                self._setting[cluster] -= 1
                return True
            self._depth -= 1
            self._undo(self._before[self._depth])
            decision_level = last - 1

    def changes(self) -> bytes:
        """The clusters that differ from the reference, each followed by its setting, as 32-bit integers."""
        packed = bytearray(8 * self._count)
        pairs, size = memoryview(packed).cast("i"), 0
        for index in range(self._count):
            cluster = self._decided[index]
            if self._setting[cluster] != self._reference[cluster]:
                pairs[size], pairs[size + 1] = cluster, self._setting[cluster]
                size += 2
        return bytes(packed[: 4 * size])

    def find_frozen(self) -> Bools:
        """The representatives that failed-literal probing shows never to change. This takes the place of advancing."""
        for index in range(len(self._order)):
            before = self._count
            if self._leave(self._order[len(self._order) - 1 - index], _PROBED_CLAUSES):
                self._undo(before)
        return np.asarray(np.asarray(self._setting) != _UNDECIDED)

    def _leave(self, cluster: int, most: int) -> bool:
        """Change an undecided cluster and follow up to `most` demands, unless two of them clash."""
        if self._setting[cluster] != _UNDECIDED:
            return False
        before = index = self._count
        self._decide(cluster, self._only[cluster] if self._only[cluster] >= 0 else -1)
        while index < self._count:
            source = self._decided[index]
            index += 1
            if self._setting[source] == self._reference[source]:
                continue
            stop = min(self._first[source + 1] - self._first[source], most) + self._first[source]
            most -= stop - self._first[source]
            for slot in range(self._first[source], stop):
                value = self._demanded[slot]
                other = self._owner[value]
                if self._setting[other] == _UNDECIDED:
                    self._decide(other, value)
                elif self._setting[other] != value:
                    self._undo(before)
                    # It keeps its reference value for as long as the cause of the conflict stands.
                    self._decide(cluster, self._reference[cluster])
                    return False
        return True

    def _decide(self, cluster: int, setting: int) -> None:
        self._setting[cluster] = setting
        self._decided[self._count] = cluster
        self._count += 1

    def _undo(self, count: int) -> None:
        while self._count > count:
            self._count -= 1
            self._setting[self._decided[self._count]] = _UNDECIDED
