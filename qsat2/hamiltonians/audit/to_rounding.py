"""The local terms of a division in doubles. Tolerances are relative to the Hamiltonian's terms, never to a claim's."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qsat2 import registry
from qsat2.checking.rows import rows_of
from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.hamiltonians.audit.layout import UNBALANCED, bond_numbers, require_all
from qsat2.hamiltonians.division.record import Division
from qsat2.hamiltonians.terms.doubles import EPSILON, Doubles
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, STRINGS
from qsat2.instances.embedding import Embedding
from qsat2.instances.table import Table
from qsat2.results.state import State

_BLOCK = 2**15
# Levels this close, for the size of the terms that were summed, are one level.
_NOISE = 64 * EPSILON
_MOST_ROWS = 6


def _blocks(count: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, count, _BLOCK))


def spins_of(densities: Complexes) -> Floats:
    """The Bloch vectors of both qubits, in the shape (m, 2, 3)."""
    return np.asarray(np.einsum("sab,eba->es", STRINGS[SHARES], densities).real.reshape(-1, 2, 3))


class FloatAudit:
    """Energies here are in `unit`, a power of two near the largest term, so that nothing overflows."""

    def __init__(self, model: Doubles, division: Division, tolerance: float) -> None:
        self._model, self._division, self.tolerance = model, division, tolerance
        self.qubits = division.qubits
        largest = max(np.abs(array).max(initial=0) for array in (model.couplings, model.fields))
        self.unit = math.ldexp(0.5, math.frexp(largest)[1])
        bonds = bond_numbers(division, model.pairs, np.asarray(model.couplings.any(axis=(1, 2))))
        self.couplings = np.concatenate([model.couplings.reshape(-1, 9), np.zeros((1, 9))])[bonds] / self.unit
        self.fields = model.fields / self.unit
        self.shares = np.asarray(division.shares, float).reshape(-1, 6)[division.kinds] / self.unit
        self.minima = np.asarray(division.minima, float)[division.kinds] / self.unit
        require_all(np.isfinite(self.shares).all(axis=1), self.qubits, "a share is not a finite number")
        require_all((self.qubits[:, 1] >= 0) | ~self.shares[:, 3:].any(axis=1), self.qubits, "a share has no qubit")
        # What was written, before any of it cancelled.
        written = np.append(model.sizes[: len(model.pairs)], 0)[bonds] / self.unit
        self._at_qubit = np.abs(self.fields).sum(axis=1) + self.by_qubit(np.column_stack([written, written]))
        self._scales = np.append(self._at_qubit, 0)[self.qubits].sum(axis=1)
        self._noise = _NOISE * (written + np.abs(self.shares).sum(axis=1))
        self.levels = np.empty((len(bonds), 4))
        for block in _blocks(len(bonds)):
            self.levels[block] = np.linalg.eigvalsh(self.matrices(block))
        error = np.abs(self.levels[:, 0] - self.minima) + self._noise
        fault = "the bound is not the local term's lowest eigenvalue"
        require_all(error <= tolerance * self._scales, self.qubits, fault)

    def matrices(self, terms: slice | Indices) -> Complexes:
        return np.tensordot(np.hstack([self.shares[terms], self.couplings[terms]]), STRINGS[SHARES + BOTH], 1)

    def by_qubit(self, ends: Floats) -> Floats:
        """For each qubit, the sum of a number that each local term gives each of its two ends."""
        return np.asarray(np.bincount(self.qubits.ravel() + 1, ends.ravel(), self._model.num_qubits + 1)[1:], float)

    def _mismatch(self) -> Floats:
        sums = [self.by_qubit(self.shares[:, axis::3]) for axis in range(3)]
        return np.abs(np.column_stack(sums) - self.fields)

    def rounding(self) -> float:
        """A bound on how far rounding can have moved the sum of the local terms, or their eigenvalues."""
        return float(self._mismatch().sum() + self._noise.sum() + self._model.error / self.unit)

    def check_sum(self) -> None:
        fits = self._mismatch().max(axis=1) <= self.tolerance * self._at_qubit
        require_all(fits, np.arange(len(fits)), "the shares do not add up to its one-qubit term")
        if not self._is_near(float(self._division.constant), self._model.constant):
            raise VerificationError("the constant is not the Hamiltonian's")

    def _is_near(self, claimed: float, energy: float) -> bool:
        size = abs(self._model.constant) + float(self._at_qubit.sum()) * self.unit
        return abs(claimed - energy) <= self.tolerance * size + self._model.error

    def has_total(self, claimed: float) -> bool:
        return self._is_near(claimed, self._model.constant + float(self.levels[:, 0].sum()) * self.unit)

    def check_state(self, state: State) -> None:
        """It gives each local term its lowest energy."""
        spins = np.vstack([state.bloch_vectors(), np.zeros(3)])[self.qubits]
        energies = np.einsum("ea,eab,eb->e", spins[:, 0], self.couplings.reshape(-1, 3, 3), spins[:, 1])
        energies += (spins.reshape(-1, 6) * self.shares).sum(axis=1)
        if pairs := {tuple(sorted(factor.qubits)): factor for factor in state.pairs()}:
            lower = np.flatnonzero(np.isin(self.qubits[:, 0], [first for first, _ in pairs]))
            inside = [term for term in lower.tolist() if tuple(self.qubits[term].tolist()) in pairs]
            factors = [pairs[tuple(qubits)] for qubits in self.qubits[inside].tolist()]
            kets = [f.to_numpy()[[0, 1, 2, 3] if f.qubits[0] < f.qubits[1] else [0, 2, 1, 3]] for f in factors]
            vectors = np.array(kets, complex).reshape(-1, 4)
            energies[inside] = np.einsum(
                "ea,eab,eb->e", vectors.conj(), self.matrices(np.array(inside, int)), vectors
            ).real
        lowest = energies - self.levels[:, 0] <= self.tolerance * self._scales
        require_all(lowest, self.qubits, "the state does not have the lowest energy")

    def _lowest_states(self, terms: slice | Indices, step: float) -> tuple[Complexes, Floats]:
        """Columns for the levels below `step` and zeros for the rest, and how far rounding may have turned them."""
        levels, vectors = np.linalg.eigh(self.matrices(terms))
        noise, above = self._noise[terms, None], levels - levels[:, :1]
        low = above <= np.maximum(noise, step * (1 - self.tolerance) - noise)
        distance = np.where(low, np.inf, above).min(axis=1) - np.where(low, above, 0).max(axis=1)
        return vectors * low[:, None, :], noise[:, 0] / distance

    def check_constraints(self, table: Table, step: float) -> None:
        """No constraint forbids a level of its local term that is less than `step` above the lowest."""
        embedding = Embedding(table, registry.resolve_backend("complex"), self.tolerance)
        f, split = embedding.field, len(embedding.kets[0])
        plain = np.column_stack(list(map(f.arrays.to_numpy, f.arrays.rescale(embedding.kets)))).conj()
        listed = np.zeros((len(embedding.others), _MOST_ROWS, 4), complex)
        for rows, (constraint, vectors) in zip(listed, embedding.others, strict=True):
            found = [list(map(f.to_complex, row)) for row in rows_of(f, constraint, vectors).rows.values()]
            wide = np.kron(np.reshape(found, (-1, 2**constraint.arity)), np.eye(3 - constraint.arity))
            rows[: len(wide)] = wide
        for block in _blocks(len(table.kinds)):
            kinds = embedding.kinds[block]
            rows = np.zeros((len(kinds), _MOST_ROWS, 4), complex)
            rows[kinds < split, 0], rows[kinds >= split] = (
                plain[kinds[kinds < split]],
                listed[kinds[kinds >= split] - split],
            )
            lowest, turned = self._lowest_states(self._division.owners[block], step / self.unit)
            allows = np.abs(rows @ lowest).max(axis=(1, 2)) <= self.tolerance + turned
            require_all(allows, table.qubits[block], "the constraint forbids a lowest state of the local term")

    def check_balanced(self) -> None:
        """The even mixtures of the lowest states give each qubit one Bloch vector."""
        spins, slack = np.empty((len(self.qubits), 2, 3)), np.empty((len(self.qubits), 2))
        for block in _blocks(len(spins)):
            vectors, turned = self._lowest_states(block, 0)
            projectors = vectors @ vectors.conj().transpose(0, 2, 1)
            spins[block] = spins_of(projectors / np.trace(projectors, axis1=1, axis2=2)[:, None, None])
            slack[block] = self.tolerance + 4 * turned[:, None]
        used = self.qubits >= 0
        qubits, spins, slack = self.qubits[used], spins[used], slack[used]
        chosen = np.zeros(self._model.num_qubits, np.int64)
        chosen[qubits] = np.arange(len(qubits))
        other = chosen[qubits]
        require_all(np.abs(spins - spins[other]).max(axis=1, initial=0) <= slack + slack[other], qubits, UNBALANCED)
