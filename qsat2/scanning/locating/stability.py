"""Whether a product eigenstate minimises every bond of some decomposition, and the value at which it ceases to.

The state fixes each share but for its part along the spin: what a flip of that spin costs on that bond. So each bond
has a 3x3 block on its flipped states, and the costs must be shared so that all blocks are positive. The *deficit* is
the least sum of their negative levels. Past the end of a range it grows linearly, where the gap between the energy
bounds may grow only quadratically.

At the end, the dual solution is a set of null vectors of the blocks that flip each spin equally often on all of its
bonds. Newton's method on those equations, in the costs, the vectors and the value together, gives the digits.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpc, mpfr
from numpy.typing import NDArray
from scipy import sparse

from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.hamiltonians.conic import Blocks, maximise_minima
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.runtime.deadline import Deadline
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.bond_bound import BondBound, placement_of
from qsat2.scanning.locating.eigenstates import Frames, State, dot, in_doubles
from qsat2.scanning.locating.least_squares import LEAST_DAMPING, Cells, Estimate, damped_solution, refined

# A deficit that the programme cannot tell from none.
NO_DEFICIT = 1e-8
# Whether the first spin, and the second, is flipped in each state of a block.
_FLIPPED = np.array([[1, 0, 1], [0, 1, 1]])


class Layout(NamedTuple):
    """Each of `bonds` stands for `weights` others. Its `ends` have colours, and `counts` says how many a site has."""

    bonds: Indices
    ends: Indices
    weights: Floats
    sites: Indices
    counts: sparse.csr_array


class Instability(NamedTuple):
    """The best `costs` for each colour, and the dual matrix for each block."""

    deficit: float
    layout: Layout
    costs: Floats
    duals: Complexes


def _blocks(model: Doubles, state: State) -> tuple[NDArray[Any], NDArray[Any]]:
    """Without the costs, and the whole cost of flipping each spin."""
    frames, (u, v) = Frames(model, state), model.pairs.T
    flips, spins = frames.flips, frames.spins
    blocks = np.zeros((len(u), 3, 3), flips.dtype)
    blocks[:, 0, 1] = dot(flips[u], frames.times(np.conjugate(flips[v])))
    blocks[:, 2, 0], blocks[:, 2, 1] = -2 * dot(frames.pulls[1], flips[v]), -2 * dot(frames.pulls[0], flips[u])
    blocks = blocks + np.conjugate(blocks.swapaxes(1, 2))
    blocks[:, 2, 2] = 4 * dot(spins[u], frames.pulls[0])
    totals = np.where(frames.single, -2 * dot(spins, frames.felt), 1)
    # Beside a pair, a flip gains the most that the pair's state allows.
    for own, other, pulls in (u, v, frames.pulls[1]), (v, u, frames.pulls[0]):
        beside = ~frames.single[other]
        np.subtract.at(totals, own[beside], 2 * dot(pulls[beside], pulls[beside]) ** 0.5)
    return blocks, totals


def _with_costs(blocks: NDArray[Any], costs: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(blocks + (costs @ _FLIPPED)[:, :, None] * np.eye(3, dtype=int))


class Stability:
    def __init__(self, curve: CouplingCurve, bound: BondBound, deadline: Deadline) -> None:
        self._curve, self._colouring, self._deadline, programme = curve, bound.colouring, deadline, bound.programme
        bonds, ends = np.arange(len(curve.pairs)), np.arange(curve.pairs.size)
        counts = sparse.csr_array((np.ones(len(ends)), (curve.pairs.ravel(), ends)))
        self._plain = Layout(bonds, ends.reshape(-1, 2), np.ones(len(bonds)), np.arange(len(curve.degrees)), counts)
        self._coloured = Layout(
            bound.colouring.first_bonds, programme.ends, programme.weights, programme.sites, programme.counts
        )

    def instability(self, at: float, state: State) -> Instability | None:
        """None if the state is stable."""
        curve, colouring = self._curve, self._colouring
        blocks, totals = _blocks(curve.model(at), state)
        even = np.linalg.eigvalsh(_with_costs(blocks, (totals / curve.degrees)[curve.pairs]))
        if even.min() > -NO_DEFICIT / 10:
            return None
        # The state may have less symmetry than the model.
        alike = np.allclose(even, even[colouring.first_bonds[colouring.blocks]], 0, 1e-11)
        alike &= np.allclose(totals, totals[colouring.first_qubits[colouring.sites]], 0, 1e-11)
        layout = self._coloured if alike else self._plain
        padded = np.pad(blocks[layout.bonds], ((0, 0), (0, 1), (0, 1)))
        padded.imag[np.abs(padded.imag) < 1e-13] = 0
        basis = np.array([np.diag([*row, 0]) for row in _FLIPPED], complex)
        placement = placement_of(layout.ends, 1)
        weights = layout.weights / layout.weights.max()
        family = Blocks(padded, basis, placement, weights)
        optimum = maximise_minima([family], layout.counts, totals[layout.sites], self._deadline, accuracy=1e-10)
        self._deadline.check()
        if optimum is None:
            return Instability(-float(even.min()), layout, np.zeros(placement.shape[1]), 0 * padded[:, :3, :3])
        deficit = -float(optimum.minima[0] @ weights)
        found = Instability(deficit, layout._replace(weights=weights), optimum.x, optimum.densities[0][:, :3, :3])
        return found if deficit > NO_DEFICIT else None

    def precise_end(self, at: float, state: State, start: Instability, unit: float, bits: int) -> Estimate:
        """The `state` has many digits, and is an eigenstate at all values. `start` is from just past the end."""
        return refined(self._iterates(at, state, start, unit), bits)

    def _iterates(self, near: float, state: State, start: Instability, unit: float) -> Iterator[tuple[mpfr, float]]:
        curve, layout, scale = self._curve, start.layout, self._curve.scale(near)
        sizes, vectors = np.linalg.eigh(start.duals / (np.abs(start.duals).max() or 1))
        owners, ranks = np.nonzero((sizes > 1e-3 * sizes[:, 2:]) & (sizes > 1e-7))
        vectors = np.frompyfunc(mpc, 1, 1)(vectors[owners, :, ranks] * np.sqrt(sizes[owners, ranks, None]))
        counts, ends, weights = layout.counts.tocoo(), layout.ends[owners], layout.weights[owners, None]
        (sites, colours), size = counts.shape, vectors.size
        # A colour lies at sites of one kind, so each site has one multiplier: how often it is flipped.
        flipped = np.bincount(
            ends.ravel(), (weights * (np.abs(vectors.astype(complex)) ** 2 @ _FLIPPED.T)).ravel(), colours
        )
        multipliers = (layout.counts @ flipped) / np.bincount(counts.row, counts.data**2)
        norm, heaviest = float(multipliers.max()), int(multipliers.argmax())
        at, (costs, multipliers) = mpfr(near), (np.frompyfunc(mpfr, 1, 1)(a) for a in (start.costs, multipliers))
        # The unknowns are the vectors' real parts, their imaginary parts, the costs, the multipliers and the value.
        # The equations are those for null vectors in two parts, then one for each colour, for each site, and the norm.
        real = np.arange(size).reshape(-1, 3)
        imag, colour, site, last = real + size, 2 * size, 2 * size + colours, 2 * size + colours + sites
        while True:
            blocks, totals = _blocks(curve.precise_model(at, scale), state)
            blocks = _with_costs(blocks[layout.bonds[owners]], costs[ends])
            images = dot(blocks, vectors[:, None]).astype(complex).ravel()
            flips, shared = np.zeros(colours, object), -totals[layout.sites]
            np.add.at(flips, ends, weights * ((np.abs(vectors) ** 2) @ _FLIPPED.T))
            np.subtract.at(flips, counts.col, counts.data * multipliers[counts.row])
            np.add.at(shared, counts.row, counts.data * costs[counts.col])
            rest = np.concatenate([flips, shared, [multipliers[heaviest] - norm]]).astype(complex).real
            residuals = np.concatenate([images.real, images.imag, rest])
            yield at, (error := float(np.abs(residuals).max()))
            matrices, w = blocks.astype(complex), vectors.astype(complex)
            step = 1e-6 * unit
            after, before = (_blocks(curve.model(float(at) + h, scale), in_doubles(state)) for h in (step, -step))
            slopes, total_slopes = ((a - b) * (unit / (2 * step)) for a, b in zip(after, before, strict=True))
            pushes, on_ends = dot(slopes[layout.bonds[owners]], w[:, None]), w[:, None] * _FLIPPED
            cells: list[Cells] = [
                (colour + counts.col, site + counts.row, -counts.data),
                (site + counts.row, colour + counts.col, counts.data),
                (site + np.arange(sites), last, -total_slopes[layout.sites]),
                (last, site + heaviest, 1.0),
            ]
            for rows, part in (real, np.real), (imag, np.imag):
                cells += [
                    (rows[:, :, None], real[:, None], part(matrices)),
                    (rows[:, :, None], imag[:, None], part(1j * matrices)),
                    (rows[:, None], colour + ends[:, :, None], part(on_ends)),
                    (colour + ends[:, :, None], rows[:, None], 2 * weights[:, :, None] * part(on_ends)),
                    (rows, last, part(pushes)),
                ]
            x = damped_solution(cells, last + 1, -residuals[:, None], max(error / 4, LEAST_DAMPING))[:, 0]
            vectors, at = vectors + (x[real] + 1j * x[imag]), at + float(x[last] * unit)
            costs, multipliers = costs + x[colour:site], multipliers + x[site:last]
