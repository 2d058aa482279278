"""Products of one- and two-qubit states: their energy, and local searches that lower it.

This is a mean-field method on clusters of one or two spins. With all other factors fixed, a factor's best state is the
lowest eigenvector of a 2x2 or 4x4 matrix. Annealing repeats that step under random fields that die away, and L-BFGS
then moves all amplitudes together.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.hamiltonians.bounds.scaled_model import strengths
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, STRINGS
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.runtime.deadline import Deadline

# A bond's strings: three on its first qubit, three on its second, and nine on both.
_BOND_STRINGS = STRINGS[SHARES + BOTH].reshape(15, 16)
# The part of the factors that one step of annealing renews. If all moved at once, neighbours would chase each other.
_RENEWED = 0.4
# Roundings that a string's expectation value can meet, with room to spare.
_ROUNDINGS = 128


class Product(NamedTuple):
    """The bonds numbered in `matching` share no qubit, and hold the states `vectors`. Each other qubit holds its row of
    `spinors`. No vector need have unit norm, but none is zero."""

    spinors: Complexes
    matching: Indices
    vectors: Complexes


def unpaired(spins: Floats) -> Product:
    return Product(spinors_along(spins), np.empty(0, np.int64), np.empty((0, 4), complex))


def spinors_along(directions: Floats) -> Complexes:
    """A zero direction gives |0>."""
    x, y, z = _unit(directions).T
    return np.where((z >= 0)[:, None], np.column_stack([1 + z, x + 1j * y]), np.column_stack([x - 1j * y, 1 - z]))


def _unit(directions: Floats) -> Floats:
    return np.asarray(directions / (np.sqrt(np.einsum("qa,qa->q", directions, directions))[:, None] + 1e-150))


def _squares(vectors: Complexes) -> Floats:
    return np.asarray(np.einsum("ki,ki->k", vectors.conj(), vectors).real)


def _bond_values(vectors: Complexes) -> Floats:
    outer = (vectors.conj()[:, :, None] * vectors[:, None, :]).reshape(-1, 16)
    return np.asarray((outer @ _BOND_STRINGS.T).real / _squares(vectors)[:, None])


def bond_matrices(fields: Floats, couplings: Floats) -> Complexes:
    """From the fields on both ends, in the shape (k, 2, 3), and the couplings."""
    return np.asarray(np.hstack([fields.reshape(-1, 6), couplings.reshape(-1, 9)]) @ _BOND_STRINGS).reshape(-1, 4, 4)


def spins_of(model: Doubles, product: Product) -> tuple[Floats, Floats]:
    """Each qubit's Bloch vector, and the 3x3 correlations of each pair."""
    up, down = product.spinors.T
    overlap = 2 * up.conj() * down
    spins = np.column_stack([overlap.real, overlap.imag, (up.conj() * up - down.conj() * down).real])
    spins /= _squares(product.spinors)[:, None]
    values = _bond_values(product.vectors)
    spins[model.pairs[product.matching]] = values[:, :6].reshape(-1, 2, 3)
    return spins, values[:, 6:].reshape(-1, 3, 3)


def energy_rounded_up(model: Doubles, product: Product) -> float:
    spins, correlations = spins_of(model, product)
    bonds = np.einsum("ea,eab,eb->e", spins[model.pairs[:, 0]], model.couplings, spins[model.pairs[:, 1]])
    bonds[product.matching] = np.einsum("eab,eab->e", model.couplings[product.matching], correlations)
    terms = np.concatenate([bonds, np.einsum("qa,qa->q", model.fields, spins)])
    return math.fsum(terms.tolist()) + _ROUNDINGS * EPSILON * model.weight()


class VariationalEnergy:
    """The energy of the products that have one matching. Each factor feels the others only through their spins."""

    def __init__(self, model: Doubles, matching: Indices) -> None:
        from scipy import sparse

        self._model, self._matching = model, matching
        self._pairs, self._inner = model.pairs[matching], model.couplings[matching]
        self._single = np.ones(model.num_qubits, bool)
        self._single[self._pairs] = False
        outer = model.couplings != 0
        outer[matching] = False
        bonds, a, b = np.nonzero(outer)
        ends = 3 * model.pairs[bonds, 0] + a, 3 * model.pairs[bonds, 1] + b
        half = sparse.csr_array((model.couplings[outer], ends), shape=(model.fields.size,) * 2)
        self._links = (half + half.T).tocsr()
        self._strengths = strengths(model) + 1e-30

    def felt(self, spins: Floats) -> Floats:
        """The field on each qubit, with that of all factors but its own."""
        return np.asarray(self._model.fields + (self._links @ spins.ravel()).reshape(-1, 3))

    def energies(self, product: Product) -> Floats:
        """A part of the energy for each qubit."""
        spins, correlations = spins_of(self._model, product)
        parts = np.einsum("qa,qa->q", spins, self.felt(spins) + self._model.fields) / 2
        parts[self._pairs[:, 0]] += np.einsum("eab,eab->e", self._inner, correlations)
        return np.asarray(parts)

    def annealed(
        self, spins: Floats, noise: Floats, steps: int, rng: np.random.Generator, deadline: Deadline
    ) -> Product:
        """Give factors their best state in the field that they feel, plus a random field that dies away.

        `noise` is the first size of that field for each qubit, relative to the qubit's couplings.
        """
        spins = spins.copy()
        vectors = np.linalg.eigh(bond_matrices(self.felt(spins)[self._pairs], self._inner))[1][..., 0]
        spins[self._pairs] = _bond_values(vectors)[:, :6].reshape(-1, 2, 3)
        sizes = (noise * self._strengths)[:, None]
        for step in range(steps):
            # The first steps gain most, and cost less than getting here did.
            if step > 2 and deadline.passed:
                break
            fields = self.felt(spins)
            if (heat := 1 - 1.25 * step / steps) > 0:
                fields += heat * sizes * rng.standard_normal(spins.shape)
            chosen = rng.random(len(spins)) < _RENEWED
            singles = np.flatnonzero(chosen & self._single & fields.any(axis=1))
            spins[singles] = -_unit(fields[singles])
            if len(renewed := np.flatnonzero(chosen[self._pairs[:, 0]])):
                pairs = self._pairs[renewed]
                vectors[renewed] = np.linalg.eigh(bond_matrices(fields[pairs], self._inner[renewed]))[1][..., 0]
                spins[pairs] = _bond_values(vectors[renewed])[:, :6].reshape(-1, 2, 3)
        return Product(spinors_along(spins), self._matching, vectors)

    def polished(self, product: Product, steps: int, rng: np.random.Generator, deadline: Deadline) -> Product:
        """Quasi-Newton steps on all amplitudes at once, which settle the slow modes that local moves cannot."""
        from scipy.optimize import minimize

        def unpacked(x: Floats) -> Product:
            spinors, vectors = np.split(x.view(complex), [product.spinors.size])
            return Product(spinors.reshape(-1, 2), self._matching, vectors.reshape(-1, 4))

        def stop_in_time(intermediate_result: object) -> None:
            if deadline.passed:
                raise StopIteration

        # A factor's norm is free, and this one makes weakly bound factors as stiff as the others.
        norms = np.sqrt(self._strengths)
        start = []
        for vectors, norm in ((product.spinors, norms), (product.vectors, norms[self._pairs].max(axis=1))):
            # The nudge leads off a saddle, such as a state with all spins along one axis.
            nudged = vectors / np.sqrt(_squares(vectors))[:, None] + 1e-4 * rng.standard_normal(vectors.shape)
            start.append((nudged * norm[:, None]).ravel())
        found = minimize(
            lambda x: self._slope(unpacked(x)),
            np.concatenate(start).view(float),
            jac=True,
            method="L-BFGS-B",
            callback=stop_in_time,
            options={"maxiter": steps, "ftol": 1e-15, "gtol": 1e-10},
        )
        return unpacked(found.x)

    def _slope(self, product: Product) -> tuple[float, Floats]:
        spins, correlations = spins_of(self._model, product)
        fields = self.felt(spins)
        energy = (spins * (fields + self._model.fields)).sum() / 2 + (self._inner * correlations).sum()
        (x, y, z), (up, down) = (fields * self._single[:, None]).T, product.spinors.T
        images = (
            np.column_stack([z * up + (x - 1j * y) * down, (x + 1j * y) * up - z * down]),
            np.einsum("kij,kj->ki", bond_matrices(fields[self._pairs], self._inner), product.vectors),
        )
        slopes = []
        for vectors, image in zip((product.spinors, product.vectors), images, strict=True):
            squares = _squares(vectors)[:, None]
            means = np.einsum("ki,ki->k", vectors.conj(), image).real[:, None] / squares
            slopes.append((2 * (image - means * vectors) / squares).ravel())
        return float(energy), np.concatenate(slopes).view(float)
