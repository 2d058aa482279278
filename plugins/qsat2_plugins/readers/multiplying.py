"""Sums of Pauli strings as lists, and their products."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias

from qsat2 import Hamiltonian

# The label and the letter of each factor, and the coefficient.
Term: TypeAlias = tuple[tuple[tuple[Hashable, str], ...], Any]

MOST_TERMS = 10_000


def multiplied_out(sums: Iterable[list[Term]]) -> list[Term] | None:
    """None if that gives too many terms. Factors on the same qubit are left for `from_paulis` to multiply."""
    total: list[Term] = [((), 1)]
    for terms in sums:
        if min(len(total), len(terms)) > 1 and len(total) * len(terms) > MOST_TERMS:
            return None
        total = [(left + right, a * b) for left, a in total for right, b in terms]
    return total


def from_terms(terms: list[Term], labels: Sequence[Hashable], notes: Iterable[str] = ()) -> Hamiltonian:
    return Hamiltonian.from_paulis([string for string, _ in terms], [value for _, value in terms], labels, notes)
