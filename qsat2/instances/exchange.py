"""Whether a term or a constraint stays the same when its two qubits are exchanged.

Only then may its qubits come in no order, as in a set. Exchanging them swaps the amplitudes of |01> and |10>.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qsat2.errors import InputError
from qsat2.evaluation.exact import are_all_zero, exact_field
from qsat2.graphs.buffers import Complexes, Floats, Ints
from qsat2.instances.constraint import Constraint, Vectors, rounded_matrix, sampled
from qsat2.instances.containers import warn_of_reading
from qsat2.linear_algebra.elimination import independent
from qsat2.numbers import expression as ex
from qsat2.numbers.isolation import isolated

_EXCHANGED = [0, 2, 1, 3]
# Floats that differ by this little, for their size, differ by a few roundings.
_ROUNDING = 2.0**-46


def unordered_pair(noun: str) -> InputError:
    return InputError(f"a set has no order, and this {noun} changes when its qubits are exchanged: give a tuple")


def warn_of_undirected(noun: str) -> None:
    warn_of_reading(
        f"an undirected graph chooses which end of an edge is first, and this {noun} changes when its qubits are "
        "exchanged: use a DiGraph, or if that order is meant, give list(graph.edges)"
    )


def symmetric_floats(matrices: Complexes | Floats) -> NDArray[np.bool_]:
    """For each of a stack of 4x4 matrices."""
    change = np.abs(matrices - matrices[:, _EXCHANGED][:, :, _EXCHANGED]).max(axis=(1, 2))
    return np.asarray(change <= _ROUNDING * np.abs(matrices).max(axis=(1, 2)))


def symmetric_choices(matrices: list[Vectors], choices: Ints, approximate: bool) -> NDArray[np.bool_]:
    """For each of the chosen matrices."""
    used, places = np.unique(choices, return_inverse=True)
    return np.array([is_symmetric_matrix(matrices[k], approximate) for k in used.tolist()], bool)[places]


@isolated
def is_symmetric_matrix(rows: Vectors, approximate: bool) -> bool:
    if approximate:
        return bool(symmetric_floats(rounded_matrix(rows)[0][None])[0])
    places = list(enumerate(_EXCHANGED))
    return are_all_zero([ex.add(rows[r][c], ex.negate(rows[s][d])) for r, s in places for c, d in places])


def is_symmetric_constraint(constraint: Constraint) -> bool:
    """A constraint is the span of its vectors. That is kept if all are symmetric, or if it holds the singlet."""
    vectors = sampled(constraint.vectors)
    if constraint.approximate:
        # Each ket has a scale of its own.
        parts = [vectors] if constraint.verb == "projector" else [(ket,) for ket in vectors]
        rows = np.vstack([rounded_matrix(part)[0] for part in parts])
        both = np.vstack([rows, rows[:, _EXCHANGED]])
        return bool(np.linalg.matrix_rank(both, _ROUNDING) <= np.linalg.matrix_rank(rows, _ROUNDING))
    f, value = exact_field(entry for vector in vectors for entry in vector)
    kets = [tuple(map(value, vector)) for vector in vectors]
    if all(f.is_zero(f.sub(ket[1], ket[2])) for ket in kets):
        return True
    return len(kets) not in independent(f, [*kets, (f.zero, f.one, f.neg(f.one), f.zero)])
