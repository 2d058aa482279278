"""The mean of a Pauli string over a cluster whose cycles exclude nothing.

Its k + 1 solutions are the symmetric states, after a matrix (a *frame*) has acted on each qubit. The Dicke basis has
one for each number of turned spins. If some axis is kept by every constraint, as in XXZ models, the Dicke states along
it are orthogonal, and doubles suffice. Otherwise their overlaps have to be inverted.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats
from qsat2.results.observables import PAULI
from qsat2.solution_space.averaging.axes import axial_bases, is_isotropic, unitary_frames
from qsat2.solution_space.averaging.dicke_basis import dicke_matrices
from qsat2.solution_space.averaging.gram_inverse import mean_in_balls, require_small
from qsat2.solution_space.enumeration.spanning_tree import Tree
from qsat2.solution_space.in_floats.stochastic_arithmetic import RefusalError
from qsat2.solution_space.reduction.clusters import Clusters, Seed

if TYPE_CHECKING:
    from qsat2.runtime.deadline import Deadline

_DISTURBANCE = 2.0**-50


def symmetric_mean(clusters: Clusters, cluster: int, letters: Mapping[int, str], deadline: Deadline) -> float:
    """`letters` are on qubits of this cluster."""
    if clusters.sizes[cluster] == 1:
        return 0.0
    deadline.reason = f"the string touches {clusters.sizes[cluster]:,} entangled qubits"
    tree = Tree(clusters, Seed(int(clusters.roots[cluster]), clusters.states.zero))
    touched = np.flatnonzero(np.isin(tree.qubits, list(letters)))
    paulis = np.array([PAULI[letters[qubit]] for qubit in tree.qubits[touched].tolist()])
    if is_isotropic(tree):
        # Part of the even mixture of symmetric states is the even mixture of its own symmetric states.
        return _dicke_mean(unitary_frames(tree, touched), paulis, np.zeros(len(touched)), np.zeros(0), deadline)
    if (axial := axial_bases(tree, deadline)) is not None:
        bases, weights = axial
        return _dicke_mean(bases[touched], paulis, weights[touched], np.delete(weights, touched), deadline)

    require_small(len(tree) + 1)
    deadline.reason += " that keep no axis, whose overlaps must be inverted"
    matrices = partial(dicke_matrices, tree, dict(zip(touched.tolist(), paulis, strict=True)), deadline)
    mean = mean_in_balls(partial(matrices, 0.0), deadline)
    if not tree.field.exact and abs(mean_in_balls(partial(matrices, _DISTURBANCE), deadline) - mean) > (
        max(tree.field.tolerance, 1e-12)
    ):
        raise RefusalError
    return mean


def _dicke_mean(bases: Complexes, paulis: Complexes, weights: Floats, others: Floats, deadline: Deadline) -> float:
    """Each qubit has an orthonormal basis, and the logarithm of the weight of its second state against its first.

    A Dicke state gives each of its sets of turned spins the product of their weights as its probability.
    """
    order = np.argsort(-weights, kind="stable")
    # The string between the Dicke states of the touched qubits so far. Each step is an isometry, so errors do not grow.
    elements, ratios = np.ones((1, 1), complex), np.zeros(0)
    for local, weight in zip((bases.conj().transpose(0, 2, 1) @ paulis @ bases)[order], weights[order], strict=True):
        deadline.check()
        kept = np.exp(-np.logaddexp(0, np.append(-np.inf, weight - ratios)) / 2)
        turned = np.exp(-np.logaddexp(0, np.append(ratios - weight, -np.inf)) / 2)
        grown = np.zeros((len(elements) + 1,) * 2, complex)
        for a, left in enumerate((kept, turned)):
            for b, right in enumerate((kept, turned)):
                grown[a : a + len(left), b : b + len(left)] += np.outer(local[a, b] * left, right) * elements
        elements, ratios = grown, _with_spin(ratios, weight)
    other_ratios = np.zeros(0)
    for weight in np.sort(others)[::-1].tolist():
        deadline.check()
        other_ratios = _with_spin(other_ratios, weight)

    # For each Dicke state of the whole cluster, the odds of each share that the touched qubits can have in it.
    turned_spins = np.arange(len(weights) + len(others) + 1)[:, None]
    rest = turned_spins - np.arange(len(weights) + 1)
    possible = (rest >= 0) & (rest <= len(others))
    steps = ratios - np.append(other_ratios, 0)[np.clip(rest[:, 1:], 0, len(others))]
    logs = np.zeros(rest.shape)
    logs[:, 1:] = np.cumsum(np.where(possible[:, 1:] & possible[:, :-1], steps, 0), axis=1)
    logs[~possible] = -np.inf
    odds = np.exp(logs - logs.max(axis=1, keepdims=True))
    return float((odds @ elements.diagonal().real / odds.sum(axis=1)).mean())


def _with_spin(ratios: Floats, weight: float) -> Floats:
    """The logarithms of each Dicke state's total weight over that of the one before, after one more qubit."""
    gains = np.logaddexp(0, weight - ratios)
    return np.asarray(np.append(ratios + gains, weight) - np.append(0, gains))
