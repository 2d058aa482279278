"""Many vectors of entries, from their text straight to arrays."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from qsat2.errors import InputError
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Complexes, Floats, Longs
from qsat2.graphs.distinct import number_spans, pieces
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.decimals import nearest_doubles
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.notation.term_scanner import TermScanner
from qsat2.numbers.parameters import Names

# Each number of a basis costs every vector a coordinate, so it must be used by one vector in this many.
RAREST = 64
LARGEST_BASIS = 32
# With these two bounds, no sum of tails comes near the parser's limits on powers.
_LARGEST_TAIL_BITS = 2**12
_SMALL_POWER = re.compile(r"[A-Za-z]\w*(?:\^|\*\*)[0-9]{1,2}(?![0-9])")
_NUMBER = re.compile(rb"[0-9.]+(?:[eE][-+]?[0-9]+)?")


class Basis:
    """The numbers that terms are integer multiples of. It begins with 1, and grows as they are met.

    `roots` are the named roots, and `admits` may refuse a number.
    """

    def __init__(self, roots: Names, admits: Callable[[Entry], bool] | None = None) -> None:
        self.numbers: list[Entry] = [ex.ONE]
        self._roots, self._admits = roots, admits
        self._meanings: dict[tuple[bytes, int], Entry | None] = {}

    def meaning(self, tail: bytes) -> Entry | None:
        """What a term's number is multiplied by, or None if that is best left to the parser."""
        # A name may mean something else once another root is defined.
        key = tail, len(self._roots)
        if key not in self._meanings:
            self._meanings[key] = self._parsed(tail.decode())
        return self._meanings[key]

    def _parsed(self, tail: str) -> Entry | None:
        if re.search(r"\^|\*\*", _SMALL_POWER.sub("x", tail)):
            return None
        try:
            number, decimal = parse_entry(("1*" if tail[0].isalpha() else "1") + tail, self._roots)
            if decimal or ex.size(number) > _LARGEST_TAIL_BITS:
                return None
            # This finds a division by zero.
            approximate_entry(number, 8)
        except InputError:
            return None
        return number

    def column(self, tail: bytes, common: bool) -> int:
        """The place in `numbers` of what the tail means, or -1. Only a common one is given a new place."""
        number = self.meaning(tail) if common else self._meanings.get((tail, len(self._roots)))
        if number is None:
            return -1
        is_new = number not in self.numbers and common and len(self.numbers) < LARGEST_BASIS
        if is_new and (self._admits is None or self._admits(number)):
            self.numbers.append(number)
        return self.numbers.index(number) if number in self.numbers else -1


class Terms:
    """Entry `a` of vector `k` is `text[starts[k, a] : stops[k, a]]`. One that starts at -1 stands for 1.

    `decimal` says which vectors hold a decimal, as far as they were read.
    """

    def __init__(self, text: bytes, starts: Longs, stops: Longs) -> None:
        scanner = TermScanner(text, np.ascontiguousarray(starts), np.ascontiguousarray(stops))
        scanner.scan()
        self.scales: Longs = np.asarray(scanner.scales)
        self.decimal: Bools = np.asarray(scanner.decimal).view(bool)
        self._text, self._width = text, starts.shape[1]
        self._digits, self._exponents, self._places, self._positions = (
            np.asarray(column)[: scanner.count]
            for column in (scanner.digits, scanner.exponents, scanner.places, scanner.positions)
        )
        self._tailed, tail_starts, tail_stops = (
            np.asarray(column)[: scanner.tail_count]
            for column in (scanner.tailed, scanner.tail_starts, scanner.tail_stops)
        )
        self._tail_numbers, firsts = number_spans(text, tail_starts, tail_stops)
        self._tails = pieces(text, tail_starts[firsts], tail_stops[firsts])

    def coordinates(self, basis: Basis) -> tuple[Longs, Bools]:
        """`scales` times the vectors as integer coordinates over the basis, and for which vectors that holds."""
        read, places, digits = (self.scales > 0) & ~self.decimal, self._places, self._digits
        if self._tails:
            owners = places[self._tailed] // self._width
            uses = np.bincount(self._tail_numbers[read[owners]], minlength=len(self._tails))
            common = (uses * RAREST >= len(read)).tolist()
            columns = np.array(list(map(basis.column, self._tails, common)))[self._tail_numbers]
            read[owners[columns < 0]] = False
            places = places.astype(np.int64) * len(basis.numbers)
            places[self._tailed] += np.maximum(columns, 0)
        elif len(basis.numbers) > 1:
            places = places.astype(np.int64) * len(basis.numbers)
        total = np.zeros((len(read), self._width, len(basis.numbers)), np.int64)
        np.add.at(total.reshape(-1), places, digits)
        return total, read

    def doubles(self, basis: Basis, least: float = 0.0) -> tuple[Complexes, Bools]:
        """The vectors with each real and imaginary part correctly rounded, and for which vectors that holds.

        It holds only if each part is written as one number, which is zero or between `least` and its inverse.
        """
        read, places = self.scales == 1, 2 * self._places
        if self._tails:
            imaginary = [len(tail) <= 3 and basis.meaning(tail) == ex.IMAGINARY_UNIT for tail in self._tails]
            read[self._places[self._tailed[~np.array(imaginary)[self._tail_numbers]]] // self._width] = False
            places[self._tailed] += 1
        values = self._rounded()
        sizes = np.abs(values)
        faulty = (self._digits != 0) & ~((sizes >= least) & (sizes < (1 / least if least else np.inf)))
        faulty |= np.bincount(places)[places] > 1
        read[self._places[faulty] // self._width] = False
        parts = np.zeros(2 * self._width * len(read))
        parts[places] = values + 0.0
        return parts.view(complex).reshape(-1, self._width), read

    def _rounded(self) -> Floats:
        values, certain = nearest_doubles(self._digits, self._exponents)
        doubtful = np.flatnonzero(~certain & (self._positions >= 0))
        written = [_NUMBER.match(self._text, position) for position in self._positions[doubtful].tolist()]
        values[doubtful] = np.copysign([float(number[0]) for number in written if number], self._digits[doubtful])
        return values
