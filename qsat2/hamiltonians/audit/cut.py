"""Checking that a cut shows a decomposition to be a best one. `MinimumCut` in `record` gives the argument.

It takes no flow and no arithmetic: only which basis states are lowest in each local term.
"""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Bools
from qsat2.hamiltonians.audit.bond_matching import require_all
from qsat2.hamiltonians.decomposition.record import Decomposition, MinimumCut

# Z on both qubits, in the states 00, 01, 10 and 11.
_SPINS = (1, 1), (1, -1), (-1, 1), (-1, -1)


def check_cut(decomposition: Decomposition, lowest: Bools, cut: MinimumCut, chosen: Bools) -> None:
    """`lowest` marks four states for each local term. Only the `chosen` terms are looked at."""
    if len(cut.spins) != decomposition.num_qubits:
        raise VerificationError("the evidence does not have a spin for each qubit")
    # A term on one qubit does not care about the second.
    first, second = np.append(cut.spins, 0)[decomposition.qubits].T
    fits = ~chosen
    for (j, (a, b)), (k, (c, d)) in combinations_with_replacement(enumerate(_SPINS), 2):
        fits |= lowest[:, j] & lowest[:, k] & (2 * first == a + c) & (2 * second == b + d)
    require_all(fits, decomposition.qubits, "no lowest states have the cut's spins, so another division may do better")
