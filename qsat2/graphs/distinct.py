"""Numbering the distinct rows of an array in one pass."""

from __future__ import annotations

from typing import Any

import numpy as np

from qsat2.graphs.buffers import cells

_MULTIPLIER = 0x9E3779B97F4A7C15
_WORD = 0xFFFFFFFFFFFFFFFF


def number_rows(rows: Any) -> tuple[Any, Any]:
    """Each row's number, and the first row with each number. Rows are equal if their bytes are."""
    words = np.ascontiguousarray(rows).view(np.uint64)
    numbers, firsts = np.empty(len(words), np.int32), np.empty(len(words), np.int32)
    bits = max(len(words), 1).bit_length() + 1
    table = np.zeros(1 << bits, np.int32)
    count = _number(cells(words), cells(table), bits, cells(numbers), cells(firsts))
    return numbers, firsts[:count].copy()


def _number(words: memoryview, table: memoryview, bits: int, numbers: memoryview, firsts: memoryview) -> int:
    """`table` is an open hash table of each number plus one."""
    count = 0
    width = words.shape[1]  # type: ignore[index]
    for row in range(len(words)):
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
        numbers[row] = table[place] - 1
    return count


def _equal(words: memoryview, first: int, second: int, width: int) -> bool:
    column = 0
    while column < width and words[first, column] == words[second, column]:
        column += 1
    return column == width
