"""Adaptive sampling of the gap between the bonds' bound and the best product state, which is zero just where sought.

Each sample leads by Newton's method to a value nearby at which its state is an eigenstate, or becomes stable. From a
frustration-free sample, its state is followed to the end of its range. Elsewhere two samples are split while their
tangents leave room for the gap to close between them, as in the sandwich algorithm for a concave function.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from qsat2.hamiltonians.bounds.scaled_model import Expectations
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.bond_bound import BondBound, energy_of, expectations_of, with_another_pair
from qsat2.scanning.locating.eigenstates import EigenstateSearch, State
from qsat2.scanning.locating.stability import NO_DEFICIT, Instability, Stability

# All are distances between models, as the curve measures them: the widest between first samples, the narrowest that
# is split on suspicion, how far past a point or an end the next sample lies, and what counts as the same value.
_COARSE, _FINE, _BESIDE, _SAME = 0.25, 4e-3, 1e-4, 1e-7
# A state that changes more than this in one step may be another state.
JUMP = 0.7
# Newton's method may stall at this residual near a multiple root. A fraction with such a denominator is then tried.
_STALLED, _SIMPLE_DENOMINATOR = 1e-5, 100
# Below this residual, what is missing may be one weakly bound pair.
_NEAR_MISS = 1e-2
_FIRST_SAMPLES = 8
# Samples on suspicion: so many at first, and more for each value that is found.
_SPARE_SAMPLES, _SAMPLES_FOR_A_FIND = 48, 6
_MOST_SAMPLES = 20_000


@dataclass(eq=False)
class Sample:
    """`dual` and `trial` are the expectation values behind the two bounds.

    At the end of a state's range, `crossing` has a value inside it, the state there, and instabilities past the end.
    """

    at: float
    dual: Expectations
    trial: Expectations
    state: State
    free: bool
    leads_to: Sample | None = None
    crossing: tuple[float, State, list[Instability]] | None = None


class Survey:
    """Of a stretch with no pole. `joined` has the neighbours between which the model seems frustration-free."""

    def __init__(self, curve: CouplingCurve, bound: BondBound, low: float, high: float, progress: SearchProgress):
        self._curve, self._bound, self._low, self._high, self.progress = curve, bound, low, high, progress
        self.eigenstates, self.stability = EigenstateSearch(curve), Stability(curve, bound, progress)
        self.samples: list[Sample] = []
        self.joined: set[tuple[Sample, Sample]] = set()
        self._settled: set[tuple[Sample, Sample]] = set()
        self._waiting: list[tuple[Sample, State]] = []
        self._spare, self._tried = _SPARE_SAMPLES, set[float]()

    def run(self, special: list[float]) -> None:
        grid = self._grid(special)
        # Coarse first, so that a time limit leaves no side unseen.
        for index in sorted(range(len(grid)), key=lambda k: -(k & -k)):
            self.sample(grid[index])
        self.settle()

    def settle(self) -> None:
        while len(self.samples) < _MOST_SAMPLES:
            self.progress.step()
            fresh = [pair for pair in pairwise(self.samples) if pair not in self._settled]
            if self._waiting:
                self._descend(*self._waiting.pop(0))
            elif touching := [(a, b) for a, b in fresh if a.free or b.free]:
                for a, b in touching:
                    if self._neighbours(a.at)[1] is b:
                        self._connect(a, b)
            elif fresh and self._spare > 0:
                for a, b in sorted(fresh, key=lambda pair: -self._curve.distance(pair[0].at, pair[1].at)):
                    self._split_on_suspicion(a, b)
            else:
                return

    def runs(self) -> list[list[Sample]]:
        """The frustration-free samples, in groups that are joined."""
        found: list[list[Sample]] = []
        for sample in (sample for sample in self.samples if sample.free):
            if found and (found[-1][-1], sample) in self.joined:
                found[-1].append(sample)
            else:
                found.append([sample])
        return found

    def unit(self, at: float) -> float:
        """About how far the parameter must move to change the model wholly, within the width of the stretch."""
        step = 1e-7 * max(abs(at), min(self._high - self._low, 1))
        rate = self._curve.distance(at, at + (step if at + step < self._high else -step)) / step
        return min(1 / max(rate, 1e-300), 10 * (self._high - self._low), 100 * (1 + abs(at)))

    def local_unit(self, at: float) -> float:
        """The same, but not much more than the value, since `unit` is vast where the couplings turn."""
        return min(self.unit(at), 1 + abs(at))

    def _grid(self, special: list[float]) -> list[float]:
        # An angle may come full circle between two samples, which their distance would not show.
        turns = (self._high - self._low) * self._curve.is_angle
        first = np.linspace(self._low, self._high, _FIRST_SAMPLES + int(2 * turns)).tolist()
        values = sorted({self._low, self._high, *(at for at in special if self._low < at < self._high)})
        values += [at for at in first if min(abs(at - other) for other in values) > (first[1] - first[0]) / 4]
        waiting = list(pairwise(sorted(values)))
        while waiting:
            a, b = waiting.pop()
            middle, distance = a + (b - a) * 0.4783, self._curve.distance
            less, more = sorted([distance(a, middle), distance(middle, b)])
            # Around a zero of the whole model the distance never shrinks.
            if b - a > 1e-7 * max(abs(a), abs(b), 1e-3) and less + more > _COARSE and (more < 1 or less):
                values.append(middle)
                waiting += [(a, middle), (middle, b)]
        kept = sorted(values)
        thinned = [b for a, b, c in zip(kept, kept[1:], kept[2:], strict=False) if self._curve.distance(a, c) > 0.02]
        return sorted({*thinned, *(at for at in values if at in first or at in special), self._low, self._high})

    def _neighbours(self, at: float) -> tuple[Sample | None, Sample | None]:
        """The last sample up to there, and the next."""
        place = bisect_left(self.samples, np.nextafter(at, np.inf), key=lambda sample: sample.at)
        return self.samples[place - 1] if place else None, self.samples[place] if place < len(self.samples) else None

    def _insert(self, sample: Sample) -> Sample:
        before, after = self._neighbours(sample.at)
        if before and after and sample.free and (before, after) in self.joined:
            self._join(before, sample, after)
        if before is not None and before.at == sample.at:
            if before.free or not sample.free:
                return before
            self.samples.remove(before)
        self.samples.insert(bisect_left(self.samples, sample.at, key=lambda other: other.at), sample)
        self.progress.enter(f"scanning: {len(self.samples)} samples, {len(self.runs())} points or ranges")
        return sample

    def _join(self, *samples: Sample) -> None:
        self.joined.update(pairwise(samples))
        self._settled.update(pairwise(samples))

    def _free_sample(self, at: float, state: State) -> Sample:
        values = expectations_of(self._curve.model(at), state)
        return self._insert(Sample(at, values, values, state, True))

    def _found(self, at: float, state: State) -> Sample:
        """A frustration-free sample there, unless one is there already."""
        for other in filter(None, self._neighbours(at)):
            if other.free and abs(other.at - at) < _SAME * self.local_unit(at):
                return other
        self._spare += _SAMPLES_FOR_A_FIND
        return self._free_sample(at, state)

    def _followed(self, at: float, state: State) -> State | None:
        _, found, residual = self.eigenstates.near(at, state)
        return (
            found if residual < self.eigenstates.tolerance and np.abs(found.spins - state.spins).max() < JUMP else None
        )

    def _stable(self, at: float, state: State) -> State | None:
        found = self._followed(at, state)
        return found if found and self.stability.instability(at, found) is None else None

    def sample(self, at: float) -> Sample:
        model, neighbours = self._curve.model(at), list(filter(None, self._neighbours(at)))
        for other in neighbours:
            if other.free and (state := self._stable(at, other.state)):
                return self._free_sample(at, state)
        dual = self._bound.solved(model) or Expectations(0 * model.couplings, 0 * model.fields)
        tried = [self._bound.relaxed(model, state) for state in self._bound.suggested(model, dual)]
        for other in neighbours:
            if energy_of(model, other.trial) < min(energy_of(model, values) for _, values in tried):
                tried.append(self._bound.relaxed(model, other.state))
        best, trial = min(tried, key=lambda pair: energy_of(model, pair[1]))
        if energy_of(model, trial) - energy_of(model, dual) < 1e-4 * len(model.pairs):
            for state, _ in tried:
                if stable := self._stable(at, state):
                    return self._free_sample(at, stable)
        sample = self._insert(Sample(at, dual, trial, best, False))
        self._waiting += [(sample, state) for state, _ in tried]
        return sample

    def _descend(self, sample: Sample, state: State) -> None:
        """Look near a frustrated sample for a value at which this state of it is frustration-free."""
        at, unit = sample.at, self.unit(sample.at)
        before, after = self._neighbours(np.nextafter(at, -np.inf))[0] or sample, self._neighbours(at)[1] or sample
        reach = 1.5 * max(at - before.at, after.at - at)
        if self.eigenstates.residual(at, state) < 1e-3 and (still := self._followed(at, state)):
            found = self._stabilised(at, still, before.at, after.at)
            sample.leads_to = found and self._found(*found)
            return
        value, state, residual = self.eigenstates.near(at, state, unit, (at - reach, at + reach))
        if _STALLED < residual < _NEAR_MISS and (paired := with_another_pair(self._curve.model(value), state)):
            value, state, residual = self.eigenstates.near(value, paired, unit, (at - reach, at + reach))
        model, measure = self._curve.model(value), np.pi if self._curve.is_angle else 1
        # No bound there is above the energy of a dual solution from here.
        if (
            residual > _STALLED
            or energy_of(model, expectations_of(model, state)) > energy_of(model, sample.dual) + _STALLED
        ):
            return
        simple = float(Fraction(value / measure).limit_denominator(_SIMPLE_DENOMINATOR)) * measure
        if (
            residual < self.eigenstates.tolerance
            and self._low <= value <= self._high
            and not self.stability.instability(value, state)
        ):
            sample.leads_to = self._found(value, state)
        elif abs(simple - value) < _FINE * unit and self._low < simple < self._high and simple not in self._tried:
            self._tried.add(simple)
            sample.leads_to = guess if (guess := self.sample(simple)).free else None

    def _stabilised(self, at: float, state: State, low: float, high: float) -> tuple[float, State] | None:
        """The secant method on the deficit, for as long as that falls."""
        step = _BESIDE * min(self.unit(at), high - low)
        known, value = list[tuple[float, float]](), at
        while low <= value <= high and (followed := self._followed(value, state)):
            if (instability := self.stability.instability(value, state := followed)) is None:
                return value, state
            known.append((value, instability.deficit))
            if len(known) > 2 and known[-1][1] > 0.8 * known[-2][1]:
                break
            value = _secant(known, 0) if len(known) > 1 else value + (step if value + step < high else -step)
        return None

    def _connect(self, a: Sample, b: Sample) -> None:
        """For neighbours of which one at least is frustration-free: join them, or find what lies between."""
        self._settled.add((a, b))
        middle, count = (a.at + b.at) / 2, len(self.samples)
        if not a.at < middle < b.at:
            return
        for start, goal in ((a, b), (b, a)) if a.free and b.free else ():
            if (state := self._stable(middle, start.state)) and self._stable(goal.at, state):
                return self._join(a, b)
        for start, goal in (a, b), (b, a):
            if start.free and len(self.samples) == count:
                self._extend(start, goal)
        if len(self.samples) == count and (a, b) not in self.joined:
            if a.free and b.free and self._curve.distance(a.at, b.at) > 0:
                if b.at - a.at > 2 * _BESIDE * self.unit(middle):
                    self.sample(middle)
            elif not (a.free and b.free):
                self._split_on_suspicion(a, b)

    def _extend(self, start: Sample, goal: Sample) -> None:
        """Add a sample at the end of the start's range, or else just beside the start."""
        width, side = abs(goal.at - start.at), 1 if goal.at > start.at else -1
        beside = _BESIDE * self.unit(start.at)
        if self._followed(start.at + side * min(beside, width), start.state):
            ended = self._end_towards(start, goal.at)
            if ended is None and width > _SAME * beside / _BESIDE:
                # The state changes too fast to be followed so far.
                middle = self.sample((start.at + goal.at) / 2)
                if start.free and goal.free and middle.free and self._curve.distance(start.at, goal.at) < _FINE:
                    self._join(*sorted([start, middle, goal], key=lambda sample: sample.at))
                return
            if ended is not None and ended is not start:
                self._join(*sorted([start, ended], key=lambda sample: sample.at))
                return
        if width > 2 * beside:
            self.sample(start.at + side * beside)

    def _end_towards(self, start: Sample, outside: float) -> Sample | None:
        """The deficit is zero all over a range, so the secant method stays outside of it. None if the state is lost."""
        inside, state, value = start.at, start.state, outside
        known, instabilities = list[tuple[float, float]](), list[Instability]()
        while True:
            if (followed := self._followed(value, state)) is None:
                return None
            if (instability := self.stability.instability(value, followed)) is None:
                inside, state = value, followed
            else:
                outside = value
                known.append((value, instability.deficit))
                instabilities.append(instability)
            low, high = sorted([inside, outside])
            near = len(known) > 1 and known[-1][1] < 100 * NO_DEFICIT
            if near or high - low < 1e-11 * (self.unit(value) + abs(value)):
                break
            value = _secant(known, known[-1][1] / 100) if len(known) > 1 else inside + (outside - inside) * 0.9
            if not low < value < high or (instability is None and len(known) > 1):
                value = (low + high) / 2
        end = min(max(_secant(known, 0), low), high) if near else inside
        sample = self._found(end, self._followed(end, state) or state)
        if instabilities and (sample.crossing is None or sample is not start):
            sample.crossing = start.at, start.state, instabilities
        return sample

    def _split_on_suspicion(self, a: Sample, b: Sample) -> None:
        self._settled.add((a, b))
        curve, middle = self._curve, (a.at + b.at) / 2
        same_basin = (a if a.free else a.leads_to) is (b if b.free else b.leads_to) is not None
        if self._spare <= 0 or same_basin or curve.distance(a.at, middle) + curve.distance(middle, b.at) < _FINE:
            return
        scale = curve.scale(middle)
        models = [curve.model(a.at + (b.at - a.at) * k / 4, scale) for k in range(5)]
        duals, trials = (
            np.array([[energy_of(model, values) for model in models] for values in pair])
            for pair in ((a.dual, b.dual), (a.trial, b.trial))
        )
        # The least energy of a product is concave along a chord. The curve's departure from that is allowed for.
        bend = (trials - np.linspace(trials[:, 0], trials[:, 4], 5, axis=1)).min(axis=0)
        if (np.linspace(trials[0, 0], trials[1, 4], 5) + bend - duals.min(axis=0))[1:4].min() < 1e-7:
            self._spare -= 1
            self.sample(middle)


def _secant(known: list[tuple[float, float]], goal: float) -> float:
    (a, f), (b, g) = known[-2:]
    return b + (goal - g) * (b - a) / (g - f) if f != g else np.inf
