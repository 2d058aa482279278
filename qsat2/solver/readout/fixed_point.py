"""Sending states down a solution's trees in fixed point, with any number of bits.

A state is four integers, the real and imaginary parts of its amplitudes, and a form is eight. Their product is exact,
and is then cut to the working length, since a state's scale means nothing. The error is bounded as in `error_bounds`,
but as a logarithm, because it may be far below the range of doubles.
"""

from __future__ import annotations

import math
from typing import NamedTuple

# The leading bits of an integer that are turned into a double. Their square is one too.
_LEADING_BITS = 500
# A determinant in doubles is off by less than the first, and is computed exactly where it is below the second.
_DETERMINANT_ERROR, _SMALL_DETERMINANT = 2.0**-48, 2.0**-24
# More than the rounding of the logarithms in one step.
_SLACK = 1e-9
_log2, _sqrt = math.log2, math.sqrt


class Basis(NamedTuple):
    """The parts of some numbers, times one power of two."""

    reals: list[int]
    imaginaries: list[int]


class FixedState:
    """`error` is the logarithm to base 2 of a bound on the sine of its error, so that 0 is no bound."""

    def __init__(self, parts: list[int], bits: int, error: float) -> None:
        self.error = error
        self._hold(parts, bits)

    def _hold(self, parts: list[int], bits: int) -> None:
        excess = _bits(parts) - bits
        self.parts = [part >> excess for part in parts] if excess > 0 else parts
        spare = max(bits + min(excess, 0) - _LEADING_BITS, 0)
        a, b, c, d = _doubles(self.parts, spare)
        norm = _sqrt(a * a + b * b + c * c + d * d)
        self.log_norm = _log2(norm) + spare if norm else -math.inf
        self.log_uncut = self.log_norm + max(excess, 0)
        scale = 1 / norm if norm else 0.0
        self.up, self.down = a * scale + 1j * (b * scale), c * scale + 1j * (d * scale)


class FixedForm:
    """Coefficient k is the sum of the basis, weighted by the k-th quarter of `weights`."""

    def __init__(self, weights: list[int], basis: Basis) -> None:
        reals, imaginaries = basis
        degree = len(reals)
        self.parts: list[int] = []
        for k in range(4):
            self.parts.append(_dot(weights, k * degree, reals))
            self.parts.append(_dot(weights, k * degree, imaginaries))
        self._measure()

    def _measure(self) -> None:
        spare = max(_bits(self.parts) - _LEADING_BITS, 0)
        a, b, c, d, e, f, g, h = _doubles(self.parts, spare)
        square = a * a + b * b + c * c + d * d + e * e + f * f + g * g + h * h
        self.log_norm = _log2(square) / 2 + spare
        real, imaginary = (a * g - b * h - c * e + d * f) / square, (a * h + b * g - c * f - d * e) / square
        determinant = _sqrt(real * real + imaginary * imaginary)
        if determinant > _SMALL_DETERMINANT:
            self.log_determinant = _log2(determinant + _DETERMINANT_ERROR)
        else:
            self.log_determinant = _log_determinant(self.parts) - 2 * self.log_norm

    def step(self, side: int, x: FixedState, bits: int) -> FixedState | None:
        """The state that is forced on the other qubit, or None if its error has no bound."""
        c, epsilon = self.parts, 4.0 - bits
        upper, lower = 2 + 2 * side, 4 - 2 * side
        p, q, r, s = x.parts
        image = FixedState(
            [
                c[upper] * p - c[upper + 1] * q + c[6] * r - c[7] * s,
                c[upper] * q + c[upper + 1] * p + c[6] * s + c[7] * r,
                c[1] * q - c[0] * p - c[lower] * r + c[lower + 1] * s,
                -(c[0] * q + c[1] * p + c[lower] * s + c[lower + 1] * r),
            ],
            bits,
            0.0,
        )
        length = image.log_uncut - self.log_norm - x.log_norm
        if (share := _log_sum(x.error, epsilon) - length) >= -1:
            return None
        margin = length + _log2(1 - 2.0**share) if share > -40 else length
        carried = x.error + _log_sum(self.log_determinant, epsilon) - length
        image.error = _log_sum(carried, epsilon) - margin + _SLACK
        return image if image.error < 0 else None


def _log_sum(a: float, b: float) -> float:
    """Within the slack."""
    return max(a, b) + (_log2(1 + 2.0 ** -abs(a - b)) if abs(a - b) < 40 else 0.0)


def _log_determinant(parts: list[int]) -> float:
    a, b, c, d, e, f, g, h = parts
    square = int((a * g - b * h - c * e + d * f) ** 2 + (a * h + b * g - c * f - d * e) ** 2)
    return _log2(square) / 2 if square else -math.inf


def _dot(weights: list[int], start: int, values: list[int]) -> int:
    total = 0
    for k in range(len(values)):
        if values[k]:
            total = total + weights[start + k] * values[k]
    return total


def _bits(parts: list[int]) -> int:
    bits = 0
    for c in parts:
        size = c.bit_length()
        bits = max(bits, size)
    return bits


def _doubles(parts: list[int], spare: int) -> list[float]:
    return [float(c >> spare if spare else c) for c in parts]
