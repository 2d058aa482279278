"""Multiplying Pauli strings.

Numbered 0 to 3 in the order IXYZ, two letters multiply to the exclusive or of their numbers, times a power of i.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple, TypeAlias

from qsat2 import limits
from qsat2.errors import LimitError, excerpt
from qsat2.field import Entry
from qsat2.hamiltonians.terms.labels import is_number
from qsat2.numbers import expression as ex

# Each factor is a qubit and a letter. They are multiplied in this order.
Factors: TypeAlias = tuple[tuple[int, str], ...]

PAULI_LETTERS = "IXYZ"
CODES = {letter: code for code, letter in enumerate(PAULI_LETTERS)}
POWERS_OF_I = (ex.ONE, ex.IMAGINARY_UNIT, ex.MINUS_ONE, ex.negate(ex.IMAGINARY_UNIT))


class Term(NamedTuple):
    factors: Factors
    coefficient: Entry


def term_name(factors: Iterable[tuple[Hashable, str]]) -> str:
    spelling = " ".join(f"{letter}{label if is_number(label) else f'({label})'}" for label, letter in factors)
    return f"the term {excerpt(f'[{spelling}]')[1:-1]}"


def reduced(factors: Factors, coefficient: Entry) -> Term:
    """The same term with each qubit once, in rising order. A qubit whose factors cancel keeps an I."""
    codes: dict[int, int] = {}
    turns = 0
    for qubit, letter in factors:
        earlier, code = codes.get(qubit, 0), CODES[letter]
        if earlier and code and earlier != code:
            turns += 1 if code == earlier % 3 + 1 else -1
        codes[qubit] = earlier ^ code
    string = tuple((qubit, PAULI_LETTERS[code]) for qubit, code in sorted(codes.items()))
    return Term(string, ex.multiply(POWERS_OF_I[turns % 4], coefficient) if turns % 4 else coefficient)


def product(sums: Iterable[list[Term]]) -> list[Term]:
    """Multiply out sums of terms, in the order given."""
    total = [Term((), ex.ONE)]
    for terms in sums:
        if min(len(total), len(terms)) > 1 and len(total) * len(terms) > limits.PRODUCT_TERMS:
            raise LimitError(f"a product has too many terms when multiplied out: the limit is {limits.PRODUCT_TERMS:,}")
        total = [Term(left + right, ex.multiply(a, b)) for left, a in total for right, b in terms]
    return total


def power(terms: list[Term], exponent: int) -> list[Term]:
    """Multiply out a power of a sum. A term of zero keeps all the sum's qubits in use."""
    total = [Term((), ex.ONE)]
    for _ in range(exponent):
        total = _collected(product([total, terms]))
    return [*total, Term(tuple({(qubit, "I"): None for factors, _ in terms for qubit, _ in factors}), ex.ZERO)]


def _collected(terms: list[Term]) -> list[Term]:
    """Equal strings are added up, unless a coefficient is a formula, which would grow with no limit to see it."""
    sums: dict[Factors, Entry] = {}
    formulas = []
    for term in terms:
        factors, coefficient = reduced(*term)
        string = tuple(factor for factor in factors if factor[1] != "I")
        if ex.is_constant(coefficient):
            sums[string] = ex.add(sums.get(string, ex.ZERO), coefficient)
        else:
            formulas.append(Term(string, coefficient))
    return [*(Term(*item) for item in sums.items() if item[1] != 0), *formulas]
