# cython: cpow=True
"""Loops over the arrays of integers and of doubles, for which NumPy would need many calls."""

from __future__ import annotations

# The sum of two products of integers up to this size fits in a word.
_LARGEST = 2**30


def step_in_turn(matrices: memoryview, sources: memoryview, states: memoryview, first: int) -> bool:
    """Send integer states through 2x2 matrices, where each waits for an earlier one.

    Fill `states` from column `first` on, in lowest terms. False if a number is too long for that.
    """
    for step in range(len(sources)):
        a, b, c, d = matrices[0, step], matrices[1, step], matrices[2, step], matrices[3, step]
        x, y = states[0, sources[step]], states[1, sources[step]]
        if max(a, b, c, d, x, y) > _LARGEST or min(a, b, c, d, x, y) < -_LARGEST:
            return False
        x, y = a * x + b * y, c * x + d * y
        divisor = max(_gcd(x, y), 1)
        states[0, first + step], states[1, first + step] = x // divisor, y // divisor
    return True


def make_primitive(vectors: memoryview, width: int, count: int, fix_sign: bool) -> None:
    """Divide each column by its common factor. With `fix_sign`, make its first nonzero entry positive."""
    for index in range(count):
        divisor = lead = 0
        for entry in range(width):
            divisor = _gcd(vectors[entry, index], divisor)
            lead = lead or vectors[entry, index]
            if divisor == 1:
                break
        if fix_sign and lead < 0:
            divisor = -divisor
        if divisor != 0 and divisor != 1:
            for entry in range(width):
                vectors[entry, index] = vectors[entry, index] // divisor


def _gcd(a: int, b: int) -> int:
    a, b = a if a > 0 else -a, b if b > 0 else -b
    while b:
        a, b = b, a % b
    return a


def make_unit(parts: memoryview[float], width: int, count: int) -> None:
    """Give each vector unit norm, unless it is zero. Its real and its imaginary parts are two columns."""
    for index in range(count):
        square = _squared_norm(parts, width, index)
        if not 1e-280 < square < 1e280:
            # Squares overflow or underflow. After this exact step, those that matter do not.
            _scale(parts, width, index, 2.0**-600 if square > 1 else 2.0**600)
            square = _squared_norm(parts, width, index)
        if square != 0:
            _scale(parts, width, index, 1 / square**0.5)


def _squared_norm(parts: memoryview[float], width: int, index: int) -> float:
    total = 0.0
    for entry in range(width):
        real, imaginary = parts[entry, 2 * index], parts[entry, 2 * index + 1]
        total += real * real + imaginary * imaginary
    return total


def _scale(parts: memoryview[float], width: int, index: int, factor: float) -> None:
    for entry in range(width):
        # Adding zero turns the -0.0 of a conjugate into 0.0, so that results do not show it.
        parts[entry, 2 * index] = parts[entry, 2 * index] * factor + 0.0
        parts[entry, 2 * index + 1] = parts[entry, 2 * index + 1] * factor + 0.0
