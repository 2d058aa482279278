"""Arrays of integers that are machine words for as long as no result can overflow."""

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
