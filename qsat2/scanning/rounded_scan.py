"""The scan of an instance with floats, which proves nothing, and tries each value to the tolerance.

Rounding moves the zeros of an obstruction off the real line, and can make one where the true input has none. So the
verdict at most values is taken from solves in floats at a few samples. If one is unsat, its proof's obstruction is
worked out on the numbers as given, and each of its zeros that is nearly real is tried.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from statistics import fmean

import numpy as np
from flint import acb

from qsat2 import limits
from qsat2.conversion.parameter_values import PoleError, Substitution
from qsat2.errors import LimitError, counted, located
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import DEFAULT_TOLERANCE, Element, Entry
from qsat2.instances.instance import instance_of
from qsat2.instances.substitution import table_at, with_changes, without_zero_kets
from qsat2.instances.table import Table
from qsat2.numbers.algebra.balls import precision
from qsat2.results.result import Result, Status
from qsat2.runtime.deadline import Deadline, TimeLimitError, check_enforced
from qsat2.scanning.algebraic_values import check_count
from qsat2.scanning.family import Family, divisors_in
from qsat2.scanning.obstruction import obstruction
from qsat2.scanning.real_roots import without_repeats
from qsat2.scanning.scan_range import ScanRange
from qsat2.scanning.scan_result import ScanResult, value_text
from qsat2.solver.solve import solve

# Where the samples lie in the range: at no simple fraction of it.
_SAMPLES = [k * (math.sqrt(5) - 1) / 2 % 1 for k in range(1, 6)]
# Rounding splits a triple zero by about 1e-5. Zeros this close are first tried as one, and may be this far from real.
_SPREAD = 1e-4
# Values this close are one. A double zero is met to the tolerance much further out.
_SAME = 1e-7


def scan_rounded(table: Table, span: ScanRange, deadline: Deadline) -> ScanResult:
    low, high = float(span.low), float(span.high)
    notes = [f"the instance has floats, so values were only tried, to the tolerance {DEFAULT_TOLERANCE:g}"]
    mostly_sat, found, unknown = False, list[float](), list[float]()
    try:
        with deadline.enforced():
            family = Family(table)
            require_semidefinite(family, span)
            start, stop = _finite(low, high)
            samples = [result for at in _SAMPLES if (result := _solved(family, span.name, start + at * (stop - start)))]
            proof = next((result.proof for result in samples if result.proof is not None), None)
            mostly_sat = proof is None and any(result.status == Status.SAT for result in samples)
            if len(verdicts := {result.status for result in samples}) > 1 or Status.UNKNOWN in verdicts:
                notes.append(f"at {len(samples)} values of no special kind it is {' or '.join(sorted(verdicts))}")
            if proof is not None:
                conditions = obstruction(family, proof.to_dict())
            else:
                conditions = [*family.lost_kets(), *([family.evaluate(a)] for a in family.divisors)] * mostly_sat
            # With floats, one element of a condition may be mere rounding, so the zeros of each are tried.
            for cluster in _clusters(_near_zeros(family, [a for c in conditions for a in c], low, high)):
                for value in [fmean(cluster), *cluster[: len(cluster) * (len(cluster) > 1)]]:
                    result = _solved(family, span.name, value)
                    if result is not None and result.status == Status.UNKNOWN:
                        unknown.append(value)
                    elif (result is not None and result.status == Status.SAT) != mostly_sat:
                        found.append(value)
                        if value == fmean(cluster):
                            break
    except TimeLimitError:
        notes.append(f"the time limit of {deadline.time_limit:g} s has passed, and not every value was tried")
    found = _distinct(found)
    if unknown := [value for value in _distinct(unknown) if not any(_close(value, x, _SPREAD) for x in found)]:
        notes.append(
            f"the verdict is unknown at {counted(len(unknown), 'value')}: {', '.join(map(value_text, unknown[:8]))}"
        )
    return ScanResult(
        parameter=span.name,
        low=low,
        high=high,
        points=[] if mostly_sat else [*found],
        intervals=[(low, high)] if mostly_sat else [],
        excluded=[*found] if mostly_sat else [],
        exact=False,
        complete=False,
        notes=notes,
    )


def require_semidefinite(family: Family, span: ScanRange) -> None:
    """An eigenvalue changes its sign only at a pole or where the rank drops, so one value between those is tried."""
    low, high = float(span.low), float(span.high)
    if family.is_angle:
        low = _finite(low, high)[0]
        high = min(high, low + math.tau)
    for kind, constraint in family.varying.items():
        if constraint.verb == "projector":
            elements = [*family.rank_drop(constraint)[:1], *map(family.evaluate, divisors_in([constraint]))]
            alone = family.table.take(np.flatnonzero(family.table.kinds == kind)[:1])
            for stretch in pairwise([low, *_distinct(_near_zeros(family, elements, low, high)), high]):
                value = fmean(_finite(*stretch))
                with suppress(PoleError), located(f"at {span.name} = {value_text(value)}"):
                    table_at(alone, {span.name: value})


def _finite(low: float, high: float) -> tuple[float, float]:
    """A part of the range that has two ends."""
    start = low if math.isfinite(low) else min(high, 3.0) - 6 - abs(min(high, 0.0))
    return start, high if math.isfinite(high) else start + 6 + abs(start)


def _solved(family: Family, name: str, value: float) -> Result | None:
    """None at a pole. What is far smaller here than close by counts as zero."""
    check_enforced()
    here, beside = (Substitution({name: x}, [name]) for x in (value, value + _SPREAD * (1 + abs(value))))

    def vanishes(entries: Sequence[Entry]) -> bool:
        own, near = (
            max(abs(part) for a in entries for part in approximate_entry(at(a)[0], 8)) for at in (here, beside)
        )
        return bool(own * _SPREAD <= near * DEFAULT_TOLERANCE / 10)

    try:
        if any(vanishes([divisor]) for divisor in family.divisors):
            return None
        changes = {kind: without_zero_kets(constraint, vanishes) for kind, constraint in family.varying.items()}
        return solve(instance_of(table_at(with_changes(family.table, changes), {name: value})), "complex")
    except PoleError:
        return None


def _near_zeros(family: Family, elements: Iterable[Element], low: float, high: float) -> list[float]:
    """The real parts of their nearly real zeros, in the range."""
    values: list[float] = []
    for a in elements:
        check_enforced()
        for root in _complex_zeros(family, a):
            if family.is_angle and abs(abs(root) - 1) < _SPREAD:
                if not math.isfinite(high - low):
                    raise LimitError("the values of an angle repeat in every turn: give a range with two ends")
                angle = cmath.phase(root)
                first, last = math.floor((low - angle) / math.tau), math.ceil((high - angle) / math.tau)
                check_count(len(values) + last - first)
                values += (angle + math.tau * turns for turns in range(first, last + 1))
            elif not family.is_angle and abs(root.imag) < _SPREAD * (1 + abs(root)):
                values.append(root.real)
    inside = ((value, min(max(value, low), high)) for value in values if math.isfinite(value))
    return [clamped + 0.0 for value, clamped in inside if _close(value, clamped, DEFAULT_TOLERANCE)]


def _complex_zeros(family: Family, a: Element) -> Iterator[complex]:
    polynomial = family.functions.multiple(a)
    if low := next(power for power, c in enumerate(polynomial.coeffs()) if c):
        yield 0j
    deflated, power = polynomial.right_shift(low).deflation()
    deflated = without_repeats(deflated)
    if deflated.degree() > limits.ROUNDED_SCAN_DEGREE:
        raise LimitError(
            f"the values to try are roots of a polynomial of degree {deflated.degree():,}: "
            f"the limit with floats is {limits.ROUNDED_SCAN_DEGREE:,}"
        )
    with precision(64):
        # A root on the negative axis has no narrow ball around its principal power.
        roots = [complex(acb(ball.mid()).root(power)) for ball, _ in deflated.complex_roots()]
    yield from (root * cmath.exp(1j * math.tau * k / power) for root in roots for k in range(power))


def _close(a: float, b: float, gap: float) -> bool:
    return abs(a - b) <= gap * (1 + abs(a))


def _clusters(values: Iterable[float], gap: float = _SPREAD) -> list[list[float]]:
    clusters: list[list[float]] = []
    for value in sorted(set(values)):
        if not (clusters and _close(clusters[-1][0], value, gap)):
            clusters.append([])
        clusters[-1].append(value)
    return clusters


def _distinct(values: Iterable[float]) -> list[float]:
    return list(map(fmean, _clusters(values, _SAME)))
