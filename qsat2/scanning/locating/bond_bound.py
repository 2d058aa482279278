"""The best lower bound that the bonds give at one value, and the product states that its dual solution suggests.

For any sharing of the fields, the bonds' lowest levels add up to a lower bound on the energy, and the best sharing
solves a semidefinite programme. Its dual is a density matrix for each bond, such that all agree on each qubit. Where
the model is frustration-free, those lie in the bonds' lowest levels, as each ground state does. So their means and
correlations are rounded to a product state, which is then relaxed. Nothing here is trusted: it only starts a search.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from qsat2 import limits
from qsat2.errors import LimitError
from qsat2.graphs.buffers import Floats, Indices, int_array
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.bounds.pairing import entanglement, gains, heavy_matching
from qsat2.hamiltonians.bounds.scaled_model import Expectations
from qsat2.hamiltonians.bounds.variational_energy import (
    Product,
    VariationalEnergy,
    bond_matrices,
    spinors_along,
    spins_of,
)
from qsat2.hamiltonians.conic import Blocks, maximise_minima
from qsat2.hamiltonians.decomposition.proposing.colouring import promising_colourings
from qsat2.hamiltonians.decomposition.proposing.programme import programme_for, share_strings
from qsat2.hamiltonians.hamiltonian import terms_of
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, expansions_of
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.runtime.deadline import Deadline
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.eigenstates import State, dot

# A pair is tried if the bonds beside it are this near to rank 1, beside its own couplings. At rank 1 it can be exact.
_NEARLY_ISING = 0.3
_FEWEST_STEPS, _MOST_STEPS = 15, 100


def energy_of(model: Doubles, values: Expectations) -> float:
    return float((model.couplings * values.correlations).sum() + (model.fields * values.spins).sum())


def placement_of(ends: Indices, width: int) -> sparse.csr_array:
    """The map from `width` unknowns for each colour to those of each end of each block."""
    columns = (width * ends.reshape(-1, 1) + np.arange(width)).ravel()
    return sparse.csr_array((np.ones(len(columns)), (np.arange(len(columns)), columns)))


class BondBound:
    """The programme of the search for a sharing. Its colouring is the same at every value."""

    def __init__(self, curve: CouplingCurve, deadline: Deadline) -> None:
        typical = PauliModel(terms_of(curve.typical_member()), exact=True)
        colouring = next((each for each in promising_colourings(typical) if each.complete), None)
        if colouring is None or (programme := programme_for(typical, colouring)) is None:
            raise LimitError(f"a scan is limited to {limits.SHARING_BONDS:,} bonds that symmetry does not make alike")
        self.colouring, self.programme, self._curve, self._deadline = colouring, programme, curve, deadline
        real = not (curve.couplings[:, 1::2].any() or curve.fields[:, 1].any())
        self._axes = [0, 2] if real else [0, 1, 2]
        self._placement = placement_of(programme.ends, len(self._axes))
        self._equations = sparse.kron(programme.counts, sparse.eye_array(len(self._axes)), "csr")
        self._rng, self._levels = np.random.default_rng(0), _breadth_first(curve.pairs, len(curve.degrees))

    def solved(self, model: Doubles) -> Expectations | None:
        """The values in the dual solution. Their energy is the bound here, and is no less than the bound elsewhere."""
        couplings = model.couplings.reshape(-1, 9)[self.colouring.first_bonds]
        programme = self.programme._replace(couplings=couplings)
        constants = programme.matrices(np.zeros((len(programme.scales), 3)))
        blocks = Blocks(constants, share_strings(self._axes), self._placement, programme.weights)
        targets = model.fields[programme.sites][:, self._axes].ravel()
        optimum = maximise_minima([blocks], self._equations, targets, self._deadline)
        self._deadline.check()
        if optimum is None:
            return None
        values = 4 * expansions_of(programme.symmetrised(optimum.densities[0]))[self.colouring.blocks]
        spins = np.zeros_like(model.fields)
        spins[model.pairs] = values[:, SHARES].reshape(-1, 2, 3)
        return Expectations(values[:, BOTH].reshape(-1, 3, 3), spins)

    def suggested(self, model: Doubles, values: Expectations) -> Iterator[State]:
        """Along a spanning tree, each spin departs from its mean as its correlation with the one before predicts."""
        means, pairs = values.spins, model.pairs
        covariances = values.correlations - means[pairs[:, 0], :, None] * means[pairs[:, 1], None]
        directed = np.stack([covariances, covariances.swapaxes(1, 2)], axis=1)
        fluctuations = self._rng.standard_normal(means.shape) * [1, 0.01 if len(self._axes) == 2 else 1, 1]
        for depth, (bonds, ends) in enumerate(self._levels):
            parents, children, maps = pairs[bonds, 1 - ends], pairs[bonds, ends], directed[bonds, ends]
            if not depth:
                strongest = np.linalg.matrix_power(maps.swapaxes(1, 2) @ maps, 4)
                fluctuations[parents] = _directions(dot(strongest, fluctuations[parents, None]))
            predicted = dot(maps, fluctuations[parents, None])
            fluctuations[children] = _directions(predicted + 1e-9 * fluctuations[children])
        spins = _directions(means + np.sqrt((1 - dot(means, means)).clip(0))[:, None] * _directions(fluctuations))
        yield State(spins, np.empty(0, np.int64))
        if len(matching := self._matching(model, values)):
            yield State(spins, matching)

    def _matching(self, model: Doubles, values: Expectations) -> Indices:
        sizes = np.linalg.svd(model.couplings, compute_uv=False)
        around = np.bincount(model.pairs.ravel(), sizes[:, 1].repeat(2))[model.pairs].sum(axis=1) - 2 * sizes[:, 1]
        weights = entanglement(model, values) * (around < _NEARLY_ISING * sizes[:, 0])
        return heavy_matching(model, np.where(weights > 1e-6, weights, 0), self._deadline.part(0))

    def relaxed(self, model: Doubles, state: State) -> tuple[State, Expectations]:
        """Near a local minimum of the energy."""
        energy, steps = VariationalEnergy(model, state.matching), min(_FEWEST_STEPS + model.num_qubits, _MOST_STEPS)
        product = energy.annealed(state.spins, np.zeros(model.num_qubits), 3, self._rng, self._deadline)
        spins = spins_of(model, energy.polished(product, steps, self._rng, self._deadline))[0]
        spins[model.pairs[state.matching]] = 0
        return (state := state._replace(spins=spins)), expectations_of(model, state)


def expectations_of(model: Doubles, state: State) -> Expectations:
    """Each pair is in its lowest state."""
    spins, matching, inner = state.spins, state.matching, np.empty((0, 3, 3))
    if len(matching):
        fields = VariationalEnergy(model, matching).felt(spins)[model.pairs[matching]]
        vectors = np.linalg.eigh(bond_matrices(fields, model.couplings[matching]))[1][..., 0]
        spins, inner = spins_of(model, Product(spinors_along(spins), matching, vectors))
    correlations = spins[model.pairs[:, 0], :, None] * spins[model.pairs[:, 1], None]
    correlations[matching] = inner
    return Expectations(correlations, spins)


def with_another_pair(model: Doubles, state: State) -> State | None:
    """The bond between two single spins that gains most by it is entangled."""
    is_single = np.asarray(state.spins.any(axis=1))
    gain = gains(model, expectations_of(model, state).spins) * is_single[model.pairs].all(axis=1)
    spins, bond = state.spins.copy(), int(gain.argmax())
    spins[model.pairs[bond]] = 0
    return State(spins, np.append(state.matching, bond)) if gain[bond] > 0 else None


def _directions(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-150))


def _breadth_first(pairs: Indices, count: int) -> list[tuple[Indices, Indices]]:
    """For each depth of a spanning forest, its bonds and which end of each is the deeper."""
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(int_array(pairs.T))), (count, count))
    roots = np.unique(component_labels(count, int_array(pairs)), return_index=True)[1]
    depths = dijkstra(graph, False, roots, min_only=True)[pairs]
    bonds, ends = np.nonzero(depths > depths[:, ::-1])
    chosen = np.unique(pairs[bonds, ends], return_index=True)[1]
    chosen = chosen[np.argsort(depths[bonds, ends][chosen], kind="stable")]
    starts = np.flatnonzero(np.diff(depths[bonds, ends][chosen])) + 1
    return [(bonds[level], ends[level]) for level in np.split(chosen, starts)]
