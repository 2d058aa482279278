"""The inner loops that read the lines of a result's factors. They take exactly the layout that qsat2 writes."""

from __future__ import annotations

from qsat2.graphs.buffers import cells

_SPACE, _QUOTE, _PLUS, _COMMA, _MINUS, _POINT, _BACKSLASH, _TILDE = b' "+,-.\\~'
_ZERO, _NINE, _LOWER_E = b"09e"
_LINE_START, _AMPLITUDES, _APPROX, _LINE_END = b' {"qubits": [', b'], "amplitudes": [', b'], "approx": [[', b"]]}"
_BETWEEN, _BETWEEN_PAIRS = b", ", b"], ["
_QUBIT_DIGITS = 9


class FactorScanner:
    """The factors begin at `start`, and their last line ends at `stop`. A method says if all was as expected."""

    def __init__(self, text: bytes, start: int, stop: int) -> None:
        self._text, self._at, self._stop = cells(text), start, stop

    def lines(self, qubits: memoryview, starts: memoryview, stops: memoryview) -> bool:
        """For each line, its one or two qubits, and where the rest of its factor starts and stops.

        `stops` comes with the end of each line.
        """
        for line in range(len(starts)):
            if not self._take(_LINE_START):
                return False
            qubits[line, 0], qubits[line, 1] = self._qubit(), -1
            if self._take(_BETWEEN):
                qubits[line, 1] = self._qubit()
            starts[line], at = self._at, stops[line]
            stops[line], self._at = at - (at < self._stop), at + 1
            if min(qubits[line, 0], qubits[line, 1]) < -1 or (at < self._stop and self._text[at - 1] != _COMMA):
                return False
        return True

    def rests(self, starts: memoryview, stops: memoryview, width: int, texts: memoryview, floats: memoryview) -> bool:
        """Where each of `width` amplitudes, and each part of their floats, starts and stops. Those are two columns."""
        for rest in range(len(starts)):
            self._at = starts[rest]
            for place in range(width):
                if not (self._take(_BETWEEN if place else _AMPLITUDES) and self._string(texts, width * rest + place)):
                    return False
            for place in range(2 * width):
                opening = _BETWEEN if place & 1 else _BETWEEN_PAIRS if place else _APPROX
                if not (self._take(opening) and self._float(floats, 2 * width * rest + place)):
                    return False
            if not self._take(_LINE_END) or self._at != stops[rest]:
                return False
        return True

    def _take(self, word: bytes) -> bool:
        """No word holds a line end, so none can lead past the last."""
        for offset in range(len(word)):
            if self._text[self._at + offset] != word[offset]:
                return False
        self._at += len(word)
        return True

    def _digits(self) -> int:
        start = at = self._at
        while _ZERO <= self._text[at] <= _NINE:
            at += 1
        self._at = at
        return at - start

    def _whole(self) -> bool:
        """JSON allows no zero in front."""
        first, count = self._text[self._at], self._digits()
        return count == 1 or (count > 1 and first != _ZERO)

    def _qubit(self) -> int:
        """-2 if there is none."""
        start, value = self._at, 0
        if not self._whole() or self._at - start > _QUBIT_DIGITS:
            return -2
        for at in range(start, self._at):
            value = 10 * value + (self._text[at] - _ZERO)
        return value

    def _string(self, spans: memoryview, row: int) -> bool:
        """One with no escape."""
        if self._text[self._at] != _QUOTE:
            return False
        spans[row, 0] = at = self._at + 1
        while _SPACE <= self._text[at] <= _TILDE and self._text[at] not in (_QUOTE, _BACKSLASH):
            at += 1
        spans[row, 1], self._at = at, at + 1
        return self._text[at] == _QUOTE

    def _float(self, spans: memoryview, row: int) -> bool:
        spans[row, 0] = self._at
        self._at += self._text[self._at] == _MINUS
        if not self._whole() or self._text[self._at] not in (_POINT, _LOWER_E):
            return False
        if self._text[self._at] == _POINT:
            self._at += 1
            if not self._digits():
                return False
        if self._text[self._at] == _LOWER_E:
            self._at += 1 + (self._text[self._at + 1] in (_PLUS, _MINUS))
            if not self._digits():
                return False
        spans[row, 1] = self._at
        return True
