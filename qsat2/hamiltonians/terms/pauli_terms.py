"""The terms of a Hamiltonian as Pauli strings with exact coefficients."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from qsat2.field import Entry
from qsat2.hamiltonians.terms.distinct_terms import exact_matrix
from qsat2.hamiltonians.terms.pauli_basis import coefficients_of
from qsat2.hamiltonians.terms.quick_arithmetic import multiple, times
from qsat2.hamiltonians.terms.term_store import Scaled, Terms
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex
from qsat2.numbers.angles import linear_form


def pauli_terms(terms: Terms) -> Iterator[tuple[tuple[tuple[int, str], ...], Entry]]:
    """The factors and the coefficient of each string of each term, and last the identity.

    Equal strings are not summed, since the rule for rounding looks at the parts of a sum.
    """
    identities = Counter([terms.constant])
    listed = list(map(_strings, terms.matrices))
    product = lru_cache(maxsize=1024)(times)
    for batch in terms.batches:
        if isinstance(batch, Scaled):
            expansions = map(listed.__getitem__, batch.choices.tolist())
        else:
            expansions = map(_strings, map(exact_matrix, batch.matrices))
        for qubits, coupling, strings in zip(batch.qubits.tolist(), batch.couplings.entries(), expansions, strict=True):
            for letters, weight in strings if coupling else ():
                value = coupling if weight == 1 else product(coupling, weight)
                if string := tuple(sorted((qubits[end], letter) for end, letter in letters)):
                    yield string, value
                else:
                    identities[value] += 1
    if constant := _collected(ex.add(*(multiple(count, value) for value, count in identities.items()))):
        yield (), constant


def _strings(matrix: Vectors) -> list[tuple[list[tuple[int, str]], Entry]]:
    """Each string's letters, by the end of the term that they stand on, and its coefficient."""
    weights = enumerate(map(_collected, coefficients_of(matrix)))
    return [([(end, "IXYZ"[code]) for end, code in enumerate(divmod(k, 4)) if code], a) for k, a in weights if a]


def _collected(entry: Entry) -> Entry:
    if ex.is_constant(entry):
        return entry
    return ex.add(*(ex.multiply(weight, atom) for atom, weight in linear_form(entry).items()))
