"""Floats beyond doubles, in precision or in range: reading them exactly, and rounding to them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import gmpy2

from qsat2 import limits
from qsat2.errors import InputError, LimitError


def binary_value(value: Any) -> gmpy2.mpq:
    """The exact value of a real float of any precision, as a fraction."""
    # This attribute is how mpmath, SymPy and gmpy2 hand floats to each other.
    if (raw := getattr(value, "_mpf_", None)) is not None and not isinstance(value, gmpy2.mpfr):
        negative, mantissa, exponent, _ = raw
        if not mantissa and exponent:
            raise InputError("NaN and infinity are not allowed")
        if abs(exponent + int(mantissa).bit_length()) > limits.POWER_BITS:
            raise LimitError(f"a float's exponent is too large: the limit is {limits.POWER_BITS:,} bits")
        return int(-mantissa if negative else mantissa) * gmpy2.mpq(2) ** int(exponent)
    try:
        return gmpy2.mpq(*(value if hasattr(value, "as_integer_ratio") else float(value)).as_integer_ratio())
    except (OverflowError, ValueError):
        raise InputError("NaN and infinity are not allowed") from None


@lru_cache(maxsize=256)
def context(bits: int) -> gmpy2.context:
    """An explicit context leaves the user's own gmpy2 settings alone."""
    return gmpy2.context(precision=bits)


def unit_vector(values: Sequence[gmpy2.mpc], bits: int = 64) -> list[gmpy2.mpc]:
    """The `mpc` values divided by their norm; zeros stay zeros."""
    rounding = context(bits)
    norm = rounding.sqrt(rounding.fsum([rounding.norm(value) for value in values]))
    return [rounding.div(value, norm) for value in values] if norm else list(values)
