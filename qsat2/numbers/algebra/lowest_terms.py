"""Rewriting an entry by identities: common factors out, squares out of roots, and roots out of roots.

The operands are rewritten first, and of the equal forms of each the shortest is kept. Denesting uses that sqrt(a +
b*sqrt(d)) is a sum of two plain roots when a^2 - b^2*d is a square.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

import gmpy2
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.monomials import Monomial, Sum, collect, expand, product
from qsat2.numbers.notation.printer import format_for_reading

_AWKWARD_DIVISION = re.compile(r"/sqrt\((?![0-9]+\)(?!/))")


@lru_cache(maxsize=1024)
def length(entry: Entry) -> int:
    """How much there is to read. The root of a complex number counts extra, and so does 1/sqrt(2)/3."""
    text = format_for_reading(entry)
    roots = (generator for generator in ex.generators([entry]) if type(generator) is ex.Node)
    complex_roots = sum(ex.IMAGINARY_UNIT in ex.generators([root]) for root in roots)
    return len(text) + 2 * text.count("sqrt(-") + 4 * len(_AWKWARD_DIVISION.findall(text)) + 20 * complex_roots


@lru_cache(maxsize=256)
def lowest_terms(entry: Entry) -> Entry:
    if type(entry) is not ex.Node:
        return entry
    operands = list(map(lowest_terms, entry.operands))
    if entry.operation == "sqrt":
        return min(_square_roots(operands[0]), key=length)
    combine = {"sum": ex.add, "product": ex.multiply, "power": ex.power}[entry.operation]
    whole = combine(*operands)
    return min(*_factored(expand(whole)), whole, key=length)


def _content(terms: Sum) -> mpq:
    """The positive fraction that leaves integer coefficients with no common divisor."""
    values = list(map(mpq, terms.values()))
    return mpq(gmpy2.gcd(*(a.numerator for a in values)), gmpy2.lcm(*(a.denominator for a in values)))


def _scaled(terms: Sum, factor: mpq) -> Entry:
    return collect({monomial: value * factor for monomial, value in terms.items()})


def _factored(terms: Sum) -> Iterator[Entry]:
    """The sum as it is, with its content in front, and with a root that all terms share behind."""
    yield collect(terms)
    if not terms:
        return
    if len(groups := _by_unopened(terms)) in range(2, len(terms)):
        yield ex.add(*(min(_factored(group), key=length) for group in groups))
    shared = frozenset.intersection(*(monomial.powers for monomial in terms))
    behind = collect({Monomial(1, shared): ex.ONE})
    bare = {Monomial(monomial.radicand, monomial.powers - shared): value for monomial, value in terms.items()}
    for radicand in dict.fromkeys([1, *(abs(monomial.radicand) for monomial in bare)]):
        if raised := product(bare, {Monomial(radicand): ex.ONE}):
            content = _content(raised) * (-1 if max(raised.values()) < 0 else 1)
            divisor = ex.power(ex.square_root(mpq(radicand)), ex.MINUS_ONE)
            yield ex.multiply(content, _scaled(raised, 1 / content), behind, divisor)


def _by_unopened(terms: Sum) -> list[Sum]:
    groups: dict[object, Sum] = {}
    for monomial, value in terms.items():
        groups.setdefault(monomial.powers, {})[monomial] = value
    return list(groups.values())


def _square_roots(radicand: Entry) -> Iterator[Entry]:
    """Ways to write the principal square root."""
    terms = expand(radicand)
    if not terms:
        yield ex.ZERO
        return
    if len(terms) == 1 and ex.is_constant(plain := collect(terms)) and not ex.parts(plain)[1]:
        yield from _factored(expand(ex.square_root(plain)))
        return
    if (denested := _denested(terms)) is not None:
        yield from _factored(expand(denested))
    content = _content(terms)
    outside, inside = ex.split_square(content)
    yield ex.multiply(outside, ex.square_root(_scaled(terms, inside / content)))
    if content.denominator > 1:
        yield ex.square_root(radicand)


def _denested(terms: Sum) -> Entry | None:
    """sqrt(a + b*sqrt(d)) is a sum of two plain roots when a^2 - b^2*d is a square."""
    rest = [(monomial, value) for monomial, value in terms.items() if monomial != Monomial(1)]
    if len(rest) != 1 or rest[0][0].powers:
        return None
    a, (monomial, b) = terms.get(Monomial(1), ex.ZERO), rest[0]
    gap, inside = ex.split_square(a * a - b * b * monomial.radicand)
    if inside != 1 or a + gap <= 0:
        return None
    first, second = (ex.square_root((a + sign * gap) / 2) for sign in (1, -1))
    return ex.add(first, second if b > 0 else ex.negate(second))
