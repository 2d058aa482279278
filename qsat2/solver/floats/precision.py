"""What the numbers of an approximate instance show about how they were rounded."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from gmpy2 import mpq

from qsat2.instances.constraint import Constraint, Vectors
from qsat2.instances.kets import NO_KETS
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex

# A short decimal may have been through a few operations in doubles.
_DOUBLE_SLACK = mpq(1, 2**51)
_SINGLE_BITS, _SPARE_BITS = 24, 4
# Fewer digits than these are meant as they stand, and more are as good as doubles.
_ROUNDED_DIGITS = range(3, 14)
_SAMPLED_KINDS = 200
_EVIDENT_NUMBERS, _EVIDENT_DIGITS = 6, 5


class Rounding(NamedTuple):
    """How the input seems to have been rounded, in words, and the relative error of that.

    It is `evident` if too many numbers have all those digits for them to be meant as they stand.
    """

    description: str
    error: float
    evident: bool


def coarse_rounding(table: Table) -> Rounding | None:
    """Judged from a sample of the constraints. None for exact numbers, short ones and full doubles."""
    count = len(table.kets) + len(table.listed)
    sample = map(table.constraint, range(0, count, 1 + count // _SAMPLED_KINDS))
    digits: dict[mpq, int] = {}
    single = True
    for value in (abs(part) for constraint in sample if constraint.approximate for part in _parts(constraint)):
        if value and value not in digits:
            digits[value] = _digits(value)
            single = single and _is_binary(value) and _bits(value) <= _SINGLE_BITS
            if digits[value] == _ROUNDED_DIGITS.stop and not single:
                return None
    most = max(digits.values(), default=0)
    fractions = [value for value in digits if value.denominator != 1]
    if most == _ROUNDED_DIGITS.stop:
        if not single or max(map(_bits, digits)) < _SINGLE_BITS - _SPARE_BITS:
            return None
        long = sum(_bits(value) >= _SINGLE_BITS - _SPARE_BITS for value in fractions)
        return Rounding("single precision", 2.0**-_SINGLE_BITS, long >= _EVIDENT_NUMBERS)
    if most not in _ROUNDED_DIGITS:
        return None
    long = sum(digits[value] >= _EVIDENT_DIGITS for value in fractions)
    return Rounding(f"{most} digits", 10.0**-most, long >= _EVIDENT_NUMBERS)


def _digits(value: mpq) -> int:
    """How many significant ones it has, up to the first number that is as good as a double."""
    if _as_decimal(value, _ROUNDED_DIGITS[-1]) is None:
        return _ROUNDED_DIGITS.stop
    return next(count for count in range(1, _ROUNDED_DIGITS.stop) if _as_decimal(value, count) is not None)


def unrounded(table: Table, tolerance: float) -> Table | None:
    """The exact instance that is meant, unless a number is so long that the tolerance could hide its rounding."""
    if table.exact:
        return table
    reading = cache(partial(_as_short, digits=max(1, min(math.floor(-math.log10(tolerance)) - 1, _ROUNDED_DIGITS[-1]))))
    listed = []
    for constraint in map(table.constraint, range(len(table.kets) + len(table.listed))):
        vectors = _read(constraint.vectors, reading) if constraint.approximate else constraint.vectors
        if vectors is None:
            return None
        listed.append(Constraint(constraint.verb, vectors))
    return replace(table, kets=NO_KETS, listed=tuple(listed))


def _read(vectors: Vectors, reading: Callable[[mpq], mpq | None]) -> Vectors | None:
    read = []
    for vector in vectors:
        if not all(map(ex.is_constant, vector)):
            return None
        parts = [reading(mpq(part)) for entry in vector for part in ex.parts(entry)]
        if None in parts:
            return None
        read.append(tuple(map(ex.gaussian, parts[::2], parts[1::2])))
    return tuple(read)


def _as_short(value: mpq, digits: int) -> mpq | None:
    """What the number stands for, if it is whole, or has so few digits in base two or ten."""
    whole = value.denominator == 1 and abs(value) < 2**53
    if whole or (_is_binary(value) and _bits(value) <= digits * math.log2(10)):
        return value
    return _as_decimal(value, digits)


def _parts(constraint: Constraint) -> Iterator[mpq]:
    for vector in constraint.vectors:
        for entry in filter(ex.is_constant, vector):
            yield from map(mpq, ex.parts(entry))


def _is_binary(value: mpq) -> bool:
    return not value.denominator & (value.denominator - 1)


def _bits(value: mpq) -> int:
    """Of the numerator, without its factors of two."""
    numerator = abs(value.numerator)
    return int(numerator.bit_length() - (numerator & -numerator).bit_length() + 1)


def _as_decimal(value: mpq, digits: int) -> mpq | None:
    if pow(10, value.denominator.bit_length(), value.denominator):
        # No float or decimal has such a denominator, so this is a fraction as it was typed.
        return value
    exponent = math.floor(math.log10(int(abs(value.numerator))) - math.log10(int(value.denominator)))
    unit = mpq(10) ** (exponent + 1 - digits)
    short = math.floor(value / unit + mpq(1, 2)) * unit
    return short if abs(short - value) <= _DOUBLE_SLACK * abs(value) else None
