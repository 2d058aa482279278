"""Between many decimals and their nearest doubles at once.

A number is multiplied by a power of ten in double-double arithmetic, with Dekker's exact product, which gives about
100 bits. Rounding is monotonic, so if both ends of the error round alike, the true product does too. The few numbers
for which they do not are marked, and left to Python.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Indices, Ints, Longs

# Within these powers of ten, nothing below overflows or underflows.
_REACH = 250
_SPLITTER = 2.0**27 + 1
# A number of 18 digits may have had more.
_CUT_SHORT = 10**17
_BLOCK = 2**13
_LEAST_EXPONENT = -99
_EXPONENT_BITS = 0x7FF << 52
# In units of the 17th digit, and far above the error.
_MARGIN = 1e-6


def nearest_doubles(digits: Longs, exponents: Ints) -> tuple[Floats, Bools]:
    """`digits * 10**exponents`, and whether each is certainly the correctly rounded value."""
    values, certain = np.empty(len(digits)), np.empty(len(digits), bool)
    for start in range(0, len(digits), _BLOCK):
        block = slice(start, start + _BLOCK)
        values[block], certain[block] = _rounded(digits[block], exponents[block])
    return values, certain


def _rounded(digits: Longs, exponents: Ints) -> tuple[Floats, Bools]:
    leading = digits.astype(float)
    product, correction, power = _times_power(leading, exponents)
    correction += (digits - leading.astype(np.int64)).astype(float) * power
    error = np.abs(product) * 2.0**-95 + power * (np.abs(digits) >= _CUT_SHORT)
    values = product + (correction + error)
    return values, (values == product + (correction - error)) & (np.abs(exponents) <= _REACH)


def shortest_digits(sizes: Floats) -> tuple[Longs, Longs, Bools]:
    """The digits of `repr`, filled up to 17 with zeros; the power of ten of the first; and whether they are certain.

    They are so only from 0 to 1. With 17 digits before the point, the numbers that round to a double span less than
    100. So a multiple of 100 among them is the shortest; else the nearest multiple of 10 is, or the nearest integer.
    """
    certain = (sizes > 10.0**_LEAST_EXPONENT) & (sizes < 1)
    values = np.where(certain, sizes, 0.3)
    powers = np.floor(np.log10(values)).astype(np.int64)
    product, correction, scale = _times_power(values, 16 - powers)
    whole = product.astype(np.int64)
    hundreds = whole // 100 * 100
    rest = (whole - hundreds) + correction
    # The gap below a power of two is narrower than the one above.
    binade = (values.view(np.int64) & _EXPONENT_BITS).view(float)
    reach, nearest = binade * scale * 2.0**-53, np.rint(rest)
    certain &= (binade != values) & (np.abs(rest - nearest) < 0.5 - _MARGIN)
    for unit in (10, 100):
        multiple = np.rint(rest * (1 / unit)) * unit
        distance = np.abs(rest - multiple)
        certain &= (np.abs(distance - reach) > _MARGIN) & (distance < unit / 2 - _MARGIN)
        nearest += (multiple - nearest) * (distance < reach)
    digits = hundreds + nearest.astype(np.int64)
    certain &= (product > 1e16 + 100) & (digits < 10**17)
    if (ends := np.flatnonzero((sizes == 0) | (sizes == 1))).size:
        digits[ends], powers[ends], certain[ends] = sizes[ends] * 1e16, 0, True
    return digits, powers, certain


def _times_power(values: Floats, exponents: Indices) -> tuple[Floats, Floats, Floats]:
    """`values * 10**exponents` as a sum of two doubles, and the power."""
    power, power_rest = (column.take(exponents + _REACH, mode="clip") for column in _powers_of_ten())
    product = values * power
    (a, b), (c, d) = _halves(values), _halves(power)
    return product, (((a * c - product) + a * d + b * c) + b * d) + values * power_rest, power


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Dekker's split into two parts of 26 bits, whose products are exact."""
    stretched = values * _SPLITTER
    upper = stretched - (stretched - values)
    return upper, values - upper


@cache
def _powers_of_ten() -> tuple[Floats, Floats]:
    powers = [Fraction(10) ** exponent for exponent in range(-_REACH, _REACH + 1)]
    return np.array(list(map(float, powers))), np.array([float(power - Fraction(float(power))) for power in powers])
