"""The inner loop of the `.qsat` reader, which finds the parts of each line."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import cells

_NEWLINE, _TAB, _SPACE, _HASH, _COMMA, _MINUS, _COLON, _SEMICOLON, _ZERO, _NINE = b"\n\t #,-:;09"
_LOWER_CASE = 32
_FORBID, _ALLOW, _PROJECTOR = b"forbid", b"allow", b"projector"
# Three kets on two qubits.
_ENTRIES = 12
_MOST_DIGITS = 17


class LineScanner:
    """Statement `k` of the last scan is on line `lines[k]`, from `starts[k]` to its comment or end at `stops[k]`.

    If it is a verb, one or two valid qubits and a colon, `heads[k]` is `2 * verb + qubits - 1`, with the verbs counted
    from 1, and `bodies[k]` is where the rest begins. If not, `heads[k]` is 0. If it forbids or allows `sizes[k]` kets,
    their entries are from `entry_starts` to `entry_stops`, beginning at `firsts[k]`. Else `sizes[k]` is 0.
    If `integral[k]`, they are all short integers, and `integers` has their values in the same places.
    """

    def __init__(self, text: bytes, limit: int, room: int) -> None:
        self.position, self.line = 0, 1
        self.count = self._entries = 0
        self.lines, self.heads = cells(np.empty(room, np.int32)), cells(np.empty(room, np.int32))
        self.sizes, self.firsts = cells(np.empty(room, np.int32)), cells(np.empty(room, np.int32))
        self.qubits = cells(np.empty((room, 2), np.int32))
        self.starts, self.stops = cells(np.empty(room, np.int64)), cells(np.empty(room, np.int64))
        self.bodies = cells(np.empty(room, np.int64))
        self.entry_starts = cells(np.empty(room * _ENTRIES, np.int64))
        self.entry_stops = cells(np.empty(room * _ENTRIES, np.int64))
        self.integers, self.integral = cells(np.empty(room * _ENTRIES, np.int64)), cells(np.empty(room, np.uint8))
        self._text, self._end, self._limit = cells(text), len(text), limit

    def scan(self) -> bool:
        """Go on until there is no more room. Returns whether any statement was found."""
        self.count = self._entries = 0
        while self.position < self._end and self.count < len(self.lines):
            byte = self._next()
            if byte not in (_NEWLINE, _HASH):
                self._statement()
            while self.position < self._end and self._text[self.position] != _NEWLINE:
                self.position += 1
            self.position += 1
            self.line += 1
        return self.count > 0

    def _next(self) -> int:
        """The next byte that is no space. The text ends as a line does."""
        while self.position < self._end:
            if not _is_space(self._text[self.position]):
                return self._text[self.position]
            self.position += 1
        return _NEWLINE

    def _statement(self) -> None:
        row = self.count
        self.count += 1
        self.lines[row], self.starts[row] = self.line, self.position
        verb = 1 if self._word(_FORBID) else 2 if self._word(_ALLOW) else 3 if self._word(_PROJECTOR) else 0
        first = self._qubit()
        second = self._qubit()
        plain = verb > 0 and first >= 0 and second >= -1 and first != second and self._next() == _COLON
        self.heads[row] = 2 * verb + (second >= 0) if plain else 0
        self.qubits[row, 0], self.qubits[row, 1] = first, second
        self.position += plain
        self.bodies[row] = self.position
        width = 4 if second >= 0 else 2
        count = self._integers(width)
        self.integral[row] = count > 0
        if not count:
            count = self._body(width)
        self.stops[row] = self.position
        if count < 0:
            count = self._split_at_spaces(self.bodies[row], width)
        # As many kets as entries say nothing, or may be a decimal comma, which the parser warns of.
        if not plain or verb == 3 or count & (width - 1) or count >= width * width:
            count = 0
        self.sizes[row], self.firsts[row] = count >> (2 if second >= 0 else 1), self._entries
        self._entries += count

    def _word(self, word: bytes) -> bool:
        after = self.position + len(word)
        if after >= self._end or not _is_space(self._text[after]):
            return False
        for offset in range(len(word)):
            if self._text[self.position + offset] | _LOWER_CASE != word[offset]:
                return False
        self.position = after
        return True

    def _qubit(self) -> int:
        """-1 if no number comes next, and -2 if it is too large."""
        while self._next() == _COMMA:
            self.position += 1
        at, value = self.position, 0
        while at < self._end and _ZERO <= self._text[at] <= _NINE and value < self._limit:
            value = 10 * value + (self._text[at] - _ZERO)
            at += 1
        if at == self.position:
            return -1
        self.position = at
        return value if value < self._limit else -2

    def _integers(self, width: int) -> int:
        """As `_body`, and reading the entries in the same pass, if they are short integers. If not, it returns 0."""
        at, end = self.position, self._end
        for count in range(1, _ENTRIES + 1):
            while at < end and self._text[at] == _SPACE:
                at += 1
            if at == end:
                break
            start, negative, value = at, self._text[at] == _MINUS, 0
            at += negative
            stop = min(end, at + _MOST_DIGITS)
            while at < stop and _ZERO <= self._text[at] <= _NINE:
                value = 10 * value + (self._text[at] - _ZERO)
                at += 1
            if at == start + negative:
                break
            entry = self._entries + count - 1
            self.entry_starts[entry], self.entry_stops[entry] = start, at
            self.integers[entry] = value * (1 - 2 * negative)
            while at < end and self._text[at] == _SPACE:
                at += 1
            byte = self._text[at] if at < end else _NEWLINE
            if not count & (width - 1) and byte in (_NEWLINE, _HASH):
                self.position = at
                return count
            if byte != (_COMMA if count & (width - 1) else _SEMICOLON):
                break
            at += 1
        return 0

    def _body(self, width: int) -> int:
        """Go to the end of the statement, and cut it into entries. Returns their number, or -1 if it has no comma.

        The number is 0 unless semicolons stand just between kets of this width.
        """
        at, end, start, count, commas, regular = self.position, self._end, self.position, 0, False, True
        while at < end:
            byte = self._text[at]
            if byte <= _COMMA or byte == _SEMICOLON:
                if byte in (_NEWLINE, _HASH):
                    break
                if byte in (_COMMA, _SEMICOLON):
                    self._cut(count, start, at)
                    start, count = at + 1, count + 1
                    commas |= byte == _COMMA
                    regular &= (byte == _COMMA) == (count & (width - 1) > 0)
            at += 1
        self.position = at
        self._cut(count, start, at)
        return (count + 1) * regular if commas else -1

    def _split_at_spaces(self, at: int, width: int) -> int:
        """The same for a statement with no comma."""
        count = kets = 0
        while at < self.position:
            start = at
            while at < self.position and not _is_space(self._text[at]) and self._text[at] != _SEMICOLON:
                at += 1
            if at > start:
                self._cut(count, start, at)
                count += 1
            if at < self.position and self._text[at] == _SEMICOLON:
                kets += 1
                if count != kets * width:
                    return 0
            at += 1
        return count if count == (kets + 1) * width else 0

    def _cut(self, entry: int, start: int, stop: int) -> None:
        while start < stop and _is_space(self._text[start]):
            start += 1
        while start < stop and _is_space(self._text[stop - 1]):
            stop -= 1
        if entry < _ENTRIES:
            self.entry_starts[self._entries + entry], self.entry_stops[self._entries + entry] = start, stop


def _is_space(byte: int) -> bool:
    return byte in (_SPACE, _TAB)
