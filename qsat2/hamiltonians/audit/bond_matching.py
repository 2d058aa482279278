"""Matching a decomposition's local terms to the Hamiltonian's bonds, which may have been written in another order."""

from __future__ import annotations

import numpy as np

from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Bools, Indices, Ints, Longs
from qsat2.hamiltonians.decomposition.record import Decomposition

UNBALANCED = "the bonds' lowest states disagree, so another division may do better"
UNEVEN = "the sharing is not the even one, and there is no evidence against other divisions"


def require_all(holds: Bools, qubits: Indices, fault: str) -> None:
    """Name the bond or qubit of the first item that fails."""
    if not holds.all():
        raise VerificationError(f"on {place(qubits[holds.argmin()])}, {fault}")


def place(qubits: Indices) -> str:
    named = [str(qubit) for qubit in np.atleast_1d(qubits).tolist() if qubit >= 0]
    return f"qubit{'s' * (len(named) > 1)} {', '.join(named)}"


def _keys(qubits: Indices) -> Longs:
    return np.asarray((qubits[:, 0].astype(np.int64) << 32) + qubits[:, 1])


def bond_numbers(decomposition: Decomposition, pairs: Indices, coupled: Bools) -> Longs:
    """For each local term its place in `pairs`, or -1. `coupled` marks the pairs that must have one."""
    qubits, keys, wanted = decomposition.qubits, _keys(decomposition.qubits), _keys(pairs)
    first, second = qubits.T
    alone = second == -1
    require_all((first >= 0) & (alone | (first < second)), qubits, "the lower qubit does not come first")
    require_all(
        qubits.max(axis=1) < decomposition.num_qubits, qubits, "there is a term that the Hamiltonian cannot have"
    )
    in_order = np.argsort(keys)
    require_all(np.diff(keys[in_order]) != 0, qubits[in_order], "there are two local terms")
    require_all(~alone | ~np.isin(first, qubits[~alone]), qubits, "a term stands apart from the qubit's bonds")
    require_all(np.isin(wanted, keys) | ~coupled, pairs, "the Hamiltonian has a term and the result has none")
    if not len(wanted):
        return np.full(len(keys), -1)
    order = np.argsort(wanted)
    found = order[np.searchsorted(wanted, keys, sorter=order) % len(wanted)]
    return np.where(wanted[found] == keys, found, -1)


def check_owners(decomposition: Decomposition, constrained: Ints) -> None:
    """Each constraint is on the qubits of the local term that it comes from, and each local term has one."""
    owners, count = decomposition.owners, len(decomposition.qubits)
    if len(owners) != len(constrained) or not np.array_equal(np.unique(owners), np.arange(count)):
        raise VerificationError("the constraints do not match the local terms in number")
    require_all(
        (decomposition.qubits[owners] == constrained).all(axis=1), constrained, "a constraint has no local term"
    )
