"""Sums and products of entries: quick where all are fractions, and for sums of any length."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import TypeVar

from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.monomials import Sum, expand

_Number = TypeVar("_Number")
# So few numbers are added one after another.
_RUN = 8


def plus(a: Entry, b: Entry) -> Entry:
    return a + b if type(a) is type(b) is mpq else ex.add(a, b)


def times(a: Entry, b: Entry) -> Entry:
    """Unlike `ex.multiply`, this gives a plain zero."""
    return a * b if type(a) is type(b) is mpq else ex.multiply(a, b) if a and b else ex.ZERO


def multiple(count: int, a: Entry) -> Entry:
    return a * count if type(a) is mpq else times(mpq(count), a)


def sum_of(entries: list[Entry]) -> Entry:
    return sum_in_pairs(entries, operator.add) if set(map(type, entries)) == {mpq} else ex.add(*entries)


def like_terms(entry: Entry) -> Sum:
    """As `expand`, which leaves a long sum unopened. One over all bonds of a qubit can be long, and must cancel."""
    total: Sum = {}
    waiting = [(ex.ONE, entry)]
    for weight, part in waiting:
        operation, operands = part if type(part) is ex.Node else ("", ())
        if operation == "sum":
            waiting += [(weight, operand) for operand in operands]
        elif operation == "product" and len(operands) == 2 and type(operands[0]) is mpq:
            waiting.append((weight * operands[0], operands[1]))
        else:
            for monomial, a in expand(part).items():
                total[monomial] = total.get(monomial, ex.ZERO) + weight * a
    return {monomial: a for monomial, a in total.items() if a}


def sum_in_pairs(numbers: list[_Number], add: Callable[[_Number, _Number], _Number]) -> _Number:
    """Of one number or more. A running sum of fractions with many denominators would take quadratic time."""
    while len(numbers) > _RUN:
        numbers = [*map(add, numbers[::2], numbers[1::2]), *numbers[len(numbers) & ~1 :]]
    return reduce(add, numbers)
