"""Choosing the bonds that a trial state entangles.

Pairs may share no qubit, so this is a maximum-weight matching, with an estimate of each bond's gain as its weight. It
is found greedily, and on small graphs also as an integer programme. Any matching gives a true upper bound.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from qsat2.graphs.buffers import Floats, Indices, int_array
from qsat2.hamiltonians.bounds.scaled_model import Expectations
from qsat2.hamiltonians.bounds.variational_energy import bond_matrices
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.runtime.deadline import Deadline
from qsat2.runtime.interrupts import interruptibly

_MOST_BONDS_FOR_THE_BEST = 2000
_NEGLIGIBLE = 1e-9


def gains(model: Doubles, spins: Floats) -> Floats:
    """How far each bond could lower the energy by taking its best joint state, while all other spins stay."""
    ends = spins[model.pairs]
    pulls = np.stack(
        [np.einsum("eab,eb->ea", model.couplings, ends[:, 1]), np.einsum("eab,ea->eb", model.couplings, ends[:, 0])], 1
    )
    felt = model.fields.copy()
    np.add.at(felt, model.pairs, pulls)
    outside = felt[model.pairs] - pulls
    now = np.einsum("esa,esa->e", ends, outside + pulls / 2)
    return np.asarray(now - np.linalg.eigvalsh(bond_matrices(outside, model.couplings))[:, 0])


def entanglement(model: Doubles, values: Expectations) -> Floats:
    """For each bond, the squared correlations that its two spins alone do not explain: 3 for a singlet."""
    explained = np.einsum("ea,eb->eab", *values.spins[model.pairs.T])
    return np.asarray(np.square(values.correlations - explained).sum(axis=(1, 2)))


def heavy_matching(model: Doubles, weights: Floats, deadline: Deadline) -> Indices:
    """Bonds that share no qubit, with a large total weight. Any matching is valid, so a greedy one may stand in."""
    candidates = np.flatnonzero(weights > _NEGLIGIBLE)
    # Rounding must not reorder equal bonds: taken in the order given, those of a lattice leave few qubits out.
    candidates = candidates[np.argsort(-weights[candidates].astype(np.float32), kind="stable")]
    matching = _greedy(model, candidates)
    if 2 < len(candidates) <= _MOST_BONDS_FOR_THE_BEST and (seconds := deadline.remaining) > 0:
        best = _greedy(model, candidates[_best(model.pairs[candidates], weights[candidates], seconds)])
        matching = max(matching, best, key=lambda bonds: weights[bonds].sum())
    return np.sort(matching)


def _greedy(model: Doubles, bonds: Indices) -> Indices:
    taken, matching = bytearray(model.num_qubits), []
    for bond, u, v in zip(bonds.tolist(), *model.pairs[bonds].T.tolist(), strict=True):
        if not (taken[u] or taken[v]):
            taken[u] = taken[v] = True
            matching.append(bond)
    return np.array(matching, np.int64)


def _best(pairs: Indices, weights: Floats, seconds: float) -> Indices:
    from scipy import optimize, sparse

    # A sparse array keeps the width of its indices, and HiGHS in older SciPy takes only 32 bits.
    places = int_array(pairs.ravel()), int_array(np.arange(pairs.size) // 2)
    incidence = sparse.csr_array((np.ones(pairs.size), places))
    search = partial(
        optimize.milp,
        -weights / weights.max(),
        constraints=optimize.LinearConstraint(incidence, ub=1),
        integrality=1,
        bounds=(0, 1),
        options={"presolve": False, "node_limit": 20, "time_limit": seconds},
    )
    found = interruptibly(search)
    return np.flatnonzero([] if found.x is None else found.x > 0.5)
