"""A Hamiltonian as the search for a sharing sees it: couplings on bonds, and one field on each qubit."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from qsat2.errors import LimitError
from qsat2.evaluation.exact import approximate_entry
from qsat2.graphs.buffers import Floats, Ints
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.terms.bonds import bonds_of
from qsat2.hamiltonians.terms.diagonal_parts import diagonal_axes, exact_diagonal_axes
from qsat2.hamiltonians.terms.distinct_terms import DistinctTerms
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.rounding import Cleaned, is_leftover, without_rounding
from qsat2.hamiltonians.terms.sums import Sums, numbered, summed
from qsat2.hamiltonians.terms.sums_in_doubles import (
    LARGEST,
    SMALLEST,
    Doubles,
    RoundedSums,
    in_doubles,
    largest,
    rounded,
    to_double,
)
from qsat2.hamiltonians.terms.term_store import Terms

_TRANSPOSED = [0, 3, 6, 1, 4, 7, 2, 5, 8]


class PauliModel:
    """Each description is worked out when it is first wanted. Those in doubles need it to be `in_range`."""

    def __init__(self, terms: Terms, exact: bool) -> None:
        self.terms, self.bonds = terms, bonds_of(terms)
        self.pairs, self.degrees = self.bonds.pairs, self.bonds.degrees
        # Whether the numbers are taken at their word, or may have been rounded.
        self.literal = exact or terms.exact

    @cached_property
    def by_kinds(self) -> bool:
        """Whether its numbers must be read from the exact `sums`."""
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
    def summed_in_doubles(self) -> RoundedSums:
        return in_doubles(self.terms, self.bonds)

    @cached_property
    def _faithful(self) -> RoundedSums | None:
        """None if the doubles must come from the exact sums."""
        return None if self.literal or not self.summed_in_doubles.faithful else self.summed_in_doubles

    @cached_property
    def in_range(self) -> bool:
        try:
            if self._faithful is not None:
                return True
        except LimitError:
            return False
        parts = self.sums.couplings, self.sums.fields, self.sums.inside, self.sums.alone
        entries = {entry for part in parts for row in part.rows for entry in row}
        values = (entry if type(entry) is mpq else mpq(approximate_entry(entry, 60)[0]) for entry in entries)
        return all(not value or SMALLEST < abs(value) < LARGEST for value in values)

    @cached_property
    def doubles(self) -> Doubles:
        if not self.in_range:
            raise LimitError("the couplings and fields are beyond the range of doubles: rescale the Hamiltonian")
        return self._faithful or Doubles(self.pairs, rounded(self.sums.couplings, 3, 3), rounded(self.sums.fields, 3))

    @cached_property
    def couplings(self) -> Floats:
        """Nine in a row for each bond."""
        return self.doubles.couplings.reshape(-1, 9)

    @cached_property
    def inside(self) -> Floats:
        """For each bond, the six coefficients of fields that were written inside its matrices."""
        return rounded(self.sums.inside, 6) if self._faithful is None else self._faithful.inside.reshape(-1, 6)

    @cached_property
    def alone(self) -> Floats:
        """For each qubit, the rest of its field."""
        return rounded(self.sums.alone, 3) if self._faithful is None else self._faithful.alone

    @property
    def constant(self) -> float:
        return to_double(self.sums.constant) if self.literal else self.summed_in_doubles.constant

    @cached_property
    def strengths(self) -> Floats:
        """The largest coupling of each bond."""
        return largest(self.couplings)

    @cached_property
    def fields(self) -> Floats:
        """Without those that are only what rounding left of a cancellation."""
        fields = self.doubles.fields
        if self.literal:
            return fields
        sizes, left = np.maximum(self.strengths, largest(self.inside)), largest(fields)
        total = self.at_qubits(sizes)
        if not ((left > 0) & (left <= ROUNDING * total)).any():
            return fields
        alone, ends = largest(self.alone), largest(self.inside.reshape(-1, 3)).reshape(-1, 2)
        # A part that is rounding within its own matrix is no term that could be left.
        written, smallest = ends > ROUNDING * sizes[:, None], np.where(alone > 0, alone, np.inf)
        np.minimum.at(smallest, self.pairs[written], ends[written])
        return np.where(is_leftover(left, total, smallest, ROUNDING)[:, None], 0.0, fields)

    @cached_property
    def has_fields(self) -> bool:
        """On any qubit of a bond."""
        bonded = self.degrees > 0
        if self.by_kinds and not np.array(list(map(any, self.sums.fields.rows)))[self.field_kinds[bonded]].any():
            return False
        # A sum of roots can be zero in disguise.
        return not self.in_range or bool(self.fields[bonded].any())

    @cached_property
    def has_inside(self) -> bool:
        """Whether any field was written inside a two-qubit matrix."""
        return any(map(any, self.sums.inside.rows)) if self.by_kinds else bool(self.inside.any())

    @cached_property
    def field_kinds(self) -> Ints:
        """Qubits with the same number have the same field."""
        return self.sums.fields.kinds if self.by_kinds else number_rows(self.fields)[0]

    @cached_property
    def views(self) -> Ints:
        """A number for each end of each bond. From ends with the same number, the couplings look the same."""
        if self.by_kinds:
            kinds, rows = self.sums.couplings
            numbers = numbered(view for row in rows for view in (row, tuple(row[k] for k in _TRANSPOSED)))[0]
        else:
            kinds, firsts = number_rows(self.couplings + 0.0)
            distinct = self.couplings[firsts] + 0.0
            numbers = number_rows(np.hstack([distinct, distinct[:, _TRANSPOSED]]).reshape(-1, 9))[0]
        return numbers.reshape(-1, 2).take(kinds, axis=0)

    @cached_property
    def axes(self) -> Ints:
        """For each qubit, the axis along which its connected part is diagonal, or -1."""
        if self.by_kinds:
            return exact_diagonal_axes(self.sums)
        return diagonal_axes(self.pairs, self.couplings, self.fields)

    @cached_property
    def bond_axes(self) -> Ints:
        """In a diagonal model, the place of each bond's one coupling among its nine."""
        return np.asarray(3 * self.axes[self.pairs[:, 0]] + self.axes[self.pairs[:, 1]])

    def at_qubits(self, values: Floats) -> Floats:
        """For each qubit, the sum over its bonds. `values` has a number for each bond, or for each end of each."""
        ends = values.repeat(2) if values.ndim == 1 else values.ravel()
        return np.bincount(self.pairs.ravel(), ends, len(self.degrees)).astype(float)


def pauli_model_for(terms: Terms, exact: bool, tolerance: float) -> tuple[PauliModel, Cleaned]:
    """Without the terms that are rounding, unless the numbers are taken at their word."""
    model, cleaned = PauliModel(terms, exact), Cleaned(terms, 0.0, terms.notes)
    if not model.literal:
        with suppress(LimitError):
            cleaned = without_rounding(terms, tolerance, model.bonds, model.summed_in_doubles)
    return PauliModel(cleaned.terms, exact) if cleaned.level else model, cleaned
