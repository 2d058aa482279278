"""The kinds of NumPy array that qsat2 passes around, and views of them for inner loops."""

from __future__ import annotations

import mmap
from array import array
from contextlib import suppress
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

# More numbers than this are worth a call to the operating system. A list that fills as many is worth huge pages.
_MANY = 2**16
_ZERO = array("i", [0])


def int_array(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def cells(values: NDArray[Any] | bytes | bytearray | array[int]) -> memoryview:
    """For loops over an array: plain Python indexes this fastest, and Cython turns it into a C pointer."""
    return memoryview(values)  # type: ignore[arg-type, unused-ignore]


def blank(length: int, lists: int = 1) -> memoryview:
    """Zeros for so many lists of 32-bit numbers, end to end: compiled code is slow to take a view, quick to slice one.

    Pages that are never touched take no memory, so a list can have room for its worst case. NumPy does not ensure
    that: it clears reused memory in full, and puts the start of each list on a huge page.
    """
    if length * lists <= _MANY:
        return memoryview(_ZERO * (length * lists))
    try:
        pages = mmap.mmap(-1, 4 * length * lists, access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError(str(error)) from None
    if length > 2 * _MANY and (advice := getattr(mmap, "MADV_HUGEPAGE", None)) is not None:
        with suppress(OSError):
            for start in range(0, len(pages), 4 * length):
                pages.madvise(advice, start - start % mmap.PAGESIZE + 4 * _MANY, 4 * (length - _MANY))
    return memoryview(pages).cast("i")


def grown(values: NDArray[Any], length: int) -> NDArray[Any]:
    """The array itself if it has room for `length` items, else a copy with twice that room, padded with zeros."""
    if length <= len(values):
        return values
    larger = np.zeros(2 * length, values.dtype)
    larger[: len(values)] = values
    return larger
