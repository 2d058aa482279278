"""The same ground space, without the levels that lie too low for a count in floats.

A weak field beside a strong bond leaves a level just above the lowest, though the whole model may have a wide gap.
Allowing that level can only add solutions. So if its connected part still has just one, and that one keeps out of the
level, it is the ground state. A state in the level meets the constraints only by the tolerance. It comes from a sharing
that is not the best, which may have split a degeneracy.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from qsat2.errors import UndecidedError
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.graphs.buffers import Complexes
from qsat2.hamiltonians.decomposition import constants
from qsat2.instances.constraint import Constraint
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.numbers import expression as ex
from qsat2.runtime.deadline import check_enforced
from qsat2.solution_space.implied_constraints import has_one_solution_at


def without_narrow_levels(instance: Instance, tolerance: float) -> Instance | None:
    """For a satisfiable instance in floats. None if it has no such levels, or may need them."""
    table, room = table_of(instance), constants.SLIGHT_LEVEL * max(tolerance / DEFAULT_TOLERANCE, 1)
    for cut in constants.LEVEL_CUTS:
        looser = [_loosened(constraint, cut) for constraint in table.listed]
        kinds = [kind for kind, found in enumerate(looser, len(table.kets)) if found is not None]
        listed = tuple(new or old for new, old in zip(looser, table.listed, strict=True))
        loose = instance_of(replace(table, listed=listed))
        chosen = np.flatnonzero(np.isin(table.kinds, kinds))
        matrices = np.array([_matrix_of(table.constraint(kind)) for kind in kinds]).reshape(-1, 4, 4)
        energies = (matrices / np.linalg.eigvalsh(matrices)[:, 3:, None])[np.searchsorted(kinds, table.kinds[chosen])]
        with suppress(UndecidedError):
            if kinds and has_one_solution_at(loose, tolerance, chosen, energies, room):
                return loose
        check_enforced()
    return None


def _matrix_of(constraint: Constraint) -> Complexes:
    return np.array([[complex(*map(float, ex.parts(a))) for a in row] for row in constraint.vectors])


def _loosened(constraint: Constraint, cut: float) -> Constraint | None:
    """None unless it has a level between rounding and `cut`, relative to its highest."""
    check_enforced()
    is_matrix = constraint.verb == "projector" and constraint.arity == 2
    if not is_matrix or not all(ex.is_constant(a) for row in constraint.vectors for a in row):
        return None
    heights, states = np.linalg.eigh(_matrix_of(constraint))
    high = heights > cut * heights[-1]
    if not (heights[~high] > constants.EQUAL_LEVEL * heights[-1]).any():
        return None
    # Kets, since a matrix would hold the squares of their small entries, which are lost in rounding.
    kets = (tuple(ex.gaussian(mpq(a.real), mpq(a.imag)) for a in ket) for ket in states[:, high].T.tolist())
    return Constraint("forbid", tuple(kets), True)
