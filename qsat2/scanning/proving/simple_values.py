"""A simple value of the parameter between two others, at which exact arithmetic is cheap.

Continued fractions give the simplest fraction in an interval. For an angle, that fraction is the tangent of its half,
so that its cosine and sine are rational.
"""

from __future__ import annotations

import math
from fractions import Fraction

import sympy


def simple_between(first: float | Fraction, second: float | Fraction, is_angle: bool) -> sympy.Expr:
    """A short fraction, or an angle whose cosine and sine are such, in the middle half of the interval."""
    low, high = min(first, second), max(first, second)
    if not is_angle:
        far = 4 * max(abs(float(end)) for end in (low, high, 1) if math.isfinite(end))
        a, b = Fraction(max(low, -far)), Fraction(min(high, far))
        return sympy.Rational(_simplest((3 * a + b) / 4, (a + 3 * b) / 4))
    middle, reach = float(low + high) / 2, min(float(high - low) / 4, 1)
    halves = round(middle / math.pi)
    t = _simplest(*(Fraction(math.tan((middle + side * reach - halves * math.pi) / 2)) for side in (-1, 1)))
    return halves * sympy.pi + sympy.sign(t) * sympy.acos(sympy.Rational((1 - t**2) / (1 + t**2)))


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """By continued fractions."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -_simplest(-high, -low)
    if (whole := math.ceil(low)) <= high:
        return Fraction(whole)
    return whole - 1 + 1 / _simplest(1 / (high - whole + 1), 1 / (low - whole + 1))
