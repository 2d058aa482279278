"""The inner loop that multiplies out entries such as `3 + (1 - 2*i + sqrt(7))*sqrt(5 + i)`.

It takes sums of products. A product begins with an integer, an *atom* or a sum in brackets, and goes on with atoms:
names, powers of names, and functions with their brackets. Atoms are only marked, and an integer that is too long for
a word is marked as one. Any other entry is left unread.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Longs, cells

_SPACE, _OPEN, _CLOSE, _STAR, _PLUS, _MINUS, _CARET, _UNDERSCORE = b" ()*+-^_"
_ZERO, _NINE, _LOWER_A, _LOWER_Z = b"09az"
_LOWER_CASE = 32
_FULL = 100_000_000_000_000_000
# The integers of an entry can be added up within a word.
_LARGEST = 4e18
_MOST_ATOMS = 7
_DEEPEST = 4


class ProductScanner:
    """Entry `e` is `text[starts[e] : stops[e]]`. If `read[e]`, it is the sum of the terms whose place is `e`.

    Term `t` is `weights[t]` times the atoms `factors[t]`, of which -1 is none. No term has more than `widest` atoms.
    Atom `a` is from `atom_starts[a]` to `atom_stops[a]`.
    """

    def __init__(self, text: bytes, starts: Longs, stops: Longs) -> None:
        room = int((stops - starts).sum()) // 2 + len(starts) + 1
        self.count = self.atom_count = self.widest = 0
        self.weights, self.places = cells(np.empty(room, np.int64)), cells(np.empty(room, np.int32))
        self.factors = cells(np.empty((room, _MOST_ATOMS), np.int32))
        self.atom_starts, self.atom_stops = cells(np.empty(room, np.int64)), cells(np.empty(room, np.int64))
        self.read = cells(np.zeros(len(starts), np.uint8))
        self._text, self._starts, self._stops = cells(text), cells(starts), cells(stops)

    def scan(self) -> None:
        for entry in range(len(self.read)):
            first, first_atom = self.count, self.atom_count
            self._place, self._at, self._stop, self._total = entry, self._starts[entry], self._stops[entry], 0.0
            if self._sum(0) and not self._next() and self._total < _LARGEST:
                self.read[entry] = 1
            else:
                self.count, self.atom_count = first, first_atom

    def _byte(self) -> int:
        """0 at the end."""
        return (self._text[self._at] or 1) if self._at < self._stop else 0

    def _next(self) -> int:
        while self._byte() == _SPACE:
            self._at += 1
        return self._byte()

    def _sum(self, depth: int) -> bool:
        negative = self._next() == _MINUS
        self._at += negative
        while self._product(negative, depth):
            if self._next() not in (_PLUS, _MINUS):
                return True
            negative = self._byte() == _MINUS
            self._at += 1
        return False

    def _product(self, negative: bool, depth: int) -> bool:
        first, byte = self.count, self._next()
        if byte == _OPEN:
            self._at += 1
            if depth == _DEEPEST or not self._sum(depth + 1) or self._next() != _CLOSE:
                return False
            self._at += 1
        elif _is_digit(byte):
            start = self._at
            weight = self._integer()
            is_long = _is_digit(self._byte())
            self._begin(1 if is_long else weight)
            while _is_digit(self._byte()):
                self._at += 1
            if is_long:
                self._mark(first, start)
        else:
            self._begin(1)
            if not self._atom(first):
                return False
        for term in range(first if negative else self.count, self.count):
            self.weights[term] = -self.weights[term]
        while self._next() == _STAR:
            self._at += 1
            if not self._atom(first):
                return False
        return True

    def _integer(self) -> int:
        """It stops after 18 digits."""
        value = 0
        while _is_digit(self._byte()) and value < _FULL:
            value = 10 * value + (self._byte() - _ZERO)
            self._at += 1
        return value

    def _begin(self, weight: int) -> None:
        self.weights[self.count], self.places[self.count] = weight, self._place
        for slot in range(_MOST_ATOMS):
            self.factors[self.count, slot] = -1
        self._total += weight
        self.count += 1

    def _atom(self, first: int) -> bool:
        """Multiply the terms from `first` on by the atom that comes next."""
        if not _is_letter(self._next()):
            return False
        start, depth = self._at, 0
        while _is_letter(self._byte()) or _is_digit(self._byte()) or self._byte() == _UNDERSCORE:
            self._at += 1
        if self._byte() == _CARET:
            self._at += 1
            self._integer()
        else:
            while self._byte() == _OPEN or (depth and self._byte()):
                depth += (self._byte() == _OPEN) - (self._byte() == _CLOSE)
                self._at += 1
                if not depth:
                    break
        return not depth and self._mark(first, start)

    def _mark(self, first: int, start: int) -> bool:
        for term in range(first, self.count):
            slot = 0
            while slot < _MOST_ATOMS and self.factors[term, slot] >= 0:
                slot += 1
            if slot == _MOST_ATOMS:
                return False
            self.factors[term, slot], self.widest = self.atom_count, max(self.widest, slot + 1)
        self.atom_starts[self.atom_count], self.atom_stops[self.atom_count] = start, self._at
        self.atom_count += 1
        return True


def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _NINE


def _is_letter(byte: int) -> bool:
    return _LOWER_A <= byte | _LOWER_CASE <= _LOWER_Z
