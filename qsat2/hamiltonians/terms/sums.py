"""The summed model, exactly. Equal bonds and equal fields are held once.

Pauli strings are a basis, so the coefficients depend on H alone and not on how it was written. They are summed once for
each distinct list of terms. `sums_in_doubles` has the same model, rounded.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from operator import itemgetter
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from qsat2.field import Entry
from qsat2.formats.text import without_collection
from qsat2.graphs.buffers import Indices, Ints, int_array
from qsat2.graphs.grouping import number_groups
from qsat2.hamiltonians.terms.bonds import Bonds, bonds_of
from qsat2.hamiltonians.terms.distinct_terms import DistinctTerms
from qsat2.hamiltonians.terms.pauli_basis import BOTH, FIRST, SHARES
from qsat2.hamiltonians.terms.quick_arithmetic import multiple, sum_of
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.numbers import expression as ex

Numbers: TypeAlias = tuple[Entry, ...]
_Row = TypeVar("_Row", bound=Hashable)
NO_FIELD = (ex.ZERO,) * 3


class Listed(NamedTuple):
    """Item `k` has the numbers `rows[kinds[k]]`. Sums of roots are not simplified, so two rows may be equal."""

    kinds: Ints
    rows: tuple[Numbers, ...]

    def at(self, places: Indices) -> list[Entry]:
        """One number of each row: that at the place which is given for one of its items."""
        of_row = np.zeros(len(self.rows), np.int32)
        of_row[self.kinds] = places
        return [row[place] for row, place in zip(self.rows, of_row.tolist(), strict=True)]


class Sums(NamedTuple):
    """H is `constant`, plus the `couplings` of each of `pairs`, plus the `fields` of each qubit.

    A bond's nine numbers multiply XX, XY, ..., ZZ, with the lower qubit first. A qubit's three multiply X, Y, Z.
    A field is the sum of what was written `alone` on the qubit, and of what was written `inside` the matrices of its
    bonds, which has three numbers for each end. `identities` has the part of `constant` that was written on each
    bond, and then on each site of `Bonds`.
    """

    num_qubits: int
    pairs: Ints
    couplings: Listed
    fields: Listed
    constant: Entry
    alone: Listed
    inside: Listed
    identities: Listed


@without_collection()
def summed(terms: Terms, bonds: Bonds | None = None, distinct_terms: DistinctTerms | None = None) -> Sums:
    bonds = bonds or bonds_of(terms)
    distinct_terms, count = distinct_terms or DistinctTerms(terms, bonds), len(bonds.pairs)
    sums, kinds = distinct_terms.sums(), distinct_terms.groups.kinds
    # Lists of summands are numbered in order of appearance, so those of bonds come first.
    split = int(kinds[:count].max(initial=-1)) + 1
    couplings = listed(kinds[:count], map(itemgetter(*BOTH), sums[:split]))
    inside = listed(kinds[:count], map(itemgetter(*SHARES), sums[:split]))
    at_site = np.zeros(terms.num_qubits, np.int32)
    at_site[bonds.sites] = kinds[count:] - split + 1
    alone = listed(at_site, [NO_FIELD, *map(itemgetter(*FIRST), sums[split:])])
    traces = (multiple(uses, row[0]) for uses, row in zip(np.bincount(kinds).tolist(), sums, strict=True) if row[0])
    fields = _with_ends(alone, bonds.pairs, inside) if any(map(any, inside.rows)) else alone
    constant, identities = sum_of([terms.constant, *traces]), listed(kinds, map(itemgetter(slice(1)), sums))
    return Sums(terms.num_qubits, bonds.pairs, couplings, fields, constant, alone, inside, identities)


def numbered(rows: Iterable[_Row]) -> tuple[Ints, tuple[_Row, ...]]:
    """A number for each row, and the distinct rows."""
    numbers: dict[_Row, int] = {}
    return int_array([numbers.setdefault(row, len(numbers)) for row in rows]), tuple(numbers)


def listed(kinds: Ints, rows: Iterable[Numbers]) -> Listed:
    """With repeated rows merged."""
    numbers, distinct = numbered(rows)
    return Listed(numbers[kinds], distinct)


def _with_ends(alone: Listed, pairs: Ints, inside: Listed) -> Listed:
    vectors = [*alone.rows, *(half for row in inside.rows for half in (row[:3], row[3:]))]
    ends = len(alone.rows) + 2 * inside.kinds[:, None] + np.arange(2)
    count = len(alone.kinds)
    groups = number_groups(np.append(np.arange(count), pairs), np.append(alone.kinds, ends), count)
    lists = groups.lists()
    totals = (
        [sum_of([column[item] for item in items]) for items in lists] if any(column) else [ex.ZERO] * len(lists)
        for column in zip(*vectors, strict=True)
    )
    return listed(groups.kinds, zip(*totals, strict=True))
