"""Removing a ket's normalisation, so that each ket does not bring a square root of its own.

A ket's scale means nothing. So it is multiplied by a few candidates that are known not to be zero, and the multiple
with the fewest roots is kept.
"""

from __future__ import annotations

from functools import reduce

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.monomials import Monomial, collect, expand, product
from qsat2.numbers.expression import Gaussian, Node


def without_common_root(vector: tuple[Entry, ...]) -> tuple[Entry, ...]:
    """A nonzero multiple of the vector with fewer or smaller square roots, or the vector itself."""
    if not any(type(entry) is Node for entry in vector) or any(map(_has_plain_term, vector)):
        return vector
    sums = [expand(entry) for entry in vector]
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
        factor = {Monomial(radicand, cleared): ex.ONE}
        candidates.append(tuple(collect(product(terms, factor)) for terms in sums))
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
