"""Sharings that cost no search. Each is given in doubles, and exactly where that is wanted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.graphs.buffers import Floats, Indices
from qsat2.hamiltonians.division.exact_terms import ExactShares
from qsat2.hamiltonians.division.network import Network
from qsat2.hamiltonians.division.numerals import Numerals
from qsat2.hamiltonians.division.programme import portions
from qsat2.hamiltonians.terms.bonds import grouped, number_columns
from qsat2.hamiltonians.terms.recipes import plus, times
from qsat2.hamiltonians.terms.sums import Listed, listed
from qsat2.numbers import expression as ex


class Guess(NamedTuple):
    """Each gives six shares for each bond."""

    rounded: Callable[[], Floats]
    exact: Callable[[], ExactShares]


def as_written(network: Network) -> Guess:
    """What was written inside a bond's matrix stays there, and the rest is shared evenly."""
    return Guess(
        lambda: network.numbers.inside + _evenly(network, network.numbers.alone),
        lambda: _exactly_even(network, network.sums.alone, network.sums.inside),
    )


def even(network: Network) -> Guess:
    """Each qubit's whole field is shared evenly."""
    return Guess(lambda: _evenly(network, network.fields), lambda: _exactly_even(network, network.sums.fields, None))


def others(network: Network) -> Iterator[Guess]:
    """Those that can differ from `as_written`, and from each other."""
    if np.ptp(network.strengths):
        yield in_proportion(network)
    if network.has_inside:
        yield even(network)


def in_proportion(network: Network) -> Guess:
    """Each bond takes in proportion to its largest coupling."""

    def rounded() -> Floats:
        parts = portions(network, network.strengths)
        return np.asarray(network.fields[network.pairs] * parts[..., None]).reshape(-1, 6)

    return Guess(rounded, lambda: _exactly_in_proportion(network))


def is_balanced(network: Network) -> bool:
    """Whether `even` is a best sharing because there are no fields, or all bonds of each qubit look the same."""
    if not network.has_fields:
        return True
    sites = number_columns(network.field_kinds, network.degrees)[0][network.pairs]
    looks = (network.views.astype(np.int64) << 32 | sites[:, ::-1]).ravel()
    seen = np.empty(len(network.degrees), np.int64)
    seen[network.pairs.ravel()] = looks
    return bool((seen[network.pairs.ravel()] == looks).all())


def _evenly(network: Network, fields: Floats) -> Floats:
    if not fields.any():
        return np.zeros((len(network.pairs), 6))
    return np.asarray(fields / np.maximum(network.degrees, 1)[:, None]).take(network.pairs, axis=0).reshape(-1, 6)


def _exactly_even(network: Network, fields: Listed, inside: Listed | None) -> ExactShares:
    sites, firsts = number_columns(fields.kinds, network.degrees)
    parts = [
        tuple(times(mpq(1, max(degree, 1)), a) for a in fields.rows[kind])
        for kind, degree in _values_at(firsts, fields.kinds, network.degrees)
    ]
    columns = *sites[network.pairs].T, np.zeros(len(network.pairs), int) if inside is None else inside.kinds
    kinds, firsts = number_columns(*columns)
    rows = (
        parts[u] + parts[v] if inside is None else tuple(map(plus, parts[u] + parts[v], inside.rows[kind]))
        for u, v, kind in _values_at(firsts, *columns)
    )
    return ExactShares(listed(kinds, rows))


def _exactly_in_proportion(network: Network) -> ExactShares:
    couplings, fields = network.sums.couplings, network.sums.fields
    sample = np.zeros(len(couplings.rows), int)
    sample[couplings.kinds] = np.arange(len(couplings.kinds))
    values = network.numbers.couplings[sample]
    leading = np.abs(values).argmax(axis=1)
    negative = values[np.arange(len(values)), leading] < 0
    strengths = [
        ex.negate(row[k]) if flip else row[k]
        for row, k, flip in zip(couplings.rows, leading.tolist(), negative.tolist(), strict=True)
    ]
    groups = grouped(network.pairs.ravel(), couplings.kinds.repeat(2), len(network.degrees))
    totals = [ex.add(*(strengths[kind] for kind in kinds)) for kinds in groups.lists()]
    # Each qubit has a number field of its own, so the model's degree does not matter.
    numerals_of = cache(Numerals)
    sites, firsts = number_columns(groups.kinds, fields.kinds)
    described = _values_at(firsts, groups.kinds, fields.kinds, network.degrees)

    def share(site: int, kind: int) -> tuple[Entry, ...]:
        group, field, degree = described[site]
        numerals = numerals_of(ex.generators([totals[group], strengths[kind], *fields.rows[field]]))
        f, element = numerals.arithmetic, numerals.element
        total = element(totals[group])
        part = f.from_rational(1, degree) if f.is_zero(total) else f.div(element(strengths[kind]), total)
        return tuple(a and numerals.entry(f.mul(part, element(a))) for a in fields.rows[field])

    columns = *sites[network.pairs].T, couplings.kinds
    kinds, firsts = number_columns(*columns)
    return ExactShares(listed(kinds, (share(u, k) + share(v, k) for u, v, k in _values_at(firsts, *columns))))


def _values_at(places: Indices, *columns: Indices) -> list[tuple[int, ...]]:
    return list(zip(*(column[places].tolist() for column in columns), strict=True))
