"""OpenFermion's `QubitOperator` and `IsingOperator`, whose `terms` map tuples such as ((0, "X"),) to coefficients."""

from typing import Any

from qsat2 import Hamiltonian


def read(op: Any) -> Hamiltonian | None:
    if isinstance(getattr(op, "terms", None), dict) and set(getattr(op, "actions", "?")) <= set("IXYZ"):
        return Hamiltonian.from_paulis(op.terms.keys(), op.terms.values())
    return None
