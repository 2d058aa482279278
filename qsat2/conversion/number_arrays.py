"""Many vectors of Python's numbers, straight to arrays. Each function says which vectors it could hold exactly."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from qsat2.conversion.term_arrays import LARGEST_BASIS, RAREST
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Complexes, Ints, Longs
from qsat2.graphs.distinct import number_rows
from qsat2.numbers import expression as ex

_INTEGER_TYPES = frozenset([int, mpz, *(np.dtype(code).type for code in np.typecodes["AllInteger"])])
RATIONAL_TYPES = _INTEGER_TYPES | {Fraction, mpq}
_FLOAT_TYPES = frozenset([float, complex, np.float64, np.complex128, np.float32, np.complex64])
DOUBLE_TYPES = _INTEGER_TYPES - {mpz} | _FLOAT_TYPES
# Products are tried in doubles first, whose rounding cannot carry them from here to 2^63.
_LARGEST = 2.0**62
_RATIONAL_BASIS: tuple[Entry, ...] = (ex.ONE,)


class Coordinates(NamedTuple):
    """If `held[k]`, entry `a` of vector `k` is the sum of `numerators[k, a, j] * basis[j]`, over `denominators[k]`."""

    numerators: Longs
    denominators: Longs
    basis: tuple[Entry, ...]
    held: Bools


class Combination(NamedTuple):
    """The sum of `weights[j] * numbers[j]`, over `denominator`. It is far cheaper to make than an entry."""

    numbers: tuple[Entry, ...]
    weights: tuple[int, ...]
    denominator: int

    def entry(self) -> Entry:
        return ex.add(*map(ex.multiply, (mpq(weight, self.denominator) for weight in self.weights), self.numbers))


def to_doubles(values: list[Any], width: int) -> tuple[Complexes, Bools]:
    """For finite numbers of `DOUBLE_TYPES`."""
    doubles, held = np.array(values, complex) + 0.0, np.ones(len(values) // width, bool)
    large = np.flatnonzero(np.abs(doubles.real) >= 2.0**53).tolist()
    held[[index // width for index in large if type(values[index]) not in _FLOAT_TYPES]] = False
    return doubles.reshape(-1, width), held


def to_coordinates(values: list[Any], width: int) -> Coordinates:
    """For entries, combinations, and numbers of `RATIONAL_TYPES`."""
    types, basis = set(map(type, values)), _RATIONAL_BASIS
    if types <= RATIONAL_TYPES:
        whole = types <= _INTEGER_TYPES
        above, fit = _words(values if whole else map(attrgetter("numerator"), values))
        if whole:
            held = np.asarray(fit.reshape(-1, width).all(axis=1))
            return Coordinates(above.reshape(-1, width, 1), np.ones(len(held), np.int64), basis, held)
        below = _words(map(attrgetter("denominator"), values))[0] * fit
        return _over_one_denominator(above.reshape(-1, width, 1), below.reshape(-1, width), basis)
    # Equal texts have been given the very same entry, and texts with equal tails the very same numbers.
    which, distinct = _by_identity(values)
    numbers, weights, denominators = zip(*map(combination_of, distinct), strict=True)
    kinds, kinds_numbers = _by_identity(numbers)
    basis += _common_numbers(kinds_numbers, np.bincount(kinds[which]).tolist(), len(values) / (RAREST * width))
    places = {number: place for place, number in enumerate(basis)}
    kinds_columns = [[places.get(number, -1) for number in used] for used in kinds_numbers]
    columns = np.fromiter(chain.from_iterable(map(kinds_columns.__getitem__, kinds.tolist())), np.int64)
    owners = np.arange(len(distinct)).repeat(np.array(list(map(len, kinds_numbers)))[kinds])
    (terms, fit), below = _words(chain.from_iterable(weights)), _words(denominators)[0]
    below[owners[~fit | (columns < 0)]] = 0
    above = np.zeros((len(distinct), len(basis)), np.int64)
    np.add.at(above.reshape(-1), owners * len(basis) + np.maximum(columns, 0), terms)
    which = which.reshape(-1, width)
    return _over_one_denominator(above[which], below[which], basis)


def _by_identity(items: Sequence[Any]) -> tuple[Ints, list[Any]]:
    """A number for each item, and the item with each number."""
    which, firsts = number_rows(np.fromiter(map(id, items), np.int64, len(items))[:, None])
    return which, list(map(items.__getitem__, firsts.tolist()))


def _common_numbers(groups: list[tuple[Entry, ...]], counts: list[int], fewest: float) -> tuple[Entry, ...]:
    """Those other than 1 that are used often enough, in order of appearance."""
    uses: Counter[Entry] = Counter()
    for numbers, count in zip(groups, counts, strict=True):
        uses.update(dict.fromkeys(numbers, count))
    del uses[ex.ONE]
    common = {number for number, count in uses.most_common(LARGEST_BASIS) if count >= fewest}
    return tuple(number for number in uses if number in common)


def _words(integers: Iterable[Any]) -> tuple[Longs, Bools]:
    """The integers, with 0 for those that are too large, and which ones are not."""
    listed = list(map(int, integers))
    try:
        return np.array(listed, np.int64), np.ones(len(listed), bool)
    except OverflowError:
        fit = [abs(value) < 2**63 for value in listed]
        return np.array(list(map(int.__mul__, listed, fit)), np.int64), np.array(fit)


def _over_one_denominator(above: Longs, below: Longs, basis: tuple[Entry, ...]) -> Coordinates:
    """`below` has each entry's denominator, or 0 if the entry is not held."""
    held, common = below.all(axis=1), np.ones(len(below), np.int64)
    below = np.maximum(below, 1)
    for column in below.T:
        factors = column // np.gcd(common, column)
        held &= common * factors.astype(float) < _LARGEST
        common *= np.where(held, factors, 1)
    multipliers = (common[:, None] // below)[:, :, None]
    held &= (np.abs(above.astype(float)) * multipliers < _LARGEST).all(axis=(1, 2))
    return Coordinates(above * (multipliers * held[:, None, None]), common, basis, held)


def combination_of(value: Any) -> Combination:
    """Nothing is multiplied out."""
    if type(value) is Combination:
        return value
    if type(value) in RATIONAL_TYPES:
        return Combination(_RATIONAL_BASIS, (int(value.numerator),), int(value.denominator))
    terms: dict[Entry, mpq] = {}
    for term in value.operands if type(value) is ex.Node and value.operation == "sum" else (value,):
        factors = term.operands if type(term) is ex.Node and term.operation == "product" else (term,)
        constant, *rest = factors if ex.is_constant(factors[0]) else (ex.ONE, *factors)
        for unit, weight in zip((ex.ONE, ex.IMAGINARY_UNIT), ex.parts(constant), strict=True):
            if weight:
                number = ex.multiply(unit, *rest) if rest else unit
                terms[number] = terms.get(number, ex.ZERO) + weight
    below = math.lcm(*(weight.denominator for weight in terms.values()))
    return Combination(tuple(terms), tuple(int(weight * below) for weight in terms.values()), below)
