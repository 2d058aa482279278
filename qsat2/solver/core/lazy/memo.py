"""Memoisation of answers about states, in a direct-mapped cache of fixed size.

With a few distinct constraints, as in a lattice model or a CNF formula, nearly every question is answered from
here, and a chain reaction is integer work.
"""

from __future__ import annotations


class Memo:
    """A question is three integers and its answer is one, at least 0. A new one overwrites that in its place."""

    def __init__(self, questions: int, enabled: bool) -> None:
        self._enabled = enabled
        self._mask = (1 << min(16, int(questions).bit_length())) - 1
        # An entry's four parts lie side by side. With every bit set, each is -1.
        self._first: memoryview = memoryview(bytearray(b"\xff") * (16 * (self._mask + 1))).cast("i")
        self._second, self._third, self._answer = self._first[1::4], self._first[2::4], self._first[3::4]
        self._first = self._first[::4]

    def _place(self, first: int, second: int, third: int) -> int:
        return ((first & 0xFFFF) * 10007 + (second & 0xFFFF) * 7919 + (third & 0xFFFF) * 257) & self._mask

    def recall(self, first: int, second: int, third: int) -> int:
        """The answer, or -1."""
        place = self._place(first, second, third)
        if self._first[place] == first and self._second[place] == second and self._third[place] == third:
            return self._answer[place]
        return -1

    def remember(self, first: int, second: int, third: int, answer: int) -> None:
        if self._enabled:
            place = self._place(first, second, third)
            self._first[place], self._second[place], self._third[place] = first, second, third
            self._answer[place] = answer
