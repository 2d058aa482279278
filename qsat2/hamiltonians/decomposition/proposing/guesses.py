"""Sharings that cost no search. Each is given in doubles, and exactly where that is wanted.

Any shares that add up to the fields are a decomposition, so a guess can fail but never mislead. These are the ways in
which models are commonly built from their bonds, and each takes nearly linear time.
"""

from __future__ import annotations

import heapq
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.graphs.buffers import Floats, Indices
from qsat2.graphs.grouping import number_groups
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import CoefficientField
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import ExactShares
from qsat2.hamiltonians.decomposition.proposing.programme import portions
from qsat2.hamiltonians.decomposition.proposing.roof_dual import RoofDual
from qsat2.hamiltonians.decomposition.record import Balanced, Evidence
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.quick_arithmetic import plus, sum_of, times
from qsat2.hamiltonians.terms.sums import Listed, listed
from qsat2.numbers import expression as ex

_T = TypeVar("_T")


class Proposal(NamedTuple):
    """`rounded` and `exact` each give six shares for each bond. Nothing is worked out until it is called for.

    `optimality` gives the evidence that no other sharing is better, if there is any. Then a failure is a verdict too.
    It `passes_on_rounding` if a share in doubles can have the error of a stronger bond beside it.
    It is `diagonal` if all of its local terms are.
    """

    rounded: Callable[[], Floats]
    exact: Callable[[], ExactShares]
    optimality: Callable[[], Evidence | None] = lambda: None
    as_written: bool = False
    passes_on_rounding: bool = False
    diagonal: bool = False


def simple_sharings(model: PauliModel, progress: SearchProgress) -> Iterator[Proposal]:
    """Those that need no semidefinite programme, the cheapest first. None repeats another.

    A method that finds the best sharing for some class of models belongs here, after the first, with its `optimality`.
    """
    written, evenly = as_written(model), even(model)
    diagonal = len(model.pairs) > 0 and model.axes.min() >= 0
    if not diagonal or _is_cheaper_than_a_flow(model):
        yield written._replace(optimality=lambda: None if model.has_inside else evenly.optimality())
    if diagonal:
        progress.enter("finding a maximum flow")
        yield by_maximum_flow(model, progress.step)
        return
    if not model.in_range:
        return
    if evenly.optimality() is not None:
        yield evenly
        return
    progress.enter("trying simple sharings")
    if np.ptp(model.strengths):
        yield in_proportion(model)
    if model.has_inside:
        yield evenly
    if model.strengths.max() > constants.WIDE_RANGE * model.strengths.min() and (order := _leaves_first(model)):
        yield _passed_on(model, order)


def _is_cheaper_than_a_flow(model: PauliModel) -> bool:
    """Whether the terms as they were written are diagonalised all at once, or are few and have no roots."""
    if not model.literal:
        return True
    rows = (*model.sums.couplings.rows, *model.sums.fields.rows, *model.sums.inside.rows)
    return len(rows) <= constants.FEW_TERMS and not ex.generators(a for row in rows for a in row)


def by_maximum_flow(model: PauliModel, step: Callable[[], None]) -> Proposal:
    """The best sharing of a diagonal model."""
    dual = RoofDual(model, step)
    return Proposal(dual.rounded, dual.exact, dual.cut, passes_on_rounding=True, diagonal=True)


def as_written(model: PauliModel) -> Proposal:
    """What was written inside a bond's matrix stays there, and the rest is shared evenly."""
    return Proposal(
        lambda: model.inside + _evenly(model, model.alone),
        lambda: _exactly_even(model, model.sums.alone, model.sums.inside),
        as_written=True,
    )


def even(model: PauliModel) -> Proposal:
    """Each qubit's whole field is shared evenly."""
    return Proposal(
        lambda: _evenly(model, model.fields),
        lambda: _exactly_even(model, model.sums.fields, None),
        cache(lambda: Balanced() if _is_balanced(model) else None),
    )


def in_proportion(model: PauliModel) -> Proposal:
    """Each bond takes in proportion to its largest coupling."""

    def rounded() -> Floats:
        parts = portions(model, model.strengths)
        return np.asarray(model.fields[model.pairs] * parts[..., None]).reshape(-1, 6)

    return Proposal(rounded, lambda: _exactly_in_proportion(model))


def _leaves_first(model: PauliModel) -> list[tuple[int, int, bool]]:
    """Each bond of a forest, its end that is by then a leaf, and whether the other is too. Empty if there is a cycle.

    Weak bonds come first, so that no rounding is passed on to them from strong ones.
    """
    pairs, degrees, strengths = model.pairs.tolist(), model.degrees.tolist(), model.strengths.tolist()
    # The sum of the numbers of a qubit's bonds names the last one.
    bonds = model.at_qubits(np.arange(len(pairs), dtype=float)).astype(np.int64).tolist()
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


def _passed_on(model: PauliModel, order: list[tuple[int, int, bool]]) -> Proposal:
    """Each bond takes opposite shares at its two ends, as in a kink chain. On a tree, the fields fix them."""

    def shares(
        fields: list[Sequence[_T]], add: Callable[[_T, _T], _T], negate: Callable[[_T], _T]
    ) -> list[tuple[_T, ...]]:
        rows: list[tuple[_T, ...]] = [()] * len(order)
        for bond, end, last in order:
            own, other = fields[model.pairs[bond, end]], model.pairs[bond, 1 - end]
            far = fields[other] if last else map(negate, own)
            rows[bond] = (*far, *own) if end else (*own, *far)
            fields[other] = tuple(map(add, fields[other], own))
        return rows

    def exact() -> ExactShares:
        kinds, rows = model.sums.fields
        found = shares([rows[kind] for kind in kinds.tolist()], plus, ex.negate)
        return ExactShares(listed(np.arange(len(order), dtype=np.int32), found))

    return Proposal(
        lambda: np.array(shares(model.fields.tolist(), operator.add, operator.neg)), exact, passes_on_rounding=True
    )


def _is_balanced(model: PauliModel) -> bool:
    """Whether `even` is a best sharing because there are no fields, or all bonds of each qubit look the same."""
    if not model.has_fields:
        return True
    sites = number_columns(model.field_kinds, model.degrees)[0][model.pairs]
    looks = (model.views.astype(np.int64) << 32 | sites[:, ::-1]).ravel()
    seen = np.empty(len(model.degrees), np.int64)
    seen[model.pairs.ravel()] = looks
    return bool((seen[model.pairs.ravel()] == looks).all())


def _evenly(model: PauliModel, fields: Floats) -> Floats:
    if not fields.any():
        return np.zeros((len(model.pairs), 6))
    return np.asarray(fields / np.maximum(model.degrees, 1)[:, None]).take(model.pairs, axis=0).reshape(-1, 6)


def _exactly_even(model: PauliModel, fields: Listed, inside: Listed | None) -> ExactShares:
    sites, firsts = number_columns(fields.kinds, model.degrees)
    parts = [
        tuple(times(mpq(1, max(degree, 1)), a) for a in fields.rows[kind])
        for kind, degree in _values_at(firsts, fields.kinds, model.degrees)
    ]
    columns = *sites[model.pairs].T, np.zeros(len(model.pairs), int) if inside is None else inside.kinds
    kinds, firsts = number_columns(*columns)
    rows = (
        parts[u] + parts[v] if inside is None else tuple(map(plus, parts[u] + parts[v], inside.rows[kind]))
        for u, v, kind in _values_at(firsts, *columns)
    )
    return ExactShares(listed(kinds, rows))


def _exactly_in_proportion(model: PauliModel) -> ExactShares:
    couplings, fields = model.sums.couplings, model.sums.fields
    leading = np.abs(model.couplings).argmax(axis=1)
    negative = np.zeros(len(couplings.rows), bool)
    negative[couplings.kinds] = model.couplings[np.arange(len(leading)), leading] < 0
    strengths = [ex.negate(a) if flip else a for a, flip in zip(couplings.at(leading), negative.tolist(), strict=True)]
    groups = number_groups(model.pairs.ravel(), couplings.kinds.repeat(2), len(model.degrees))
    totals = [sum_of([strengths[kind] for kind in kinds]) for kinds in groups.lists()]
    # Each qubit has a number field of its own, so the model's degree does not matter.
    domain_of = cache(CoefficientField)
    sites, firsts = number_columns(groups.kinds, fields.kinds)
    described = _values_at(firsts, groups.kinds, fields.kinds, model.degrees)

    def share(site: int, kind: int) -> tuple[Entry, ...]:
        group, field, degree = described[site]
        domain = domain_of(ex.generators([totals[group], strengths[kind], *fields.rows[field]]))
        f, element = domain.arithmetic, domain.element
        total = element(totals[group])
        part = f.from_rational(1, degree) if f.is_zero(total) else f.div(element(strengths[kind]), total)
        return tuple(a and domain.entry(f.mul(part, element(a))) for a in fields.rows[field])

    columns = *sites[model.pairs].T, couplings.kinds
    kinds, firsts = number_columns(*columns)
    return ExactShares(listed(kinds, (share(u, k) + share(v, k) for u, v, k in _values_at(firsts, *columns))))


def _values_at(places: Indices, *columns: Indices) -> list[tuple[int, ...]]:
    return list(zip(*(column[places].tolist() for column in columns), strict=True))
