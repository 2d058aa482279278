"""Refuting a model that conserves the magnetisation along an axis, by the instability of its polarised states.

`Polarised`, in `record.py`, says why that is enough. On a tree, Gaussian elimination from the leaves finds an
instability if there is one: a leaf gives its bond all that a flipped spin costs there, and the bond takes from the
next qubit the least that keeps the polarised state lowest. A qubit that is left with nothing shows the instability.
It takes linear time, and each error is relative to the terms at hand, however weak they are.
"""

from __future__ import annotations

import math

import numpy as np

from qsat2.graphs.buffers import Bools, Floats, Ints
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver, Outcome
from qsat2.hamiltonians.decomposition.local_terms.float_terms import rounded_terms
from qsat2.hamiltonians.decomposition.proposing.guesses import in_proportion
from qsat2.hamiltonians.decomposition.record import Polarised
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.numbers import expression as ex


def polarised_refutation(solver: DecompositionSolver) -> Outcome | None:
    """The evidence needs no particular sharing, so it comes with a cheap one."""
    model, slack = solver.model, max(constants.INSTABILITY, 0 if solver.exact else solver.tolerance)
    if (evidence := _unstable_polarisation(model, slack)) is None:
        return None
    outcome = solver.solved(rounded_terms(model, in_proportion(model).rounded()))
    return None if outcome.free else outcome._replace(evidence=evidence)


def _unstable_polarisation(model: PauliModel, slack: float) -> Polarised | None:
    """An instability counts only beyond `slack` times the terms that it involves."""
    pairs, couplings = model.pairs, model.doubles.couplings
    parts = component_labels(len(model.degrees), pairs)
    for axis in range(3):
        a, b = (axis + 1) % 3, (axis + 2) % 3
        hopping, along = np.hypot(couplings[:, a, a], couplings[:, a, b]), couplings[:, axis, axis]
        unfit = (hopping == 0) | (couplings[:, a, a] != couplings[:, b, b])
        fit = np.bincount(parts, minlength=len(parts)) > 2
        fit[parts[pairs[unfit, 0]]] = fit[parts[model.fields[:, [a, b]].any(axis=1)]] = False
        if not fit.any():
            continue
        fit[parts[_asymmetric(model, axis)]] = False
        fields, found = model.fields[:, axis], []
        costs = slack * (np.abs(fields) + model.at_qubits(hopping + np.abs(along))) - model.at_qubits(along)
        for sign in (1, -1):
            found.append(_LeafElimination(model, parts, fit, costs - sign * fields, hopping, -2 * along))
            fit = found[-1].failures >= 0
        if fit.any():
            return Polarised(axis, np.array([each.occupations(int(fit.argmax())) for each in found]))
    return None


def _asymmetric(model: PauliModel, axis: int) -> Bools:
    """The qubits where a rotation about the axis changes a term, before any rounding."""
    a, b, couplings, fields = (axis + 1) % 3, (axis + 2) % 3, model.sums.couplings, model.sums.fields
    crossed = [3 * axis + a, 3 * axis + b, 3 * a + axis, 3 * b + axis]
    changed = [
        row[4 * a] != row[4 * b] or row[3 * a + b] != ex.negate(row[3 * b + a]) or any(row[k] for k in crossed)
        for row in couplings.rows
    ]
    found: Bools = np.array([bool(row[a] or row[b]) for row in fields.rows])[fields.kinds]
    found[model.pairs[np.array(changed)[couplings.kinds]]] = True
    return found


class _LeafElimination:
    """`failures` has, for each of the `chosen` parts, a qubit that was left with nothing, or -1."""

    def __init__(
        self, model: PauliModel, parts: Ints, chosen: Bools, costs: Floats, hopping: Floats, binding: Floats
    ) -> None:
        pairs = model.pairs
        self.failures = np.full(len(parts), -1)
        # A leaf, the next qubit, and the logarithm of the ratio of their occupations.
        self._steps: list[tuple[int, int, float]] = []
        left, degrees, ends = costs.tolist(), model.degrees.tolist(), pairs.sum(axis=1, dtype=np.int64).tolist()
        # The sum of the numbers of a qubit's bonds names the last one.
        bonds = np.zeros(len(parts), np.int64)
        np.add.at(bonds, pairs, np.arange(len(pairs))[:, None])
        waiting = np.flatnonzero(chosen[parts] & ((model.degrees == 1) | (costs <= 0))).tolist()
        for leaf in waiting:
            if self.failures[parts[leaf]] >= 0:
                continue
            if left[leaf] <= 0:
                self.failures[parts[leaf]] = leaf
            elif degrees[leaf] == 1:
                bond = int(bonds[leaf])
                other, hop = ends[bond] - leaf, float(hopping[bond])
                one, both = hop / left[leaf] * hop, float(binding[bond]) - left[leaf]
                self._steps.append((leaf, other, 2 * (math.log(hop) - math.log(left[leaf])) if one > both else 0.0))
                left[other] -= max(one, both)
                bonds[other] -= bond
                degrees[leaf], degrees[other] = 0, degrees[other] - 1
                if degrees[other] == 1 or left[other] <= 0:
                    waiting.append(other)

    def occupations(self, part: int) -> Floats:
        logarithms = np.full(len(self.failures), -np.inf)
        logarithms[self.failures[part]] = 0
        for leaf, other, ratio in reversed(self._steps):
            logarithms[leaf] = logarithms[other] + ratio
        return np.asarray(np.exp(logarithms - logarithms.max()))
