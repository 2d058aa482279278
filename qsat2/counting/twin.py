"""Doubles for counting, which refuse to guess.

A count has no certificate to check afterwards. So each number is carried twice, once from slightly disturbed
input. A zero test is answered only where both agree and are clear of the tolerance.
"""

from __future__ import annotations

import cmath
import random
from typing import TypeAlias

from qsat2.core.linear import determinant
from qsat2.errors import UndecidedError
from qsat2.field import FieldRequest, Vector
from qsat2.numbers.arithmetic import Arithmetic

Twin: TypeAlias = tuple[complex, complex]

_DISTURBANCE = 2.0**-49
_CLEARANCE = 100

_LEAST_DETERMINANT = 1e-4


def rounding_doubt() -> UndecidedError:
    return UndecidedError("rounding could change the count: give exact entries, or choose an exact backend")


def require_apart(field: Arithmetic, matrix: Vector) -> None:
    """A path can squeeze all states together, and floats then see differences as zero. `matrix` has unit size."""
    if not field.exact and field.magnitude(determinant(field, matrix)) < _LEAST_DETERMINANT:
        raise rounding_doubt()


class TwinDoubles:
    name = "complex"
    exact = False
    epsilon = 2.0**-51

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._noise = random.Random(0)

    def field(self, request: FieldRequest) -> TwinDoubles:
        return self

    def from_rational(self, numerator: int, denominator: int) -> Twin:
        value = complex(numerator / denominator)
        return value, value * (1 + _DISTURBANCE * self._noise.uniform(-1, 1))

    def add(self, a: Twin, b: Twin) -> Twin:
        return a[0] + b[0], a[1] + b[1]

    def sub(self, a: Twin, b: Twin) -> Twin:
        return a[0] - b[0], a[1] - b[1]

    def mul(self, a: Twin, b: Twin) -> Twin:
        return a[0] * b[0], a[1] * b[1]

    def div(self, a: Twin, b: Twin) -> Twin:
        return a[0] / b[0], a[1] / b[1]

    def conj(self, a: Twin) -> Twin:
        return a[0].conjugate(), a[1].conjugate()

    def sqrt(self, a: Twin) -> Twin:
        root, other = (cmath.sqrt(complex(value.real, value.imag + 0.0)) for value in a)
        return root, other if abs(other - root) <= abs(other + root) else -other

    def magnitude(self, a: Twin) -> float:
        return abs(a[0])

    def rescale(self, vector: tuple[Twin, ...]) -> tuple[Twin, ...]:
        largest = max(abs(value) for a in vector for value in a)
        if not largest:
            return vector
        norm = largest * sum(abs(a[0] / largest) ** 2 for a in vector) ** 0.5 or largest
        return tuple((a / norm, b / norm) for a, b in vector)

    def is_zero(self, a: Twin) -> bool:
        size = abs(a[0])
        agreed = _CLEARANCE * abs(a[0] - a[1]) < size
        # A value just under the tolerance that both agree on is no rounding noise, and may be a shrunken one.
        if max(size, abs(a[1])) <= self.tolerance and not (agreed and size > self.tolerance / _CLEARANCE**1.5):
            return True
        if size > _CLEARANCE * self.tolerance and _CLEARANCE**2 * abs(a[0] - a[1]) < size:
            return False
        raise rounding_doubt()

    def approximate(self, a: Twin, bits: int) -> tuple[float, float]:
        return a[0].real, a[0].imag

    def to_text(self, a: Twin) -> str:
        return f"{a[0].real!r} + {a[0].imag!r}*i"
