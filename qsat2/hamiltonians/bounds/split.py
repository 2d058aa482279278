"""A model split among clusters. The lowest eigenvalues of the clusters' parts add up to a lower bound.

Any split gives one, so the search for a good split need not be trusted: `lower_bound` charges for whatever the parts
miss.
"""

from __future__ import annotations

import math
from functools import cache, reduce
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.bounds.certified_bounds import certified_lower_bounds
from qsat2.hamiltonians.bounds.covers import Cover, pair_keys
from qsat2.hamiltonians.bounds.scaled_model import Expectations, relative_bandwidth
from qsat2.hamiltonians.conic import Blocks, maximise_minima
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.pauli_basis import LETTERS
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.runtime.deadline import Deadline

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_AT_ONCE = 4096
# What Clarabel takes for a real and a complex matrix of each size, and for its linear systems.
_SECONDS = {2: (1e-4, 2e-4), 4: (5e-4, 1.5e-3), 8: (3e-3, 3e-2)}
_SECONDS_PER_PRODUCT = 1e-9


@cache
def _basis(size: int) -> Complexes:
    """The strings of a cluster: three for each of its qubits, then nine for each of its pairs."""
    strings = [{q: a} for q in range(size) for a in (1, 2, 3)]
    strings += [{u: a, v: b} for u, v in combinations(range(size), 2) for a in (1, 2, 3) for b in (1, 2, 3)]
    return np.array([reduce(np.kron, [LETTERS[string.get(q, 0)] for q in range(size)]) for string in strings])


def _joined(arrays: list[Floats] | list[Indices]) -> Floats:
    return np.concatenate([array.ravel() for array in arrays])


def _sums_of(owners: Indices, widths: Indices) -> csc_array:
    """A sparse array that adds up the variables of each string. The variables come in runs, one for each cluster.

    It stores zeros for all other variables of the clusters that hold the string. Without them Clarabel, which pivots
    on the shortest rows first, would begin with these, and join all clusters of a dense graph in one dense matrix.
    """
    from scipy import sparse

    rows = np.unique(owners, return_inverse=True)[1]
    runs = sparse.csr_array((np.ones(len(owners)), (np.repeat(np.arange(len(widths)), widths), np.arange(len(owners)))))
    together = (runs.T @ runs).tocoo()
    return sparse.coo_array((1.0 * (together.row == together.col), (rows[together.row], together.col))).tocsc()


class Split:
    """Cluster `c` of family `f` holds `parts[f][c, j]` of the string numbered `strings[f][c, j]`.

    Strings are numbered as the model's fields, then its couplings, then nine for each pair that a cluster has but
    the model lacks. At first a string is shared in proportion to the strength of the clusters' couplings.
    """

    def __init__(self, model: Doubles, cover: Cover) -> None:
        self._model, self._real = model, model.is_real()
        self._bases = [_basis(clusters.shape[1]) for clusters in cover]
        pairs = [c[:, np.array(list(combinations(range(c.shape[1]), 2)), int).reshape(-1, 2)] for c in cover]
        keys = [pair_keys(some).reshape(-1, 1) for some in (model.pairs, *pairs)]
        numbers, distinct = number_rows(np.concatenate(keys))
        self._strings: list[Indices] = []
        for clusters, own in zip(cover, np.split(numbers, np.cumsum(list(map(len, keys)))[:-1])[1:], strict=True):
            fields = 3 * clusters[..., None] + np.arange(3)
            couplings = model.fields.size + 9 * own[:, None].astype(np.int64) + np.arange(9)
            self._strings.append(np.hstack([fields.reshape(len(clusters), -1), couplings.reshape(len(clusters), -1)]))
        absent = np.zeros(9 * (len(distinct) - len(model.pairs)))
        self._targets = _joined([model.fields, model.couplings, absent])
        self._holders = np.bincount(np.concatenate([strings.ravel() for strings in self._strings]))

        self._parts = [np.zeros(strings.shape) for strings in self._strings]
        self._make_up()
        weights = []
        for clusters, part in zip(cover, self._parts, strict=True):
            weights.append(np.zeros(part.shape))
            width = 3 * clusters.shape[1]
            weights[-1][:, :width] = np.linalg.norm(part[:, width:], axis=1)[:, None]
        totals = np.maximum(self._totals(weights), EPSILON)
        for clusters, part, weight, strings in zip(cover, self._parts, weights, self._strings, strict=True):
            on_qubits = np.s_[:, : 3 * clusters.shape[1]]
            part[on_qubits] = self._targets[strings[on_qubits]] * weight[on_qubits] / totals[strings[on_qubits]]
        self._make_up()

    def _totals(self, parts: list[Floats]) -> Floats:
        total = np.zeros(len(self._targets))
        for strings, part in zip(self._strings, parts, strict=True):
            total += np.bincount(strings.ravel(), part.ravel(), len(total))
        return total

    def _make_up(self) -> None:
        """Share out evenly what the parts lack."""
        lacking = (self._targets - self._totals(self._parts)) / self._holders
        for strings, part in zip(self._strings, self._parts, strict=True):
            part += lacking[strings]

    def variety(self) -> int:
        """The number of different parts."""
        return sum(len(number_rows(part)[1]) for part in self._parts)

    def share_fields(self, shares: Floats) -> None:
        """For a cover by bonds: give each bond these six coefficients of its two qubits' fields."""
        self._parts[0][:, :6] = shares
        self._make_up()

    def lower_bound(self, deadline: Deadline) -> float:
        """Past the deadline, a cluster counts as minus the sum of its absolute coefficients."""
        minima = []
        for basis, parts in zip(self._bases, self._parts, strict=True):
            for start in range(0, len(parts), _AT_ONCE):
                some = parts[start : start + _AT_ONCE]
                sizes = np.abs(some).sum(axis=1)
                lowest = -sizes
                if not deadline.passed:
                    kinds, firsts = number_rows(some)
                    matrices = np.tensordot(some[firsts], basis, 1)
                    lowest = certified_lower_bounds(matrices if matrices.imag.any() else matrices.real)[kinds]
                # This covers the rounding of the matrices, and of the sums of their minima.
                minima.append(math.fsum((lowest - (len(basis) + 4) * EPSILON * sizes).tolist()))
        missed = np.abs(self._targets - self._totals(self._parts))
        missed += (self._holders + 2) * EPSILON * self._totals([np.abs(part) for part in self._parts])
        return math.fsum(minima) - 2 * float(missed.sum())

    def effort(self) -> float:
        """About how many seconds `optimise` takes: so much for each cluster, and a banded system that links them."""
        sizes = (basis.shape[1] for basis in self._bases)
        own = sum(_SECONDS[size][not self._real] * len(part) for size, part in zip(sizes, self._parts, strict=True))
        rows = (self._holders > 1).sum() * (0.6 if self._real else 1)
        return float(own + rows * (rows * relative_bandwidth(self._model)) ** 2 * _SECONDS_PER_PRODUCT)

    def optimise(self, deadline: Deadline) -> Expectations | None:
        """Move towards the best split. The programme's dual says what a ground state may look like."""
        from scipy import sparse

        families, movable = [], []
        for basis, strings in zip(self._bases, self._strings, strict=True):
            # The mean of a split and its complex conjugate is no worse, so a real model needs only real parts.
            kept = ~basis.imag.any(axis=(1, 2)) if self._real else np.ones(len(basis), bool)
            movable.append((kept, kept & (self._holders[strings] > 1)))
        owners = np.concatenate([strings[free] for strings, (_, free) in zip(self._strings, movable, strict=True)])
        if not len(owners):
            return None
        starts = np.cumsum([0, *(free.sum() for _, free in movable)])
        for basis, part, (kept, free), start in zip(self._bases, self._parts, movable, starts, strict=False):
            rows = np.flatnonzero(free[:, kept])
            cells = np.ones(len(rows)), (rows, start + np.arange(len(rows)))
            placement = sparse.csr_array(cells, shape=(len(part) * kept.sum(), len(owners)))
            constants = np.tensordot(part[:, kept], basis[kept], 1)
            families.append(Blocks(constants, basis[kept], placement, np.ones(len(part))))
        equations = _sums_of(owners, np.concatenate([free.sum(axis=1) for _, free in movable]))
        optimum = maximise_minima(families, equations, np.zeros(equations.shape[0]), deadline, accuracy=1e-10)
        if optimum is None:
            return None
        for part, (_, free), start, stop in zip(self._parts, movable, starts[:-1], starts[1:], strict=True):
            part[free] += optimum.x[start:stop]
        self._make_up()

        values = [np.einsum("cij,sji->cs", *pair).real for pair in zip(optimum.densities, self._bases, strict=True)]
        spins, correlations, _ = np.split(
            self._totals(values) / self._holders, np.cumsum([self._model.fields.size, self._model.couplings.size])
        )
        return Expectations(correlations.reshape(-1, 3, 3), spins.reshape(-1, 3))
