"""Which square roots of integers are products of others, as sqrt(6) is of sqrt(2) and sqrt(3). Nothing is factored.

Each integer gets its quadratic characters, the Legendre symbols at some fixed primes, as a vector over GF(2). A product
that is a square has the zero vector, so Gaussian elimination finds every relation. Each is then checked exactly.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import gmpy2

from qsat2_backends import capacity

# A relation that does not hold passes for one at each of these primes half of the time.
_CHARACTERS = 64


class Relation(NamedTuple):
    """A square root is `coefficient` times the square roots of the `factors`."""

    coefficient: Fraction
    factors: tuple[int, ...]


def relations(radicands: Iterable[int]) -> dict[int, Relation]:
    """The radicands that smaller ones make redundant. None, if more remain than one number may mention."""
    found: dict[int, Relation] = {}
    # In echelon form: each signature, and the radicands whose product has it.
    rows: list[tuple[int, frozenset[int]]] = []
    for radicand in sorted(set(radicands), key=lambda n: (abs(n), n)):
        signature, factors = _signature(radicand), frozenset[int]()
        for row, members in rows:
            if signature ^ row < signature:
                signature, factors = signature ^ row, factors ^ members
        if signature:
            rows.append((signature, factors | {radicand}))
            if len(rows) > capacity.TOWER_DEPTH:
                return {}
        elif gmpy2.is_square(square := radicand * math.prod(factors)):
            # Each two imaginary factors give a minus sign.
            sign = (-1) ** (sum(factor < 0 for factor in factors) // 2)
            coefficient = Fraction(sign * math.isqrt(square), abs(math.prod(factors)))
            found[radicand] = Relation(coefficient, tuple(sorted(factors)))
    return found


@lru_cache(maxsize=4096)
def _signature(number: int) -> int:
    """A bit for each prime at which the number is no square. Multiplying numbers adds these modulo 2."""
    return sum(1 << place for place, prime in enumerate(_primes()) if gmpy2.jacobi(number, prime) < 0)


@cache
def _primes() -> list[int]:
    return list(itertools.islice(filter(gmpy2.is_prime, itertools.count(2**30)), _CHARACTERS))
