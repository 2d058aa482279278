"""Sharings that cost no search. Each is given in doubles, and exactly where that is wanted."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.graphs.buffers import Floats, Indices
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import Numerals
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import ExactShares
from qsat2.hamiltonians.decomposition.proposing.programme import portions
from qsat2.hamiltonians.terms.bonds import grouped, number_columns
from qsat2.hamiltonians.terms.distinct_terms import plus, times
from qsat2.hamiltonians.terms.pauli_model import Network
from qsat2.hamiltonians.terms.sums import Listed, listed
from qsat2.numbers import expression as ex

# Over a wider range of couplings, the programme's error in strong bonds can spoil the degenerate levels of weak ones.
_WIDE_RANGE = 1e3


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
    if network.strengths.max() > _WIDE_RANGE * network.strengths.min() and (order := _leaves_first(network)):
        yield _passed_on(network, order)


def in_proportion(network: Network) -> Guess:
    """Each bond takes in proportion to its largest coupling."""

    def rounded() -> Floats:
        parts = portions(network, network.strengths)
        return np.asarray(network.fields[network.pairs] * parts[..., None]).reshape(-1, 6)

    return Guess(rounded, lambda: _exactly_in_proportion(network))


def _leaves_first(network: Network) -> list[tuple[int, int, bool]]:
    """Each bond of a forest, its end that is by then a leaf, and whether the other is too. Empty if there is a cycle.

    Weak bonds come first, so that no rounding is passed on to them from strong ones.
    """
    pairs, degrees, strengths = network.pairs.tolist(), network.degrees.tolist(), network.strengths.tolist()
    # The sum of the numbers of a qubit's bonds names the last one.
    bonds = network.at_qubits(np.arange(len(pairs), dtype=float)).astype(np.int64).tolist()
    waiting, order = sorted((strengths[bonds[q]], q) for q, degree in enumerate(degrees) if degree == 1), []
    while waiting:
        if degrees[leaf := heapq.heappop(waiting)[1]]:
            bond = bonds[leaf]
            other = sum(pairs[bond]) - leaf
            degrees[leaf], degrees[other], bonds[other] = 0, degrees[other] - 1, bonds[other] - bond
            order.append((bond, pairs[bond].index(leaf), not degrees[other]))
            if degrees[other] == 1:
                heapq.heappush(waiting, (strengths[bonds[other]], other))
    return order if len(order) == len(pairs) else []


def _passed_on(network: Network, order: list[tuple[int, int, bool]]) -> Guess:
    """Each bond takes opposite shares at its two ends, as in a kink chain. On a tree, the fields fix them."""

    def shares(fields: list[Any], add: Callable[[Any, Any], Any], negate: Callable[[Any], Any]) -> list[Any]:
        rows: list[Any] = [None] * len(order)
        for bond, end, last in order:
            own, other = fields[network.pairs[bond, end]], network.pairs[bond, 1 - end]
            far = fields[other] if last else map(negate, own)
            rows[bond] = (*far, *own) if end else (*own, *far)
            fields[other] = tuple(map(add, fields[other], own))
        return rows

    def exact() -> ExactShares:
        kinds, rows = network.sums.fields
        found = shares([rows[kind] for kind in kinds.tolist()], plus, ex.negate)
        return ExactShares(listed(np.arange(len(order), dtype=np.int32), found))

    return Guess(lambda: np.array(shares(network.fields.tolist(), np.add, np.negative)), exact)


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
