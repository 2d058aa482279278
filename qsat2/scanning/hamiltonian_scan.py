"""The scan of a Hamiltonian: a numerical survey proposes points and ranges, and exact arithmetic proves each.

Each stretch between poles is surveyed (`locating/`), which gives runs of samples that are frustration-free in floats. A
narrow run stands for points, and a wide one for a range (`proving/`). A run that gets no proof is reported in floats,
with a note, and the result is then not exact. Nothing is proved of the values between the runs, so the result is
complete only if one proved range covers the scan.
"""

from __future__ import annotations

import math
from contextlib import closing, suppress
from functools import reduce
from typing import NamedTuple

import sympy

from qsat2 import limits
from qsat2.errors import InputError, LimitError
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.hamiltonian import Hamiltonian, store_of
from qsat2.numbers.parameters import degree
from qsat2.runtime.deadline import Deadline, TimeLimitError
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.bond_bound import BondBound, energy_of
from qsat2.scanning.locating.survey import Sample, Survey
from qsat2.scanning.proving.polynomial_curve import zeros
from qsat2.scanning.proving.prover import FrustratedInsideError, Prover
from qsat2.scanning.proving.simple_values import simple_between
from qsat2.scanning.scan_range import ScanRange, compared
from qsat2.scanning.scan_result import Real, ScanResult, value_text
from qsat2.scanning.stretches import Stretch, Stretches

# The part of the time limit that the survey may take, which leaves the rest for proofs.
_SURVEY_TIME = 0.7
# In units of the model's change: how far a sample may be from the exact end of its range, and a float from its value.
_NEAR_END, _ROUNDING = 1e-5, 1e-9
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
        self._prover = Prover(model, span.name, curve, deadline)
        self._provable = curve.exact and len(curve.variables) < 2
        self._low, self._high = float(span.low), float(span.high)
        self._points: list[Real] = []
        self._ranges: list[_Range] = []
        self._notes: list[str] = []
        self._unsure_ends: list[sympy.Expr] = []
        self._exact, self._timed_out = self._provable, False

    def result(self) -> ScanResult:
        span, stretches = self._span, Stretches(self._curve, self._span)
        surveys, poles = self._surveys(stretches) if len(self._curve.pairs) else {}, stretches.poles
        self._ranges += [] if len(self._curve.pairs) else [_Range(span.low, span.high)]
        for stretch, survey in surveys.items():
            self._report(survey, stretch)
        self._report_zeros(poles)
        ranges = self._ranges[:1]
        for low, high in self._ranges[1:]:
            ranges[-1:] = (
                [ranges[-1]._replace(high=high)] if ranges[-1].high == low else [ranges[-1], _Range(low, high)]
            )
        for value in self._unsure_ends:
            if any(value in ends for ends in ranges):
                self._unproved(f"a range ends within rounding of {value}, but that is not proved to be its end")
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
            _bounds=tuple(list(map(self._bounds, self._inside(survey.samples))) for survey in surveys.values()),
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
        lower, upper = (energy_of(model, values) + offset for values in (sample.dual, sample.trial))
        # The programme stops a little above its optimum.
        return sample.at, min(lower, upper), upper

    def _inside(self, samples: list[Sample]) -> list[Sample]:
        return [sample for sample in samples if self._low <= sample.at <= self._high]

    def _special(self, low: float, high: float) -> dict[sympy.Expr, float]:
        """Where a coefficient vanishes or turns, bonds fall away or roots are multiple, and Newton's method is slow."""
        found = {}
        if len(self._curve.variables) == 1:
            polynomials = []
            for above, below in self._prover.form.quotients:
                polynomials += [above.monic(), above.diff() * below - above * below.diff()] if above else []
            simplest = sorted(dict.fromkeys(p for p in polynomials if p.degree() > 0), key=lambda p: p.degree())
            found = zeros(simplest[:_MOST_SPECIAL], self._curve.is_angle, low, high)
        ends = {end: float(end) for end in self._span.ends if end.is_finite}
        return ends | {value: near for value, near in found.items() if all(compared(value, end) for end in ends)}

    def _surveys(self, stretches: Stretches) -> dict[Stretch, Survey]:
        surveys, progress = dict[Stretch, Survey](), self._progress
        try:
            with progress.enforced():
                self._prover.special = self._special(stretches.low, stretches.high)
                bound, special = BondBound(self._curve, progress), list(self._prover.special.values())
                for stretch in stretches.between_poles(special):
                    surveys[stretch] = Survey(self._curve, bound, stretch.low, stretch.high, progress)
                    surveys[stretch].run(special)
        except TimeLimitError:
            self._timed_out = True
        return surveys

    def _report_zeros(self, poles: list[sympy.Expr]) -> None:
        """Where the whole model vanishes it is frustration-free, but at the nearest double it need not be."""
        if len(self._curve.variables) != 1 or not len(self._curve.pairs):
            return
        known = [*self._points, *poles]
        with suppress(TimeLimitError), self._deadline.enforced():
            common = reduce(sympy.gcd, (self._prover.form.quotients[k][0] for k in self._curve.used))
            for value, near in zeros([common], self._curve.is_angle, self._low, self._high).items():
                is_new = not any(math.isclose(near, other, rel_tol=1e-14) for other in map(float, known))
                # An angle's zeros include each half turn, whether or not it vanishes there.
                if is_new and self._span.holds(value) and self._prover.verdict(value):
                    self._points.append(value)

    def _report(self, survey: Survey, stretch: Stretch) -> None:
        """A proof may come upon a frustrated value in a range. The survey then goes on from there."""
        before = len(self._points), len(self._ranges), len(self._notes), len(self._unsure_ends), self._exact
        for repairs in range(_MOST_REPAIRS, -1, -1):
            try:
                for run in survey.runs():
                    self._report_run(survey, run, stretch, bool(repairs))
            except FrustratedInsideError as error:
                del self._points[before[0] :], self._ranges[before[1] :], self._notes[before[2] :]
                del self._unsure_ends[before[3] :]
                self._exact = before[4]
                with suppress(TimeLimitError):
                    survey.sample(error.value)
                    survey.settle()
            else:
                return

    def _report_run(self, survey: Survey, run: list[Sample], stretch: Stretch, repair: bool) -> None:
        first, last = run[0].at, run[-1].at
        before, after = (_NEAR_END * survey.local_unit(at) for at in (first, last))
        if last + after < self._low or first - before > self._high:
            return
        # An end is sought only if the run does not plainly go on past that of the stretch.
        edges = [
            stretch.start if first == stretch.low or first + before < self._low else None,
            stretch.end if last == stretch.high or last - after > self._high else None,
        ]
        narrow = len(run) == 1 or (self._is_flat(run) and last - first < (stretch.high - stretch.low) / 8)
        try:
            with suppress(TimeLimitError), self._deadline.enforced():
                with suppress(TimeLimitError):
                    self._progress.enter(f"proving what was found near {self._span.name} = {run[0].at:.6g}")
                if self._provable and self._proved(survey, run, edges, narrow):
                    return
        except FrustratedInsideError as error:
            if repair:
                raise
            self._unproved(f"it is frustrated at {value_text(error.value)}, by too little for floats to show how far")
        self._timed_out |= self._deadline.passed
        self._report_in_floats(survey, run, edges, narrow)

    def _is_flat(self, run: list[Sample]) -> bool:
        return max(self._curve.distance(run[0].at, sample.at) for sample in run) < _NARROW

    def _report_in_floats(
        self, survey: Survey, run: list[Sample], edges: list[sympy.Expr | None], narrow: bool
    ) -> None:
        first, last, unit = run[0], run[-1], survey.unit(run[0].at)
        rounding = _ROUNDING * survey.local_unit(first.at)
        if not narrow or (first.crossing and last.crossing and last.at - first.at > 1e-4 * unit):
            low = max(first.at, self._low) if edges[0] is None else edges[0]
            high = min(last.at, self._high) if edges[1] is None else edges[1]
            if None not in edges or float(high) - float(low) > 10 * rounding:
                self._ranges.append(_Range(low, high))
                self._unproved(f"the range from {value_text(low)} to {value_text(high)} is only sampled")
                return
        special = self._prover.special.values()
        near = [sample for sample in run if self._low - rounding <= sample.at <= self._high + rounding]
        if not near:
            return
        best = min(near, key=lambda s: (s.at not in special, survey.eigenstates.residual(s.at, s.state))).at
        best = min(max(best, self._low), self._high)
        with suppress(TimeLimitError):
            if not self._curve.exact and self._prover.verdict(best) is False:
                return
        self._points.append(best)
        self._unproved(f"{value_text(best)} is frustration-free in floats, but no exact value was proved there")

    def _unproved(self, note: str) -> None:
        self._exact = False
        self._notes += [note] if self._provable else []

    def _proved(self, survey: Survey, run: list[Sample], edges: list[sympy.Expr | None], narrow: bool) -> bool:
        """Whether the run has been reported."""
        prover, middle = self._prover, (run[0].at + run[-1].at) / 2
        # Where the model hardly changes, floats cannot tell a range from the surroundings of one point.
        halves = [(run[0].at, middle), (middle, run[-1].at)] if len(run) > 1 and self._is_flat(run) else []
        probes = [prover.verdict(simple_between(*half, self._curve.is_angle)) for half in halves]
        narrow = narrow or False in probes
        if not narrow or any(probes):
            pairs = zip((run[0], run[-1]), edges, strict=True)
            (low, low_sure), (high, high_sure) = (
                prover.end(survey, sample, middle) if edge is None else (edge, True) for sample, edge in pairs
            )
            if low is not None and high is not None and (compared(low, high) < 0 or edges.count(None) == 1):
                self._report_range(survey, run, low, high)
                self._unsure_ends += [low] * (not low_sure) + [high] * (not high_sure)
                return True
        if not narrow:
            return False
        points = prover.points(survey, run)
        for value in filter(self._span.holds, points):
            self._points.append(value)
            if self._timed_out and not prover.is_isolated(survey, value):
                self._unproved(f"{value} is frustration-free, but there was no time to see whether a range holds it")
        if points or edges == [None, None] or set(probes or [self._verdict_beside(survey, middle)]) != {False}:
            return bool(points)
        # It nears a frustration-free model that lies at a pole, or outside the scan.
        self._notes.append(f"near {value_text(middle)} it is frustration-free to rounding, but not exactly where tried")
        return True

    def _verdict_beside(self, survey: Survey, at: float) -> bool | None:
        step = _ROUNDING * (abs(at) or survey.unit(at))
        return self._prover.verdict(simple_between(at - step, at + step, self._curve.is_angle))

    def _report_range(self, survey: Survey, run: list[Sample], low: sympy.Expr, high: sympy.Expr) -> None:
        """The part of it that lies within the scan, which may be one value or none."""
        span = self._span
        low = span.low if compared(low, span.low) <= 0 else low
        high = span.high if compared(high, span.high) >= 0 else high
        if (order := compared(low, high)) >= 0:
            self._points += [low] if not order and self._prover.verdict(low) else []
            return
        inside = self._inside(run) or run
        if not self._prover.covers(survey, inside, self._outwards(low, -1, high), self._outwards(high, 1, low)):
            self._unproved(f"the range from {low} to {high} is only sampled: no proof covers all of it")
        self._ranges.append(_Range(low, high))

    def _outwards(self, end: sympy.Expr, side: int, other: sympy.Expr) -> sympy.Expr:
        """The end itself if the entries are algebraic there, and else a value just past it at which they are."""
        if self._prover.is_usable(end):
            return end
        near = float(end)
        reach = max(1e-5 * min(abs(near - float(other)), 1), 1e3 * math.ulp(near))
        return simple_between(near, near + side * reach, self._curve.is_angle)
