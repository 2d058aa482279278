"""Reading the factors of a large result that is laid out as qsat2 writes it, one to a line.

What is taken here is a part of JSON, with the same meaning. Any other text is left whole to `json`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from qsat2.field import Root
from qsat2.graphs.buffers import Indices, Longs
from qsat2.graphs.distinct import number_spans, pieces
from qsat2.results.factor import Amplitudes
from qsat2.results.listing import Listing

_OPENING, _CLOSING, _LINE_START = ', "factors": [', b"]}", b' {"qubits": ['
_TEXT = r'"([ !#-\[\]-~]*+)"'
_FLOAT = r"(-?(?:0|[1-9][0-9]*+)(?=[.e])(?:\.[0-9]++)?(?:e[-+][0-9]++)?)"
_QUBIT_DIGITS = 9
_BLOCK = 2**13
# Arrays gain nothing on a few lines, or on long ones. Lines that are too short cannot be factors.
_FEWEST_LINES, _SHORTEST_LINES, _LONGEST_LINES = 64, 64, 2**11


def _tail_pattern(width: int) -> str:
    texts, floats = ", ".join([_TEXT] * width), ", ".join([rf"\[{_FLOAT}, {_FLOAT}\]"] * width)
    return rf'\], "amplitudes": \[{texts}\], "approx": \[{floats}\]\}}'


def split_factors(content: str, roots: Mapping[str, Root]) -> tuple[str, Listing] | None:
    """The text with no factors in its list, and those factors. They count only if that text is JSON."""
    head, count = content[: content.find("\n")], content.count("\n")
    suits_arrays = count > _FEWEST_LINES and _SHORTEST_LINES < len(content) / count < _LONGEST_LINES
    if not (suits_arrays and head.endswith(_OPENING) and content.isascii()):
        return None
    text = content.encode()
    data = np.frombuffer(text, np.uint8)
    # The line ends before the first factor, and after each.
    ends = np.flatnonzero(data[:-1] == ord("\n"))
    if text[ends[-1] + 1 :].rstrip(b"\n") != _CLOSING or (np.diff(ends) <= 2 * len(_LINE_START)).any():
        return None
    starts, stops = ends[:-1] + 1, np.append(ends[1:-1] - 1, ends[-1])
    alike = len(number_spans(text, starts, starts + len(_LINE_START))[1]) == 1
    if not (alike and text.startswith(_LINE_START, starts[0]) and (data[stops[:-1]] == ord(",")).all()):
        return None
    starts += len(_LINE_START)
    qubits = _qubits(data, starts)
    if qubits is None or (starts >= stops).any():
        return None
    listing = _listing(text, qubits, starts, stops, roots)
    return None if listing is None else (head + _CLOSING.decode(), listing)


def _qubits(data: NDArray[np.uint8], places: Indices) -> Longs | None:
    """The one or two integers at each place, which is moved past them."""
    qubits = np.full((len(places), 2), -1)
    rows = np.arange(len(places))
    for side in range(2):
        start = places[rows]
        at, values = start.copy(), np.zeros(len(rows), np.int64)
        for _ in range(_QUBIT_DIGITS):
            digits = data.take(at, mode="clip") - ord("0")
            if not (going := digits < 10).any():
                break
            values = np.where(going, 10 * values + digits, values)
            at += going
        if ((at == start) | ((at > start + 1) & (data.take(start, mode="clip") == ord("0")))).any():
            return None
        qubits[rows, side], places[rows] = values, at
        if not side:
            rows = np.flatnonzero(
                (data.take(at, mode="clip") == ord(",")) & (data.take(at + 1, mode="clip") == ord(" "))
            )
            places[rows] += 2
    return qubits


def _listing(text: bytes, qubits: Longs, starts: Indices, stops: Indices, roots: Mapping[str, Root]) -> Listing | None:
    """Each distinct rest of a line is matched once."""
    numbers, firsts = number_spans(text, starts, stops)
    paired = qubits[firsts, 1] >= 0
    if (paired[numbers] != (qubits[:, 1] >= 0)).any():
        return None
    texts: list[list[str]] = [[], []]
    floats = [[np.empty((0, width), complex)] for width in (2, 4)]
    for kind, (width, lines) in enumerate(((2, firsts[~paired]), (4, firsts[paired]))):
        pattern = re.compile(f"^{_tail_pattern(width)}$", re.MULTILINE)
        for start in range(0, len(lines), _BLOCK):
            block = lines[start : start + _BLOCK]
            found = pattern.findall(b"\n".join(pieces(text, starts[block], stops[block])).decode())
            if len(found) != len(block):
                return None
            columns = list(zip(*found, strict=True))
            texts[kind] += chain.from_iterable(zip(*columns[:width], strict=True))
            parts = np.column_stack([np.fromiter(map(float, column), float) for column in columns[width:]])
            floats[kind].append((parts + 0.0).view(complex))
    pairs = [
        Amplitudes(texts[1][4 * index : 4 * index + 4], row, roots)
        for index, row in enumerate(np.concatenate(floats[1]).tolist())
    ]
    renumbered = np.where(paired, len(firsts) - len(pairs) + np.cumsum(paired), np.cumsum(~paired)) - 1
    return Listing(
        qubits, renumbered[numbers], texts[0], np.concatenate(floats[0]), roots, len(pairs), pairs.__getitem__
    )
