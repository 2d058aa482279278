"""The distinct terms, and the distinct lists of them on bonds and qubits, so that exact work is done once for each."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.graphs.buffers import Complexes, Floats, Ints, Longs
from qsat2.graphs.distinct import number_rows
from qsat2.graphs.grouping import Groups, number_groups
from qsat2.hamiltonians.terms.bonds import Bonds, number_columns
from qsat2.hamiltonians.terms.pauli_basis import SWAPPED, Coefficients, coefficients_of
from qsat2.hamiltonians.terms.term_store import Batch, Scaled, Terms
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex


class Term(NamedTuple):
    coupling: Entry
    matrix: Vectors
    flipped: bool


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

        @cache
        def nonzero(matrix: Vectors, flipped: bool) -> list[tuple[int, Entry]]:
            return [(SWAPPED[k] if flipped else k, a) for k, a in enumerate(coefficients_of(matrix)) if a]

        distinct = [(coupling, nonzero(matrix, flipped)) for coupling, matrix, flipped in self._each_term()]
        sums = []
        for summands in self.groups.lists():
            total = [ex.ZERO] * 16
            for coupling, parts in map(distinct.__getitem__, summands):
                for string, a in parts:
                    total[string] = plus(total[string], times(coupling, a))
            sums.append(tuple(total))
        return sums

    def _each_term(self) -> list[Term]:
        found = []
        owners = np.searchsorted(self._starts, self._firsts, side="right") - 1
        rows = self._firsts - self._starts[owners]
        for owner, row, flipped in zip(
            owners.tolist(), rows.tolist(), self._flipped[self._firsts].tolist(), strict=True
        ):
            batch = self._terms.batches[owner]
            factors, numbers, places, _ = batch.couplings
            coupling = times(mpq(factors[row].item()), numbers[0 if places is None else places[row]])
            if isinstance(batch, Scaled):
                matrix = self._terms.matrices[batch.choices[row]]
            else:
                matrix = exact_matrix(batch.matrices[row])
            found.append(Term(coupling, matrix, flipped))
        return found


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


def plus(a: Entry, b: Entry) -> Entry:
    return a + b if type(a) is type(b) is mpq else ex.add(a, b)


def times(a: Entry, b: Entry) -> Entry:
    """Unlike `ex.multiply`, this gives a plain zero."""
    return a * b if type(a) is type(b) is mpq else ex.multiply(a, b) if a and b else ex.ZERO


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
