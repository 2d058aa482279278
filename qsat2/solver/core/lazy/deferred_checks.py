"""The checks that a reaction has put off."""

from __future__ import annotations

from qsat2.graphs.buffers import blank

# What is known of a check before its turn: nothing, that the edge is met, or that it forces its target.
OPEN, MET, FORCES = 0, 1, 2


class DeferredChecks:
    """Check `k` is of the edge in `slot[k]`, seen from the position `source[k]`.

    Those before `checked` are done. Those from there up to `planned` are under way, and have their `arc`, their
    `outcome`, and the position of their `target`, which is -1 if the reaction had not reached it.
    """

    def __init__(self, capacity: int) -> None:
        self.source: memoryview = blank(capacity, 5)
        self.slot = self.source[capacity : 2 * capacity]
        self.arc = self.source[2 * capacity : 3 * capacity]
        self.target = self.source[3 * capacity : 4 * capacity]
        self.outcome = self.source[4 * capacity :]
        self.source = self.source[:capacity]
        self.clear()

    def clear(self) -> None:
        self.count = self.checked = self.planned = 0

    def append(self, source: int, slot: int) -> None:
        self.source[self.count] = source
        self.slot[self.count] = slot
        self.count += 1
