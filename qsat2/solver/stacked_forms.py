"""The rows of a whole stack of constraints at once.

Forbidden kets are rows as they stand: those that depend on others are dropped with all other such rows of their pair.
Allowed kets have a null space, by Cramer's rule: take their largest minor as the pivot, and add each other column.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Indices
from qsat2.instances.embedding import KetStack
from qsat2.linear_algebra.elimination import annihilators


def stacked_forms(field: Arithmetic, stack: KetStack) -> Iterator[tuple[Indices, dict[int, Vector]]]:
    """Some of the constraints, and their forms under the numbers that proofs cite.

    Those that allow dependent kets, or in floats nearly dependent ones, are left out.
    """
    arrays = field.arrays
    if stack.verb == "forbid":
        forms = (arrays.rescale(tuple(map(arrays.conj, ket))) for ket in stack.kets)
        yield np.arange(len(stack)), dict(enumerate(forms))
        return
    width = 2**stack.arity
    rows = annihilators(arrays, list(map(arrays.rescale, stack.kets)), arrays.zeros(len(stack)))
    choices = [
        {sum(1 << k for k in (*pivots, other)): other for other in range(width) if other not in pivots}
        for pivots in combinations(range(width), len(stack.kets))
    ]
    minors = [rows[label][other] for label, other in (min(choice.items()) for choice in choices)]
    weights = np.array([~arrays.is_zero(minor) if field.exact else arrays.magnitude(minor) for minor in minors])
    best = np.where(weights.max(axis=0) > math.sqrt(max(field.tolerance, field.epsilon)), weights.argmax(axis=0), -1)
    for place, labels in enumerate(choices):
        if (chosen := np.flatnonzero(best == place)).size:
            yield chosen, {label: arrays.rescale(tuple(c.take(chosen) for c in rows[label])) for label in labels}
