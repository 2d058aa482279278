"""The inner loops that read many vectors of entries at once.

They take an entry that is a sum of terms, perhaps in brackets and over an integer. A term is a plain number or
fraction and then a *tail*, such as `*sqrt(2)*i`, and either may be missing. Tails are only marked: a large file has
few distinct ones, and the parser says what they mean. Any vector with another kind of entry is left to the parser.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Longs, cells

_TAB, _SPACE, _OPEN, _CLOSE, _STAR, _PLUS, _MINUS, _POINT, _SLASH, _CARET, _UNDERSCORE = b"\t ()*+-./^_"
_ZERO, _NINE, _LOWER_A, _LOWER_E, _LOWER_Z = b"09aez"
_LOWER_CASE = 32
_OVER_ROOT = b"/sqrt("
# Digits are taken while the number is below this, which makes 18 of them.
_FULL = 100_000_000_000_000_000
_LARGEST = 4e18
_MOST_TERMS = 128
_LONGEST_TAIL = 64
_LARGEST_EXPONENT = 999


class TermScanner:
    """Entry `a` of vector `k` is `text[starts[k, a] : stops[k, a]]`. One that starts at -1 stands for 1.

    Term `t` adds `digits[t] * 10**exponents[t]` to entry `places[t]`, counted through all vectors, and its number is
    written at `positions[t]`. Term `tailed[j]` is multiplied by the tail from `tail_starts[j]` to `tail_stops[j]`.
    The terms of vector `k` add up to `scales[k]` times the vector, where a scale of 0 says that it was not read.
    If `decimal[k]`, the scale is 1, and `digits` holds only the first 18 digits. If not, the exponents are 0.
    """

    def __init__(self, text: bytes, starts: Longs, stops: Longs) -> None:
        room = min(int((stops - starts).sum()) // 2 + starts.size, _MOST_TERMS * starts.size) + 1
        self.count = self.tail_count = 0
        self.digits, self.positions = cells(np.empty(room, np.int64)), cells(np.empty(room, np.int64))
        self.exponents, self.places = cells(np.empty(room, np.int32)), cells(np.empty(room, np.int32))
        self.tailed = cells(np.empty(room, np.int32))
        self.tail_starts, self.tail_stops = cells(np.empty(room, np.int64)), cells(np.empty(room, np.int64))
        self.scales, self.decimal = cells(np.zeros(len(starts), np.int64)), cells(np.zeros(len(starts), np.uint8))
        self._text, self._starts, self._stops = cells(text), cells(starts), cells(stops)
        self._width = starts.shape[1]

    def scan(self) -> None:
        for vector in range(len(self.scales)):
            self._first, first_tail = self.count, self.tail_count
            self._scale, self._total, self._saw_decimal, self._dropped = 1, 0.0, False, False
            entry = 0
            while entry < self._width:
                self._place = vector * self._width + entry
                if not self._sum(self._starts[vector, entry], self._stops[vector, entry]):
                    break
                entry += 1
            fits = self._scale == 1 if self._saw_decimal else not self._dropped and self._total < _LARGEST
            if entry == self._width and fits:
                self.scales[vector], self.decimal[vector] = self._scale, self._saw_decimal
            else:
                self.count, self.tail_count = self._first, first_tail

    def terms_of(self, text: bytes) -> tuple[tuple[bytes, ...], tuple[int, ...], int] | None:
        """For a scanner from `entry_scanner`: an exact entry's tails, which may be empty, its digits and its scale."""
        self._text, self._stops[0, 0] = text, len(text)  # type: ignore[assignment]
        self.count = self.tail_count = self.scales[0] = 0
        self.scan()
        if not self.scales[0] or self.decimal[0]:
            return None
        tails = [b""] * self.count
        for tail in range(self.tail_count):
            tails[self.tailed[tail]] = text[self.tail_starts[tail] : self.tail_stops[tail]]
        return tuple(tails), tuple([self.digits[term] for term in range(self.count)]), self.scales[0]

    def _sum(self, start: int, stop: int) -> bool:
        self._at, self._stop, divisor = start, stop, 1
        self._digits, self._exponent, self._denominator = 1, 0, 1
        if start < 0:
            return self._add(False, start)
        negative = start < stop and self._text[start] == _MINUS
        if self._is_integer(start + negative, stop):
            return self._add(negative, start + negative)
        if start < stop and self._text[start] == _OPEN:
            stop = self._before_denominator(start, stop)
            if self._text[stop - 1] != _CLOSE:
                return False
            self._at, self._stop, divisor = start + 1, stop - 1, self._denominator
        for _ in range(_MOST_TERMS):
            self._denominator = divisor
            if not self._term():
                return False
            if self._at == self._stop:
                return True
        return False

    def _is_integer(self, start: int, stop: int) -> bool:
        """Most entries are, and then need none of the steps below."""
        at, digits = start, 0
        while at < stop and digits < _FULL and _is_digit(self._text[at]):
            digits = 10 * digits + (self._text[at] - _ZERO)
            at += 1
        self._digits = digits
        return start < at == stop

    def _next(self) -> int:
        """The next byte that is no space, or 0 at the end."""
        while self._at < self._stop:
            byte = self._text[self._at]
            if not _is_space(byte):
                return byte or 1
            self._at += 1
        return 0

    def _term(self) -> bool:
        negative, byte = False, self._next()
        while _is_sign(byte):
            negative ^= byte == _MINUS
            self._at += 1
            byte = self._next()
        position = self._at
        if _is_letter(byte):
            self._digits, self._exponent = 1, 0
            return self._tail() and self._add(negative, -1)
        if not self._number():
            return False
        byte = self._next()
        if byte == _SLASH and self._at + 1 < self._stop and _is_digit(self._text[self._at + 1]):
            self._at = self._divide(self._at + 1, self._stop)
            byte = self._next()
            if _is_letter(byte):
                return False
        if byte and not _is_sign(byte):
            power = byte == _STAR and self._at + 1 < self._stop and self._text[self._at + 1] == _STAR
            if power or not (byte in (_STAR, _SLASH) or _is_letter(byte)) or not self._tail():
                return False
        return self._add(negative, position)

    def _number(self) -> bool:
        at, stop, digits, exponent, point = self._at, self._stop, 0, 0, False
        while at < stop:
            byte = self._text[at]
            if not _is_digit(byte):
                if byte != _POINT or point:
                    break
                point = self._saw_decimal = True
            elif digits < _FULL:
                digits = 10 * digits + (byte - _ZERO)
                exponent -= point
            else:
                self._dropped, run = True, at
                while at + 1 < stop and _is_digit(self._text[at + 1]):
                    at += 1
                exponent += 0 if point else at + 1 - run
            at += 1
        if at - self._at == point or abs(exponent) > 2 * _LARGEST_EXPONENT:
            return False
        self._at, self._digits, self._exponent = at, digits, exponent
        return at + 1 >= stop or self._text[at] | _LOWER_CASE != _LOWER_E or self._power_of_ten()

    def _power_of_ten(self) -> bool:
        """An `e` with no digits after it begins a name."""
        sign = self._text[self._at + 1]
        at, value = self._at + 1 + _is_sign(sign), 0
        while at < self._stop and _is_digit(self._text[at]) and value <= _LARGEST_EXPONENT:
            value = 10 * value + (self._text[at] - _ZERO)
            at += 1
            self._at, self._saw_decimal = at, True
        self._exponent += -value if sign == _MINUS else value
        return value <= _LARGEST_EXPONENT

    def _divide(self, at: int, stop: int) -> int:
        """Take the digits here into the denominator, which becomes 0 if it is too large. Returns their end."""
        value = 0
        while at < stop and _is_digit(self._text[at]):
            value = 10 * value + (self._text[at] - _ZERO) if 0 <= value < _FULL else -1
            at += 1
        fits = value > 0 and 1.0 * value * self._denominator < _LARGEST
        self._denominator = self._denominator * value if fits else 0
        return at

    def _before_denominator(self, start: int, stop: int) -> int:
        """If the text ends in a division by an integer, take that and return where it begins."""
        at = stop
        while at > start and _is_digit(self._text[at - 1]):
            at -= 1
        if at in (start, stop) or self._text[at - 1] != _SLASH:
            return stop
        self._divide(at, stop)
        return at - 1

    def _tail(self) -> bool:
        start = at = stop = self._at
        depth = 0
        while at < self._stop:
            byte = self._text[at]
            if _is_sign(byte):
                if self._text[at - 1] | _LOWER_CASE == _LOWER_E:
                    # This sign could be that of a decimal's exponent.
                    return False
                if not depth:
                    break
            elif byte in (_OPEN, _CLOSE):
                depth += 1 if byte == _OPEN else -1
            elif not (_is_letter(byte) or _is_digit(byte) or byte in (_STAR, _SLASH, _CARET, _UNDERSCORE, _SPACE)):
                return False
            if depth < 0:
                return False
            at += 1
            if byte != _SPACE:
                stop = at
        if depth or stop - start > _LONGEST_TAIL:
            return False
        self._at, stop = at, self._before_denominator(start, stop)
        if stop > start:
            self.tailed[self.tail_count] = self.count
            self.tail_starts[self.tail_count], self.tail_stops[self.tail_count] = start, stop
            self.tail_count += 1
        return True

    def _add(self, negative: bool, position: int) -> bool:
        digits = self._digits
        if self._denominator != self._scale:
            if not self._denominator or not self._share_denominator():
                return False
            factor = self._scale // self._denominator
            if 1.0 * digits * factor >= _LARGEST:
                return False
            digits *= factor
        self._total += digits
        self.digits[self.count], self.exponents[self.count] = -digits if negative else digits, self._exponent
        self.places[self.count], self.positions[self.count] = self._place, position
        self.count += 1
        return True

    def _share_denominator(self) -> bool:
        """Make the vector's scale a multiple of this term's denominator."""
        common, rest = self._denominator, self._scale
        while rest:
            common, rest = rest, common % rest
        factor = self._denominator // common
        if (self._total + self._scale) * factor >= _LARGEST:
            return False
        self._scale *= factor
        self._total *= factor
        for term in range(self._first if factor > 1 else self.count, self.count):
            self.digits[term] *= factor
        return True


def entry_scanner() -> TermScanner:
    """It has room for any one entry, and takes one after another."""
    return TermScanner(b"", np.zeros((1, 1), np.int64), np.full((1, 1), 2 * _MOST_TERMS, np.int64))


def without_norms(text: bytes, starts: Longs, stops: Longs) -> tuple[Longs, Longs, Longs]:
    """Cut `/sqrt(R)` off the entries of each vector where all but those that are `0` end in it, with the same R.

    Entry `a` of vector `k` is `text[starts[k, a] : stops[k, a]]`. Returns the new stops, and where each R starts and
    stops, which is -1 for the other vectors.
    """
    stops = stops.copy()
    radicand_starts, radicand_stops = np.full((2, len(starts)), -1, np.int64)
    _cut(cells(text), cells(starts), cells(stops), starts.shape[1], cells(radicand_starts), cells(radicand_stops))
    return stops, radicand_starts, radicand_stops


def _cut(
    text: memoryview,
    starts: memoryview,
    stops: memoryview,
    width: int,
    radicand_starts: memoryview,
    radicand_stops: memoryview,
) -> None:
    for vector in range(len(radicand_starts)):
        shared, length = -1, 0
        for entry in range(width):
            start, stop = starts[vector, entry], stops[vector, entry]
            if stop == start + 1 and text[start] == _ZERO:
                continue
            found = _radicand(text, start, stop) if stop > start and text[stop - 1] == _CLOSE else -1
            if shared < 0:
                shared, length = found, stop - 1 - found
            if found < 0 or stop - 1 - found != length or not _repeats(text, shared, found, length):
                shared = -1
                break
        if shared >= 0:
            radicand_starts[vector], radicand_stops[vector] = shared, shared + length
            for entry in range(width):
                if stops[vector, entry] > starts[vector, entry] + 1:
                    stops[vector, entry] -= len(_OVER_ROOT) + length + 1


def _radicand(text: memoryview, start: int, stop: int) -> int:
    """Where R begins, if the entry is one term and then `/sqrt(R)`; else -1."""
    depth, opening = 0, start
    for at in range(start, stop):
        if not depth:
            opening = at
            if at > start and text[at] in (_PLUS, _MINUS):
                return -1
        depth += (text[at] == _OPEN) - (text[at] == _CLOSE)
    slash = opening + 1 - len(_OVER_ROOT)
    if depth or slash <= start:
        return -1
    for offset in range(len(_OVER_ROOT)):
        if text[slash + offset] != _OVER_ROOT[offset]:
            return -1
    return opening + 1


def _repeats(text: memoryview, first: int, second: int, length: int) -> bool:
    while length and text[first + length - 1] == text[second + length - 1]:
        length -= 1
    return not length


def _is_space(byte: int) -> bool:
    return byte in (_SPACE, _TAB)


def _is_sign(byte: int) -> bool:
    return byte in (_PLUS, _MINUS)


def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _NINE


def _is_letter(byte: int) -> bool:
    return _LOWER_A <= byte | _LOWER_CASE <= _LOWER_Z
