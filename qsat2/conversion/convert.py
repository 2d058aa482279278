"""Python's many number types as entries."""

from __future__ import annotations

import decimal
import numbers
from collections.abc import Hashable, Iterable, Mapping, Set
from fractions import Fraction
from itertools import repeat
from typing import Any, SupportsFloat, TypeGuard

import numpy as np
from gmpy2 import mpq

from qsat2.conversion.quantum_objects import library_of, plain
from qsat2.errors import InputError, excerpt
from qsat2.field import Entry, Root
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import ball_parts, from_fmpq
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.parameters import Names
from qsat2.numbers.wide_floats import binary_value

_IMMUTABLE = frozenset([int, float, complex, str, Fraction])


def to_entry(value: object, names: Names) -> tuple[Entry, bool]:
    """The exact value of a number, and whether it counts as approximate."""
    if type(value) is int:
        return mpq(value), False
    if type(value) is float:
        return binary_value(value), True
    if type(value) is complex:
        return ex.gaussian(binary_value(value.real), binary_value(value.imag)), True
    if isinstance(value, str):
        return parse_entry(value.strip(), names)
    if type(value) in (mpq, ex.Gaussian, ex.Node, ex.Parameter, Root):
        return value, False
    library = str(type(value).__module__).partition(".")[0]
    if library == "sympy":
        from qsat2.conversion.symbolic import from_sympy

        return from_sympy(value, names)
    if library == "flint":
        return _from_flint(value)
    if isinstance(value, decimal.Decimal):
        return parse_entry(str(value), {})[0], True
    refuse_times(value)
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator)), False
    if type(value) is np.ndarray and value.shape == () and value.dtype.kind != "O":
        return to_entry(value[()], names)
    if isinstance(value, np.bool_):
        return mpq(int(value)), False
    if isinstance(value, numbers.Complex):
        return ex.gaussian(binary_value(value.real), binary_value(value.imag)), True
    raise InputError(f"{excerpt(repr(value))} is not a number")


def is_real(value: object) -> TypeGuard[SupportsFloat]:
    """Whether it can be a setting such as a tolerance. NumPy's spans of time only claim to be real numbers."""
    return type(value) is float or (isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64))


def is_whole(value: object) -> TypeGuard[int]:
    return is_real(value) and isinstance(value, numbers.Integral)


def refuse_times(values: object) -> None:
    """NumPy counts a span of time as an integer, and `tolist` can make it one."""
    if getattr(dtype := getattr(values, "dtype", None), "kind", None) in ("m", "M"):
        raise InputError(f"a {dtype} is a time, not a number")


def to_vector(values: object, names: Names) -> tuple[tuple[Entry, ...], bool]:
    items = _items(plain(values, "ket"), flatten=True)
    entries, approximate = zip(*map(to_entry, items, repeat(names)), strict=True) if items else ((), ())
    return entries, any(approximate)


def to_matrix(rows: object, names: Names) -> tuple[tuple[tuple[Entry, ...], ...], bool]:
    items = _items(plain(rows, "matrix"), flatten=False)
    for row in items:
        if library_of(row) is not None:
            raise InputError(f"a {type(row).__name__} cannot be a row of a matrix: give the whole operator")
    return to_vectors(items, names)


def to_vectors(vectors: Iterable[object], names: Names) -> tuple[tuple[tuple[Entry, ...], ...], bool]:
    converted = [to_vector(vector, names) for vector in vectors]
    return tuple(vector for vector, _ in converted), any(approximate for _, approximate in converted)


def fingerprint(values: object) -> Hashable | None:
    """A cheap key for a vector or a matrix, so that a million equal ones are converted and checked once."""
    if isinstance(values, np.ndarray) and values.dtype != object and not hasattr(values, "mask"):
        return values.shape, values.dtype.str, values.tobytes()
    refuse_times(values)
    items = values.tolist() if hasattr(values, "tolist") else values
    if not isinstance(items, list | tuple):
        return None
    # 1 and 1.0 are equal, but only one of them is exact.
    kinds = tuple(map(type, items))
    if _IMMUTABLE.issuperset(kinds) or all(str(kind.__module__).startswith("sympy.core") for kind in kinds):
        return kinds, tuple(items)
    rows = tuple(map(fingerprint, items))
    return None if None in rows else rows


def _items(container: Any, flatten: bool) -> list[object]:
    if type(container) is list and not (flatten and container and isinstance(container[0], list)):
        return container
    refuse_times(container)
    if hasattr(container, "full"):
        container = container.full()
    elif hasattr(container, "toarray"):
        container = container.toarray()
    elif hasattr(container, "__array__") and not hasattr(container, "tolist"):
        # Going through a pandas table would give the labels of its columns.
        container = np.asarray(container, object)
    if hasattr(container, "tolist"):
        container = container.tolist()
    if isinstance(container, str | bytes | bytearray | Mapping | Set) or not hasattr(container, "__iter__"):
        raise InputError(f"expected a sequence of numbers, not {excerpt(repr(container))}")
    items = list(container)
    # A row or a column of a matrix library stands for a vector.
    nested = flatten and items and all(isinstance(item, list) for item in items)
    if nested and (len(items) == 1 or all(len(item) == 1 for item in items)):
        return [entry for item in items for entry in item]
    return items


def _from_flint(value: object) -> tuple[Entry, bool]:
    import flint

    if isinstance(value, flint.fmpz | flint.fmpq):
        return from_fmpq(flint.fmpq(value)), False
    if not isinstance(value, flint.arb | flint.acb):
        raise InputError(f"{excerpt(repr(value))} is not a number")
    if not value.is_finite():
        raise InputError("NaN and infinity are not allowed")
    return ex.gaussian(*ball_parts(flint.acb(value))), True
