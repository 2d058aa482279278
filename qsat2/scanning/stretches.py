"""Where a Hamiltonian is sampled: from pole to pole, and a little past each end of the scan.

What lies at an end, or within rounding of it, is then found and recognised like anything else, and is compared with the
end exactly. So a narrow scan, too, has room to see how the model changes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import sympy

from qsat2.conversion.parameter_values import PoleError, Substitution
from qsat2.errors import LimitError
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import degree, variables
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.proving.polynomial_curve import in_t, zeros
from qsat2.scanning.scan_range import ScanRange, compared

# Past an end, the value and the model may each change by this much.
_MARGIN = 0.02
# Samples go at least so near to a pole and so far towards infinity, and on until the model is that near to its limit.
_NEAR_POLE, _FAR, _SETTLED = 1e-6, 1e5, 1e-4
_MOST_DECADES, _LARGEST = 30, 1e150


class Stretch(NamedTuple):
    """It has no pole between `start` and `end`, and is sampled from `low` to `high`."""

    start: sympy.Expr
    end: sympy.Expr
    low: float
    high: float


class Stretches:
    """`poles` has those within the scan, in ascending order. One at an end is written as that end."""

    def __init__(self, curve: CouplingCurve, span: ScanRange) -> None:
        self._curve, self._span = curve, span
        low, high = float(span.low), float(span.high)
        largest = _LARGEST ** (1 / max(1, *map(degree, curve.functions)))
        if not curve.is_angle and any(end.is_finite and abs(end) > largest for end in span.ends):
            raise LimitError(f"an end of the range of {span.name} is too large for a scan in doubles: give oo")
        self._nearby = dict(self._poles(low - self._most_margin(low), high + self._most_margin(high)))
        inside = (self._nearby[near] for near in sorted(self._nearby) if span.holds(self._nearby[near]))
        self.poles = [next((end for end in span.ends if not compared(end, pole)), pole) for pole in inside]
        self.low, self.high = self._past(low, -1), self._past(high, 1)

    def between_poles(self, special: list[float]) -> Iterator[Stretch]:
        far = _FAR * (1 + max(map(abs, [*special, *self._nearby]), default=0))
        for start, end in pairwise(dict.fromkeys([self._span.low, *self.poles, self._span.high])):
            low = self.low if start == self._span.low else float(start)
            high = self.high if end == self._span.high else float(end)
            low = self._towards_infinity(-far) if math.isinf(low) else low
            high = self._towards_infinity(far) if math.isinf(high) else high
            width = high - low
            yield Stretch(start, end, self._off_poles(low, width), self._off_poles(high, -width))

    def _poles(self, low: float, high: float) -> Iterator[tuple[float, sympy.Expr]]:
        name = self._span.name
        for divisor in self._curve.divisors:
            if len(own := variables([divisor])) == 1:
                for value, near in zeros(in_t(divisor)[:1], bool(own[0].function), low, high).items():
                    try:
                        Substitution({name: value}, [name])(ex.power(divisor, ex.MINUS_ONE))
                    except PoleError:
                        yield near, value

    def _most_margin(self, end: float) -> float:
        return _MARGIN * (1 if self._curve.is_angle else max(abs(end), 1))

    def _past(self, end: float, side: int) -> float:
        if math.isinf(end) or self._is_pole(end):
            return end
        most = min([self._most_margin(end), *(abs(end - pole) / 2 for pole in self._nearby)])
        # Around a zero of the whole model the distance never shrinks, and the least will do.
        least = min(most, _NEAR_POLE * (abs(end) or min(float(self._span.high - self._span.low), 1)))
        margins = (most / 4**k for k in range(_MOST_DECADES) if most / 4**k > least)
        return end + side * next((m for m in margins if self._curve.distance(end, end + side * m) < _MARGIN), least)

    def _is_pole(self, at: float) -> bool:
        return any(math.isclose(at, pole, rel_tol=1e-14) for pole in self._nearby)

    def _towards_infinity(self, at: float) -> float:
        return self._settled([at * 10.0**k for k in range(_MOST_DECADES)])

    def _off_poles(self, at: float, width: float) -> float:
        if not self._is_pole(at):
            return at
        first = math.copysign(_NEAR_POLE * min(abs(width), 1 + abs(at)), width)
        steps = (first / 10.0**k for k in range(1, _MOST_DECADES))
        return self._settled([at + first, *(at + step for step in steps if abs(step) > 1e-12 * abs(at))])

    def _settled(self, approach: list[float]) -> float:
        """The first of these values whose model is about that of the last which doubles can hold."""
        held = [at for at in approach if self._curve.fits_doubles(at)] or approach[:1]
        return next((at for at in held if self._curve.distance(at, held[-1]) < _SETTLED), held[-1])
