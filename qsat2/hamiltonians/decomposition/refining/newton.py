"""The best shares, by a primal interior-point method to half the digits, and by Newton's method to all of them.

At the optimum each bond's density matrix p lives on the lowest levels of its term h. That is so just if p is the
density matrix nearest to `p - penalty * h`, and Newton's method solves these equations for shares and densities
together. "Nearest" is softened by a barrier that is lowered step by step, which keeps apart the levels that need not
meet. So no rank has to be guessed, and the densities end as a dual solution that is as accurate as the shares.
Each bond's barrier is in proportion to its size, so bonds and parts of any scales converge together.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.proposing.programme import Programme, Solution, share_strings
from qsat2.hamiltonians.decomposition.refining.newton_system import NewtonSystem
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress

_SINGULAR = RuntimeError, np.linalg.LinAlgError


class _Nearest(NamedTuple):
    """A density matrix has the eigenvalues `weights`. Each is `(a + root) / 2`, for a shifted eigenvalue `a`."""

    weights: Floats
    roots: Floats
    vectors: Complexes

    def densities(self) -> Complexes:
        return np.asarray((self.vectors * self.weights[:, None]) @ self.vectors.conj().swapaxes(1, 2))

    def curvatures(self, strings: Complexes) -> Floats:
        """How the expectations of the strings change, for each string that is added to the matrix."""
        turned = self.vectors.conj().swapaxes(1, 2)[:, None] @ strings @ self.vectors[:, None]
        weights, roots = (a[:, :, None] + a[:, None] for a in (self.weights, self.roots))
        slopes = self.weights / self.roots
        means = np.einsum("cjii,ci->cj", turned, slopes).real / slopes.sum(axis=1, keepdims=True)
        flat = (turned - means[..., None, None] * np.eye(4)).reshape(len(turned), -1, 16)
        return np.asarray((flat * (weights / roots).reshape(-1, 1, 16)) @ flat.conj().swapaxes(1, 2)).real


def _nearest(matrices: Complexes, barrier: float) -> _Nearest:
    """The density matrix p with the least `|p - matrix|^2 / 2 - barrier * log det p`."""
    values, vectors = np.linalg.eigh(matrices)
    values -= values[:, 3:]
    values -= ((np.cumsum(values[:, ::-1], axis=1) - 1) / np.arange(1, 5)).max(axis=1, keepdims=True)
    for _ in range(constants.INNER_STEPS):
        roots = np.sqrt(values**2 + 4 * barrier)
        weights = np.where(values > 0, (roots + values) / 2, 2 * barrier / (roots + np.abs(values)))
        surplus = weights.sum(axis=1, keepdims=True) - 1
        if surplus.max() < constants.NOISE:
            break
        values -= surplus / (weights / roots).sum(axis=1, keepdims=True)
    return _Nearest(weights, roots, vectors)


class _Newton:
    """`_x` holds the shares. `_slope` is the gradient of the softened bound, which `_multipliers` must balance."""

    def __init__(self, programme: Programme, start: Solution, penalty: float, barrier: float) -> None:
        self._programme, self._axes, self._sizes = programme, programme.axes(), programme.block_scales
        self._strings, self._system = share_strings(self._axes), NewtonSystem(programme, self._axes)
        self._multipliers = np.zeros(len(self._system.targets))
        self.shares, self.penalty, self.barrier = start.shares.copy(), penalty, barrier
        self.recentre(start.densities)

    def recentre(self, densities: Complexes) -> None:
        self.centres = densities
        self._move(self.shares[:, self._axes].ravel())

    def _move(self, x: Floats) -> None:
        self._x, self.shares[:, self._axes] = x, x.reshape(-1, len(self._axes))
        pushes = (self.penalty / self._sizes)[:, None, None] * self._programme.matrices(self.shares)
        self._nearest = _nearest(self.centres - pushes, self.penalty * self.barrier)
        self.densities = self._nearest.densities()
        expectations = np.einsum("jab,cba->cj", self._strings, self.densities).real
        self._slope = self._system.gathered(expectations)

    def _force(self) -> Floats:
        return np.asarray(self._slope - self._system.spread(self._multipliers))

    def imbalance(self) -> float:
        """How far the densities are from agreeing on each qubit."""
        return float(np.abs(self._force() / self._system.uses).max())

    def _direction(self) -> tuple[Floats, Floats]:
        """Newton's step, and its decrement: its length for each block, beside the range where the barrier is smooth."""
        blocks, damping = self._nearest.curvatures(self._strings) * self.penalty, constants.DAMPING * self.penalty
        step, change, moves = self._system.solved(blocks, damping, self._force(), self._x)
        self._multipliers += change
        return step, np.sqrt(np.abs(np.einsum("cj,cjk,ck->c", moves, blocks, moves)) / self.barrier)

    def damped_step(self) -> float:
        """One that is short enough for every block. Returns the largest decrement."""
        step, decrements = self._direction()
        self._move(self._x + step / (1 + decrements.max()))
        return float(decrements.max())

    def step(self) -> bool:
        """Whether it could be taken whole."""
        start, step = self._x, self._direction()[0]
        gain, enough = abs(self._force() @ step), max(self.imbalance() / 2, self.penalty * constants.NOISE)
        # Values would drown in rounding, so the search along the step goes by the slope.
        for halvings in range(constants.INNER_STEPS):
            self._move(start + step / 2**halvings)
            if self._force() @ step >= -gain / 2 or self.imbalance() < enough:
                return not halvings
        return False


def optima(programme: Programme, progress: SearchProgress) -> Iterator[tuple[Programme, Solution]]:
    """The best shares, with each bond in its own scale. If they settle nothing, then with all in one scale.

    A weak bond may have to carry shares as large as its strong neighbours', far outside the scale that it was given.
    And where many shares are equally good, other scales lead to others. Only a small model is retried for that.
    """
    common = programme._replace(scales=np.full_like(programme.scales, programme.scales.max()))
    for scaled in (programme, common) if np.ptp(programme.scales) else (programme,):
        if (rough := _central(scaled, progress)) is not None:
            progress.enter("refining the shares")
            solution, converged = _polished(scaled, rough, progress)
            yield scaled, solution
            if converged and programme.weights.sum() > constants.FEW_BONDS:
                return


def _central(programme: Programme, progress: SearchProgress) -> Solution | None:
    """To about half the digits of doubles, along the central path of the barrier."""
    mixed = np.tile(np.eye(4) / 4, (len(programme.ends), 1, 1)).astype(complex)
    newton = _Newton(programme, Solution(np.zeros((len(programme.scales), 3)), mixed), 1.0, 1.0)
    for _ in range(constants.PATH_STEPS):
        progress.step(newton.barrier)
        try:
            decrement = newton.damped_step()
        except _SINGULAR:
            return None
        if decrement < constants.CENTRED:
            if newton.barrier <= constants.FIRST_BARRIER:
                break
            newton.barrier = max(newton.barrier / constants.PATH_FALL, constants.FIRST_BARRIER)
            newton.penalty = min(1 / newton.barrier, constants.FIRST_PENALTY)
            newton.recentre(newton.densities)
    return Solution(newton.shares, newton.densities)


def _polished(programme: Programme, start: Solution, progress: SearchProgress) -> tuple[Solution, bool]:
    """With whether it converged."""
    newton, last_drift = _Newton(programme, start, constants.FIRST_PENALTY, constants.FIRST_BARRIER), np.inf
    settled = start
    for _ in range(constants.POLISHING_STEPS):
        try:
            whole = newton.step()
        except _SINGULAR:
            break
        imbalance, noise = newton.imbalance(), newton.penalty * constants.NOISE
        drift = float(np.abs(newton.densities - newton.centres).max())
        progress.step(max(imbalance, newton.barrier))
        if newton.barrier == constants.LAST_BARRIER and max(imbalance, drift) < noise:
            return Solution(newton.shares, newton.densities), True
        if whole and imbalance < max(drift, noise):
            # A high penalty makes the densities settle sooner, but costs them digits.
            if (
                drift > max(noise, last_drift / 4, constants.BARRIER_PUSH * newton.penalty * newton.barrier)
                and newton.penalty < constants.LAST_PENALTY
            ):
                newton.penalty *= 10
            else:
                newton.barrier = max(newton.barrier / constants.POLISHING_FALL, constants.LAST_BARRIER)
            newton.recentre(newton.densities)
            settled, last_drift = Solution(newton.shares.copy(), newton.densities), drift
    return settled, False


def agreeing_densities(programme: Programme, solution: Solution, progress: SearchProgress) -> Complexes:
    """Those of a polished solution, with the digits back that the penalty cost them."""
    newton = _Newton(programme, solution, constants.LEAST_PENALTY, constants.LAST_BARRIER)
    best, least, idle = solution.densities, np.inf, 0
    with suppress(*_SINGULAR):
        for _ in range(constants.CERTIFICATE_STEPS):
            newton.step()
            progress.step(imbalance := newton.imbalance())
            if imbalance < least:
                best, least, idle = newton.densities, imbalance, 0
            else:
                idle += 1
            if least < constants.LEAST_PENALTY * constants.NOISE or idle == 2:
                break
    return programme.symmetrised(best)
