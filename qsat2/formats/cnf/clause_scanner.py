"""The inner loop of the DIMACS reader."""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import cells

_NEWLINE, _SPACE, _HASH, _PLUS, _MINUS, _ZERO, _NINE, _LOWER_C, _UPPER_C = b"\n #+-09cC"
# The columns of `clauses`. Compiled, the names with an underscore are C variables.
_FIRST, _SECOND, _LINE = range(3)
LINE = _LINE


class Scanner:
    """Reads clauses into `clauses`, as rows of two literals and a line, until it meets anything else.

    `open_literals` counts the distinct literals of the clause being read; a third stops the scan.
    """

    def __init__(self, data: bytes, limit: int) -> None:
        self.position = 0
        self.line = 1
        self.count = 0
        self.open_literals = 0
        self.clauses = cells(np.zeros((len(data) // 2 + 2, 3), np.int32))
        self._data = cells(data)
        self._limit = limit

    def scan(self, most: int) -> bool:
        """Return True after `most` bytes, and False at the end or at a token that it cannot take."""
        data, end = self._data, len(self._data)
        stop = min(end, self.position + most)
        while self.position < stop:
            byte = data[self.position]
            if byte <= _SPACE:
                self.line += byte == _NEWLINE
                self.position += 1
            elif byte in (_LOWER_C, _UPPER_C, _HASH):
                while self.position < end and data[self.position] != _NEWLINE:
                    self.position += 1
            elif not self._number():
                return False
        return self.position < end

    def _number(self) -> bool:
        data, end = self._data, len(self._data)
        negative = data[self.position] == _MINUS
        start = cursor = self.position + (negative or data[self.position] == _PLUS)
        value = 0
        while cursor < end and _ZERO <= data[cursor] <= _NINE and value <= self._limit:
            value = 10 * value + data[cursor] - _ZERO
            cursor += 1
        if cursor == start or value > self._limit or (cursor < end and data[cursor] > _SPACE):
            return False
        if value == 0:
            self.close()
        elif not self._add(-value if negative else value):
            return False
        self.position = cursor
        return True

    def _add(self, literal: int) -> bool:
        row = self.count
        if self.open_literals == 0:
            self.clauses[row, _FIRST] = self.clauses[row, _SECOND] = literal
            self.clauses[row, _LINE] = self.line
            self.open_literals = 1
        elif literal != self.clauses[row, _FIRST] and literal != self.clauses[row, _SECOND]:
            self.open_literals += 1
            self.clauses[row, _SECOND] = literal
        return self.open_literals <= 2

    def close(self) -> None:
        if self.open_literals == 0:
            self.clauses[self.count, _LINE] = self.line
        self.count += 1
        self.open_literals = 0
