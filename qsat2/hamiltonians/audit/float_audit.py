"""The local terms of a decomposition in doubles.

Each is rebuilt from the Hamiltonian's couplings and the claimed shares, diagonalised, and compared with its minimum and
its constraints. Tolerances are relative to the Hamiltonian's terms, never to a claim's, so large shares buy no room.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices
from qsat2.hamiltonians.audit.bond_matching import UNBALANCED, UNEVEN, bond_numbers, require_all
from qsat2.hamiltonians.audit.constraint_rows import ConstraintRows
from qsat2.hamiltonians.audit.cut import BasisStates, axes_of
from qsat2.hamiltonians.audit.term_sizes import NOISE, Extents, term_sizes
from qsat2.hamiltonians.decomposition.record import Decomposition
from qsat2.hamiltonians.terms.bonds import bonds_of
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, STRINGS
from qsat2.hamiltonians.terms.sums_in_doubles import accurate, in_doubles
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.results.state import State

_BLOCK = 2**15
# Bloch vectors that rounding blurs by more than this show nothing.
_MOST_BLUR = 1e-7
# A constraint may weigh a level this many times more or less than its height, both relative to the largest.
_PROPORTION = 8
# A level below this share of its term's width has too blurred a state to be forbidden outright.
_NARROW = 1e-6
_WRONG_SUM = "the shares do not add up to its one-qubit term"


def _blocks(count: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, count, _BLOCK))


def spins_of(densities: Complexes) -> Floats:
    """The Bloch vectors of both qubits, in the shape (m, 2, 3)."""
    return np.asarray(np.einsum("sab,eba->es", STRINGS[SHARES], densities).real.reshape(-1, 2, 3))


class FloatAudit:
    """Energies here are in `unit`, a power of two near the largest term, so that nothing overflows.

    A state is held to the `tolerance`. The decomposition and its constraints are held to the `resolution`, which may be
    finer, because a change far below the tolerance can split a degeneracy.
    """

    def __init__(self, terms: Terms, decomposition: Decomposition, tolerance: float, resolution: float) -> None:
        self._resolution = resolution
        written = bonds_of(terms)
        model = accurate(in_doubles(terms, written), terms)
        self._sizes = term_sizes(model, written, terms.exact)
        self._model, self._decomposition, self.tolerance = model, decomposition, tolerance
        self.qubits = decomposition.qubits
        largest = max(np.abs(array).max(initial=0) for array in (model.couplings, model.fields))
        self.unit = math.ldexp(0.5, math.frexp(largest)[1])
        bonds = bond_numbers(decomposition, model.pairs, np.asarray(model.couplings.any(axis=(1, 2))))
        self.couplings = np.concatenate([model.couplings.reshape(-1, 9), np.zeros((1, 9))])[bonds] / self.unit
        self.fields = model.fields / self.unit
        self.shares = np.asarray(decomposition.shares, float).reshape(-1, 6)[decomposition.kinds] / self.unit
        self.minima = np.asarray(decomposition.minima, float)[decomposition.kinds] / self.unit
        require_all(np.isfinite(self.shares).all(axis=1), self.qubits, "a share is not a finite number")
        require_all((self.qubits[:, 1] >= 0) | ~self.shares[:, 3:].any(axis=1), self.qubits, "a share has no qubit")
        _, self._at_qubit = self._spread(self._sizes.sizes, bonds)
        noise, self._qubit_noise = self._spread(self._sizes.noise, bonds)
        noise = np.where(self.qubits[:, 1] < 0, self._qubit_noise[self.qubits[:, 0]], noise)
        around = np.append(self._at_qubit, 0)[self.qubits].sum(axis=1)
        self._room, self.resolved = tolerance * around + 2 * noise, resolution * around + 2 * noise
        self._bonds = bonds
        # A bond that H lacks has no size of its own.
        self._least_width = np.where((bonds < 0) & (self.qubits[:, 1] >= 0), around, 0)
        self._noise = noise + NOISE * np.abs(self.shares).sum(axis=1)
        self._residuals = np.zeros(len(decomposition.owners))
        self.levels = np.empty((len(bonds), 4))
        for block in _blocks(len(bonds)):
            self.levels[block] = np.linalg.eigvalsh(self.matrices(block))
        error = np.abs(self.levels[:, 0] - self.minima) + self._noise
        fault = "the bound is not the local term's lowest eigenvalue"
        require_all(error <= self.resolved, self.qubits, fault)

    def _spread(self, extents: Extents, bonds: Indices) -> tuple[Floats, Floats]:
        """That of each local term's bond, and for each qubit its own with those of its bonds."""
        own = np.append(extents.bonds, 0)[bonds] / self.unit
        return own, extents.qubits / self.unit + self.by_qubit(np.column_stack([own, own]))

    def matrices(self, terms: slice | Indices) -> Complexes:
        return np.tensordot(np.hstack([self.shares[terms], self.couplings[terms]]), STRINGS[SHARES + BOTH], 1)

    def by_qubit(self, ends: Floats) -> Floats:
        """For each qubit, the sum of a number that each local term gives each of its two ends."""
        return np.asarray(np.bincount(self.qubits.ravel() + 1, ends.ravel(), self._model.num_qubits + 1)[1:], float)

    def mismatch(self) -> Floats:
        """By how much the shares miss each field."""
        sums = [self.by_qubit(self.shares[:, axis::3]) for axis in range(3)]
        return np.abs(np.column_stack(sums) - self.fields)

    def rounding(self, parts: Indices) -> Floats:
        """How far rounding can have moved each part's sum of terms, or their eigenvalues. Each qubit has a part."""
        noise = np.bincount(parts[self.qubits[:, 0]], self._noise, len(parts))
        noise = noise + np.bincount(parts, self._qubit_noise, len(parts))
        summing = np.minimum(self._sizes.error / self.unit, noise * (1 + self._sizes.summands * EPSILON / NOISE))
        return np.asarray(np.bincount(parts, self.mismatch().sum(axis=1), len(parts)) + noise + summing)

    def check_sum(self) -> None:
        fits = self.mismatch().max(axis=1) <= self._resolution * self._at_qubit + self._qubit_noise
        require_all(fits, np.arange(len(fits)), _WRONG_SUM)
        if not self._is_near(float(self._decomposition.constant), self._model.constant):
            raise VerificationError("the constant is not the Hamiltonian's")

    def check_even(self) -> None:
        """Each bond keeps what was written inside it, and has an even share of the rest."""
        paired = self.qubits[:, 1] >= 0
        qubits = self.qubits[paired]
        degrees = np.bincount(qubits.ravel(), minlength=len(self.fields))
        inside = np.concatenate([self._model.inside.reshape(-1, 6), np.zeros((1, 6))])[self._bonds[paired]]
        even = (inside + (self._model.alone[qubits] / degrees[qubits, None]).reshape(-1, 6)) / self.unit
        fits = np.abs(self.shares[paired] - even).max(axis=1) <= self.resolved[paired]
        require_all(fits & ((self._bonds[paired] >= 0) | ~even.any(axis=1)), qubits, UNEVEN)

    def _is_near(self, claimed: float, energy: float) -> bool:
        room = float(self._resolution * self._at_qubit.sum() + self._qubit_noise.sum()) * self.unit
        return abs(claimed - energy) <= room + self._model.error + 4 * EPSILON * abs(energy)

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
        lowest = energies - self.levels[:, 0] <= self._room
        require_all(lowest, self.qubits, "the state does not have the lowest energy")

    def _eigenstates(self, terms: slice | Indices, step: float) -> tuple[Complexes, Bools, Floats]:
        """Columns for the levels, which are below `step`, and how much of each other one rounding may mix into them."""
        levels, vectors = np.linalg.eigh(self.matrices(terms))
        noise, above = self._noise[terms, None], levels - levels[:, :1]
        low = above <= np.maximum(noise, step * (1 - self.tolerance) - noise)
        distances = np.where(low, np.inf, above) - np.where(low, above, 0).max(axis=1, keepdims=True)
        return vectors, low, np.minimum(noise / distances, 1)

    def check_constraints(self, rows: ConstraintRows, step: float) -> None:
        """No constraint forbids a level of its local term that is less than `step` above the lowest."""
        for block in _blocks(len(self._residuals)):
            states, low, mixed = self._eigenstates(self._decomposition.owners[block], step / self.unit)
            residuals = np.abs(rows.of(block) @ states).max(axis=1)
            seen, unseen = (residuals * low).max(axis=1), (residuals * mixed).sum(axis=1)
            self._residuals[block], allows = seen + unseen, seen <= self._resolution + unseen
            require_all(allows, rows.qubits[block], "the constraint forbids a lowest state of the local term")

    def check_narrow_levels(self, rows: ConstraintRows) -> None:
        """A level that a ground state may occupy, within the tolerance, is forbidden only as faintly as it lies low."""
        heights = self.levels - self.levels[:, :1]
        widths = np.maximum(heights[:, 3], self._least_width)[:, None]
        narrow = (heights > self._noise[:, None]) & (heights < np.minimum(4 * self._room[:, None], _NARROW * widths))
        doubtful = np.flatnonzero(narrow.any(axis=1)[self._decomposition.owners])
        for chosen in (doubtful[block] for block in _blocks(len(doubtful))):
            terms = self._decomposition.owners[chosen]
            residuals = np.abs(rows.of(chosen) @ np.linalg.eigh(self.matrices(terms))[1]).max(axis=1)
            most = _PROPORTION * (heights[terms] + self._noise[terms, None]) / widths[terms] + self._resolution
            faint = ((residuals <= most) | ~narrow[terms]).all(axis=1)
            require_all(faint, rows.qubits[chosen], "the constraint forbids a level too near the lowest to tell apart")

    def loose_terms(self, rows: ConstraintRows) -> Indices:
        """Those whose constraints together allow a state above the lowest level, or forbid it too faintly to count."""
        order = np.argsort(self._decomposition.owners, kind="stable")
        counts = np.bincount(self._decomposition.owners, minlength=len(self.qubits))
        starts, loose = np.cumsum(counts) - counts, np.zeros(len(counts), bool)
        for block in _blocks(len(counts)):
            levels, states = np.linalg.eigh(self.matrices(block))
            heights = levels - levels[:, :1]
            high = heights > self.resolved[block, None]
            joined = rows.of(order[starts[block]])
            for extra in range(1, counts[block].max()):
                more = np.flatnonzero(counts[block] > extra)
                both = np.concatenate([joined[more], rows.of(order[starts[block][more] + extra])], axis=1)
                joined[more, :4], joined[more, 4:] = np.linalg.qr(both, mode="r"), 0
            # Each high level is scaled to the highest, and the low ones are filled in, so that the rank must be full.
            scaled = joined @ states * np.divide(heights[:, 3:], heights, np.zeros_like(heights), where=high)[:, None]
            filled = np.concatenate([scaled, np.eye(4) * ~high[:, None]], axis=1)
            loose[block] = np.linalg.svd(filled, compute_uv=False)[:, 3] < 1 / _PROPORTION
        return np.flatnonzero(loose)

    def residual(self, core: list[int]) -> float:
        """After `check_constraints`, the largest residual that a lowest state may leave in these constraints."""
        return float(self._residuals[core].max(initial=0))

    def check_sum_to_rounding(self, terms: Bools) -> None:
        """On the qubits of these terms. Adding up a qubit's shares costs a rounding for each."""
        qubits = np.setdiff1d(self.qubits[terms], -1)
        noise = self._qubit_noise * (1 + self._sizes.summands * EPSILON / NOISE)
        require_all((self.mismatch().max(axis=1) <= noise)[qubits], qubits, _WRONG_SUM)

    def lowest_basis_states(self, to_rounding: bool) -> BasisStates:
        axes, diagonal = axes_of(self.shares != 0, self.couplings != 0)
        zz, (a, b) = self.couplings.sum(axis=1), self.shares.reshape(-1, 2, 3).sum(axis=2).T
        heights = np.column_stack([zz + a + b, a - b - zz, b - a - zz, zz - a - b]) - self.levels[:, :1]
        room = self._noise if to_rounding else self.resolved
        return BasisStates(axes, (heights <= room[:, None]) & diagonal[:, None])

    def check_balanced(self, terms: Bools) -> None:
        """The even mixtures of the lowest states of these terms give each qubit one Bloch vector."""
        spins, slack = np.empty((len(self.qubits), 2, 3)), np.empty(len(self.qubits))
        for block in _blocks(len(spins)):
            vectors, low, mixed = self._eigenstates(block, 0)
            projectors = (vectors * low[:, None]) @ vectors.conj().transpose(0, 2, 1)
            spins[block] = spins_of(projectors / low.sum(axis=1)[:, None, None])
            slack[block] = self.tolerance + np.minimum(4 * mixed.max(axis=1), _MOST_BLUR)
        # Flipping both spins leaves a term without shares as it is.
        spins[np.abs(self.shares).max(axis=1) <= self._noise] = 0
        ends = np.flatnonzero((self.qubits >= 0) & terms[:, None])
        qubits, at_ends = self.qubits.ravel()[ends], spins.reshape(-1, 3)
        chosen = np.zeros(self._model.num_qubits, np.int64)
        chosen[qubits] = ends
        others = chosen[qubits]
        apart = np.abs(at_ends[ends] - at_ends[others]).max(axis=1) > slack[ends // 2] + slack[others // 2]
        ends, others = ends[apart], others[apart]
        # Equal terms have equal states, however blurred.
        difference = np.abs(self._seen_from(ends) - self._seen_from(others)).max(axis=1)
        require_all(difference <= self._noise[ends // 2] + self._noise[others // 2], qubits[apart], UNBALANCED)

    def _seen_from(self, ends: Indices) -> Floats:
        """The coefficients of local terms, each with the qubit of the given end first."""
        shares, couplings = self.shares[ends // 2], self.couplings[ends // 2]
        turned = np.hstack([np.roll(shares, 3, axis=1), couplings.reshape(-1, 3, 3).swapaxes(1, 2).reshape(-1, 9)])
        return np.where(ends[:, None] % 2, turned, np.hstack([shares, couplings]))
