"""An entry with one parameter as a quotient of polynomials, in that parameter or in z = exp(i*t)."""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.expression import Parameter

# The coefficient of each power. Those of z may be negative.
Polynomial: TypeAlias = dict[int, Entry]

_ONE: Polynomial = {0: ex.ONE}


class Quotient(NamedTuple):
    """Nothing is cancelled, and a coefficient that is not a fraction may be zero in disguise."""

    numerator: Polynomial
    denominator: Polynomial


def as_quotient(entry: Entry) -> Quotient:
    """The entry, which has at most one of `variables`, as a rational function of it."""
    if type(entry) is Parameter:
        return Quotient(powers_of(entry), _ONE)
    if not ex.has_parameter(entry):
        return Quotient({0: entry} if entry else {}, _ONE)
    if entry.operation != "power":
        return reduce(_sum if entry.operation == "sum" else _product, map(as_quotient, entry.operands))
    base, exponent = as_quotient(entry.operands[0]), int(entry.operands[1])
    base = Quotient(base.denominator, base.numerator) if exponent < 0 else base
    return ex.repeated(_product, base, abs(exponent), Quotient(_ONE, _ONE))


def powers_of(parameter: Parameter) -> Polynomial:
    """A parameter, or one of its harmonics, in powers of its `variable`."""
    k, half = parameter.multiple, mpq(1, 2)
    if parameter.function == "cos":
        return {k: half, -k: half}
    if parameter.function == "sin":
        return {k: ex.gaussian(ex.ZERO, -half), -k: ex.gaussian(ex.ZERO, half)}
    return {k: ex.ONE}


def divisors(entry: Entry) -> list[Entry]:
    """What it divides by, where that has a parameter, inner ones first. It is defined where none of them is zero."""
    if type(entry) is not ex.Node:
        return []
    inner = [divisor for operand in entry.operands for divisor in divisors(operand)]
    divides = entry.operation == "power" and entry.operands[1] < 0 and ex.has_parameter(entry.operands[0])
    return [*inner, entry.operands[0]] if divides else inner


def _sum(a: Quotient, b: Quotient) -> Quotient:
    if a.denominator == b.denominator:
        return Quotient(_products((a.numerator, _ONE), (b.numerator, _ONE)), a.denominator)
    numerator = _products((a.numerator, b.denominator), (b.numerator, a.denominator))
    return Quotient(numerator, _products((a.denominator, b.denominator)))


def _product(a: Quotient, b: Quotient) -> Quotient:
    return Quotient(_products((a.numerator, b.numerator)), _products((a.denominator, b.denominator)))


def _products(*pairs: tuple[Polynomial, Polynomial]) -> Polynomial:
    """The sum of the product of each pair."""
    terms = defaultdict(list)
    for first, second in pairs:
        for j, a in first.items():
            for k, b in second.items():
                terms[j + k].append(ex.multiply(a, b))
    return {power: total for power in sorted(terms) if (total := ex.add(*terms[power]))}
