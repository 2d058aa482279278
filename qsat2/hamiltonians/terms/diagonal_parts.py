"""The connected parts of a model in which each qubit meets just one of X, Y and Z: its *axis*.

All terms of such a part are diagonal in the basis of those axes' eigenstates, so it is a classical Ising model.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import chain

import numpy as np
from gmpy2 import mpq

from qsat2.evaluation.exact import are_all_zero
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Floats, Ints
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.terms.sums import Listed, Sums

# By the set of letters that a qubit meets, with a bit for each.
_AXES = np.array([2, 0, 1, -1, 2, -1, -1, -1], np.int32)


def diagonal_axes(pairs: Ints, couplings: Floats | Bools, fields: Floats | Bools) -> Ints:
    """For each qubit 0, 1 or 2 for X, Y or Z, and -1 outside the diagonal parts. A qubit with no term has Z."""
    letters = np.zeros(len(fields), np.uint8)
    for axis, column in enumerate(fields.T):
        letters[column != 0] |= 1 << axis
    for string, column in enumerate(couplings.T):
        if (present := column != 0).any():
            for end, axis in enumerate(divmod(string, 3)):
                letters[pairs[:, end][present]] |= 1 << axis
    axes: Ints = _AXES[letters]
    mixed = axes < 0
    if (mixed[pairs[:, 0]] != mixed[pairs[:, 1]]).any():
        parts = component_labels(len(axes), pairs)
        axes[np.bincount(parts[mixed], minlength=len(parts))[parts] > 0] = -1
    return axes


def exact_diagonal_axes(sums: Sums) -> Ints:
    """A sum of roots can be zero in disguise. Finding out is slow, so it is done only if it can matter."""
    axes = diagonal_axes(sums.pairs, _marked(sums.couplings, 9, bool), _marked(sums.fields, 3, bool))
    if axes.min(initial=0) >= 0 or set(map(type, chain(*sums.couplings.rows, *sums.fields.rows))) <= {mpq}:
        return axes
    is_present = cache(lambda entry: not are_all_zero([entry]))
    return diagonal_axes(sums.pairs, _marked(sums.couplings, 9, is_present), _marked(sums.fields, 3, is_present))


def _marked(listed: Listed, width: int, test: Callable[[Entry], bool]) -> Bools:
    marks = np.fromiter(map(test, chain.from_iterable(listed.rows)), bool).reshape(-1, width)
    return marks.T.take(listed.kinds, axis=1).T
