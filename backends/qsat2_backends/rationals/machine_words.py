"""Arrays of integers that are machine words for as long as no result can overflow."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Of int64, of a fixed number of them for each element, or of objects.
Column: TypeAlias = NDArray[Any]

# Every word is below this in size, so that the sum of two still fits.
WORD = 2**62


def height(words: Column) -> int:
    """The largest absolute value."""
    if not words.size:
        return 0
    # On short arrays these take a fraction of the time of `max` and `min`, but they copy one that has gaps.
    if words.flags.c_contiguous:
        return int(max(words.item(words.argmax()), -words.item(words.argmin())))
    return max(int(words.max()), -int(words.min()))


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
