"""Memoisation of answers about states, in a direct-mapped cache of fixed size.

With a few distinct constraints, as in a lattice model or a CNF formula, nearly every question is answered from
here, and a chain reaction is integer work.
"""

from __future__ import annotations

from qsat2.graphs.buffers import Workspace


class Memo:
    """A question is three integers and its answer is one, at least 0. A new one overwrites that in its place."""

    def __init__(self, space: Workspace, questions: int, enabled: bool) -> None:
        self._enabled = enabled
        self._mask = (1 << min(16, int(questions).bit_length())) - 1
        self._allocate(space)

    def _allocate(self, space: Workspace) -> None:
        # An entry's four parts lie side by side. The last is one more than the answer, so a blank one gives -1.
        self._entries = space.take(4 * (self._mask + 1))

    def _place(self, first: int, second: int, third: int) -> int:
        return 4 * (((first & 0xFFFF) * 10007 + (second & 0xFFFF) * 7919 + (third & 0xFFFF) * 257) & self._mask)

    def recall(self, first: int, second: int, third: int) -> int:
        """The answer, or -1."""
        place = self._place(first, second, third)
        if self._entries[place] == first and self._entries[place + 1] == second and self._entries[place + 2] == third:
            return self._entries[place + 3] - 1
        return -1

    def remember(self, first: int, second: int, third: int, answer: int) -> None:
        if self._enabled:
            place = self._place(first, second, third)
            self._entries[place], self._entries[place + 1], self._entries[place + 2] = first, second, third
            self._entries[place + 3] = answer + 1
