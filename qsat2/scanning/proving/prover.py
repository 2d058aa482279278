"""From a run of frustration-free samples to exact points, or to a range with exact ends, and their proofs.

Candidates for a point or an end come from `value_reconstruction.py`, and `ground_state` decides each exactly. A range
is proved by convexity where one state stays a ground state (`convex_hull.py`), and else by `continuation.py`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, pairwise

import numpy as np
import sympy
from gmpy2 import mpfr

from qsat2.conversion.parameter_values import Value
from qsat2.errors import InputError, LimitError, MissingExtraError, UndecidedError
from qsat2.field import Entry
from qsat2.hamiltonians.ground import GroundState, ground_state, justification_of
from qsat2.hamiltonians.hamiltonian import Hamiltonian
from qsat2.runtime.deadline import Deadline, TimeLimitError
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.close_values import close_value
from qsat2.scanning.locating.least_squares import Estimate
from qsat2.scanning.locating.survey import JUMP, Sample, Survey
from qsat2.scanning.proving.continuation import RationalSharing, simple_sharings
from qsat2.scanning.proving.convex_hull import Coefficients, hull_is_free
from qsat2.scanning.proving.polynomial_curve import PolynomialCurve
from qsat2.scanning.proving.simple_values import simple_between
from qsat2.scanning.proving.value_reconstruction import reconstructed
from qsat2.scanning.scan_range import compared

# The precisions that are tried, and the error below which a value that fits an end's equations is taken to solve them.
_BITS, _CERTAIN = (160, 900), 2.0**-100
# How often an arc may be halved, and how many arcs one range may take.
_MOST_HALVINGS, _MOST_ARCS = 12, 60
_COUNTING_SECONDS = 5
# How many values are told apart where floats see one.
_MOST_CLOSE = 8
# In units of the model's change, how near to a turning point of the couplings floats may confuse two values.
_NEAR_TURN = 1e-3


class FrustratedInsideError(UndecidedError):
    """What seemed a range is not frustration-free at `value`."""

    def __init__(self, value: float) -> None:
        super().__init__(value)
        self.value = value


class Prover:
    """`special` has exact values that are worth a try, each with a double. The model has one of `variables`."""

    def __init__(self, model: Hamiltonian, name: str, curve: CouplingCurve, deadline: Deadline) -> None:
        self._model, self._name, self._curve, self._deadline = model, name, curve, deadline
        self.special: dict[sympy.Expr, float] = {}
        self._ground, self._energy = cache(self._ground_at), cache(self._energy_of)
        self._arcs = 0

    @cached_property
    def form(self) -> PolynomialCurve:
        return PolynomialCurve(self._curve, self._name)

    @cached_property
    def _sharings(self) -> list[RationalSharing]:
        return simple_sharings(self.form)

    def _solved(self, model: Hamiltonian) -> GroundState:
        self._deadline.check()
        ground = ground_state(model, time_limit=max(self._deadline.remaining, 1e-3))
        if ground.frustration_free is None:
            self._deadline.check()
        return ground

    def _ground_at(self, value: sympy.Expr | float) -> GroundState | None:
        # A value may have too high a degree, or be one at which the entries are not algebraic.
        with suppress(InputError, LimitError):
            return self._solved(self._model.at(**{self._name: value}))
        return None

    def verdict(self, value: sympy.Expr | float) -> bool | None:
        ground = self._ground(value)
        return None if ground is None else ground.frustration_free

    def _energy_of(self, coefficients: Coefficients) -> Entry | None:
        ground = self._solved(self._curve.member(coefficients))
        return justification_of(ground).lower_bound if ground.frustration_free and ground.exact else None

    def is_usable(self, value: sympy.Expr) -> bool:
        """Whether the entries are algebraic there, or it is infinite."""
        with suppress(InputError, LimitError):
            return not value.is_finite or all(
                Value(value).of(variable) is not None for variable in self._curve.variables
            )
        return False

    def _near(self, values: dict[sympy.Expr, float], at: float, error: float) -> list[sympy.Expr]:
        return sorted(
            (value for value in values if abs(values[value] - at) <= error), key=lambda v: abs(values[v] - at)
        )

    def _guesses(self, at: float, errors: list[float]) -> Iterator[sympy.Expr]:
        # Digits that a double does not have would be taken for a number of high degree.
        least = max(4 * math.ulp(at), 1e-100)
        guesses = (reconstructed(Estimate(mpfr(at), max(error, least)), self._curve.is_angle) for error in errors)
        return (guess for guess in guesses if guess is not None)

    def points(self, survey: Survey, run: list[Sample]) -> list[sympy.Expr]:
        """The proved values that a narrow run stands for. Rounding spreads a multiple root into such a run."""
        low, high = run[0].at, run[-1].at
        middle, unit = (low + high) / 2, survey.local_unit(low)
        error = (high - low) / 2 + 1e-7 * unit
        found = [value for value in self._near(self.special, middle, error) if self.verdict(value)]

        def candidates() -> Iterator[sympy.Expr]:
            for bits in _BITS:
                for sample in dict.fromkeys([run[0], run[-1]]):
                    estimates = self._precise_ends(survey, sample, bits) if sample.crossing else iter(())
                    own = survey.eigenstates.precise_value(sample.at, sample.state, survey.unit(sample.at), bits)
                    for estimate in (*estimates, own):
                        if (value := reconstructed(estimate, self._curve.is_angle)) is not None:
                            yield value
                yield from self._guesses(middle, [1e-13 * unit, 1e-10 * unit, error, 100 * error])

        found = found or next(([value] for value in candidates() if self.verdict(value)), [])
        return [*found, *filter(self.verdict, self._close_values(survey, run[0], unit, found))]

    def _close_values(self, survey: Survey, sample: Sample, unit: float, found: list[sympy.Expr]) -> list[sympy.Expr]:
        """Others that floats take for those found, as on the two sides of a turning point of the couplings."""
        values, near = [*found], float(found[0]) if found else sample.at

        def another() -> sympy.Expr | None:
            for bits in _BITS:
                known = [mpfr(str(value.evalf(bits // 3 + 20)), bits + 64) for value in values]
                if (estimate := close_value(survey.eigenstates, near, sample.state, unit, known, bits)) is None:
                    break
                if (value := reconstructed(estimate, self._curve.is_angle)) is not None:
                    return value if all(compared(value, other) for other in values) else None
            return None

        while len(values) < _MOST_CLOSE and (value := another()) is not None:
            values.append(value)
        return values[len(found) :]

    def _precise_ends(self, survey: Survey, sample: Sample, bits: int) -> Iterator[Estimate]:
        """Those that agree with the sample. There are none unless the state is the same all over its range."""
        if sample.crossing is None:
            return
        (inside, state, instabilities), unit = sample.crossing, survey.unit(sample.at)
        if max(survey.eigenstates.residual(at, state) for at in (sample.at, sample.at + 1e-3 * unit)) < 1e-9:
            state = survey.eigenstates.precise_state(inside, state, bits)
            starts = sorted(instabilities, key=lambda start: max(start.deficit / 1e-4, 1e-4 / start.deficit))
            for start in starts[:2]:
                estimate = survey.stability.precise_end(sample.at, state, start, unit, bits)
                # Near a turning point of the couplings, a sample may be far from the end while its model is near.
                offset = abs(float(estimate.value) - sample.at)
                alike = offset < _NEAR_TURN * unit and self._curve.distance(float(estimate.value), sample.at) < 1e-5
                if alike or offset < 1e-5 * unit + estimate.error:
                    yield estimate

    def end(self, survey: Survey, sample: Sample, inside: float) -> tuple[sympy.Expr | None, bool]:
        """The value at which a range ends, if it is proved frustration-free, and whether it is known to be the end."""
        unit, side = survey.local_unit(sample.at), 1 if sample.at > inside else -1
        for bits in _BITS:
            certain = next((e for e in self._precise_ends(survey, sample, bits) if e.error < _CERTAIN), None)
            if certain is None:
                break
            if (value := reconstructed(certain, self._curve.is_angle)) is not None and self.verdict(value):
                return value, self._beyond(value, side, 1e-6 * unit) is not True

        def candidates() -> Iterator[sympy.Expr]:
            yield from self._near(self.special, sample.at, 1e-6 * unit)
            yield from self._guesses(sample.at, [1e-11 * unit, 1e-9 * unit, 1e-7 * unit])
            for sharing in self._sharings:
                yield from sharing.crossings(sample.at - 1e-6 * unit, sample.at + 1e-6 * unit)

        unsure = None
        for value in filter(self.verdict, candidates()):
            if self._levels_cross(value, inside):
                return value, self._beyond(value, side, 1e-6 * unit) is not True
            if self._beyond(value, side, 1e-14 * unit) is False:
                return value, True
            unsure = value if unsure is None else unsure
        return unsure, False

    def is_isolated(self, survey: Survey, value: sympy.Expr) -> bool:
        """Whether a value just beside it, on each side, is proved frustrated."""
        unit = survey.local_unit(float(value))
        with suppress(TimeLimitError):
            return all(self._beyond(value, side, 1e-4 * unit) is False for side in (-1, 1))
        return False

    def _beyond(self, end: sympy.Expr, side: int, distance: float) -> bool | None:
        near = Fraction(float(end))
        return self.verdict(simple_between(near, near + side * Fraction(distance) * 4, self._curve.is_angle))

    def _levels_cross(self, end: sympy.Expr, inside: float) -> bool:
        """Whether it has more ground states than the values just inside, which cannot be so of all values near it."""
        near = float(end)
        within = simple_between(near, near + (inside - near) / 64, self._curve.is_angle)
        with suppress(UndecidedError, MissingExtraError, LimitError):
            seconds = min(_COUNTING_SECONDS, max(self._deadline.remaining, 1e-3))
            there, here = (ground.degeneracy(seconds) if ground else 0 for ground in map(self._ground, (end, within)))
            return there > here > 0
        return False

    def covers(self, survey: Survey, run: list[Sample], start: sympy.Expr, end: sympy.Expr) -> bool:
        """Whether all values between these two, with no pole among them, are proved frustration-free."""
        ends = {sample: self.end(survey, sample, run[0].at)[0] for sample in run[1:-1] if sample.crossing is not None}
        if self._covers_in_pieces(survey, run, start, end, ends):
            return True
        # A sample that fell just on a level crossing joins both sides, and no end was sought there.
        jumps = {
            sample: next(chain(self._near(self.special, sample.at, 0), self._guesses(sample.at, [0])), None)
            for before, sample, after in zip(run, run[1:], run[2:], strict=False)
            if ends.get(sample) is None and np.abs(before.state.spins - after.state.spins).max() > JUMP
        }
        return bool(jumps) and self._covers_in_pieces(survey, run, start, end, ends | jumps)

    def _covers_in_pieces(
        self,
        survey: Survey,
        run: list[Sample],
        start: sympy.Expr,
        end: sympy.Expr,
        cuts: dict[Sample, sympy.Expr | None],
    ) -> bool:
        marks, self._arcs = [(start, run[0])], 0
        for sample in run:
            if (value := cuts.get(sample)) is not None and float(marks[-1][0]) < float(value) < float(end):
                marks.append((value, sample))
        for (a, first), (b, last) in pairwise([*marks, (end, run[-1])]):
            samples = run[run.index(first) : run.index(last) + 1]
            middle = samples[len(samples) // 2].state
            constant = all(survey.eigenstates.residual(sample.at, middle) < 1e-6 for sample in samples)
            with suppress(LimitError):
                if (constant and self._by_convexity(a, b, _MOST_HALVINGS)) or self._by_continuation(a, b):
                    continue
            return False
        return True

    def _by_convexity(self, start: sympy.Expr, end: sympy.Expr, halvings: int) -> bool:
        low, high, self._arcs = float(start), float(end), self._arcs + 1
        middle = simple_between(low, high, self._curve.is_angle)
        # An arc of the projective line is told from its complement only if it is less than all of it.
        short = high - low < 4 if self._curve.is_angle else start.is_finite or end.is_finite
        if short and hull_is_free(self.form, (start, middle, end), self._energy):
            return True
        if (verdict := self.verdict(middle)) is False:
            raise FrustratedInsideError(float(middle))
        if not verdict or (short and (self.form.degree < 2 or not halvings or self._arcs > _MOST_ARCS)):
            return False
        self._arcs -= not short
        return all(self._by_convexity(*arc, halvings - short) for arc in ((start, middle), (middle, end)))

    def _by_continuation(self, start: sympy.Expr, end: sympy.Expr) -> bool:
        return any(sharing.is_free(start, end) for sharing in self._sharings)
