"""Checking that neither polarised state can minimise every bond. `Polarised` in `record` gives the argument.

The symmetry is checked on the exact sums. Then, for all up and for all down, the energy of the given flipped spins is
summed to first order in their density, and must be negative by more than rounding.
"""

from __future__ import annotations

import math

import numpy as np

from qsat2.errors import VerificationError
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.decomposition.record import Polarised
from qsat2.hamiltonians.terms.bonds import bonds_of
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.sums import summed
from qsat2.hamiltonians.terms.sums_in_doubles import SMALLEST, to_doubles
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.numbers import expression as ex


def check_polarised(model: Terms, evidence: Polarised) -> None:
    axis, occupations = evidence
    if occupations.shape != (2, model.num_qubits) or not ((occupations >= 0) & (occupations <= 1)).all():
        raise VerificationError("the evidence does not have two occupations from 0 to 1 for each qubit")
    sums, pairs = summed(model), bonds_of(model).pairs
    parts = component_labels(model.num_qubits, pairs)
    inside = np.isin(parts, parts[occupations.any(axis=0)])
    if len(np.unique(parts[inside])) != 1 or inside.sum() < 3:
        raise VerificationError("the occupations are not on one connected part of three qubits or more")
    order = [(axis + 1) % 3, (axis + 2) % 3, axis]
    bonds = inside[pairs[:, 0]]
    kinds, of_bond = np.unique(sums.couplings.kinds[bonds], return_inverse=True)
    rows = [[sums.couplings.rows[kind][3 * a + b] for a in order for b in order] for kind in kinds.tolist()]
    kinds, of_qubit = np.unique(sums.fields.kinds[inside], return_inverse=True)
    fields = [[sums.fields.rows[kind][a] for a in order] for kind in kinds.tolist()]
    if any(x or y for x, y, _ in fields) or any(
        xx != yy or xy != ex.negate(yx) or xz or yz or zx or zy for xx, xy, xz, yx, yy, yz, zx, zy, _ in rows
    ):
        raise VerificationError(f"the part does not conserve its magnetisation along {'XYZ'[axis]}")
    xx, xy, along = (to_doubles(row[k] for row in rows)[of_bond] for k in (0, 1, 8))
    hopping, field = np.hypot(xx, xy), to_doubles(row[2] for row in fields)[of_qubit]
    if not hopping.all():
        raise VerificationError("a bond of the part does not exchange spins")

    # Any double occupation gives a true bound. This is the best.
    ratio = hopping / np.maximum(-along, hopping)
    for sign, flipped in zip((1, -1), occupations, strict=True):
        u, v = flipped[pairs[bonds]].T
        shift = np.abs(u - v) / 2 / np.sqrt(1 - ratio**2).clip(EPSILON)
        both = np.where(ratio < 1, ((u + v) / 2 - shift).clip(0, np.minimum(u, v)), 0)
        exchange = -2 * hopping * np.sqrt(u - both) * np.sqrt(v - both)
        energies = np.concatenate([-sign * field * flipped[inside], -along * u, -along * v, 2 * along * both, exchange])
        if not math.fsum(energies) < -16 * EPSILON * np.abs(energies).sum() - SMALLEST * EPSILON:
            raise VerificationError("the flipped spins do not lower the energy of a polarised state")
