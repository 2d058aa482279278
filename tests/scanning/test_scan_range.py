import math

import pytest
import sympy

import qsat2
from qsat2.scanning.scan_range import checked_range


def test_ends_are_exact():
    assert checked_range(["t"], "t", 0.1, 2 * math.pi)[1:] == (sympy.Rational(1, 10), 2 * sympy.pi)
    assert checked_range(["t"], sympy.Symbol("t"), "-inf", "0.5*pi")[1:] == (-sympy.oo, sympy.pi / 2)


@pytest.mark.parametrize(
    ("parameters", "low", "high", "message"),
    [
        (["h"], 2, 1, "is empty"),
        (["h"], "inf", "inf", "is empty"),
        (["h"], 0, "i", "not real"),
        (["h"], 0, math.nan, "NaN"),
        (["J", "h"], 0, 1, "the parameter J has no value"),
        ([], 0, 1, "no parameter h"),
    ],
)
def test_bad_ranges_are_explained(parameters, low, high, message):
    with pytest.raises(qsat2.InputError, match=message):
        checked_range(parameters, "h", low, high)
