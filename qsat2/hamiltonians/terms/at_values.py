"""A Hamiltonian at values of its parameters. Only its distinct numbers and matrices are worked out anew."""

from __future__ import annotations

from collections.abc import Iterable

from qsat2.conversion.parameter_values import Substitution
from qsat2.field import Entry
from qsat2.hamiltonians.terms.couplings import Couplings
from qsat2.hamiltonians.terms.distinct_terms import hermitian_part
from qsat2.hamiltonians.terms.input_precision import precision_of
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex


def store_at(store: TermStore, substitution: Substitution, given: Iterable[object]) -> TermStore:
    """`given` has the values as the user gave them, in whatever type of float."""
    terms, exact = store.terms(), store.exact

    def number(entry: Entry) -> Entry:
        nonlocal exact
        value, rounded = substitution(entry)
        exact &= not rounded
        # It is real at every real value, so an imaginary part is rounding.
        return value.real if type(value) is ex.Gaussian else value

    def matrix(rows: Vectors) -> Vectors:
        nonlocal exact
        values, rounded = substitution.vectors(rows)
        exact &= not rounded
        return rows if values == rows else hermitian_part(values)

    def couplings(old: Couplings) -> Couplings:
        return old._replace(numbers=tuple(map(number, old.numbers)))

    terms = terms._replace(
        batches=tuple(batch._replace(couplings=couplings(batch.couplings)) for batch in terms.batches),
        matrices=tuple(map(matrix, terms.matrices)),
        constant=number(terms.constant),
    )
    precision = terms.precision if exact else max(terms.precision, precision_of(list(given)))
    remaining = {name: store.parameters[name] for name in substitution.remaining}
    return TermStore.holding(terms._replace(exact=exact, precision=precision), store.labels, remaining)
