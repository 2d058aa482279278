"""Reading the factors of a large result that is laid out as qsat2 writes it, one to a line.

What is taken here is a part of JSON, with the same meaning. Any other text is left whole to `json`.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from qsat2.conversion.term_arrays import Basis, Terms
from qsat2.field import Root
from qsat2.formats.result_json.factor_scanner import FactorScanner
from qsat2.graphs.buffers import Complexes, Longs, cells
from qsat2.graphs.distinct import number_spans
from qsat2.results.listing import Listing

_OPENING, _CLOSING = b', "factors": [', b"]}"
_BLOCK = 2**12
# Arrays gain nothing on a few lines, or on long ones. Lines that are too short cannot be factors.
_FEWEST_LINES, _SHORTEST_LINES, _LONGEST_LINES = 64, 64, 2**13


def split_factors(content: str | bytes, roots: Mapping[str, Root]) -> tuple[str, Listing] | None:
    """The text with no factors in its list, and those factors. They count only if that text is JSON."""
    if isinstance(content, str) and not (content.isascii() and len(content) > _FEWEST_LINES * _SHORTEST_LINES):
        return None
    text = content.encode() if isinstance(content, str) else content
    start, stop = text.find(b"\n") + 1, text.rfind(b"\n" + _CLOSING)
    if not (text.endswith(_OPENING + b"\n", 0, start) and start < stop and text[stop:].strip(b"\n") == _CLOSING):
        return None
    stops = _line_ends(text, start, stop + 1)
    if stops is None or (count := len(stops)) < _FEWEST_LINES or stop - start >= count * _LONGEST_LINES:
        return None
    scanner = FactorScanner(text, start, stop)
    qubits, starts = np.empty((count, 2), np.int32), np.empty(count, np.int64)
    if not scanner.lines(cells(qubits), cells(starts), cells(stops)) or (starts >= stops).any():
        return None
    # Each distinct rest of a line is read once.
    numbers, firsts = number_spans(text, starts, stops)
    paired = qubits[firsts, 1] >= 0
    singles = _amplitudes(text, scanner, starts[firsts[~paired]], stops[firsts[~paired]], 2)
    pairs = _amplitudes(text, scanner, starts[firsts[paired]], stops[firsts[paired]], 4)
    if singles is None or pairs is None or (paired[numbers] != (qubits[:, 1] >= 0)).any():
        return None
    renumbered = np.where(paired, len(singles[1]) + np.cumsum(paired), np.cumsum(~paired)) - 1
    listing = Listing(qubits, renumbered[numbers], *singles, roots, 0, None, *pairs)
    return (text[: start - 1] + _CLOSING).decode(), listing


def _line_ends(text: bytes, start: int, stop: int) -> Longs | None:
    """None if the lines are too short. A part at a time stays in the cache."""
    data, ends, count = np.frombuffer(text, np.uint8)[:stop], [], 0
    for at in range(start, stop, 2**17):
        ends.append(np.flatnonzero(data[at : at + 2**17] == ord("\n")) + at)
        if (count := count + len(ends[-1])) * _SHORTEST_LINES >= stop - start:
            return None
    return np.concatenate(ends, dtype=np.int64)


def _amplitudes(
    text: bytes, scanner: FactorScanner, starts: Longs, stops: Longs, width: int
) -> tuple[list[str], Complexes] | None:
    texts, floats = list[str](), np.empty((len(starts), width), complex)
    for first in range(0, len(starts), _BLOCK):
        block = slice(first, first + _BLOCK)
        count = width * len(starts[block])
        spans, parts = np.empty((count, 2), np.int64), np.empty((2 * count, 2), np.int64)
        if not scanner.rests(cells(starts[block]), cells(stops[block]), width, cells(spans), cells(parts)):
            return None
        values, read = Terms(text, parts[:, :1], parts[:, 1:]).doubles(Basis({}))
        if not read.all():
            return None
        floats[block].view(float).reshape(-1)[:] = values.real.ravel()
        texts += [text[begin:end].decode() for begin, end in zip(*spans.T.tolist(), strict=True)]
    return texts, floats
