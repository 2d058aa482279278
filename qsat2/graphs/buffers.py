"""Arrays of qubit, constraint and table numbers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]


def int_array(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def cells(array: Any) -> memoryview:
    """For loops over an array: plain Python indexes this fastest, and Cython turns it into a C pointer."""
    return memoryview(array)
