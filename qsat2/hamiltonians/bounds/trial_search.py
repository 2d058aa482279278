"""The search for a product of one- and two-qubit states with a low energy. It is seeded, so it repeats itself.

By the variational principle, any state's energy is an upper bound, so nothing here need be trusted. For each of a few
matchings, several copies are annealed side by side, and the lowest is then polished.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Floats, Indices
from qsat2.hamiltonians.bounds.pairing import entanglement, gains, heavy_matching
from qsat2.hamiltonians.bounds.scaled_model import Expectations, copies
from qsat2.hamiltonians.bounds.variational_energy import (
    Product,
    VariationalEnergy,
    energy_rounded_up,
    spins_of,
    unpaired,
)
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.runtime.deadline import Deadline

# In qubits plus bonds: how much is annealed side by side, and how much one search may visit over all of its steps.
_SIDE_BY_SIDE = 3000
_VISITS = 5_000_000
_MOST_STARTS = 32
_FEWEST_STEPS = 10
_ANNEALING_STEPS = 150
_POLISHING_STEPS = 1000
_NOISE = 0.6


class TrialSearch:
    """`best` is the lowest product so far, and `energy` its energy, rounded up."""

    def __init__(self, model: Doubles) -> None:
        self._model = model
        self._rng = np.random.default_rng(0)
        size = model.num_qubits + len(model.pairs)
        self._starts = min(max(_SIDE_BY_SIDE // size, 1), _MOST_STARTS)
        self._steps = max(_VISITS // size, _FEWEST_STEPS)
        self._tried: set[bytes] = set()
        self.best = unpaired(-model.fields)
        self.energy = energy_rounded_up(model, self.best)

    def offer(self, product: Product) -> None:
        """It must gain more than rounding, so that a simple state is not given up for a needlessly entangled one."""
        energy = energy_rounded_up(self._model, product)
        if energy < self.energy - 1e-13 * abs(self.energy):
            self.best, self.energy = product, energy

    def try_descending(self, deadline: Deadline) -> None:
        """A few steps from parallel spins, for a fair state at once."""
        model, objective = self._model, VariationalEnergy(self._model, self.best.matching)
        spins = self._parallel(1)
        self.offer(objective.annealed(spins, np.zeros(model.num_qubits), _FEWEST_STEPS, self._rng, deadline))

    def try_single_spins(self, deadline: Deadline) -> None:
        self._anneal(self.best.matching[:0], None, deadline)

    def try_strong_bonds(self, deadline: Deadline, shuffle: float = 0) -> None:
        """Pair the qubits that would gain most if no other spin pointed anywhere, as among singlets."""
        weights = gains(self._model, np.zeros_like(self._model.fields))
        weights -= np.linalg.norm(self._model.fields, axis=1)[self._model.pairs].sum(axis=1)
        self._anneal_new(weights * np.exp(shuffle * self._rng.standard_normal(len(weights))), deadline)

    def try_pairing_the_best(self, deadline: Deadline) -> None:
        """Pair the qubits that would gain most among the spins of the best state."""
        spins = spins_of(self._model, self.best)[0]
        self._anneal(heavy_matching(self._model, gains(self._model, spins), deadline), spins, deadline)

    def try_resembling(self, values: Expectations, deadline: Deadline) -> None:
        """Start from what a lower bound has learnt of the ground states."""
        self._anneal(heavy_matching(self._model, entanglement(self._model, values), deadline), values.spins, deadline)

    def _parallel(self, copies: int) -> Floats:
        directions = self._rng.standard_normal((copies, 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        return directions.repeat(self._model.num_qubits, axis=0)

    def _anneal_new(self, weights: Floats, deadline: Deadline) -> None:
        matching = heavy_matching(self._model, weights, deadline)
        if matching.tobytes() not in self._tried:
            self._tried.add(matching.tobytes())
            self._anneal(matching, np.zeros_like(self._model.fields), deadline)

    def _anneal(self, matching: Indices, start: Floats | None, deadline: Deadline) -> None:
        """The first copy only descends from the start, and the others are shaken more and more.

        Without a start, each copy has all its spins parallel, since disorder would leave walls in a large ferromagnet.
        """
        if deadline.passed:
            return
        model, count, rng = self._model, self._starts, self._rng
        noise = _NOISE * np.arange(count) / max(count - 1, 1) if count > 1 else np.array([_NOISE / 2 * (start is None)])
        spins = self._parallel(count) if start is None else np.tile(start, (count, 1))
        matchings = (matching + len(model.pairs) * np.arange(count)[:, None]).ravel()
        objective = VariationalEnergy(copies(model, count), matchings)
        steps = min(self._steps, _ANNEALING_STEPS)
        found = objective.annealed(spins, noise.repeat(model.num_qubits), steps, rng, deadline.part(1 / 2))
        lowest = int(objective.energies(found).reshape(count, -1).sum(axis=1).argmin())
        spinors, vectors = found.spinors.reshape(count, -1, 2), found.vectors.reshape(count, -1, 4)
        self.offer(product := Product(spinors[lowest], matching, vectors[lowest]))
        if not deadline.passed:
            objective = VariationalEnergy(model, matching) if count > 1 else objective
            self.offer(objective.polished(product, min(self._steps // 4, _POLISHING_STEPS), rng, deadline))
