"""From shares in doubles to an instance, with all local terms diagonalised together.

Each term is divided by its largest coefficient first, so that a weak bond's eigenvectors are as accurate as a strong
one's. The instance forbids the levels that lie above the lowest by more than their error.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2.graphs.buffers import Complexes, Floats, Ints, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.local_terms.spectra import listed_matrix
from qsat2.hamiltonians.decomposition.record import Decomposition, LocalTerms
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, STRINGS
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.instances.constraint import Constraint
from qsat2.instances.instance import Instance, instance_of
from qsat2.instances.kets import FloatKets
from qsat2.instances.table import Table

# Up to this many different terms, each is one constraint. More than that are held as arrays of kets.
_LISTED = 512
_AT_ONCE = 2**14
# The eigenstates of X, Y and Z as columns, the higher first, and their products on two qubits.
_EIGENSTATES = np.array([[1, 1], [1, -1]]) / 2**0.5, np.array([[1, 1], [1j, -1j]]) / 2**0.5, np.eye(2)
_BASES = np.array([np.kron(a, b) for a in _EIGENSTATES for b in _EIGENSTATES])


class Levels(NamedTuple):
    """Local term `p` is `scales[p]` times the matrix with the eigenvalues `values[kinds[p]]` and their `vectors`."""

    kinds: Ints
    scales: Floats
    values: Floats
    vectors: Complexes

    @property
    def minima(self) -> Floats:
        return np.asarray(self.scales * self.values[:, 0][self.kinds])

    def steps(self, least: float | Floats) -> Floats:
        """Each level's height above the lowest, or zero if that is at most `least`."""
        heights = self.values - self.values[:, :1]
        return np.where(heights > np.reshape(least, (-1, 1)), heights, 0.0)


def local_matrices(couplings: Floats, shares: Floats) -> Complexes:
    return _matrices(np.hstack([couplings, shares]), BOTH + SHARES)


def _matrices(coefficients: Floats, strings: list[int]) -> Complexes:
    basis = STRINGS[strings].reshape(-1, 16).view(float)
    return np.asarray(coefficients @ basis).view(complex).reshape(-1, 4, 4)


def levels_of(couplings: Floats, shares: Floats) -> Levels:
    """Terms that differ only by a positive factor are diagonalised once."""
    columns = dict(zip(BOTH + SHARES, [*couplings.T, *shares.T], strict=True))
    strings = [string for string, column in columns.items() if column[:64].any() or column.any()] or [BOTH[0]]
    scales, directions = np.zeros(len(shares)), np.empty((len(shares), len(strings)))
    for start in range(0, len(shares), _AT_ONCE):
        part = np.array([columns[string][start : start + _AT_ONCE] for string in strings])
        scales[start : start + _AT_ONCE] = size = np.abs(part).max(axis=0)
        directions[start : start + _AT_ONCE] = (part / np.where(size > 0, size, 1) + 0.0).T
    kinds, firsts = number_rows(directions)
    values, vectors = np.empty((len(firsts), 4)), np.empty((len(firsts), 4, 4), complex)
    real = not STRINGS[strings].imag.any()
    for start in range(0, len(firsts), _AT_ONCE):
        chosen = slice(start, start + _AT_ONCE)
        matrices = _matrices(directions[firsts[chosen]], strings)
        values[chosen], vectors[chosen] = np.linalg.eigh(matrices.real if real else matrices)
    return Levels(kinds, scales, values, vectors)


def diagonal_levels(model: PauliModel, shares: Floats, error_bounds: Floats) -> Levels:
    """They are found as if all axes were Z, and then rotated, so that no narrow gap blurs their vectors."""
    couplings, along = np.zeros((len(shares), 9)), np.zeros_like(shares)
    couplings[:, 8], along[:, 2::3] = model.couplings.sum(axis=1), shares.reshape(-1, 2, 3).sum(axis=2)
    levels = levels_of(couplings, along)
    # A term that is within its error of zero is not of one kind with a strong multiple of it.
    resolved = (levels.steps(0.0)[levels.kinds] * levels.scales[:, None] > error_bounds[:, None]).sum(axis=1)
    kinds, firsts = number_columns(levels.kinds, model.bond_axes, resolved)
    chosen = levels.kinds[firsts]
    return Levels(kinds, levels.scales, levels.values[chosen], _BASES[model.bond_axes[firsts]] @ levels.vectors[chosen])


def rounded_terms(model: PauliModel, shares: Floats, error_bounds: Floats | None = None) -> LocalTerms:
    """Levels of bond `e` that are within `error_bounds[e]` of the lowest, or within rounding, count as lowest."""
    levels = levels_of(model.couplings, shares)
    return terms_from(model, shares, levels, levels.steps(resolution(levels, error_bounds)))


def resolution(levels: Levels, error_bounds: Floats | None) -> Floats:
    """For each kind of term, the height up to which a level counts as lowest."""
    least = ROUNDING * (levels.values[:, 3] - levels.values[:, 0])
    if error_bounds is None:
        return least
    relative = np.full(len(least), np.inf)
    np.minimum.at(relative, levels.kinds, error_bounds / np.maximum(levels.scales, error_bounds).clip(1e-300))
    return np.maximum(least, np.where(relative < 1, relative, np.inf))


def terms_from(model: PauliModel, shares: Floats, levels: Levels, weights: Floats) -> LocalTerms:
    """The instance forbids the levels that have a weight."""
    minima, fields = levels.minima, model.doubles.fields[model.bonds.lone]
    lone = levels_of(np.zeros((len(fields), 9)), np.hstack([fields, np.zeros_like(fields)]))
    if len(fields):
        shares = np.vstack([shares, np.hstack([fields, np.zeros_like(fields)])])
        minima = np.append(minima, lone.minima)
    instance, owners = instance_for(model.terms.num_qubits, model.rows, levels, weights, lone)
    kinds, constant = np.arange(len(minima), dtype=np.int32), model.constant
    decomposition = Decomposition(model.terms.num_qubits, model.rows, kinds, shares, minima, constant, False, owners)
    return LocalTerms(instance, decomposition, mpq(constant) + mpq(float(minima.sum())), None)


def instance_for(
    num_qubits: int, rows: Ints, levels: Levels, weights: Floats, lone: Levels | None = None
) -> tuple[Instance, Ints]:
    """With the row that each constraint comes from."""
    forbidden = weights > 0
    plain = np.zeros(len(weights), bool)
    if len(weights) > _LISTED:
        # A narrow gap leaves the eigenvectors ill defined. It stays in a matrix, where the checks can see that.
        plain = forbidden[:, 3] & ~(forbidden & (weights < constants.NARROW_GAP * weights[:, 3:])).any(axis=1)
    listed = _projectors(levels.vectors[~plain], weights[~plain], 1)
    kets: list[Complexes] = []
    owners, kinds = [], []
    for level in (3, 2, 1):
        having = plain & forbidden[:, level]
        numbers = sum(map(len, kets)) + np.cumsum(having) - 1
        kets.append(levels.vectors[:, :, level][having])
        owners.append(np.flatnonzero(having[levels.kinds]) if level < 3 else np.arange(len(rows)))
        kinds.append(numbers[levels.kinds[owners[-1]]] if level < 3 else numbers)
    held = sum(map(len, kets))
    kinds[0] = np.where(plain, kinds[0], held + np.cumsum(~plain) - 1)[levels.kinds]
    if lone is not None:
        kinds[0] = np.append(kinds[0], held + len(listed) + lone.kinds)
        listed += _projectors(lone.vectors, lone.steps(ROUNDING), 2)
    sources = int_array(np.concatenate(owners))
    qubits = rows if len(sources) == len(rows) else rows.take(sources, axis=0)
    table = Table(num_qubits, qubits, int_array(np.concatenate(kinds)), FloatKets(np.concatenate(kets)), tuple(listed))
    return instance_of(table), sources


def _projectors(vectors: Complexes, weights: Floats, stride: int) -> list[Constraint]:
    """A stride of 2 leaves out the second qubit."""
    matrices = (vectors * weights[:, None]) @ vectors.conj().swapaxes(1, 2)
    return [Constraint("projector", listed_matrix(matrix[::stride, ::stride]), True) for matrix in matrices]
