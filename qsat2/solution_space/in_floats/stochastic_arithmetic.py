"""Stochastic arithmetic: doubles that estimate their own errors, and refuse to guess.

A count has no certificate to check afterwards. So each number is carried twice, once from randomly disturbed
input, and a zero test is answered only where both agree and are clear of the tolerance. Being small is not enough
to be zero: a number must have become small by cancellation, as a product of small numbers has not. A running error
bound tells the two apart.
"""

from __future__ import annotations

import cmath
import random
from typing import TypeAlias

from qsat2.errors import UndecidedError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import FieldRequest, Vector
from qsat2.solver.core.linear import determinant

# The value, the disturbed value, and the error bound: how large the value could be through rounded input alone, if it
# stood for zero. The bound is 0 only for a number that is surely zero.
Stochastic: TypeAlias = tuple[complex, complex, float]

_DISTURBANCE = 2.0**-49
_CLEARANCE = 100
# Input may be off by this share of the tolerance, and by a few roundings at least.
_INPUT_SHARE, _LEAST_INPUT_ERROR = 1e-3, 2.0**-47
_UNDERFLOW = 1e-300

_LEAST_DETERMINANT = 1e-4


def rounding_refusal() -> UndecidedError:
    return UndecidedError("rounding could change the count: give exact entries, and count with an exact backend")


def require_apart(field: Arithmetic, matrix: Vector) -> None:
    """A path can contract all states to one, and floats then see differences as zero. `matrix` has unit size."""
    if not field.exact and field.magnitude(determinant(field, matrix)) < _LEAST_DETERMINANT:
        raise rounding_refusal()


def is_surely_zero(a: Stochastic) -> bool:
    """Whether each of its terms has a factor that is zero in the input."""
    return not a[2]


class StochasticDoubles:
    """`rounded_to_zero` says whether any number has been taken for zero that is not surely so."""

    name = "complex"
    exact = False
    epsilon = 2.0**-51

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self.input_error = max(_INPUT_SHARE * tolerance, _LEAST_INPUT_ERROR)
        self.rounded_to_zero = False
        self._clear = _CLEARANCE * max(tolerance, _LEAST_INPUT_ERROR)
        self._noise = random.Random(0)

    def field(self, request: FieldRequest) -> StochasticDoubles:
        return self

    def from_rational(self, numerator: int, denominator: int) -> Stochastic:
        if not numerator:
            return 0j, 0j, 0.0
        value, uniform = complex(numerator / denominator), self._noise.uniform
        disturbed = value * (1 + _DISTURBANCE * complex(uniform(-1, 1), uniform(-1, 1)))
        return value, disturbed, self.input_error * abs(value) + _UNDERFLOW

    def with_noise_marked(self, entries: Vector) -> Vector:
        """Let the entries of a ket stand for zero that are rounding noise beside the largest."""
        noise = self.input_error * max(abs(a[0]) for a in entries)
        return tuple((a, b, noise if bound and abs(a) <= noise else bound) for a, b, bound in entries)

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
        return a[0] * b[0], a[1] * b[1], a[2] and b[2] and max(a[2] * abs(b[0]), b[2] * abs(a[0]), _UNDERFLOW)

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
        return tuple((a / norm, b / norm, bound and min(bound / norm + _UNDERFLOW, 1.0)) for a, b, bound in vector)

    def is_zero(self, a: Stochastic) -> bool:
        if is_surely_zero(a):
            return True
        size, difference = abs(a[0]), abs(a[0] - a[1])
        # A value just under the tolerance that both agree on is no rounding noise, and may be a shrunken one.
        noise = size <= self.input_error or size <= _CLEARANCE * difference
        if noise and size <= 4 * a[2] and max(size, abs(a[1])) <= self.tolerance:
            self.rounded_to_zero = True
            return True
        if size > self._clear and _CLEARANCE**2 * difference < size:
            return False
        raise rounding_refusal()

    def approximate(self, a: Stochastic, bits: int) -> tuple[float, float]:
        return a[0].real, a[0].imag

    def to_text(self, a: Stochastic) -> str:
        return f"{a[0].real!r} + {a[0].imag!r}*i"
