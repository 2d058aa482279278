"""The kinds of NumPy array that qsat2 passes around, and views of them for inner loops."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Numbers of qubits, constraints and table rows, as the compiled loops take them.
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
# Integers of any width, to index with.
Indices: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
# A field's own array of elements, whose dtype is the field's business.
Column: TypeAlias = NDArray[Any]

# NumPy is slow to hand out a view, which counts in a sweep of tiny instances.
_SHORT = 1024


def int_array(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def cells(array: NDArray[Any] | bytes) -> memoryview:
    """For loops over an array: plain Python indexes this fastest, and Cython turns it into a C pointer."""
    return memoryview(array)  # type: ignore[arg-type, unused-ignore]


def blank(length: int) -> memoryview:
    """Pages that are never touched take no memory, so a list of numbers can have room for its worst case.

    Compiled code is slow to take a view and quick to slice one, so lists that live together are slices of one blank.
    """
    if 0 < length <= _SHORT:
        return memoryview(bytearray(4 * length)).cast("i")
    return cells(np.zeros(length, np.int32))


def grown(array: NDArray[Any], length: int) -> NDArray[Any]:
    """The array itself if it has room for `length` items, else a copy with twice that room, padded with zeros."""
    if length <= len(array):
        return array
    larger = np.zeros(2 * length, array.dtype)
    larger[: len(array)] = array
    return larger
