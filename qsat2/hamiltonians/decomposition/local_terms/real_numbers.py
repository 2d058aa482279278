"""Real entries that add, subtract and compare exactly, however many different roots they hold.

Sums need no field: an irrational number is held as a rational combination of the monomials that the entries are made
of. Its sign is read from their approximate values, and from the entry itself only where those nearly cancel.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import mpq

from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.hamiltonians.terms.quick_arithmetic import like_terms
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.monomials import Monomial, collect

_BITS = 64
_UNIT = Monomial(1)


class Combination:
    """Fractions and integers mix with it. It may be zero in disguise, if its monomials are not independent."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[Monomial, mpq]) -> None:
        self.terms = terms

    def _combined(self, other: Real, operation: Callable[[mpq, mpq], mpq]) -> Real:
        terms = self.terms.copy()
        for monomial, value in other.terms.items() if isinstance(other, Combination) else [(_UNIT, other)]:
            if total := operation(terms.pop(monomial, ex.ZERO), value):
                terms[monomial] = total
        return _simplest(terms)

    def __add__(self, other: Real) -> Real:
        return self._combined(other, operator.add)

    __radd__ = __add__

    def __neg__(self) -> Real:
        return Combination({monomial: -a for monomial, a in self.terms.items()})

    def __sub__(self, other: Real) -> Real:
        return self._combined(other, operator.sub)

    def __rsub__(self, other: Real) -> Real:
        return -self + other

    def __mul__(self, fraction: mpq | int) -> Real:
        return Combination({monomial: a * fraction for monomial, a in self.terms.items()}) if fraction else ex.ZERO

    def __abs__(self) -> Real:
        return -self if self._sign() < 0 else self

    def __lt__(self, other: Real) -> bool:
        return self._sign() < 0 if type(other) is int and not other else bool(self - other < 0)

    def __gt__(self, other: Real) -> bool:
        return self._sign() > 0 if type(other) is int and not other else bool(self - other > 0)

    def __bool__(self) -> bool:
        return bool(self._sign())

    def __eq__(self, other: object) -> bool:
        """Whether they are spelt the same."""
        return isinstance(other, Combination) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def _sign(self) -> int:
        near = error = ex.ZERO
        for monomial, a in self.terms.items():
            _, value, bound = _described(monomial)
            near, error = near + a * value, error + abs(a) * bound
        if abs(near) <= error:
            near = _real_part(entry_of(self))
        return int(near > 0) - int(near < 0)


Real: TypeAlias = mpq | Combination


def real_of(entry: Entry) -> Real:
    return entry if type(entry) is mpq else _expanded(entry)


def entry_of(number: Real) -> Entry:
    """Numbers that are spelt the same give equal entries."""
    if not isinstance(number, Combination):
        return number if type(number) is mpq else mpq(number)
    return _spelt(number)


@lru_cache(maxsize=2**12)
def _expanded(entry: Entry) -> Real:
    return _simplest(like_terms(entry))


@lru_cache(maxsize=2**12)
def _spelt(number: Combination) -> Entry:
    terms = sorted(((*_described(monomial), a) for monomial, a in number.terms.items()), key=lambda term: term[1])
    return ex.add(*(ex.multiply(a, entry) for entry, _, _, a in terms))


def _simplest(terms: dict[Monomial, mpq]) -> Real:
    return Combination(terms) if len(terms) > (_UNIT in terms) else terms.get(_UNIT, ex.ZERO)


@lru_cache(maxsize=2**14)
def _described(monomial: Monomial) -> tuple[Entry, mpq, mpq]:
    """Its entry, its real part nearly, and a bound on the error of that."""
    real, imag = approximate_entry(entry := collect({monomial: ex.ONE}), _BITS + 8)
    return entry, real, (abs(real) + abs(imag)) / 2**_BITS


@lru_cache(maxsize=2**10)
def _real_part(entry: Entry) -> mpq:
    return approximate_entry(entry, 8)[0]
