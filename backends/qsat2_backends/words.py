"""Arrays of integers that are machine words for as long as no result can overflow."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Of int64, of a fixed number of them for each element, or of objects.
Column: TypeAlias = NDArray[Any]

# Every word is below this in size, so that the sum of two still fits.
WORD = 2**62
_CACHED = 2**15


def height(words: Column) -> int:
    """The largest absolute value."""
    if words.size > _CACHED:
        return max(int(words.max()), -int(words.min()))
    # As unsigned, even -2^63 has its size.
    return int(np.maximum.reduce(np.abs(words).view(np.uint64), None, initial=0))


def bit_lengths(words: Column) -> Column:
    """Above 2^53 it may be one too many."""
    return np.asarray(np.frexp(words)[1], np.int64)


def primitive(columns: Sequence[Column], signed: bool) -> list[Column]:
    """Each row of integers divided by its common factor. With `signed`, its first nonzero entry is made positive."""
    divisor = np.gcd(columns[0], columns[1]) if len(columns) > 1 else np.abs(columns[0])
    if len(columns) > 2:
        # Most rows are settled by their first few entries.
        shared = np.flatnonzero(divisor != 1)
        for column in columns[2:]:
            divisor[shared] = found = np.gcd(column.take(shared), divisor.take(shared))
            shared = shared[found != 1]
    np.maximum(divisor, 1, out=divisor)
    if signed:
        lead = columns[0]
        for column in columns[1:]:
            if lead.all():
                break
            lead = np.where(lead, lead, column)
        np.negative(divisor, out=divisor, where=lead < 0)
    return [column // divisor for column in columns]
