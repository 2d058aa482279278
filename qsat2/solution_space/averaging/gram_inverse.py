"""The mean of an operator over the span of vectors that are nearly parallel, in balls of rising precision.

With the overlaps G of the vectors and the operator's elements M between them, the mean is tr(M / G) / dimension.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2 import limits
from qsat2.errors import UndecidedError
from qsat2.numbers.algebra.balls import escalate, to_fmpq

if TYPE_CHECKING:
    from flint import acb

    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector
    from qsat2.runtime.deadline import Deadline

# An array of FLINT's complex balls.
Balls: TypeAlias = NDArray[np.object_]

_FIRST_BITS = 192
_ACCURACY = 1e-14
# FLINT cannot be interrupted, so it is given blocks of this size.
_BLOCK = 32


def require_small(dimension: int) -> None:
    if dimension > limits.OVERLAP_DIMENSION:
        raise UndecidedError(
            f"the string touches a component with more than {limits.OVERLAP_DIMENSION:,} independent solutions that "
            "are not orthogonal, which is the limit for inverting their overlaps"
        )


def as_balls(field: Arithmetic, vector: Vector, bits: int) -> list[acb]:
    """Approximate elements are taken as they stand."""
    import flint

    error = flint.arb(0, flint.arb(2) ** -bits if field.exact else 0)
    parts = (map(to_fmpq, map(mpq, field.field.approximate(a, bits + 2))) for a in vector)
    return [flint.acb(*pair) * flint.acb(1 + error, error) for pair in parts]


def mean_in_balls(matrices: Callable[[int], tuple[Balls, Balls]], deadline: Deadline) -> float:
    """`matrices` gives G and M to a number of bits."""

    def attempt(bits: int) -> float | None:
        overlaps, elements = matrices(bits)
        mean = _trace(overlaps, elements, deadline).real / len(overlaps)
        return float(mean.mid()) if mean.rad() < _ACCURACY else None

    return escalate(attempt, _FIRST_BITS)


def _trace(overlaps: Balls, elements: Balls, deadline: Deadline) -> acb:
    """Gauss-Jordan elimination by blocks. G is positive definite, so it needs no pivoting."""
    import flint

    scales = np.array([1 / abs(entry).mid().sqrt().mid() for entry in overlaps.diagonal()])
    parts = [slice(start, start + _BLOCK) for start in range(0, len(scales), _BLOCK)]
    rows = []
    for i in parts:
        deadline.check()
        blocks = (matrix[i, j] * np.outer(scales[i], scales[j]) for matrix in (overlaps, elements) for j in parts)
        rows.append([flint.acb_mat(block.tolist()) for block in blocks])
    for k, pivot in enumerate(rows):
        inverse = pivot[k].inv(nonstop=True)
        if not inverse[0, 0].is_finite():
            return inverse[0, 0]
        for j in range(k + 1, len(pivot)):
            pivot[j] = inverse * pivot[j]
            for row in rows:
                deadline.check()
                if row is not pivot:
                    row[j] -= row[k] * pivot[j]
    return sum(row[len(parts) + k].trace() for k, row in enumerate(rows))
