"""Checking the matrices that a user gives, one by one or as a stack."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2 import registry
from qsat2.conversion.convert import fingerprint, to_matrix
from qsat2.conversion.quantum_objects import library_of
from qsat2.errors import InputError, at, counted, located
from qsat2.graphs.buffers import Complexes, Floats, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.terms.couplings import for_real_values
from qsat2.hamiltonians.terms.distinct_terms import hermitian_part
from qsat2.hamiltonians.terms.input_precision import ROUNDINGS, apparent_precision, hermitian_slack, precision_of
from qsat2.instances.constraint import Vectors, require_hermitian, sampled
from qsat2.numbers.parameters import Names

Stack = NDArray[Any] | Sequence[Any]
# Small enough for the processor's cache.
_AT_ONCE = 4096


def checked_matrix(matrix: object, size: int, parameters: Names) -> tuple[Vectors, bool]:
    """Its exact entries, and whether they count as approximate."""
    rows, approximate = to_matrix(matrix, parameters)
    if len(rows) != size or any(len(row) != size for row in rows):
        raise InputError(f"the matrix must be {size}x{size} for {counted(size // 2, 'qubit')}")
    numbers = sampled(rows) if parameters else rows
    try:
        require_hermitian(numbers, approximate)
    except InputError:
        precision = max(precision_of(matrix), apparent_precision(a for row in rows for a in row))
        try:
            require_hermitian(numbers, approximate, hermitian_slack(precision))
        except InputError as error:
            raise type(error)(f"{error}{for_real_values(a for row in rows for a in row)}") from None
    return hermitian_part(rows) if approximate else rows, approximate


def as_stack(given: object) -> Stack | None:
    """None if it is one matrix."""
    if getattr(given, "ndim", None) == 3 and not isinstance(given, np.ndarray) and hasattr(given, "__array__"):
        given = np.asarray(given)
    if isinstance(given, np.ndarray):
        if np.ma.is_masked(given):
            raise InputError("some entries are masked: fill them in, or leave those terms out")
        return given if given.ndim == 3 or (given.ndim == 1 and given.dtype.kind in "OU") else None
    if not isinstance(given, list | tuple):
        return None
    if all(
        isinstance(item, np.ndarray) and (item.shape, item.dtype) == (given[0].shape, given[0].dtype) for item in given
    ):
        return as_stack(np.array(given)) if given else given
    first = given[0]
    if library_of(first) is not None or is_operator(first):
        return given
    if hasattr(first, "shape"):
        return given if len(first.shape) == 2 and min(first.shape) > 1 else None
    nested = isinstance(first, list | tuple) and first and isinstance(first[0], list | tuple | np.ndarray)
    return given if nested or isinstance(first, str) else None


def is_operator(item: object) -> bool:
    """Whether it is a term of its own, and not a row of a matrix."""
    if isinstance(item, str | Number | Sequence) or hasattr(item, "__array__") or hasattr(item, "toarray"):
        return False
    return isinstance(item, Mapping) or hasattr(item, "add_bonds") or registry.read_operator(item) is not None


def checked_stack(stack: Stack, size: int) -> Complexes | Floats | None:
    """A copy in doubles, or None unless it is an array of floats that doubles can hold."""
    if not isinstance(stack, np.ndarray) or stack.dtype.kind not in "fc" or np.finfo(stack.dtype).bits > 64:
        return None
    if stack.shape[1:] != (size, size):
        raise InputError(f"the matrices must be {size}x{size} for {counted(size // 2, 'qubit')}")
    matrices = np.array(stack, complex if stack.dtype.kind == "c" else float, order="C")
    precision = precision_of(stack)
    # A matrix that is rounding beside the others need not look Hermitian.
    floor = ROUNDINGS * precision * np.abs(matrices[:_AT_ONCE].view(float)).max(initial=0)
    for start in range(0, len(matrices), _AT_ONCE):
        part = matrices[start : start + _AT_ONCE]
        with np.errstate(all="ignore"):
            faults, sizes = (np.abs(a.view(float)).max(axis=(1, 2)) for a in (part - part.conj().swapaxes(1, 2), part))
        passed = (faults <= hermitian_slack(precision) / 4 * sizes) | (sizes <= floor)
        for index in (start + np.flatnonzero(~passed | np.isinf(sizes))).tolist():
            with located(f"matrix {index}"):
                checked_matrix(stack[index], size, {})
    return matrices


def listed_stack(stack: Stack, convert: Callable[[object], tuple[Vectors, bool]]) -> tuple[list[Vectors], Ints, bool]:
    """The distinct matrices, the choice of each term among them, and whether any is approximate."""
    if isinstance(stack, np.ndarray) and np.can_cast(stack.dtype, np.int64) and stack.size:
        choices, firsts = number_rows(stack.reshape(len(stack), -1).astype(np.int64))
    else:
        seen: dict[Hashable, int] = {}
        keys = (item if isinstance(item, str) else fingerprint(item) or id(item) for item in list(stack))
        firsts, choices = map(
            int_array, np.unique([seen.setdefault(k, i) for i, k in enumerate(keys)], return_inverse=True)
        )
    converted = []
    for index in firsts.tolist():
        try:
            converted.append(convert(stack[index]))
        except InputError as error:
            raise at(f"matrix {index}", error) from None
    return [rows for rows, _ in converted], choices, any(approximate for _, approximate in converted)
