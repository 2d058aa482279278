"""Checking that a cut shows a decomposition to be a best one. `MinimumCut` in `record` gives the argument.

It takes no flow and no arithmetic: only along which axes each local term is diagonal, and which basis states are
lowest in it.
"""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Bools, Indices
from qsat2.hamiltonians.audit.bond_matching import require_all
from qsat2.hamiltonians.decomposition.record import Decomposition, MinimumCut

# The spins of both qubits, in the states 00, 01, 10 and 11.
SPINS = (1, 1), (1, -1), (-1, 1), (-1, -1)


class BasisStates(NamedTuple):
    """For each local term: its two `axes`, with -1 where it does not act, and which of the four states are `lowest`.

    None is, unless the term is diagonal.
    """

    axes: Indices
    lowest: Bools


def axes_of(shares: Bools, couplings: Bools) -> tuple[Indices, Bools]:
    """The axes of local terms that have these of their six and nine coefficients, and whether each term is diagonal."""
    square = couplings.reshape(-1, 3, 3)
    letters = shares.reshape(-1, 2, 3) | np.stack([square.any(axis=2), square.any(axis=1)], axis=1)
    counts = letters.sum(axis=2)
    return np.where(counts > 0, letters.argmax(axis=2), -1), np.asarray((counts <= 1).all(axis=1))


def check_cut(decomposition: Decomposition, states: BasisStates, cut: MinimumCut, chosen: Bools) -> None:
    """Only the `chosen` terms are looked at."""
    if len(cut.spins) != decomposition.num_qubits:
        raise VerificationError("the evidence does not have a spin for each qubit")
    acting = (states.axes >= 0) & chosen[:, None]
    qubits, axes, common = decomposition.qubits[acting], states.axes[acting], np.zeros(len(cut.spins), np.int64)
    common[qubits] = axes
    require_all(common[qubits] == axes, qubits, "the terms have different axes, so the cut's spin means nothing")
    # A term on one qubit does not care about the second.
    first, second = np.append(cut.spins, 0)[decomposition.qubits].T
    fits = ~chosen
    for (j, (a, b)), (k, (c, d)) in combinations_with_replacement(enumerate(SPINS), 2):
        fits |= states.lowest[:, j] & states.lowest[:, k] & (2 * first == a + c) & (2 * second == b + d)
    require_all(fits, decomposition.qubits, "no lowest states have the cut's spins, so another division may do better")
