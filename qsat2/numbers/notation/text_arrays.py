"""Many short texts in one buffer, so that the lines of a large file are put together without a string for each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qsat2.graphs.buffers import Bools, Indices, Longs, cells


class TextArray:
    """Text `k` is `data[starts[k] : stops[k]]`, in UTF-8."""

    def __init__(self, data: NDArray[np.uint8], starts: Longs, stops: Longs) -> None:
        self.data, self.starts, self.stops = data, starts, stops

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, indices: Indices | Bools) -> TextArray:
        """As `numpy.take`, for which False is 0 and True is 1."""
        return TextArray(self.data, self.starts.take(indices), self.stops.take(indices))

    def every(self, step: int, first: int) -> TextArray:
        return TextArray(self.data, self.starts[first::step], self.stops[first::step])

    def only(self, shown: Bools) -> TextArray:
        """With the others made empty."""
        return TextArray(self.data, self.starts, np.where(shown, self.stops, self.starts))

    def replaced(self, indices: Indices, texts: Sequence[str]) -> TextArray:
        if not len(indices):
            return self
        places = np.arange(len(self))
        places[indices] = len(self) + np.arange(len(indices))
        return chained_texts([self, text_array(texts)]).take(places)

    def decoded(self) -> str:
        """The whole buffer. After `joined`, that is all the texts end to end."""
        return str(cells(self.data), "utf-8")


def text_array(texts: Sequence[str]) -> TextArray:
    whole = "".join(texts)
    lengths = np.fromiter(map(len, texts if whole.isascii() else map(str.encode, texts)), np.int64, len(texts))
    stops = lengths.cumsum()
    return TextArray(np.frombuffer(whole.encode(), np.uint8), stops - lengths, stops)


def chained_texts(parts: Sequence[TextArray]) -> TextArray:
    """The texts of the first part, then those of the second, and so on."""
    if len(parts) == 1:
        return parts[0]
    starts, stops, offset = [], [], 0
    for part in parts:
        starts.append(part.starts + offset)
        stops.append(part.stops + offset)
        offset += len(part.data)
    return TextArray(np.concatenate([part.data for part in parts]), np.concatenate(starts), np.concatenate(stops))


def joined(pieces: Sequence[TextArray | str], run: int = 1) -> TextArray:
    """The first text of each piece as one, then the second of each, and so on. A string stands for itself each time.

    Then each `run` of these texts becomes one.
    """
    count = next(len(piece) for piece in pieces if isinstance(piece, TextArray))
    arrays = [piece if isinstance(piece, TextArray) else _repeated(piece.encode(), count) for piece in pieces]
    lengths = np.zeros(count, np.int64)
    for array in arrays:
        lengths += array.stops - array.starts
    stops = lengths.cumsum()
    data, starts = np.empty(int(lengths.sum()), np.uint8), stops - lengths
    out, ends = cells(data), cells(starts.copy())
    for array in arrays:
        _append(cells(array.data), cells(array.starts), cells(array.stops), out, ends)
    return TextArray(data, starts[::run], stops[run - 1 :: run])


def _repeated(text: bytes, count: int) -> TextArray:
    return TextArray(np.frombuffer(text, np.uint8), np.zeros(count, np.int64), np.full(count, len(text), np.int64))


def _append(data: memoryview, starts: memoryview, stops: memoryview, out: memoryview, ends: memoryview) -> None:
    """Eight bytes go at a time, which a C compiler makes one load and one store. The last eight may overlap others."""
    for row in range(len(ends)):
        start, stop, at = starts[row], stops[row], ends[row]
        ends[row] = at + stop - start
        if stop - start < 8:
            for offset in range(stop - start):
                out[at + offset] = data[start + offset]
            continue
        while start < stop:
            a, b, c, d = data[start], data[start + 1], data[start + 2], data[start + 3]
            e, f, g, h = data[start + 4], data[start + 5], data[start + 6], data[start + 7]
            out[at], out[at + 1], out[at + 2], out[at + 3] = a, b, c, d
            out[at + 4], out[at + 5], out[at + 6], out[at + 7] = e, f, g, h
            step = min(8, stop - 8 - start) or 8
            start, at = start + step, at + step
