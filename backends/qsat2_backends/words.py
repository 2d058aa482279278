"""Arrays of integers that are machine words for as long as no result can overflow."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qsat2.field import Element

# Of int64, of a fixed number of them for each element, or of objects.
Column: TypeAlias = NDArray[Any]

# Every word is below this in size, so that the sum of two still fits.
WORD = 2**62


def height(words: Column) -> int:
    return max(int(words.max(initial=0)), -int(words.min(initial=0)))


def objects(elements: list[Element]) -> Column:
    return np.fromiter(elements, dtype=object, count=len(elements))


def bit_lengths(words: Column) -> Column:
    """Above 2^53 it may be one too many."""
    return np.asarray(np.frexp(words)[1], np.int64)


def primitive(columns: Sequence[Column]) -> list[Column]:
    """Each row of integers divided by its common factor, with its first nonzero entry positive."""
    divisor = np.abs(columns[0])
    lead = columns[0].copy()
    # Most rows are settled by their first few entries.
    shared, unsigned = np.flatnonzero(divisor != 1), np.flatnonzero(lead == 0)
    for column in columns[1:]:
        divisor[shared] = found = np.gcd(column[shared], divisor[shared])
        shared = shared[found != 1]
        lead[unsigned] = found = column[unsigned]
        unsigned = unsigned[found == 0]
    divisor[unsigned] = 1
    divisor[lead < 0] *= -1
    return [column // divisor for column in columns]
