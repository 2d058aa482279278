"""Sums and products of entries, for loops in which nearly all of them are fractions."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import TypeVar

from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex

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


def sum_in_pairs(numbers: list[_Number], add: Callable[[_Number, _Number], _Number]) -> _Number:
    """Of one number or more. A running sum of fractions with many denominators would take quadratic time."""
    while len(numbers) > _RUN:
        numbers = [*map(add, numbers[::2], numbers[1::2]), *numbers[len(numbers) & ~1 :]]
    return reduce(add, numbers)
