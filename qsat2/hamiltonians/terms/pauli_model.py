"""A Hamiltonian as the search for a sharing sees it: couplings on bonds, and one field on each qubit."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2.errors import LimitError
from qsat2.evaluation.exact import approximate_entry
from qsat2.graphs.buffers import Floats, Ints
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.terms.bonds import bonds_of
from qsat2.hamiltonians.terms.distinct_terms import DistinctTerms
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.rounding import Cleaned, without_rounding
from qsat2.hamiltonians.terms.sums import Listed, Sums, numbered, summed
from qsat2.hamiltonians.terms.sums_in_doubles import LARGEST, SMALLEST, Doubles, in_doubles, largest, to_double
from qsat2.hamiltonians.terms.term_store import Terms

_TRANSPOSED = [0, 3, 6, 1, 4, 7, 2, 5, 8]


class Numbers(NamedTuple):
    """Nine `couplings` and six numbers `inside` for each bond. Three `fields`, and three `alone`, for each qubit."""

    couplings: Floats
    fields: Floats
    inside: Floats
    alone: Floats


class PauliModel:
    """Each description is worked out when it is first wanted. Those in doubles need it to be `in_range`."""

    def __init__(self, terms: Terms, exact: bool) -> None:
        self.terms, self.bonds = terms, bonds_of(terms)
        self.pairs, self.degrees = self.bonds.pairs, self.bonds.degrees
        # Whether the numbers are taken at their word, or may have been rounded.
        self.literal = exact or terms.exact

    @cached_property
    def _by_kinds(self) -> bool:
        return self.literal or not self.in_range

    @cached_property
    def distinct_terms(self) -> DistinctTerms:
        return DistinctTerms(self.terms, self.bonds)

    @cached_property
    def sums(self) -> Sums:
        return summed(self.terms, self.bonds, self.distinct_terms)

    @cached_property
    def rows(self) -> Ints:
        """The qubits of each local term."""
        lone = self.bonds.lone
        return np.concatenate([self.pairs, np.column_stack([lone, np.full_like(lone, -1)])])

    @cached_property
    def in_range(self) -> bool:
        try:
            return self.numbers is not None
        except LimitError:
            return False

    @property
    def numbers(self) -> Numbers:
        return self._rounded[0]

    @property
    def constant(self) -> float:
        constant = self._rounded[1]
        return to_double(self.sums.constant) if constant is None else constant

    @cached_property
    def doubles(self) -> Doubles:
        return in_doubles(self.terms, self.bonds)

    @cached_property
    def _rounded(self) -> tuple[Numbers, float | None]:
        model = None if self.literal else self.doubles
        if model is not None and model.faithful:
            numbers = Numbers(model.couplings.reshape(-1, 9), model.fields, model.inside.reshape(-1, 6), model.alone)
        else:
            sums = self.sums
            parts = zip((sums.couplings, sums.fields, sums.inside, sums.alone), (9, 3, 6, 3), strict=True)
            numbers = Numbers(*(_rounded(part, width) for part, width in parts))
        return numbers, None if model is None else model.constant

    @cached_property
    def strengths(self) -> Floats:
        """The largest coupling of each bond."""
        return largest(self.numbers.couplings)

    @cached_property
    def fields(self) -> Floats:
        """Without those that are only what rounding left of a cancellation."""
        fields = self.numbers.fields
        if self.literal:
            return fields
        sizes = np.maximum(self.strengths, largest(self.numbers.inside))
        return np.where((largest(fields) <= ROUNDING * self.at_qubits(sizes))[:, None], 0.0, fields) + 0.0

    @cached_property
    def has_fields(self) -> bool:
        """On any qubit of a bond."""
        bonded = self.degrees > 0
        if self._by_kinds and not np.array(list(map(any, self.sums.fields.rows)))[self.field_kinds[bonded]].any():
            return False
        # A sum of roots can be zero in disguise.
        return not self.in_range or bool(self.fields[bonded].any())

    @cached_property
    def has_inside(self) -> bool:
        """Whether any field was written inside a two-qubit matrix."""
        return any(map(any, self.sums.inside.rows)) if self._by_kinds else bool(self.numbers.inside.any())

    @cached_property
    def field_kinds(self) -> Ints:
        """Qubits with the same number have the same field."""
        return self.sums.fields.kinds if self._by_kinds else number_rows(self.fields)[0]

    @cached_property
    def views(self) -> Ints:
        """A number for each end of each bond. From ends with the same number, the couplings look the same."""
        if self._by_kinds:
            kinds, rows = self.sums.couplings
            numbers = numbered(view for row in rows for view in (row, tuple(row[k] for k in _TRANSPOSED)))[0]
        else:
            kinds, firsts = number_rows(self.numbers.couplings + 0.0)
            distinct = self.numbers.couplings[firsts] + 0.0
            numbers = number_rows(np.hstack([distinct, distinct[:, _TRANSPOSED]]).reshape(-1, 9))[0]
        return numbers.reshape(-1, 2).take(kinds, axis=0)

    def at_qubits(self, values: Floats) -> Floats:
        """For each qubit, the sum over its bonds. `values` has a number for each bond, or for each end of each."""
        ends = values.repeat(2) if values.ndim == 1 else values.ravel()
        return np.bincount(self.pairs.ravel(), ends, len(self.degrees)).astype(float)


def pauli_model_for(terms: Terms, exact: bool, tolerance: float) -> tuple[PauliModel, Cleaned]:
    """Without the terms that are rounding, unless the numbers are taken at their word."""
    model, cleaned = PauliModel(terms, exact), Cleaned(terms, 0.0, terms.notes)
    if not model.literal:
        with suppress(LimitError):
            cleaned = without_rounding(terms, tolerance, model.bonds, model.doubles)
    return PauliModel(cleaned.terms, exact) if cleaned.level else model, cleaned


def _rounded(listed: Listed, width: int) -> Floats:
    known = {}
    for entry in {entry for row in listed.rows for entry in row}:
        value = entry if type(entry) is mpq else mpq(approximate_entry(entry, 60)[0])
        if value and not SMALLEST < abs(value) < LARGEST:
            raise LimitError("the couplings and fields are beyond the range of doubles: rescale the Hamiltonian")
        known[entry] = float(value)
    return np.array([[known[a] for a in row] for row in listed.rows]).reshape(-1, width).take(listed.kinds, axis=0)
