"""How finely the numbers of a Hamiltonian were given, and so how much of a number can be rounding."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.instances.constraint import ROUNDING_SLACK
from qsat2.numbers import expression as ex

# One rounding of doubles, and of single precision.
EPSILON, SINGLE = 2.0**-52, 2.0**-23
# A few products of matrices leave errors of up to this many roundings.
ROUNDINGS = 32
# What is this small beside the doubles that it came from is rounding.
ROUNDING = ROUNDINGS * EPSILON
# Numbers as short as 1.25 or 1/64 are taken as meant.
_MEANT_DIGITS, _MEANT_BITS = 3, 12
_COMMENTS = {2.0**-10: "# given in half precision\n", SINGLE: "# given in single precision\n"}


def rounding_level(precision: float, tolerance: float) -> float:
    """What the precision can explain and the tolerance allows. No tolerance makes doubles finer than they are."""
    return max(ROUNDING, min(ROUNDINGS * precision, tolerance))


def hermitian_slack(precision: float) -> float:
    """How far from Hermitian a term may be, for its size."""
    return max(ROUNDING_SLACK, ROUNDINGS * precision)


def precision_of(given: object) -> float:
    """That of the narrowest type of float in a number, an array or nested lists, and at best that of doubles."""
    if isinstance(given, list | tuple):
        if set(map(type, given)) <= {int, float, complex, str}:
            return EPSILON
        return max(map(precision_of, given))
    dtype = getattr(given, "dtype", None)
    if not isinstance(dtype, np.dtype):
        return EPSILON
    if dtype.kind == "O" and isinstance(given, np.ndarray):
        return precision_of(given.ravel().tolist())
    return max(EPSILON, float(np.finfo(dtype).eps)) if dtype.kind in "fc" else EPSILON


def precision_comment(precision: float) -> str:
    """The line by which a file remembers a narrow type of float, which its digits need not show."""
    return _COMMENTS.get(precision, "")


def precision_in(text: str) -> float:
    return next((precision for precision, line in _COMMENTS.items() if f"\n{line}" in text), EPSILON)


def apparent_precision(entries: Iterable[Entry], decimals: bool = True) -> float:
    """What the longest of these numbers suggests: single precision that was widened, or a few decimal digits.

    It is 0 if all are so short that they say nothing.
    """
    parts = {abs(part) for entry in entries if ex.is_constant(entry) for part in ex.parts(entry)}
    return min(filter(None, (_apparent(part, decimals) for part in parts)), default=0.0)


def _apparent(value: mpq, decimals: bool) -> float:
    numerator, denominator = value.numerator, value.denominator
    binary = denominator.bit_count() == 1
    if denominator == 1 or (binary and numerator.bit_length() <= _MEANT_BITS) or not 1e-300 < value < 1e300:
        return 0.0
    if binary and numerator.bit_length() <= 24:
        return SINGLE
    digits = len(Decimal(repr(float(value))).as_tuple().digits)
    return 0.0 if digits <= _MEANT_DIGITS else max(EPSILON, 10.0**-digits * decimals)
