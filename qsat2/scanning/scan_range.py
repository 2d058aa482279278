"""The parameter that a scan varies, and between which values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy

from qsat2.conversion.parameter_values import Value
from qsat2.errors import InputError, located
from qsat2.numbers.parameters import find_declared, missing_values

_INFINITIES = ("inf", "infinity", "oo", "∞")
# A double that is within rounding of a fraction with such a denominator, or of that times pi, stands for it.
_SIMPLE_DENOMINATOR = 1000


class ScanRange(NamedTuple):
    """Both ends belong to it. They are exact SymPy numbers, or infinite, and `low < high`."""

    name: str
    low: sympy.Expr
    high: sympy.Expr

    @property
    def ends(self) -> tuple[sympy.Expr, sympy.Expr]:
        return self.low, self.high

    def holds(self, value: sympy.Expr) -> bool:
        return compared(self.low, value) <= 0 <= compared(self.high, value)


def compared(first: sympy.Expr, second: sympy.Expr) -> int:
    """The sign of their difference. Numbers that agree to 100 digits count as equal."""
    for digits in (15, 120) if first != second else ():
        a, b = first.evalf(digits), second.evalf(digits)
        if not (a.is_finite and b.is_finite) or abs(a - b) > max(abs(a), abs(b)) / 10 ** (digits * 5 // 6):
            return 1 if a > b else -1
    return 0


def checked_range(parameters: Sequence[str], name: object, low: object, high: object) -> ScanRange:
    scanned = find_declared(name, parameters)
    if others := [other for other in parameters if other != scanned]:
        raise InputError(f"a scan varies only {scanned}, and " + str(missing_values(others)).partition(", or let")[0])
    with located(f"the range of {scanned}"):
        span = ScanRange(scanned, _end(low), _end(high))
    if span.low == span.high or not (span.high - span.low).evalf(30, chop=False) > 0:
        raise InputError(f"the range of {scanned} is empty: {span.low} is not below {span.high}")
    return span


def _end(given: object) -> sympy.Expr:
    if (text := str(given).strip().lower().replace("\u2212", "-")).lstrip("+-") in _INFINITIES:
        return -sympy.oo if text.startswith("-") else sympy.oo
    value = Value(given, exactly=True)
    if not isinstance(given, float):
        return value.to_sympy()
    for unit, symbol in ((1.0, sympy.S.One), (math.pi, sympy.pi)) if abs(given) < _SIMPLE_DENOMINATOR else ():
        simple = Fraction(given / unit).limit_denominator(_SIMPLE_DENOMINATOR)
        if abs(float(simple) * unit - given) <= (2 * math.ulp(given) if symbol is sympy.pi else 0):
            return sympy.Rational(simple.numerator, simple.denominator) * symbol
    return sympy.Rational(repr(float(given)))
