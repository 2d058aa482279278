"""The best shares for a colouring: those that make the sum of the bonds' lowest eigenvalues greatest."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices, Ints
from qsat2.hamiltonians.conic import Blocks, maximise_minima
from qsat2.hamiltonians.division.colouring import Colouring
from qsat2.hamiltonians.division.float_terms import local_matrices
from qsat2.hamiltonians.division.meter import Meter
from qsat2.hamiltonians.division.network import Network
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.pauli_basis import SHARES, STRINGS
from qsat2.hamiltonians.terms.precision import ROUNDING

_EXCHANGE = [0, 2, 1, 3]


class Programme(NamedTuple):
    """Block `c` stands for `weights[c]` bonds, whose ends have the colours `ends[c]`. Energies are in `unit`s.

    With a row of shares for each colour, `counts @ shares` must be `fields`: a row for each of the qubits `sites`.
    `counts` is a sparse matrix of SciPy's. Its rows `independent` imply the others.
    """

    couplings: Floats
    ends: Ints
    weights: Floats
    counts: Any
    fields: Floats
    sites: Ints
    independent: Indices
    unit: float

    def matrices(self, shares: Floats) -> Complexes:
        return local_matrices(self.couplings, shares[self.ends].reshape(-1, 6))

    def linear_maps(self, axes: list[int]) -> tuple[Any, Any, Floats]:
        """For the shares along these axes in one vector: the map to the blocks', the equations, and their targets."""
        from scipy import sparse

        size, each = self.ends.size, sparse.identity(len(axes))
        chosen = sparse.csr_matrix((np.ones(size), (np.arange(size), self.ends.ravel())), (size, self.counts.shape[1]))
        equations = sparse.kron(self.counts[self.independent], each, "csr")
        return sparse.kron(chosen, each, "csr"), equations, self.fields[self.independent][:, axes].ravel()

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


def programme_for(network: Network, colouring: Colouring) -> Programme | None:
    """None if no shares of these colours add up to the fields."""
    from scipy import linalg, sparse

    sites = colouring.first_qubits[network.degrees[colouring.first_qubits] > 0]
    row_of = np.full(len(network.degrees), -1)
    row_of[sites] = np.arange(len(sites))
    rows = row_of[network.pairs]
    places = rows[rows >= 0], colouring.ends[rows >= 0]
    counts = sparse.csr_matrix((np.ones(len(places[0])), places), (len(sites), colouring.ends.max() + 1))
    couplings, fields = network.numbers.couplings[colouring.first_bonds], network.fields[sites]
    sizes = np.abs(couplings).max(), np.abs(fields / network.degrees[sites, None]).max()
    unit = float(np.ldexp(1.0, np.frexp(max(sizes))[1]))
    couplings, fields, independent = couplings / unit, fields / unit, np.arange(len(sites))
    if not colouring.complete:
        dense = counts.toarray()
        nearest = np.linalg.lstsq(dense, fields, rcond=None)[0]
        if (
            np.abs(dense @ nearest - fields).max(axis=1) > 16 * ROUNDING * (1 + dense @ np.abs(nearest).max(axis=1))
        ).any():
            return None
        independent = linalg.qr(dense.T, mode="r", pivoting=True)[1][: np.linalg.matrix_rank(dense)]
    ends, weights = colouring.ends[colouring.first_bonds], np.bincount(colouring.blocks).astype(float)
    return Programme(couplings, ends, weights, counts, fields, sites, independent, unit)


def solved(programme: Programme, meter: Meter) -> Solution | None:
    """To about half the digits of doubles."""
    axes, shares = programme.axes(), np.zeros((programme.counts.shape[1], 3))
    placement, equations, targets = programme.linear_maps(axes)
    weights = programme.weights / programme.weights.mean()
    blocks = Blocks(programme.matrices(shares), share_strings(axes), placement, weights)
    optimum = maximise_minima([blocks], equations, targets, meter, meter.step)
    if optimum is None:
        return None
    shares[:, axes] = optimum.x.reshape(-1, len(axes))
    return Solution(shares, optimum.densities[0])


def shares_of_bonds(network: Network, colouring: Colouring, shares: Floats) -> Floats:
    """Six numbers for each bond. Whatever the programme left over of a field is shared evenly."""
    ends = shares.take(colouring.ends, axis=0)
    for axis in range(3):
        missing = network.fields[:, axis] - network.at_qubits(ends[..., axis])
        ends[..., axis] += (missing / np.maximum(network.degrees, 1))[network.pairs]
    return ends.reshape(-1, 6)
