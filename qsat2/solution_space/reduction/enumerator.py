"""Going through the outcomes of `moves.py` one after another, each within polynomial time of the last."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, blank, cells

# Beside the values, which are not negative, a cluster can be undecided, or have left in its way number `~setting`.
_UNDECIDED = -(2**31 - 1)
# The clauses that are followed to see whether a team is stuck. Beyond them, it is taken to be able to move.
_PROBED_CLAUSES = 1024


class Odometer:
    """Each team of `order` is a wheel, and the last turns fastest. Staying at home never fails, so no search is needed.

    If cluster `c` leaves home, it demands the values `demanded[first[c]:first[c + 1]]`.
    """

    def __init__(
        self, order: Ints, ways: Ints, only: Ints, home: Ints, owner: Ints, first: Ints, demanded: Ints
    ) -> None:
        self._order, self._ways, self._only, self._home = cells(order), cells(ways), cells(only), cells(home)
        self._owner, self._first, self._demanded = cells(owner), cells(first), cells(demanded)
        self._setting = cells(np.full(len(home), _UNDECIDED, np.int32))
        # The clusters that are decided, in the order of deciding.
        self._decided, self._count = blank(len(home)), 0
        # The wheels that have turned, and how many clusters were decided before each.
        self._turned, self._before, self._depth = blank(len(order)), blank(len(order)), 0

    def advance(self) -> bool:
        """Go to the next outcome. False if there is none."""
        wheel = len(self._order) - 1
        while True:
            last = self._turned[self._depth - 1] if self._depth else -1
            while wheel > last:
                before = self._count
                if self._leave(self._order[wheel], len(self._demanded)):
                    self._turned[self._depth], self._before[self._depth] = wheel, before
                    self._depth += 1
                    return True
                wheel -= 1
            if last < 0:
                return False
            cluster = self._order[last]
            if self._setting[cluster] < 0 and -self._setting[cluster] < self._ways[cluster]:
                self._setting[cluster] -= 1
                return True
            self._depth -= 1
            self._undo(self._before[self._depth])
            wheel = last - 1

    def away(self) -> bytes:
        """The clusters that are not at home, each followed by its value or by `~way`, as 32-bit integers."""
        packed = bytearray(8 * self._count)
        pairs, size = memoryview(packed).cast("i"), 0
        for index in range(self._count):
            cluster = self._decided[index]
            if self._setting[cluster] != self._home[cluster]:
                pairs[size], pairs[size + 1] = cluster, self._setting[cluster]
                size += 2
        return bytes(packed[: 4 * size])

    def find_stuck(self) -> Bools:
        """The leaders that are soon seen never to leave home. This takes the place of advancing."""
        for index in range(len(self._order)):
            before = self._count
            if self._leave(self._order[len(self._order) - 1 - index], _PROBED_CLAUSES):
                self._undo(before)
        return np.asarray(np.asarray(self._setting) != _UNDECIDED)

    def _leave(self, cluster: int, most: int) -> bool:
        """Send an undecided cluster away and follow up to `most` demands, unless two of them clash."""
        if self._setting[cluster] != _UNDECIDED:
            return False
        before = index = self._count
        self._decide(cluster, self._only[cluster] if self._only[cluster] >= 0 else -1)
        while index < self._count:
            source = self._decided[index]
            index += 1
            if self._setting[source] == self._home[source]:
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
                    # It stays at home for as long as what was in its way stands.
                    self._decide(cluster, self._home[cluster])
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
