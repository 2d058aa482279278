"""Stochastic arithmetic: doubles that estimate their own errors, and refuse to guess.

A count has no certificate to check afterwards. So each number is carried twice, once from randomly disturbed
input, and a zero test is answered only where both agree and are clear of the tolerance. Being small is not enough
to be zero: a number must have become small by cancellation, as a product of small numbers has not. A running error
bound tells the two apart.
"""

from __future__ import annotations

import cmath
import random
from typing import Any, TypeAlias, cast

import numpy as np

from qsat2.errors import UndecidedError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import FieldRequest, Vector
from qsat2.graphs.buffers import Bools, Column
from qsat2.solution_space.in_floats.stochastic_arrays import DISTURBANCE, UNDERFLOW, StochasticArrays

# The value, the disturbed value, and the error bound: how large the value could be through rounded input alone, if it
# stood for zero. The bound is 0 only for a number that is surely zero.
Stochastic: TypeAlias = tuple[complex, complex, float]

_CLEARANCE = 100
# Input may be off by this share of the tolerance, and by a few roundings at least.
_INPUT_SHARE, _LEAST_INPUT_ERROR = 1e-3, 2.0**-47

# A matrix of unit size with a smaller determinant contracts too much for a zero behind it to be believed.
LEAST_DETERMINANT = 1e-4


class RefusalError(UndecidedError):
    """A number is neither zero nor clear of it."""

    def __init__(
        self, message: str = "rounding could change the count: give exact entries, and count with an exact backend"
    ) -> None:
        super().__init__(message)


class BulkRefusalError(RefusalError):
    """Arrays test each entry of a vector, where single elements skip a small one beside a large one."""


def doubles_of(field: Arithmetic) -> StochasticDoubles:
    """Every field of the reduction that is not exact is this one."""
    return cast(StochasticDoubles, field.field)


def is_surely_zero(a: Stochastic) -> bool:
    """Whether each of its terms has a factor that is zero in the input."""
    return not a[2]


class StochasticDoubles:
    """`rounded_to_zero` says whether any number has been taken for zero that is not surely so, and `contracted`
    whether that was after a path which had shrunk differences by more than the `resolution`.

    A number that is not zero must be above `clear`. Noise that a path has magnified may reach `largest_noise`, which is
    above the tolerance unless the states themselves must be `accurate`. A residual that only confirms the verdict, that
    there is a state, may have `largest_residual_noise`.
    """

    name = "complex"
    exact = False
    # Less than that of doubles, so that no entry is rounded on its way in, where it could become a sure zero.
    epsilon = 2.0**-54

    def __init__(self, tolerance: float, accurate: bool = False) -> None:
        self.tolerance, self.accurate = tolerance, accurate
        self.input_error = max(_INPUT_SHARE * tolerance, _LEAST_INPUT_ERROR)
        self.resolution: float = self.input_error**0.5
        self.largest_noise = tolerance if accurate else max(tolerance, min(tolerance / _INPUT_SHARE, self.resolution))
        self.largest_residual_noise = tolerance if accurate else max(tolerance, _INPUT_SHARE)
        self.clear = _CLEARANCE * max(tolerance, _LEAST_INPUT_ERROR)
        self.rounded_to_zero = self.contracted = False
        self.arrays = StochasticArrays(self.input_error, self._are_zero)
        self._noise = random.Random(0)

    def field(self, request: FieldRequest) -> StochasticDoubles:
        return self

    def from_rational(self, numerator: int, denominator: int) -> Stochastic:
        if not numerator:
            return 0j, 0j, 0.0
        value, uniform = complex(numerator / denominator), self._noise.uniform
        disturbed = value * (1 + DISTURBANCE * complex(uniform(-1, 1), uniform(-1, 1)))
        return value, disturbed, self.input_error * abs(value) + UNDERFLOW

    def as_matrix(self, entries: Vector) -> Vector:
        """The entries of a computed matrix are all off by as much as the largest is."""
        noise = self.input_error * max(abs(a[0]) for a in entries)
        return tuple((a, b, bound and noise) for a, b, bound in entries)

    def add(self, a: Stochastic, b: Stochastic) -> Stochastic:
        return a[0] + b[0], a[1] + b[1], max(a[2], b[2])

    def sub(self, a: Stochastic, b: Stochastic) -> Stochastic:
        return a[0] - b[0], a[1] - b[1], max(a[2], b[2])

    def neg(self, a: Stochastic) -> Stochastic:
        return -a[0], -a[1], a[2]

    def mul(self, a: Stochastic, b: Stochastic) -> Stochastic:
        return a[0] * b[0], a[1] * b[1], a[2] and b[2] and max(a[2] * abs(b[0]), b[2] * abs(a[0]), UNDERFLOW)

    def div(self, a: Stochastic, b: Stochastic) -> Stochastic:
        quotient = a[0] / b[0]
        return quotient, a[1] / b[1], a[2] and max(a[2], b[2] * abs(quotient)) / abs(b[0])

    def conj(self, a: Stochastic) -> Stochastic:
        return a[0].conjugate(), a[1].conjugate(), a[2]

    def sqrt(self, a: Stochastic) -> Stochastic:
        root, other = (cmath.sqrt(complex(value.real, value.imag + 0.0)) for value in a[:2])
        bound = a[2] and a[2] / max(abs(root), a[2] ** 0.5)
        return root, other if abs(other - root) <= abs(other + root) else -other, bound

    def magnitude(self, a: Stochastic) -> float:
        return abs(a[0])

    def rescale(self, vector: tuple[Stochastic, ...]) -> tuple[Stochastic, ...]:
        largest = max(max(abs(a), abs(b)) for a, b, _ in vector)
        if not largest:
            return vector
        norm = largest * sum(abs(a[0] / largest) ** 2 for a in vector) ** 0.5 or largest
        return tuple((a / norm, b / norm, bound and min(bound / norm + UNDERFLOW, 1.0)) for a, b, bound in vector)

    def is_zero(self, a: Stochastic) -> bool:
        if is_surely_zero(a):
            return True
        zero, nonzero = self._tests(*a, self.tolerance)
        if not zero and not nonzero:
            raise RefusalError
        self.rounded_to_zero |= zero
        return bool(zero)

    def classified(self, columns: Vector, most: float) -> tuple[Bools, Bools]:
        """Which vectors are zero, with noise up to `most`, and which are not. Some may be neither."""
        zero, nonzero, rounded = np.ones(len(columns[0]), bool), np.zeros(len(columns[0]), bool), False
        for a in columns:
            small, large = self._tests(a["value"], a["disturbed"], a["bound"], most)
            zero, nonzero, rounded = zero & (small | (a["bound"] == 0)), nonzero | large, rounded | (a["bound"] > 0)
        self.rounded_to_zero |= bool((zero & rounded).any())
        return zero, nonzero

    def _are_zero(self, a: Column) -> Bools:
        zero, nonzero = self.classified((a,), self.tolerance)
        if not (zero | nonzero).all():
            raise BulkRefusalError
        return zero

    def _tests(self, value: Any, disturbed: Any, bound: Any, most: float) -> tuple[Any, Any]:
        """Whether a number is zero, and whether it is not. The parts are Python's numbers or NumPy's arrays."""
        size, difference = abs(value), abs(value - disturbed)
        # A value just under the tolerance that both agree on is no rounding noise, and may be a shrunken one.
        noise = (size <= self.input_error) | (size <= _CLEARANCE * difference)
        zero = noise & (size <= 4 * bound) & (size <= most) & (abs(disturbed) <= most)
        return zero, (size > self.clear) & (_CLEARANCE**2 * difference < size)

    def approximate(self, a: Stochastic, bits: int) -> tuple[float, float]:
        return a[0].real, a[0].imag

    def to_text(self, a: Stochastic) -> str:
        return f"{a[0].real!r} + {a[0].imag!r}*i"
