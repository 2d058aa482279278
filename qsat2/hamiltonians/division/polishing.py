"""From the conic solver's shares, right to half the digits, to shares whose lowest states are right to all of them.

This is the augmented Lagrangian method with Newton steps. Each bond's lowest eigenvalue is smoothed to the least of
`tr(h p) + |p - centre|^2 / (2 stiffness)` over density matrices p. Newton's method maximises the sum, and then each
centre moves to its p. The centres settle only when the levels that p occupies are exactly equal, so no rank has to be
guessed, and they end as a dual solution that is as accurate as the shares.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats
from qsat2.hamiltonians.division.meter import Meter
from qsat2.hamiltonians.division.programme import Programme, Solution, share_strings

_STIFFNESS = 1e4
_STEPS = 40
_HALVINGS = 24
_SETTLED = 2.0**-49


class _Smoothed(NamedTuple):
    """The eigenvalues of `centre - stiffness * h`, and those of the nearest density matrix, which has its `vectors`."""

    values: Floats
    weights: Floats
    vectors: Complexes

    def densities(self) -> Complexes:
        return np.asarray((self.vectors * self.weights[:, None]) @ self.vectors.conj().swapaxes(1, 2))

    def curvatures(self, strings: Complexes) -> Floats:
        """How the expectations of the strings change, for each string that is added to the matrix."""
        turned = self.vectors.conj().swapaxes(1, 2)[:, None] @ strings @ self.vectors[:, None]
        occupied = self.weights > 0
        rise, run = (a[:, :, None] - a[:, None] for a in (self.weights, self.values))
        both = occupied[:, :, None] & occupied[:, None]
        slopes = np.divide(rise, run, out=both.astype(float), where=occupied[:, :, None] != occupied[:, None])
        means = np.einsum("cjii,ci->cj", turned, occupied).real / occupied.sum(axis=1, keepdims=True)
        flat = (turned - means[..., None, None] * np.eye(4)).reshape(len(turned), -1, 16)
        return np.asarray((flat * slopes.reshape(-1, 1, 16)) @ flat.conj().swapaxes(1, 2)).real


def _smoothed(matrices: Complexes) -> _Smoothed:
    values, vectors = np.linalg.eigh(matrices)
    values -= values[:, 3:]
    threshold = ((np.cumsum(values[:, ::-1], axis=1) - 1) / np.arange(1, 5)).max(axis=1, keepdims=True)
    return _Smoothed(values, np.maximum(values - threshold, 0), vectors)


def polished(programme: Programme, start: Solution, meter: Meter) -> Solution:
    from scipy import sparse
    from scipy.sparse.linalg import splu

    axes, count = programme.axes(), len(programme.weights)
    strings, (placement, equations, targets) = share_strings(axes), programme.linear_maps(axes)
    uses = placement.T @ programme.weights.repeat(len(strings))
    shares, centres = start.shares.copy(), start.densities
    sizes = np.abs(programme.matrices(shares)).max(axis=(1, 2)).clip(1e-4)
    stiffness = (_STIFFNESS / sizes)[:, None, None]

    def at(x: Floats) -> tuple[_Smoothed, Floats]:
        shares[:, axes] = x.reshape(-1, len(axes))
        smoothed = _smoothed(centres - stiffness * programme.matrices(shares))
        expectations = np.einsum("jab,cba->cj", strings, smoothed.densities()).real
        return smoothed, placement.T @ (expectations * programme.weights[:, None]).ravel()

    x, multipliers, damping = shares[:, axes].ravel(), np.zeros(len(targets)), 1e-4
    smoothed, slope = at(x)
    for _ in range(_STEPS):
        blocks = smoothed.curvatures(strings) * stiffness * programme.weights[:, None, None]
        curvature = placement.T @ sparse.bsr_matrix((blocks, np.arange(count), np.arange(count + 1))) @ placement
        system = sparse.bmat([[curvature + sparse.diags(damping * uses), equations.T], [equations, None]], "csc")
        right = np.concatenate([slope - equations.T @ multipliers, targets - equations @ x])
        step, change = np.split(splu(system).solve(right), [len(x)])
        multipliers += change
        pull = equations.T @ multipliers
        before = float(np.abs((slope - pull) / uses).max())
        gain, length = abs(float((slope - pull) @ step)), 1.0
        # Values would drown in rounding, so the search along the step goes by the slope.
        for _ in range(_HALVINGS):
            smoothed, slope = at(x + length * step)
            if (slope - pull) @ step >= -gain / 2 or before < 8 * _STIFFNESS * _SETTLED:
                break
            length /= 2
        x = x + length * step
        densities = smoothed.densities()
        imbalance, drift = float(np.abs((slope - pull) / uses).max()), float(np.abs(densities - centres).max())
        meter.step(max(imbalance, drift / _STIFFNESS))
        if max(before, imbalance, drift) < _STIFFNESS * _SETTLED:
            break
        damping = float(np.clip(imbalance if length == 1 else 10 * damping, 1e-8, 1e-2))
        if imbalance < max(drift, _STIFFNESS * _SETTLED):
            centres = densities
            smoothed, slope = at(x)
    return Solution(shares, smoothed.densities())
