"""Many entries multiplied out, as terms over a field times square roots that are not in it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from qsat2.conversion.term_arrays import LARGEST_BASIS, RAREST, Basis
from qsat2.field import Entry, Root
from qsat2.graphs.buffers import Bools, Column, Indices, Longs
from qsat2.graphs.distinct import number_rows, number_spans, pieces
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.product_scanner import ProductScanner

# A monomial is a word with this many bits for the exponent of each atom.
_EXPONENT_BITS, _MOST_ATOMS = 3, 20
# With this many digits, an integer times the root of another is still a double.
_LONGEST = 180
_ROOT = np.frombuffer(b"sqrt(", np.uint8)


class Products(NamedTuple):
    """Term `t` of entry `places[t]` is `weights[t]` times the monomial `columns[t]`, times the roots `roots[:, t]`.

    Of those, -1 is none, and the radicand of root `r` is from `starts[r]` to `stops[r]`. Equal texts are one root.
    If any weight is too long for a word, all are Python's integers.
    """

    read: Bools
    places: Indices
    weights: Column
    columns: Indices
    roots: Indices
    starts: Longs
    stops: Longs


class Monomials:
    """Products of the atoms that `admits` takes. `numbers` begins with 1, and grows as they are met."""

    def __init__(self, roots: Mapping[str, Root], admits: Callable[[Entry], bool]) -> None:
        self.numbers: list[Entry] = [ex.ONE]
        self._meaning, self._admits = Basis(roots).meaning, admits
        self._atoms: list[Entry] = []
        self._words: dict[bytes, int] = {}
        self._columns = {0: 0}

    def products(self, text: bytes, starts: Longs, stops: Longs) -> Products:
        """Entry `e` is `text[starts[e] : stops[e]]`."""
        scanner = ProductScanner(text, np.ascontiguousarray(starts), np.ascontiguousarray(stops))
        scanner.scan()
        places, weights = (np.asarray(column)[: scanner.count] for column in (scanner.places, scanner.weights))
        begins, ends = (np.asarray(a)[: scanner.atom_count] for a in (scanner.atom_starts, scanner.atom_stops))
        numbers, firsts = number_spans(text, begins, ends)
        begins, ends = begins[firsts], ends[firsts]
        # One more place at the end stands for no atom.
        words, (is_root, is_long) = np.zeros(len(firsts) + 1, np.int64), np.zeros((2, len(firsts) + 1), bool)
        openings = np.frombuffer(text, np.uint8).take(begins[:, None] + np.arange(len(_ROOT)), mode="clip")
        named = openings[:, 0] > ord("9")
        common = np.flatnonzero(named & (np.bincount(numbers) * RAREST >= len(starts)))
        words[common] = list(map(self._word, pieces(text, begins[common], ends[common])))
        is_root[:-1] = (openings == _ROOT).all(axis=1) & (words[:-1] == 0) & (ends - begins > len(_ROOT))
        is_long[:-1] = ~named & (ends - begins <= _LONGEST)
        atoms = np.append(numbers, -1)[np.asarray(scanner.factors)[: scanner.count, : max(scanner.widest, 1)].T]
        if is_long.any():
            integers = np.ones(len(is_long), object)
            integers[is_long] = list(map(int, pieces(text, begins[is_long[:-1]], ends[is_long[:-1]])))
            weights = weights * integers[atoms[0]]
        monomials = words[atoms].sum(axis=0)
        which, distinct = number_rows(monomials[:, None])
        columns = np.array(list(map(self._column, monomials[distinct].tolist())), np.int64)[which]
        unknown = np.append(((words == 0) & ~is_root & ~is_long)[:-1], False)
        read = np.array(scanner.read, bool)
        read[places[(columns < 0) | unknown[atoms].any(axis=0)]] = False
        roots = np.where(is_root[atoms], atoms, -1)
        return Products(read, places, weights, np.maximum(columns, 0), roots, begins + len(_ROOT), ends - 1)

    def _word(self, atom: bytes) -> int:
        """0 unless the atom is admitted."""
        if atom not in self._words:
            number = self._meaning(atom) if len(self._atoms) < _MOST_ATOMS else None
            admitted = number is not None and self._admits(number)
            self._words[atom] = admitted << _EXPONENT_BITS * len(self._atoms)
            self._atoms += [number] * admitted
        return self._words[atom]

    def _column(self, word: int) -> int:
        if word not in self._columns and len(self.numbers) < LARGEST_BASIS:
            exponents = (word >> _EXPONENT_BITS * k & 2**_EXPONENT_BITS - 1 for k in range(len(self._atoms)))
            factors = (atom for atom, count in zip(self._atoms, exponents, strict=True) for _ in range(count))
            self._columns[word] = len(self.numbers)
            self.numbers.append(ex.multiply(*factors))
        return self._columns.get(word, -1)
