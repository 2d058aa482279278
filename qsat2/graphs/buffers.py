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

# More numbers than this are worth a call to the operating system.
_MANY = 2**16
# In bytes: a list that has filled the first is worth pages of the second.
_HEAD, _HUGE_PAGE = 2**20, 2**21
# A workspace takes this many numbers at a time.
_CHUNK = 2**10
_ZERO = array("i", [0])


def int_array(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def cells(values: NDArray[Any] | bytes | bytearray | array[int]) -> memoryview:
    """For loops over an array: plain Python indexes this fastest, and Cython turns it into a C pointer."""
    return memoryview(values)  # type: ignore[arg-type, unused-ignore]


def blank(length: int) -> memoryview:
    """32-bit zeros. Pages that are never touched take no memory, so a list can have room for its worst case.

    NumPy does not ensure that: it clears reused memory in full, and may start a list on a huge page.
    """
    if length <= _MANY:
        return memoryview(_ZERO * length)
    try:
        pages = mmap.mmap(-1, 4 * length + 2 * _HUGE_PAGE, access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError(str(error)) from None
    start = -(np.frombuffer(pages, np.uint8).ctypes.data + _HEAD) % _HUGE_PAGE
    if (huge := round((4 * length - _HEAD) / _HUGE_PAGE)) and (advice := getattr(mmap, "MADV_HUGEPAGE", None)):
        with suppress(OSError):
            pages.madvise(advice, start + _HEAD, huge * _HUGE_PAGE)
    return memoryview(pages)[start : start + 4 * length].cast("i")


class Workspace:
    """Hands out blanks. Compiled code is slow to take a view and quick to slice one, so short ones share a chunk."""

    def __init__(self) -> None:
        self._chunk, self._used = blank(_CHUNK), 0

    def take(self, length: int) -> memoryview:
        if length > _CHUNK:
            return blank(length)
        if self._used + length > _CHUNK:
            self._chunk, self._used = blank(_CHUNK), 0
        self._used += length
        return self._chunk[self._used - length : self._used]


def grown(values: NDArray[Any], length: int) -> NDArray[Any]:
    """The array itself if it has room for `length` items, else a copy with twice that room, padded with zeros."""
    if length <= len(values):
        return values
    larger = np.zeros(2 * length, values.dtype)
    larger[: len(values)] = values
    return larger
