"""Many vectors of Python's numbers, straight to arrays. Each function says which vectors it could hold exactly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from qsat2.conversion.term_arrays import LARGEST_BASIS, RAREST
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Complexes, Longs
from qsat2.graphs.distinct import number_rows
from qsat2.numbers import expression as ex

_INTEGER_TYPES = frozenset([int, mpz, *(np.dtype(code).type for code in np.typecodes["AllInteger"])])
RATIONAL_TYPES = _INTEGER_TYPES | {Fraction, mpq}
_FLOAT_TYPES = frozenset([float, complex, np.float64, np.complex128, np.float32, np.complex64])
DOUBLE_TYPES = _INTEGER_TYPES - {mpz} | _FLOAT_TYPES
# Products are tried in doubles first, whose rounding cannot carry them from here to 2^63.
_LARGEST = 2.0**62


class Coordinates(NamedTuple):
    """If `held[k]`, entry `a` of vector `k` is the sum of `numerators[k, a, j] * basis[j]`, over `denominators[k]`."""

    numerators: Longs
    denominators: Longs
    basis: tuple[Entry, ...]
    held: Bools


def to_doubles(values: list[Any], width: int) -> tuple[Complexes, Bools]:
    """For finite numbers of `DOUBLE_TYPES`."""
    doubles, held = np.array(values, complex) + 0.0, np.ones(len(values) // width, bool)
    large = np.flatnonzero(np.abs(doubles.real) >= 2.0**53).tolist()
    held[[index // width for index in large if type(values[index]) not in _FLOAT_TYPES]] = False
    return doubles.reshape(-1, width), held


def to_coordinates(values: list[Any], width: int) -> Coordinates:
    """For entries, and numbers of `RATIONAL_TYPES`."""
    types, basis = set(map(type, values)), (ex.ONE,)
    if types <= RATIONAL_TYPES:
        whole = types <= _INTEGER_TYPES
        above, fit = _words(values if whole else map(attrgetter("numerator"), values))
        if whole:
            held = np.asarray(fit.reshape(-1, width).all(axis=1))
            return Coordinates(above.reshape(-1, width, 1), np.ones(len(held), np.int64), basis, held)
        below = _words(map(attrgetter("denominator"), values))[0] * fit
        return _over_one_denominator(above.reshape(-1, width, 1), below.reshape(-1, width), basis)
    # Equal texts have been given the very same entry.
    which, firsts = number_rows(np.fromiter(map(id, values), np.int64, len(values))[:, None])
    sums = [terms_of(values[first]) for first in firsts.tolist()]
    uses: Counter[Entry] = Counter()
    for terms, count in zip(sums, np.bincount(which).tolist(), strict=True):
        uses.update(dict.fromkeys(terms.keys() - {ex.ONE}, count))
    common = {number for number, count in uses.most_common(LARGEST_BASIS) if count * RAREST * width >= len(values)}
    basis += tuple(dict.fromkeys(number for terms in sums for number in terms if number in common))
    weights = [terms.get(number, ex.ZERO) for terms in sums for number in basis]
    entries = to_coordinates(weights, len(basis))
    below = entries.denominators * entries.held * [terms.keys() <= set(basis) for terms in sums]
    which = which.reshape(-1, width)
    return _over_one_denominator(entries.numerators[:, :, 0][which], below[which], basis)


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


def terms_of(value: Any) -> dict[Entry, mpq]:
    """The number as a sum of fractions times other numbers. Nothing is multiplied out."""
    if type(value) in RATIONAL_TYPES:
        return {ex.ONE: mpq(int(value.numerator), int(value.denominator))}
    terms: dict[Entry, mpq] = {}
    for term in value.operands if type(value) is ex.Node and value.operation == "sum" else (value,):
        factors = term.operands if type(term) is ex.Node and term.operation == "product" else (term,)
        constant, *rest = factors if ex.is_constant(factors[0]) else (ex.ONE, *factors)
        for unit, weight in zip((ex.ONE, ex.IMAGINARY_UNIT), ex.parts(constant), strict=True):
            if weight:
                number = ex.multiply(unit, *rest) if rest else unit
                terms[number] = terms.get(number, ex.ZERO) + weight
    return terms
