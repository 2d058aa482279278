"""How large the summed terms of a Hamiltonian are, and how far rounding may have moved them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Floats
from qsat2.hamiltonians.terms.bonds import Bonds
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.sums_in_doubles import RoundedSums

# Levels this close, for the size of the terms that were summed, are one level.
NOISE = 64 * EPSILON
# In floats, a term that is this near a multiple of the identity may stand for one.
_NEGLIGIBLE = 4 * EPSILON
# Subnormal doubles are evenly spaced, so a rounding there does not shrink with the number.
_UNDERFLOW = 4 * float(np.finfo(float).smallest_subnormal)


class Extents(NamedTuple):
    """A number for each bond, and one for each qubit."""

    bonds: Floats
    qubits: Floats


class TermSizes(NamedTuple):
    """`sizes` are those of the summed terms, without the identity. Rounding may have moved them by `noise`."""

    sizes: Extents
    noise: Extents
    # The most numbers that were added into one, and the most that all summing can have changed.
    summands: int
    error: float


def term_sizes(model: RoundedSums, bonds: Bonds, exact: bool) -> TermSizes:
    count = len(bonds.pairs)
    parts = model.couplings.reshape(-1, 9), model.inside.reshape(-1, 6)
    sizes = np.concatenate([sum(np.abs(a).sum(axis=1) for a in parts), np.abs(model.alone[bonds.sites]).sum(axis=1)])
    summed_sizes = model.sizes if model.faithful else sizes
    noise = NOISE * summed_sizes + _UNDERFLOW * (summed_sizes > 0)
    if not exact and model.traces.any():
        largest = np.concatenate([np.abs(np.hstack(parts)).max(axis=1), np.abs(model.alone[bonds.sites]).max(axis=1)])
        noise += np.where(largest <= _NEGLIGIBLE * np.abs(model.traces), 2 * sizes, 0)
    error = model.traceless_error if model.faithful else 2 * EPSILON * float(sizes.sum())
    at_sites = np.zeros(model.num_qubits)
    at_sites[bonds.sites] = noise[count:]
    summands = int(np.bincount(bonds.places).max(initial=0) + bonds.degrees.max(initial=0))
    summed = Extents(sizes[:count], np.abs(model.fields).sum(axis=1))
    return TermSizes(summed, Extents(noise[:count], at_sites), summands, error)
