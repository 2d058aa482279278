"""The operations of `stochastic_arithmetic.py` on whole arrays, with a record of its three parts for each number."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import numpy as np

from qsat2.field import Vector
from qsat2.graphs.buffers import Bools, Column, Complexes, Floats

DISTURBANCE = 2.0**-49
UNDERFLOW = 1e-300

_RECORD = np.dtype([("value", np.complex128), ("disturbed", np.complex128), ("bound", np.float64)])


def _records(value: Complexes, disturbed: Complexes, bound: Floats) -> Column:
    array = np.empty(len(value), _RECORD)
    array["value"], array["disturbed"], array["bound"] = value, disturbed, bound
    return array


def noise_in(columns: Vector) -> Floats:
    """For each vector, how far its two copies are apart."""
    return np.asarray(reduce(np.maximum, (np.abs(a["value"] - a["disturbed"]) for a in columns)))


def largest_values(a: Column) -> Floats:
    """How large each number may be. That is at least a disturbance, unless it is surely zero."""
    return np.where(a["bound"] > 0, np.maximum(np.abs(a["value"]) + noise_in((a,)), DISTURBANCE), 0)


class StochasticArrays:
    def __init__(self, input_error: float, is_zero: Callable[[Column], Bools]) -> None:
        self._input_error, self.is_zero = input_error, is_zero
        self._noise = np.random.default_rng(0)

    def pack(self, elements: list[tuple[complex, complex, float]]) -> Column:
        return np.array(elements, _RECORD)

    def unpack(self, array: Column) -> list[tuple[complex, complex, float]]:
        return list(array.tolist())

    def from_numpy(self, values: Column) -> Column | None:
        """None for numbers so large or small that they must be scaled first."""
        values = values.astype(np.complex128)
        with np.errstate(over="ignore"):
            sizes = np.abs(values)
        if (sizes > 1e280).any() or ((sizes > 0) & (sizes < 1e-280)).any():
            return None
        noise = self._noise.uniform(-DISTURBANCE, DISTURBANCE, 2 * len(values)).view(np.complex128)
        return _records(values, values * (1 + noise), np.where(sizes > 0, self._input_error * sizes + UNDERFLOW, 0))

    def to_numpy(self, array: Column) -> Complexes:
        return np.ascontiguousarray(array["value"])

    def with_noise_marked(self, columns: Vector) -> Vector:
        """Let the entries of each ket stand for zero that are rounding noise beside its largest."""
        sizes = list(map(self.magnitude, columns))
        noise = self._input_error * reduce(np.maximum, sizes)
        return tuple(
            _records(a["value"], a["disturbed"], np.where((a["bound"] > 0) & (size <= noise), noise, a["bound"]))
            for a, size in zip(columns, sizes, strict=True)
        )

    def add(self, a: Column, b: Column) -> Column:
        return _records(a["value"] + b["value"], a["disturbed"] + b["disturbed"], np.maximum(a["bound"], b["bound"]))

    def sub(self, a: Column, b: Column) -> Column:
        return _records(a["value"] - b["value"], a["disturbed"] - b["disturbed"], np.maximum(a["bound"], b["bound"]))

    def neg(self, a: Column) -> Column:
        return _records(-a["value"], -a["disturbed"], a["bound"])

    def conj(self, a: Column) -> Column:
        return _records(a["value"].conj(), a["disturbed"].conj(), a["bound"])

    def mul(self, a: Column, b: Column) -> Column:
        bound = np.maximum(np.maximum(a["bound"] * self.magnitude(b), b["bound"] * self.magnitude(a)), UNDERFLOW)
        bound *= (a["bound"] > 0) & (b["bound"] > 0)
        return _records(a["value"] * b["value"], a["disturbed"] * b["disturbed"], bound)

    def div(self, a: Column, b: Column) -> Column:
        quotient = a["value"] / b["value"]
        bound = np.maximum(a["bound"], b["bound"] * np.abs(quotient)) / self.magnitude(b)
        return _records(quotient, a["disturbed"] / b["disturbed"], bound)

    def magnitude(self, a: Column) -> Floats:
        return np.asarray(np.abs(a["value"]))

    def rescale(self, columns: Vector) -> Vector:
        sizes = list(map(self.magnitude, columns))
        largest = reduce(np.maximum, [*sizes, *(np.abs(a["disturbed"]) for a in columns)])
        largest = np.where(largest > 0, np.maximum(largest, UNDERFLOW), 1)
        norm = largest * np.sqrt(sum((size / largest) ** 2 for size in sizes))
        factor = 1 / np.where(norm > UNDERFLOW, norm, largest)
        bounds = (np.minimum(a["bound"] * factor + UNDERFLOW, 1) * (a["bound"] > 0) for a in columns)
        return tuple(
            _records(a["value"] * factor, a["disturbed"] * factor, bound)
            for a, bound in zip(columns, bounds, strict=True)
        )
