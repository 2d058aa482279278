"""Complex doubles."""

import cmath
import math
import operator
from typing import Any

import numpy as np

from qsat2.field import Vector
from qsat2_backends.array_loops import make_unit


class ComplexDoubles:
    name = "complex"
    exact = False
    epsilon = 2.0**-51

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self.add, self.sub, self.mul, self.neg = operator.add, operator.sub, operator.mul, operator.neg
        self.div = operator.truediv
        self.conj = complex.conjugate
        self.magnitude = abs
        self.key = complex
        self.arrays = _ComplexArrays(tolerance)

    def from_rational(self, numerator: int, denominator: int) -> complex:
        return complex(numerator / denominator)

    def is_zero(self, a: complex) -> bool:
        return abs(a) <= self.tolerance

    def sqrt(self, a: complex) -> complex:
        # Adding zero turns -0.0 into 0.0, which would otherwise select the lower branch.
        return cmath.sqrt(complex(a.real, a.imag + 0.0))

    def approximate(self, a: complex, bits: int) -> tuple[float, float]:
        return a.real, a.imag

    def to_text(self, a: complex) -> str:
        if not a.imag:
            return repr(a.real + 0.0)
        return f"{a.real + 0.0!r} {'-' if a.imag < 0 else '+'} {abs(a.imag)!r}*i"

    def bits(self, a: complex) -> int:
        return 53

    def rescale(self, vector: Vector) -> Vector:
        if len(vector) == 2:
            # The solver and the checker do this at every step.
            x, y = vector
            norm = math.hypot(abs(x), abs(y))
            return (x / norm, y / norm) if norm else vector
        norm = math.hypot(*map(abs, vector))
        return tuple([a / norm for a in vector]) if norm else vector


class _ComplexArrays:
    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.add, self.sub, self.mul, self.neg = np.add, np.subtract, np.multiply, np.negative
        self.conj = np.conjugate
        self.magnitude = np.abs
        self.unpack = np.ndarray.tolist

    def pack(self, elements: Any) -> Any:
        return np.asarray(elements, dtype=np.complex128)

    from_numpy = to_numpy = pack

    def is_zero(self, a: Any) -> Any:
        return np.abs(a) <= self._tolerance

    def rescale(self, columns: Vector) -> Vector:
        vectors = np.array(columns, np.complex128)
        parts: Any = vectors.view(np.float64).data
        make_unit(parts, len(columns), len(columns[0]))
        return tuple([vectors[entry] for entry in range(len(columns))])
