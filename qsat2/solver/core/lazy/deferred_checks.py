"""The checks that a reaction has put off."""

from __future__ import annotations

from qsat2.graphs.buffers import Workspace

# What is known of a check before its turn: nothing, that the edge is met, or that it forces its target.
OPEN, MET, FORCES = 0, 1, 2


class DeferredChecks:
    """Check `k` is of the edge in `slot[k]`, seen from the position `source[k]`.

    Those before `checked` are done. Those from there up to `planned` are under way, and have their `arc`, their
    `outcome`, and the position of their `target`, which is -1 if the reaction had not reached it.
    """

    def __init__(self, space: Workspace, capacity: int) -> None:
        self._allocate(space, capacity)
        self.clear()

    def _allocate(self, space: Workspace, capacity: int) -> None:
        self.source, self.slot, self.arc = space.take(capacity), space.take(capacity), space.take(capacity)
        self.target, self.outcome = space.take(capacity), space.take(capacity)

    def clear(self) -> None:
        self.count = self.checked = self.planned = 0

    def append(self, source: int, slot: int) -> None:
        self.source[self.count] = source
        self.slot[self.count] = slot
        self.count += 1
