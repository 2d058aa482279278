"""Rounding, for numbers far outside the range of doubles."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import gmpy2


@lru_cache(maxsize=256)
def context(bits: int) -> Any:
    """An explicit context leaves the user's own gmpy2 settings alone."""
    return gmpy2.context(precision=bits)


def unit_vector(values: Sequence[Any], bits: int = 64) -> list[Any]:
    """The `mpc` values divided by their norm; zeros stay zeros."""
    rounding = context(bits)
    norm = rounding.sqrt(rounding.fsum([rounding.norm(value) for value in values]))
    return [rounding.div(value, norm) for value in values] if norm else list(values)
