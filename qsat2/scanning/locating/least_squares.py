"""Steps of the Levenberg-Marquardt method, and its iterative refinement to many digits.

With the damping as large as the residual, the method converges quadratically even where the solutions are not
isolated, as for a degenerate ground state. Only the residual needs many digits: the Jacobian stays in doubles.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from qsat2.runtime.deadline import check_enforced

# Rows, columns and values, which broadcast together. Those in one place add up.
Cells: TypeAlias = tuple[Any, Any, Any]

# Below this, rounding in the Jacobian would move the unknowns that the equations leave free.
LEAST_DAMPING = 1e-10
_DENSE_UNKNOWNS = 150
_MOST_STEPS, _MOST_SETBACKS = 120, 4


class Estimate(NamedTuple):
    value: gmpy2.mpfr
    error: float


def damped_solution(cells: list[Cells], unknowns: int, right: NDArray[Any], damping: float) -> NDArray[Any]:
    """For each column b of `right`, the x with the least |Jx - b|^2 + |damping x|^2.

    Below x stands (b - Jx) / damping, so that the squared norm of a column, times damping^2, is that least value.
    """
    check_enforced()
    flat = [[a.ravel() for a in np.broadcast_arrays(*cell)] for cell in cells]
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    if unknowns <= _DENSE_UNKNOWNS:
        jacobian = np.zeros((len(right), unknowns), right.dtype)
        np.add.at(jacobian, (rows, columns), values)
        q, r = np.linalg.qr(np.vstack([jacobian, damping * np.eye(unknowns)]))
        x = np.linalg.solve(r, q[: len(right)].conj().T @ right)
        return np.vstack([x, (right - jacobian @ x) / damping])
    size, rows = unknowns + len(right), rows + unknowns
    diagonal = np.arange(size)
    places = np.concatenate([rows, columns, diagonal]), np.concatenate([columns, rows, diagonal])
    entries = np.concatenate([values, values.conj(), np.where(diagonal < unknowns, -damping, damping)])
    system = sparse.csc_array((entries, tuple(a.astype(np.int32) for a in places)), (size, size))
    return np.asarray(splu(system).solve(np.vstack([np.zeros((unknowns, right.shape[1])), right])))


def refined(iterates: Iterator[tuple[gmpy2.mpfr, float]], bits: int) -> Estimate:
    """The last good value of an iteration, which gives each with its residual. It is run at that precision."""
    with gmpy2.context(precision=bits + 64):
        (last, least), setbacks = next(iterates), 0
        best = Estimate(last, np.inf)
        for value, residual in islice(iterates, _MOST_STEPS):
            # At a multiple root the steps shrink slowly, and add up to several times the last.
            error = max(8 * float(abs(value - last)), residual, 2.0**-bits)
            # After a step that lands on the root, the residual can fall no further, and only the next step shows that.
            if residual <= 0.7 * least or error <= 2.0**-bits:
                best, least = Estimate(value, error), residual
            elif (setbacks := setbacks + 1) > _MOST_SETBACKS or not np.isfinite(residual):
                break
            if best.error <= 2.0**-bits:
                break
            last = value
        return best
