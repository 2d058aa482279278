"""Entries multiplied out, with the square roots of integers merged."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.expression import Node

_MOST_TERMS = 64


class Monomial(NamedTuple):
    """The square root of a nonzero integer, times powers of subexpressions that stay unopened."""

    radicand: int
    powers: frozenset[tuple[Entry, int]] = frozenset()


Sum: TypeAlias = dict[Monomial, mpq]


def expand(entry: Entry) -> Sum:
    if ex.is_constant(entry):
        return {Monomial(sign): part for sign, part in zip((1, -1), ex.parts(entry), strict=True) if part}
    unopened = {Monomial(1, frozenset([(entry, 1)])): ex.ONE}
    if type(entry) is not Node:
        return unopened
    if entry.operation == "sqrt":
        radicand = entry.operands[0]
        if type(radicand) is not mpq:
            return unopened
        return _term(ex.ONE, radicand, frozenset())
    if entry.operation == "power":
        return _power(entry.operands[0], int(entry.operands[1]))
    total = expand(entry.operands[0])
    for operand in entry.operands[1:]:
        total = (_add if entry.operation == "sum" else product)(total, expand(operand))
        if len(total) > _MOST_TERMS:
            return unopened
    return total


def _power(base: Entry, exponent: int) -> Sum:
    if not exponent:
        return expand(ex.ONE)
    terms = expand(base)
    if len(terms) != 1:
        return {Monomial(1, frozenset([(base, exponent)])): ex.ONE}
    [(monomial, coefficient)] = terms.items()
    half, odd = divmod(exponent, 2)
    powers = frozenset((inner, count * exponent) for inner, count in monomial.powers)
    return _term(coefficient**exponent * mpq(monomial.radicand) ** half, monomial.radicand**odd, powers)


def _term(coefficient: mpq, radicand: int, powers: frozenset[tuple[Entry, int]]) -> Sum:
    outside, inside = ex.split_square(mpq(radicand))
    return {Monomial(inside, powers): coefficient * outside}


def _add(first: Sum, second: Sum) -> Sum:
    total = first | {monomial: first.get(monomial, 0) + value for monomial, value in second.items()}
    return {monomial: value for monomial, value in total.items() if value}


def product(first: Sum, second: Sum) -> Sum:
    total: Sum = {}
    for a, x in first.items():
        for b, y in second.items():
            common = gmpy2.gcd(a.radicand, b.radicand)
            sign = -1 if a.radicand < 0 and b.radicand < 0 else 1
            counts = Counter(dict(a.powers))
            counts.update(dict(b.powers))
            powers = frozenset((base, count) for base, count in counts.items() if count)
            radicand = a.radicand * b.radicand // common**2
            total = _add(total, _term(sign * x * y * common, radicand, powers))
    return total


def collect(terms: Sum) -> Entry:
    return ex.add(
        *(
            ex.multiply(
                coefficient,
                ex.IMAGINARY_UNIT if monomial.radicand < 0 else ex.ONE,
                ex.square_root(mpq(abs(monomial.radicand))),
                *(ex.power(base, mpq(count)) for base, count in sorted(monomial.powers, key=repr)),
            )
            for monomial, coefficient in terms.items()
        )
    )
