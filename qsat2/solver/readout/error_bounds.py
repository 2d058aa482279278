"""Running error analysis for states that are sent down a solution's trees in doubles.

An error is the sine of the angle between the computed state and the true one, which no phase changes. For unit x and y,
that between T x and T y is |det T| / (|T x| |T y|) times that between x and y. Each step adds its own rounding.
"""

from __future__ import annotations

from qsat2.graphs.buffers import Complexes, Floats, Ints


def _error_after(error: float, length: float, determinant: float, epsilon: float) -> float:
    """Bound the sine of the error in T x, for unit T and x, from that in x, |T x| and |det T|. 1 is no bound."""
    margin = length - error - epsilon
    if margin <= length / 2:
        return 1.0
    return min(1.0, (error * (determinant + epsilon) / length + epsilon) / margin)


def propagate(state: Ints, parent: Ints, arc: Ints, forms: Complexes, values: Complexes, errors: Floats) -> None:
    """Fill `values` and `errors` at the positions that have a parent and no state."""
    for position in range(len(state)):
        if state[position] >= 0 or parent[position] < 0:
            continue
        source, form, side = parent[position], arc[position] >> 1, arc[position] & 1
        c00, c01, c10, c11 = forms[form, 0], forms[form, 1 + side], forms[form, 2 - side], forms[form, 3]
        first = c01 * values[source, 0] + c11 * values[source, 1]
        second = -(c00 * values[source, 0] + c10 * values[source, 1])
        length = abs(abs(first) + 1j * abs(second))
        errors[position] = _error_after(errors[source], length, abs(c00 * c11 - c01 * c10), 2.0**-49)
        if length > 0:
            values[position, 0] = first * (1 / length)
            values[position, 1] = second * (1 / length)


def extend_upwards(state: Ints, parent: Ints, reach: Ints) -> None:
    """Hand each position's reach, less one, to its parent."""
    for position in range(len(state) - 1, -1, -1):
        if state[position] < 0 and parent[position] >= 0 and reach[position] > reach[parent[position]] + 1:
            reach[parent[position]] = reach[position] - 1
