"""The scan of a Hamiltonian: a numerical survey proposes points and ranges, and exact arithmetic proves each."""

from __future__ import annotations

import math
from contextlib import closing, suppress
from itertools import pairwise
from typing import NamedTuple

import sympy

from qsat2 import limits
from qsat2.conversion.parameter_values import PoleError, Substitution
from qsat2.errors import InputError, LimitError
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.hamiltonian import Hamiltonian, store_of
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import degree, variables
from qsat2.runtime.deadline import Deadline, TimeLimitError
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.bond_bound import BondBound, energy_of
from qsat2.scanning.locating.survey import Sample, Survey
from qsat2.scanning.proving.polynomial_curve import in_t, zeros
from qsat2.scanning.proving.prover import FrustratedInsideError, Prover
from qsat2.scanning.proving.simple_values import simple_between
from qsat2.scanning.scan_range import ScanRange
from qsat2.scanning.scan_result import Real, ScanResult, value_text

# The part of the time limit that the survey may take, which leaves the rest for proofs.
_SURVEY_TIME = 0.7
# How near to a pole, and how far towards infinity, the samples go.
_NEAR_POLE, _FAR = 1e-6, 1e5
# A run whose models differ by less may be one point that rounding has spread.
_NARROW = 1e-3
_MOST_SPECIAL, _MOST_REPAIRS = 16, 8


class _Range(NamedTuple):
    low: Real
    high: Real


def scan_hamiltonian(model: Hamiltonian, span: ScanRange, deadline: Deadline) -> ScanResult:
    curve = CouplingCurve(store_of(model).terms())
    if max(map(degree, [*curve.functions, *curve.divisors])) > limits.COUPLING_DEGREE:
        raise LimitError(f"the degree in {span.name} is too high for a scan: the limit is {limits.COUPLING_DEGREE}")
    if curve.is_angle and not float(span.high - span.low) < math.tau * limits.SCAN_TURNS:
        raise InputError(
            f"{span.name} is an angle, whose values repeat: give a range of under {limits.SCAN_TURNS} turns"
        )
    with closing(SearchProgress(deadline.time_limit * _SURVEY_TIME)) as progress:
        return _Scan(model, curve, span, deadline, progress).result()


class _Scan:
    def __init__(
        self, model: Hamiltonian, curve: CouplingCurve, span: ScanRange, deadline: Deadline, progress: SearchProgress
    ) -> None:
        self._curve, self._span, self._deadline, self._progress = curve, span, deadline, progress
        self._prover, self._provable = (
            Prover(model, span.name, curve, deadline),
            curve.exact and len(curve.variables) < 2,
        )
        self._low, self._high = float(span.low), float(span.high)
        self._points: list[Real] = []
        self._ranges: list[_Range] = []
        self._notes: list[str] = []
        self._exact, self._timed_out = curve.exact, False

    def result(self) -> ScanResult:
        span, poles = self._span, self._poles()
        stretches = list(pairwise(dict.fromkeys([span.low, *poles, span.high])))
        surveys = self._surveys(stretches, poles) if len(self._curve.pairs) else []
        self._ranges += [] if len(self._curve.pairs) else [_Range(span.low, span.high)]
        for survey, (start, end) in zip(surveys, stretches, strict=False):
            self._report(survey, start, end)
        ranges = self._ranges[:1]
        for low, high in self._ranges[1:]:
            ranges[-1:] = (
                [ranges[-1]._replace(high=high)] if ranges[-1].high == low else [ranges[-1], _Range(low, high)]
            )
        points = [
            a for a in dict.fromkeys(self._points) if not any(float(b) <= float(a) <= float(c) for b, c in ranges)
        ]
        shown = (lambda value: value) if self._curve.exact else float
        return ScanResult(
            parameter=span.name,
            low=span.low,
            high=span.high,
            points=sorted(map(shown, points), key=lambda a: a if isinstance(a, float) else a.evalf(60)),
            intervals=[(shown(low), shown(high)) for low, high in ranges],
            excluded=[shown(pole) for pole in poles if any(float(b) <= float(pole) <= float(c) for b, c in ranges)],
            exact=self._exact,
            complete=(complete := self._exact and ranges == [(span.low, span.high)]),
            notes=self._all_notes(complete),
            _bounds=tuple([self._bounds(sample) for sample in survey.samples] for survey in surveys),
        )

    def _all_notes(self, complete: bool) -> list[str]:
        notes = self._notes
        if not self._curve.exact:
            notes.append("the input has floats, so the values hold to its tolerance, and ranges are only sampled")
        elif not self._provable:
            notes.append(
                f"{self._span.name} stands both inside and outside cos, sin and exp, so values are only floats"
            )
        if self._timed_out:
            return [*notes, f"the time limit of {self._deadline.time_limit:g} s has passed: there may be more values"]
        return (
            notes if complete else [*notes, "the search is numerical, so it is not proved that there is no other value"]
        )

    def _bounds(self, sample: Sample) -> tuple[float, float, float]:
        model, offset = self._curve.model(sample.at, 1.0), self._curve.offset(sample.at)
        return sample.at, energy_of(model, sample.dual) + offset, energy_of(model, sample.trial) + offset

    def _within(self, value: sympy.Expr) -> bool:
        if not value.is_finite:
            return value in (self._span.low, self._span.high)
        low, high, near = (a.evalf(120) for a in (self._span.low, self._span.high, value))
        return bool(low - near < 1e-100 and near - high < 1e-100)

    def _poles(self) -> list[sympy.Expr]:
        """In ascending order. One at an end of the range is written as that end."""
        poles, span = dict[float, sympy.Expr](), self._span
        for divisor in self._curve.divisors:
            if len(own := variables([divisor])) == 1:
                for value, near in zeros(in_t(divisor)[:1], bool(own[0].function), self._low, self._high).items():
                    try:
                        Substitution({span.name: value}, [span.name])(ex.power(divisor, ex.MINUS_ONE))
                    except PoleError:
                        ends = (end for end in (span.low, span.high) if abs(end.evalf(120) - value.evalf(120)) < 1e-100)
                        poles |= {near: next(ends, value)} if self._within(value) else {}
        return [poles[near] for near in sorted(poles)]

    def _special(self) -> dict[sympy.Expr, float]:
        """Where a coefficient vanishes or turns, bonds fall away or roots are multiple, and Newton's method is slow."""
        found = {}
        if len(self._curve.variables) == 1:
            polynomials = []
            for above, below in self._prover.form.quotients:
                polynomials += [above.monic(), above.diff() * below - above * below.diff()] if above else []
            simplest = sorted(dict.fromkeys(p for p in polynomials if p.degree() > 0), key=lambda p: p.degree())
            found = zeros(simplest[:_MOST_SPECIAL], self._curve.is_angle, self._low, self._high)
        ends = {end: float(end) for end in (self._span.low, self._span.high) if end.is_finite}
        return ends | {
            value: near for value, near in found.items() if near not in ends.values() and self._within(value)
        }

    def _surveys(self, stretches: list[tuple[sympy.Expr, sympy.Expr]], poles: list[sympy.Expr]) -> list[Survey]:
        surveys, progress = list[Survey](), self._progress
        try:
            with progress.enforced():
                special = self._prover.special = self._special()
                bound, far = BondBound(self._curve, progress), _FAR * (1 + max(map(abs, special.values()), default=0))
                for start, end in stretches:
                    low, high = max(float(start), -far), min(float(end), far)
                    room = _NEAR_POLE * min(high - low, 1 + abs(low), 1 + abs(high))
                    low, high = low + room * (start in poles), high - room * (end in poles)
                    surveys.append(Survey(self._curve, bound, low, high, progress))
                    surveys[-1].run(list(special.values()))
        except TimeLimitError:
            self._timed_out = True
        return surveys

    def _report(self, survey: Survey, start: sympy.Expr, end: sympy.Expr) -> None:
        """A proof may come upon a frustrated value in a range. The survey then goes on from there."""
        before = len(self._points), len(self._ranges), len(self._notes), self._exact
        for repairs in range(_MOST_REPAIRS, -1, -1):
            try:
                for run in survey.runs():
                    self._report_run(survey, run, start, end, bool(repairs))
            except FrustratedInsideError as error:
                del self._points[before[0] :], self._ranges[before[1] :], self._notes[before[2] :]
                self._exact = before[3]
                with suppress(TimeLimitError):
                    survey.sample(error.value)
                    survey.settle()
            else:
                return

    def _report_run(self, survey: Survey, run: list[Sample], start: sympy.Expr, end: sympy.Expr, repair: bool) -> None:
        edges = [start if run[0].at == survey.limits[0] else None, end if run[-1].at == survey.limits[1] else None]
        narrow = max(self._curve.distance(run[0].at, sample.at) for sample in run) < _NARROW
        narrow = len(run) == 1 or (narrow and run[-1].at - run[0].at < (survey.limits[1] - survey.limits[0]) / 8)
        try:
            with suppress(TimeLimitError), self._deadline.enforced():
                with suppress(TimeLimitError):
                    self._progress.enter(f"proving what was found near {self._span.name} = {run[0].at:.6g}")
                if self._provable and self._proved(survey, run, edges, narrow):
                    return
        except FrustratedInsideError:
            if repair:
                raise
        self._timed_out |= self._deadline.passed
        low, high = (sample.at if edge is None else edge for sample, edge in zip((run[0], run[-1]), edges, strict=True))
        if not narrow or (
            len(run) > 1
            and run[0].crossing
            and run[-1].crossing
            and run[-1].at - run[0].at > 1e-4 * survey.unit(run[0].at)
        ):
            self._ranges.append(_Range(low, high))
            self._unproved(f"the range from {value_text(low)} to {value_text(high)} is only sampled")
            return
        best = min(
            run, key=lambda s: (s.at not in self._prover.special.values(), survey.eigenstates.residual(s.at, s.state))
        )
        with suppress(TimeLimitError):
            if not self._curve.exact and self._prover.verdict(best.at) is False:
                return
        self._points.append(best.at)
        self._unproved(f"{value_text(best.at)} is frustration-free in floats, but no exact value was proved there")

    def _unproved(self, note: str) -> None:
        self._exact = False
        self._notes += [note] if self._provable else []

    def _proved(self, survey: Survey, run: list[Sample], edges: list[sympy.Expr | None], narrow: bool) -> bool:
        """Whether the run has been reported."""
        prover, middle = self._prover, (run[0].at + run[-1].at) / 2
        if len(run) > 1 and (not narrow or prover.verdict(simple_between(run[0].at, run[-1].at, self._curve.is_angle))):
            pairs = zip((run[0], run[-1]), edges, strict=True)
            (low, low_sure), (high, high_sure) = (
                prover.end(survey, sample, middle) if edge is None else (edge, True) for sample, edge in pairs
            )
            if low is not None and high is not None and float(low) < float(high):
                if not prover.covers(survey, run, self._outwards(low, -1, high), self._outwards(high, 1, low)):
                    self._unproved(f"the range from {low} to {high} is only sampled: no proof covers all of it")
                for value in [low] * (not low_sure) + [high] * (not high_sure):
                    self._unproved(f"a range ends within rounding of {value}, but that is not proved to be its end")
                span = self._span
                self._ranges.append(
                    _Range(low if self._within(low) else span.low, high if self._within(high) else span.high)
                )
                return True
        if not narrow:
            return False
        points = prover.points(survey, run)
        self._points += filter(self._within, points)
        return bool(points)

    def _outwards(self, end: sympy.Expr, side: int, other: sympy.Expr) -> sympy.Expr:
        """The end itself if the entries are algebraic there, and else a value just past it at which they are."""
        if self._prover.is_usable(end):
            return end
        near = float(end)
        reach = 1e-5 * min(abs(near - float(other)), 1)
        return simple_between(near, near + side * reach, self._curve.is_angle)
