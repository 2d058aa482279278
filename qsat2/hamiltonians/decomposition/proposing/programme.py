"""The best shares for a colouring: those that make the sum of the bonds' lowest eigenvalues greatest.

A lowest eigenvalue is concave in the shares, and the shares need only add up to the fields. So this is a semidefinite
programme with a 4x4 block for each kind of bond. A common ground state makes the sum equal to the ground energy, which
no sharing exceeds: so if any sharing is frustration-free, every best one is.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices, Ints
from qsat2.hamiltonians.decomposition.local_terms.float_terms import local_matrices
from qsat2.hamiltonians.decomposition.proposing.colouring import Colouring
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.pauli_basis import SHARES, STRINGS
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums_in_doubles import largest

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_EXCHANGE = [0, 2, 1, 3]


class Programme(NamedTuple):
    """Block `c` stands for `weights[c]` bonds, whose ends have the colours `ends[c]`.

    With a row of shares for each colour, `counts @ shares` must be `fields`: a row for each of the qubits `sites`.
    Its rows `independent` imply the others.

    The shares of colour `k` are about as large as `scales[k]`, a power of two. Every error is measured against the
    scale of its own bond, so weak bonds are solved as accurately as strong ones.
    """

    couplings: Floats
    ends: Ints
    weights: Floats
    counts: csr_array
    fields: Floats
    sites: Ints
    independent: Indices
    scales: Floats

    @property
    def block_scales(self) -> Floats:
        return largest(self.scales[self.ends])

    def matrices(self, shares: Floats) -> Complexes:
        return local_matrices(self.couplings, shares[self.ends].reshape(-1, 6))

    def symmetrised(self, densities: Complexes) -> Complexes:
        """A block and its mirror image have the same unknowns, so only the mean of their densities is determined."""
        numbers = number_columns(*np.vstack([self.ends, self.ends[:, ::-1]]).T)[0][len(self.ends) :]
        mirrors = np.flatnonzero(numbers < len(self.ends))
        weights, total = self.weights.copy(), densities * self.weights[:, None, None]
        total[mirrors] += total[numbers[mirrors]][:, _EXCHANGE][:, :, _EXCHANGE]
        weights[mirrors] += self.weights[numbers[mirrors]]
        return np.asarray(total / weights[:, None, None])

    def axes(self) -> list[int]:
        """A model with real matrices has real best shares, by symmetry."""
        return [0, 1, 2] if self.couplings[:, 1::2].any() or self.fields[:, 1].any() else [0, 2]


class Solution(NamedTuple):
    """Three shares for each colour, and the dual solution: a density matrix for each block."""

    shares: Floats
    densities: Complexes


def share_strings(axes: list[int]) -> Complexes:
    return STRINGS[[SHARES[3 * end + axis] for end in (0, 1) for axis in axes]]


def programme_for(model: PauliModel, colouring: Colouring) -> Programme | None:
    """None if no shares of these colours add up to the fields."""
    from scipy import linalg, sparse

    sites = colouring.first_qubits[model.degrees[colouring.first_qubits] > 0]
    row_of = np.full(len(model.degrees), -1)
    row_of[sites] = np.arange(len(sites))
    rows = row_of[model.pairs]
    places = rows[rows >= 0], colouring.ends[rows >= 0]
    counts = sparse.csr_array((np.ones(len(places[0])), places), (len(sites), colouring.ends.max() + 1))
    couplings, fields = model.couplings[colouring.first_bonds], model.fields[sites]
    scales, independent = np.zeros(counts.shape[1]), np.arange(len(sites))
    np.maximum.at(scales, colouring.ends, bond_sizes(model)[:, None])
    scales = np.ldexp(1.0, np.frexp(scales)[1])
    if not colouring.complete:
        dense = counts.toarray()
        units = (dense * scales).max(axis=1, keepdims=True)
        scaled, targets = dense * scales / units, fields / units
        nearest = np.linalg.lstsq(scaled, targets, rcond=None)[0]
        if (largest(scaled @ nearest - targets) > 16 * ROUNDING * (1 + scaled @ largest(nearest))).any():
            return None
        independent = linalg.qr(dense.T, mode="r", pivoting=True)[1][: np.linalg.matrix_rank(dense)]
    ends, weights = colouring.ends[colouring.first_bonds], np.bincount(colouring.blocks).astype(float)
    return Programme(couplings, ends, weights, counts, fields, sites, independent, scales)


def bond_sizes(model: PauliModel) -> Floats:
    """A bond's largest coupling, or its part of a field that is shared in proportion to those, if that is more."""
    fields = largest(model.fields)[model.pairs] * portions(model, model.strengths)
    sizes = np.maximum(model.strengths, largest(fields))
    # A bond with no term at all needs no share, so it must not be coarser than any other.
    return np.where(sizes > 0, sizes, sizes[sizes > 0].min(initial=1.0))


def portions(model: PauliModel, sizes: Floats) -> Floats:
    """For each end of each bond, its fraction of the sizes of that qubit's bonds."""
    totals = model.at_qubits(sizes)[model.pairs]
    return np.asarray(np.divide(sizes[:, None], totals, out=1 / model.degrees[model.pairs], where=totals > 0))


def shares_of_bonds(model: PauliModel, colouring: Colouring, shares: Floats) -> Floats:
    """Six numbers for each bond. Whatever the programme left over of a field goes mostly to the strongest bonds."""
    ends, parts = shares.take(colouring.ends, axis=0), portions(model, bond_sizes(model))
    for axis in range(3):
        missing = model.fields[:, axis] - model.at_qubits(ends[..., axis])
        ends[..., axis] += missing[model.pairs] * parts
    return ends.reshape(-1, 6)
