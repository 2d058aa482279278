"""The distinct terms, and the distinct lists of them on bonds and qubits, so that exact work is done once for each."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.graphs.buffers import Complexes, Floats, Ints, Longs
from qsat2.graphs.distinct import number_rows
from qsat2.graphs.grouping import Groups, number_groups
from qsat2.hamiltonians.terms.bonds import Bonds, number_columns
from qsat2.hamiltonians.terms.pauli_basis import SWAPPED, Coefficients, coefficients_of
from qsat2.hamiltonians.terms.quick_arithmetic import plus, times
from qsat2.hamiltonians.terms.term_store import Batch, Scaled, Terms
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex

# The strings of a matrix, with their coefficients.
_Parts: TypeAlias = list[tuple[int, Entry]]


class DistinctTerms:
    """Place `p` of `Bonds` has the summands `groups.kinds[p]`, which are a list of distinct terms."""

    def __init__(self, terms: Terms, bonds: Bonds) -> None:
        self._terms, self._flipped = terms, bonds.flipped
        self._starts = np.cumsum([0, *(len(batch.qubits) for batch in terms.batches)])
        numbers: dict[Entry, int] = {}
        keys = [_keys(index, batch, numbers) for index, batch in enumerate(terms.batches)]
        choices, factors, places = np.concatenate([np.empty((3, 0), np.int64), *keys], axis=1)
        kinds, self._firsts = number_columns(2 * choices + bonds.flipped, factors, places)
        self.groups: Groups = number_groups(bonds.places, kinds, len(bonds.pairs) + len(bonds.sites), in_order=True)

    def sums(self) -> list[Coefficients]:
        """For each list of summands its sum, with the lower qubit first."""
        distinct, sums = list(self._each_term()), []
        for summands in self.groups.lists():
            total = [ex.ZERO] * 16
            for summand in summands:
                coupling, parts = distinct[summand]
                for string, a in parts:
                    part = times(coupling, a)
                    total[string] = part if total[string] is ex.ZERO else plus(total[string], part)
            sums.append(tuple(total))
        return sums

    def _each_term(self) -> Iterator[tuple[Entry, _Parts]]:
        """The coupling and the matrix of each distinct term. They were numbered in the order of the batches."""
        listed = cache(lambda choice, flipped: _parts(self._terms.matrices[choice], flipped))
        groups = np.split(self._firsts, np.searchsorted(self._firsts, self._starts[1:-1]))
        for batch, start, firsts in zip(self._terms.batches, self._starts, groups, strict=False):
            rows, flipped = firsts - start, self._flipped[firsts].tolist()
            if isinstance(batch, Scaled):
                matrices = map(listed, batch.choices[rows].tolist(), flipped)
            else:
                matrices = map(_parts, map(exact_matrix, batch.matrices[rows]), flipped)
            yield from zip(batch.couplings.chosen(rows).entries(), matrices, strict=True)


def _parts(matrix: Vectors, flipped: bool) -> _Parts:
    return [(SWAPPED[k] if flipped else k, a) for k, a in enumerate(coefficients_of(matrix)) if a]


def _keys(index: int, batch: Batch, numbers: dict[Entry, int]) -> Longs:
    """Three words for each term, which are equal only for equal terms."""
    factors, own, places, _ = batch.couplings
    known = np.array([2 * numbers.setdefault(number, len(numbers)) + (factors.dtype.kind == "f") for number in own])
    keys = np.empty((3, len(factors)), np.int64)
    if isinstance(batch, Scaled):
        keys[0] = batch.choices
    else:
        rows: Ints = number_rows(batch.matrices.reshape(len(factors), -1))[0]
        keys[0] = rows.astype(np.int64) + ((index + 1) << 32)
    keys[1], keys[2] = factors.view(np.int64), known[0] if places is None else known[places]
    return keys


def exact_matrix(matrix: Complexes | Floats) -> Vectors:
    """The Hermitian part of one matrix of a stack."""
    return hermitian_part(tuple(tuple(ex.gaussian(mpq(a.real), mpq(a.imag)) for a in row) for row in matrix.tolist()))


def hermitian_part(rows: Vectors) -> Vectors:
    """Rounding leaves a matrix slightly off Hermitian, which an exact backend would take at its word."""

    def mean(a: Entry, b: Entry) -> Entry:
        if not (ex.is_constant(a) and ex.is_constant(b)):
            return a
        (p, q), (r, s) = ex.parts(a), ex.parts(b)
        return ex.gaussian((p + r) / 2, (q - s) / 2)

    return tuple(tuple(mean(a, rows[c][r]) for c, a in enumerate(row)) for r, row in enumerate(rows))
