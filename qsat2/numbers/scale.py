"""Removing a ket's normalisation, so that each ket does not bring a square root of its own."""

from __future__ import annotations

from collections import Counter
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.expression import Gaussian, Node

_MOST_TERMS = 64


class _Monomial(NamedTuple):
    """The square root of a nonzero integer, times powers of subexpressions that stay unopened."""

    radicand: Any
    powers: frozenset[tuple[Entry, int]] = frozenset()


_Sum: TypeAlias = dict[_Monomial, Any]


def without_common_root(vector: tuple[Entry, ...]) -> tuple[Entry, ...]:
    """A nonzero multiple of the vector with fewer or smaller square roots, or the vector itself."""
    if not any(type(entry) is Node for entry in vector) or any(map(_has_plain_term, vector)):
        return vector
    sums = [_expand(entry) for entry in vector]
    # Dividing is safe only by what is nonzero: integer roots, and factors of every term of a nonzero ket.
    monomials = [monomial for terms in sums for monomial in terms]
    if not monomials:
        return vector
    shared = reduce(frozenset.intersection, (monomial.powers for monomial in monomials))
    divisors = {(base, count) for monomial in monomials for base, count in monomial.powers if count < 0}
    by_falling_count = sorted(shared | divisors, key=lambda power: -power[1])
    cleared = frozenset((base, -count) for base, count in dict(by_falling_count).items())
    candidates = [vector]
    for radicand in dict.fromkeys(abs(monomial.radicand) for monomial in monomials[:4]):
        factor = {_Monomial(radicand, cleared): ex.ONE}
        candidates.append(tuple(_collect(_multiply(terms, factor)) for terms in sums))
    return min(candidates, key=_cost)


def _has_plain_term(entry: Entry) -> bool:
    """A ket that was divided by a root of its own has that root in every term."""
    return bool(
        entry != 0
        if ex.is_constant(entry)
        else type(entry) is Node and entry.operation == "sum" and ex.is_constant(entry.operands[0])
    )


def _cost(vector: tuple[Entry, ...]) -> tuple[int, int]:
    roots = [generator for generator in ex.generators(vector) if type(generator) is not Gaussian]
    return len(roots), sum(map(ex.size, roots))


def _expand(entry: Entry) -> _Sum:
    if ex.is_constant(entry):
        return {_Monomial(sign): part for sign, part in zip((1, -1), ex.parts(entry), strict=True) if part}
    unopened = {_Monomial(1, frozenset([(entry, 1)])): ex.ONE}
    if type(entry) is not Node:
        return unopened
    if entry.operation == "sqrt":
        radicand = entry.operands[0]
        if type(radicand) is not mpq:
            return unopened
        return _term(ex.ONE, radicand, frozenset())
    if entry.operation == "power":
        return _power(entry.operands[0], int(entry.operands[1]))
    total = _expand(entry.operands[0])
    for operand in entry.operands[1:]:
        total = (_add if entry.operation == "sum" else _multiply)(total, _expand(operand))
        if len(total) > _MOST_TERMS:
            return unopened
    return total


def _power(base: Entry, exponent: int) -> _Sum:
    if not exponent:
        return _expand(ex.ONE)
    terms = _expand(base)
    if len(terms) != 1:
        return {_Monomial(1, frozenset([(base, exponent)])): ex.ONE}
    [(monomial, coefficient)] = terms.items()
    half, odd = divmod(exponent, 2)
    powers = frozenset((inner, count * exponent) for inner, count in monomial.powers)
    return _term(coefficient**exponent * mpq(monomial.radicand) ** half, monomial.radicand**odd, powers)


def _term(coefficient: Any, radicand: Any, powers: frozenset[tuple[Entry, int]]) -> _Sum:
    outside, inside = ex.split_square(mpq(radicand))
    return {_Monomial(inside, powers): coefficient * outside}


def _add(first: _Sum, second: _Sum) -> _Sum:
    total = first | {monomial: first.get(monomial, 0) + value for monomial, value in second.items()}
    return {monomial: value for monomial, value in total.items() if value}


def _multiply(first: _Sum, second: _Sum) -> _Sum:
    total: _Sum = {}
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


def _collect(terms: _Sum) -> Entry:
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
