"""The same ground space, without the levels that lie too low for a count in floats.

A weak field beside a strong bond leaves a level just above the lowest, though the whole model may have a wide gap.
Allowing that level can only add solutions. So if its connected part still has just one, that is the ground state.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from qsat2.errors import UndecidedError
from qsat2.hamiltonians.decomposition import constants
from qsat2.instances.constraint import Constraint
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.numbers import expression as ex
from qsat2.runtime.deadline import check_enforced
from qsat2.solution_space.implied_constraints import has_one_solution_at


def without_narrow_levels(instance: Instance, tolerance: float) -> Instance | None:
    """For a satisfiable instance in floats. None if it has no such levels, or may need them."""
    table = table_of(instance)
    for cut in constants.LEVEL_CUTS:
        looser = [_loosened(constraint, cut) for constraint in table.listed]
        kinds = [kind for kind, found in enumerate(looser, len(table.kets)) if found is not None]
        listed = tuple(new or old for new, old in zip(looser, table.listed, strict=True))
        loose = instance_of(replace(table, listed=listed))
        with suppress(UndecidedError):
            if kinds and has_one_solution_at(loose, tolerance, np.flatnonzero(np.isin(table.kinds, kinds))):
                return loose
        check_enforced()
    return None


def _loosened(constraint: Constraint, cut: float) -> Constraint | None:
    """None unless it has a level between rounding and `cut`, relative to its highest."""
    check_enforced()
    if constraint.verb != "projector" or not all(ex.is_constant(a) for row in constraint.vectors for a in row):
        return None
    parts = np.array([[list(map(float, ex.parts(a))) for a in row] for row in constraint.vectors])
    heights, states = np.linalg.eigh(parts @ np.array([1, 1j]))
    high = heights > cut * heights[-1]
    if not (heights[~high] > constants.EQUAL_LEVEL * heights[-1]).any():
        return None
    # Kets, since a matrix would hold the squares of their small entries, which are lost in rounding.
    kets = (tuple(ex.gaussian(mpq(a.real), mpq(a.imag)) for a in ket) for ket in states[:, high].T.tolist())
    return Constraint("forbid", tuple(kets), True)
