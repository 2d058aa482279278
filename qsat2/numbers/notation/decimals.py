"""The nearest doubles to many decimals at once.

The digits are multiplied by the power of ten in double-double arithmetic, with Dekker's exact product, which gives
about 100 bits. Rounding is monotonic, so if both ends of the error round to the same double, the decimal does too.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Ints, Longs

# Within these powers of ten, nothing below overflows or underflows.
_REACH = 250
_SPLITTER = 2.0**27 + 1
# A number of 18 digits may have had more.
_CUT_SHORT = 10**17
_BLOCK = 2**13


def nearest_doubles(digits: Longs, exponents: Ints) -> tuple[Floats, Bools]:
    """`digits * 10**exponents`, and whether each is certainly the correctly rounded value."""
    values, certain = np.empty(len(digits)), np.empty(len(digits), bool)
    for start in range(0, len(digits), _BLOCK):
        block = slice(start, start + _BLOCK)
        values[block], certain[block] = _rounded(digits[block], exponents[block])
    return values, certain


def _rounded(digits: Longs, exponents: Ints) -> tuple[Floats, Bools]:
    """The product is formed as a sum of two doubles. It is certain if both ends of its error round alike."""
    power, power_rest = (column.take(exponents + _REACH, mode="clip") for column in _powers_of_ten())
    leading = digits.astype(float)
    rest = (digits - leading.astype(np.int64)).astype(float)
    product = leading * power
    (a, b), (c, d) = _halves(leading), _halves(power)
    correction = (((a * c - product) + a * d + b * c) + b * d) + (leading * power_rest + rest * power)
    error = np.abs(product) * 2.0**-95 + power * (np.abs(digits) >= _CUT_SHORT)
    values = product + (correction + error)
    return values, (values == product + (correction - error)) & (np.abs(exponents) <= _REACH)


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Dekker's split into two parts of 26 bits, whose products are exact."""
    stretched = values * _SPLITTER
    upper = stretched - (stretched - values)
    return upper, values - upper


@cache
def _powers_of_ten() -> tuple[Floats, Floats]:
    powers = [Fraction(10) ** exponent for exponent in range(-_REACH, _REACH + 1)]
    return np.array(list(map(float, powers))), np.array([float(power - Fraction(float(power))) for power in powers])
