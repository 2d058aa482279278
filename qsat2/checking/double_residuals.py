"""Confirming a state of single qubits against forbidden two-qubit kets, all in doubles, in one pass.

The residual of a ket `k` on the states `x` and `y` is |<k|x y>| / |k|. Whatever this does not confirm is left to
`residuals.py`, which takes any field and any constraint, and names the fault.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qsat2.field import Vector
from qsat2.graphs.buffers import Indices, cells, int_array
from qsat2.instances.embedding import Embedding


def confirmed_in_doubles(
    embedding: Embedding, classes: Indices, columns: Vector, residual: float, norm_error: float
) -> bool:
    """Qubit `q` is in the state at `classes[q]` of the `columns`. No residual or squared norm may be further off."""
    # An observer's field has other arrays, and must see the arithmetic.
    if embedding.singles or embedding.stacks or embedding.field.arrays.mul is not np.multiply:
        return False
    kets, states = np.array(embedding.kets), np.array(columns)
    if not (kets.dtype == states.dtype == complex and len(classes) == embedding.table.num_qubits and residual > 0):
        return False
    parts = cells(states.view(np.float64))
    return _have_unit_norms(parts, len(columns[0]), norm_error) and _are_orthogonal(
        cells(kets.view(np.float64)),
        cells(int_array(embedding.kinds)),
        cells(int_array(embedding.qubits)),
        cells(int_array(classes)),
        parts,
        len(columns[0]),
        residual,
    )


def _have_unit_norms(states: memoryview[Any], count: int, error: float) -> bool:
    """Each two columns are the real and the imaginary parts of one state."""
    for state in range(count):
        square = 0.0
        for part in range(4):
            value = states[part >> 1, 2 * state + (part & 1)]
            square += value * value
        if not -error <= square - 1 <= error:
            return False
    return True


def _are_orthogonal(
    kets: memoryview[Any],
    kinds: memoryview,
    qubits: memoryview,
    classes: memoryview,
    states: memoryview[Any],
    count: int,
    residual: float,
) -> bool:
    for constraint in range(len(kinds)):
        kind, x, y = kinds[constraint], classes[qubits[constraint, 0]], classes[qubits[constraint, 1]]
        if not (0 <= x < count and 0 <= y < count):
            return False
        real = imaginary = square = 0.0
        for entry in range(4):
            a, b = states[entry >> 1, 2 * x], states[entry >> 1, 2 * x + 1]
            c, d = states[entry & 1, 2 * y], states[entry & 1, 2 * y + 1]
            a, b = a * c - b * d, a * d + b * c
            c, d = kets[entry, 2 * kind], kets[entry, 2 * kind + 1]
            real += c * a + d * b
            imaginary += c * b - d * a
            square += c * c + d * d
        # Within this range, no square that matters overflows or underflows.
        if not (1e-200 < square < 1e200 and real * real + imaginary * imaginary <= residual * residual * square):
            return False
    return True
