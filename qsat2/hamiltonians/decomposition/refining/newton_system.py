"""The linear equations of one Newton step on the programme: its Karush-Kuhn-Tucker system.

The unknowns are the change of each share, and of a multiplier for each sum that the shares must keep. Each bond adds a
small dense block, so the system is as sparse as the graph. Its pattern is the same at every step and is worked out
once. Each unknown and each equation is in its own scale, so that pivoting treats weak bonds like strong ones.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Floats, int_array
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.proposing.programme import Programme
from qsat2.runtime.interrupts import interruptibly


class NewtonSystem:
    """For the shares along some `axes`, in one vector. `uses` has the number of ends of bonds that take each."""

    def __init__(self, programme: Programme, axes: list[int]) -> None:
        each, sums = np.arange(len(axes)), programme.counts[programme.independent].tocoo()
        self._weights, self._scales = programme.weights, programme.scales.repeat(len(axes))
        self._places = (len(axes) * programme.ends[..., None] + each).reshape(len(programme.ends), -1)
        self._units = self._scales[self._places] / programme.block_scales[:, None]
        self._rows, self._columns = ((len(axes) * a[:, None] + each).ravel() for a in (sums.row, sums.col))
        self._counts = sums.data.repeat(len(axes))
        self.targets = programme.fields[programme.independent][:, axes].ravel()
        self.uses, self._totals = self.gathered(np.ones(self._places.shape)), self._sums(self._scales)

        width, length = len(self._scales), self._places.shape[1]
        size, diagonal, below = width + len(self.targets), np.arange(width), width + self._rows
        rows = np.concatenate([self._places.repeat(length), diagonal, self._columns, below])
        columns = np.concatenate([np.tile(self._places, length).ravel(), diagonal, below, self._columns])
        cells, self._cells = np.unique(columns.astype(np.int64) * size + rows, return_inverse=True)
        self._pattern = int_array(cells % size), int_array(np.searchsorted(cells, size * np.arange(size + 1)))
        self._borders = np.append(self._counts, self._counts * self._scales[self._columns] / self._totals[self._rows])

    def gathered(self, values: Floats) -> Floats:
        """For each share, the sum over the bonds that take it. `values` has a row for each block."""
        weighted = (values * self._weights[:, None]).ravel()
        return np.asarray(np.bincount(self._places.ravel(), weighted, len(self._scales)), float)

    def spread(self, multipliers: Floats) -> Floats:
        """For each share, the multipliers of the sums that it is in."""
        return np.asarray(np.bincount(self._columns, self._counts * multipliers[self._rows], len(self._scales)), float)

    def _sums(self, shares: Floats) -> Floats:
        return np.asarray(np.bincount(self._rows, self._counts * shares[self._columns], len(self.targets)), float)

    def solved(
        self, curvatures: Floats, damping: float, force: Floats, shares: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The changes of the shares, of the multipliers, and of each block's shares in its own scale."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        blocks = curvatures * self._weights[:, None, None] * self._units[:, None]
        values = np.bincount(self._cells, np.concatenate([blocks.ravel(), damping * self.uses, self._borders]))
        right = np.concatenate([force, (self.targets - self._sums(shares)) / self._totals])
        matrix = csc_array((values, *self._pattern), (len(right), len(right)), copy=True)
        # Axes that do not mix would otherwise fill in as if they did.
        matrix.eliminate_zeros()

        def solve() -> Floats:
            return np.asarray(splu(matrix).solve(right))

        changes = solve() if len(right) < constants.INTERRUPTIBLE_UNKNOWNS else interruptibly(solve)
        step = changes[: len(shares)]
        return step * self._scales, changes[len(shares) :], step[self._places] * self._units
