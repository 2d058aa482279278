"""Values at which a product state is an eigenstate, where they lie too close together for doubles to tell apart.

At each value the state is moved, with many digits, to where its residuals are least. What is left of them is a smooth
function of the value, which vanishes just at those sought. The secant method finds one zero. Dividing by the distance
to each known zero (deflation) makes it find another.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from gmpy2 import mpfr

from qsat2.scanning.locating.eigenstates import EigenstateSearch, State, with_more_digits
from qsat2.scanning.locating.least_squares import Estimate, refined

# In units of the model's change: where the search starts, how far it goes, and what counts as a known zero again.
_START, _REACH, _SAME = 1e-5, 1e-3, 1e-30
# Among close zeros the function is flat, so its rounding moves them by more than the last step shows.
_LOST_BITS = 48


def close_value(
    search: EigenstateSearch, at: float, state: State, unit: float, known: Sequence[mpfr], bits: int
) -> Estimate | None:
    """A zero near `at` that is not among the `known` ones."""
    # Beside a lone zero the residuals rise steeply, and doubles are enough to see that.
    if search.near(at + _START * unit, state)[2] > 10 * _START * _REACH:
        return None

    def is_new(value: mpfr) -> bool:
        return abs(value - at) < _REACH * unit and all(abs(value - zero) > _SAME * unit for zero in known)

    def iterates() -> Iterator[tuple[mpfr, float]]:
        current, value, shift = with_more_digits(state), mpfr(at) + 2 * _START * unit, -_START * unit
        before = None
        while is_new(value):
            current, residuals = search.least_residuals(value, current)
            residuals = residuals / math.prod(float((value - zero) / unit) for zero in known)
            yield value, (size := float(np.abs(residuals).max()))
            if before is not None:
                if np.array_equal(before, residuals) or not np.isfinite(size):
                    return
                # Squares of the residuals themselves could underflow.
                old, new = np.array([before, residuals]) / max(size, np.abs(before).max())
                if not (change := np.vdot(new - old, new - old).real):
                    return
                shift *= -np.vdot(new - old, new).real / change
            before, value = residuals, value + float(shift)

    found = refined(iterates(), bits)
    return Estimate(found.value, max(found.error, 2.0 ** (_LOST_BITS - bits))) if found.error < _SAME * unit else None
