"""Numbering the distinct rows of an array, or pieces of a text, in order of appearance.

Two are equal if their bytes are. A hash table with linear probing finds the candidates, and each is then compared in
full, so a collision costs time but never changes a number.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2.graphs.buffers import Indices, Ints, cells

_MULTIPLIER = 0x9E3779B97F4A7C15
_WORD = 0xFFFFFFFFFFFFFFFF


def number_rows(rows: NDArray[Any]) -> tuple[Ints, Ints]:
    """Each row's number, and the first row with each number."""
    words = np.ascontiguousarray(rows).view(np.uint64)
    numbers, firsts = np.empty(len(words), np.int32), np.empty(len(words), np.int32)
    bits = max(len(words), 1).bit_length() + 1
    count = _number(
        cells(words), 0, len(words), cells(np.zeros(1 << bits, np.int32)), bits, cells(numbers), cells(firsts)
    )
    return numbers, firsts[:count].copy()


def number_spans(text: bytes, starts: Indices, stops: Indices) -> tuple[Ints, Ints]:
    """A number for each `text[start:stop]`, and the first span with each number."""
    numbers, firsts = np.empty(len(starts), np.int32), np.empty(len(starts), np.int32)
    bits = max(len(starts), 1).bit_length() + 1
    begin, end = (cells(np.ascontiguousarray(places, np.int64)) for places in (starts, stops))
    table = cells(np.zeros(1 << bits, np.int32))
    count = _number_each(cells(text), begin, end, table, bits, cells(numbers), cells(firsts))
    return numbers, firsts[:count].copy()


def pieces(text: bytes, starts: Indices, stops: Indices) -> list[bytes]:
    return [text[start:stop] for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)]


class RowNumbers:
    """As `number_rows`, for rows that come in batches. `count` distinct ones have been seen."""

    def __init__(self, width: int) -> None:
        self.count = 0
        self._words = np.empty((0, width), np.uint64)
        self._reserve(256)

    def _reserve(self, capacity: int) -> None:
        known, self._words = self._words[: self.count], np.empty((capacity, self._words.shape[1]), np.uint64)
        self._words[: self.count] = known
        self._bits = capacity.bit_length() + 1
        self._table = np.zeros(1 << self._bits, np.int32)
        self._firsts = np.empty(capacity, np.int32)
        self._pass(0, self.count)

    def _pass(self, start: int, stop: int) -> Ints:
        numbers = np.empty(stop - start, np.int32)
        table, firsts = cells(self._table), cells(self._firsts)
        self.count = _number(cells(self._words), start, stop, table, self._bits, cells(numbers), firsts)
        return numbers

    def add(self, rows: NDArray[Any]) -> tuple[Ints, Ints]:
        """Each row's number, and the first row with each number that is new."""
        start, stop = self.count, self.count + len(rows)
        if stop > len(self._words):
            self._reserve(4 * stop)
        self._words[start:stop] = rows.view(np.uint64)
        numbers = self._pass(start, stop)
        new = self._firsts[start : self.count].copy()
        self._words[start : self.count] = self._words.take(new, axis=0)
        self._firsts[start : self.count] = np.arange(start, self.count)
        return numbers, new - start


def _number(
    words: memoryview, start: int, stop: int, table: memoryview, bits: int, numbers: memoryview, firsts: memoryview
) -> int:
    """The rows before `start` are distinct and numbered. `table` is an open hash table of each number plus one."""
    count = start
    width = words.shape[1]  # type: ignore[index]
    for row in range(start, stop):
        digest = 0
        for column in range(width):
            digest = ((digest ^ (digest >> 29) ^ words[row, column]) * _MULTIPLIER) & _WORD
        place = digest >> (64 - bits)
        while table[place] and not _equal(words, row, firsts[table[place] - 1], width):
            place = (place + 1) & (len(table) - 1)
        if not table[place]:
            firsts[count] = row
            count += 1
            table[place] = count
        numbers[row - start] = table[place] - 1
    return count


def _equal(words: memoryview, first: int, second: int, width: int) -> bool:
    column = 0
    while column < width and words[first, column] == words[second, column]:
        column += 1
    return column == width


def _number_each(
    text: memoryview,
    starts: memoryview,
    stops: memoryview,
    table: memoryview,
    bits: int,
    numbers: memoryview,
    firsts: memoryview,
) -> int:
    """`table` is an open hash table of each number plus one."""
    count = 0
    for span in range(len(starts)):
        start, length = starts[span], stops[span] - starts[span]
        place = _digest(text, start, stops[span]) >> (64 - bits)
        while table[place]:
            other = firsts[table[place] - 1]
            if stops[other] - starts[other] == length and _same_bytes(text, start, starts[other], length):
                break
            place = (place + 1) & (len(table) - 1)
        if not table[place]:
            firsts[count] = span
            count += 1
            table[place] = count
        numbers[span] = table[place] - 1
    return count


def _digest(text: memoryview, start: int, stop: int) -> int:
    digest = 0
    while start + 8 <= stop:
        digest = ((digest ^ (digest >> 29) ^ _word(text, start)) * _MULTIPLIER) & _WORD
        start += 8
    for place in range(start, stop):
        digest = ((digest ^ (digest >> 29) ^ text[place]) * _MULTIPLIER) & _WORD
    return digest


def _word(text: memoryview, at: int) -> int:
    """A C compiler makes one load of this."""
    a, b, c, d = text[at], text[at + 1], text[at + 2], text[at + 3]
    e, f, g, h = text[at + 4], text[at + 5], text[at + 6], text[at + 7]
    return a | b << 8 | c << 16 | d << 24 | e << 32 | f << 40 | g << 48 | h << 56


def _same_bytes(text: memoryview, first: int, second: int, length: int) -> bool:
    offset = 0
    while offset + 8 <= length and _word(text, first + offset) == _word(text, second + offset):
        offset += 8
    while offset < length and text[first + offset] == text[second + offset]:
        offset += 1
    return offset == length
