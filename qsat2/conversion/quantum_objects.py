"""Qiskit's and QuTiP's objects as arrays in qsat2's conventions. Neither library is imported unless it is in use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qsat2.errors import InputError

if TYPE_CHECKING:
    import qutip

Role: TypeAlias = Literal["ket", "matrix"]

# Qiskit's qubit 0 is the low bit of an index, and the first qubit of a constraint is the high bit.
_SWAPPED = [0, 2, 1, 3]
_QUTIP_KINDS = {"oper": "operator", "super": "superoperator"}


def library_of(value: object) -> str | None:
    """Which of the two its class, or a base of that, belongs to."""
    kind: type = type(value)
    return _home(kind)


@lru_cache(maxsize=256)
def _home(kind: type) -> str | None:
    homes = {str(base.__module__).partition(".")[0] for base in kind.__mro__}
    return next((name for name in ("qiskit", "qutip") if name in homes), None)


def plain(value: object, role: Role) -> object:
    """An array for an object of either library, and anything else as it is."""
    library = library_of(value)
    if library is None:
        return value
    return _from_qiskit(value, role) if library == "qiskit" else _from_qutip(value, role)


def plain_kets(values: object) -> object:
    """The same for one ket or a list of them. NumPy alone would read Qiskit's states in the wrong order of qubits."""
    values = list(values) if isinstance(values, Iterator) else values
    if isinstance(values, Sequence) and any(map(_home, set(map(type, values)))):
        return [plain(value, "ket") for value in values]
    return plain(values, "ket")


def _from_qutip(value: qutip.Qobj, role: Role) -> NDArray[np.complex128]:
    if not hasattr(value, "full"):
        raise InputError(f"a QuTiP {type(value).__name__} is not a {role}")
    if value.type not in (("ket", "bra") if role == "ket" else ("oper",)):
        raise InputError(f"a QuTiP {_QUTIP_KINDS.get(value.type, value.type)} is not a {role}{_advice(role)}")
    _require_small(max(value.shape), value)
    # A bra stands for the ket that it is the adjoint of.
    array: NDArray[np.complex128] = (value.dag() if value.isbra else value).full()
    return array.ravel() if role == "ket" else array


def _from_qiskit(value: Any, role: Role) -> NDArray[Any]:
    from qiskit import quantum_info as qi

    name = type(value).__name__
    if isinstance(value, qi.SuperOp | qi.Choi | qi.Chi | qi.PTM | qi.Kraus | qi.Stinespring):
        raise InputError(f"a Qiskit {name} is a channel, not a {role}")
    if isinstance(value, qi.Statevector) != (role == "ket"):
        raise InputError(f"a Qiskit {name} is not a {role}{_advice(role)}")
    if getattr(value, "num_qubits", None) is None:
        raise InputError(f"this Qiskit {name} is not a {role} on qubits")
    _require_small(2**value.num_qubits, value)
    if isinstance(value, getattr(qi, "SparseObservable", ())):
        value = qi.SparsePauliOp.from_sparse_observable(value)
    if unbound := [str(p) for p in getattr(value, "parameters", ())]:
        raise InputError(f"this Qiskit {name} has parameters without a value: {', '.join(unbound)}")
    try:
        array = np.asarray(value, complex)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape != (2**value.num_qubits,) * (1 if role == "ket" else 2):
        raise InputError(f"a Qiskit {name} is not a {role}{_advice(role)}")
    if len(array) == 4:
        array = array[_SWAPPED] if role == "ket" else array[np.ix_(_SWAPPED, _SWAPPED)]
    if isinstance(value, qi.Pauli):
        # Its entries were never rounded.
        return np.array([[f"{int(a.real)} + {int(a.imag)}*i" for a in row] for row in array])
    return array


def _require_small(size: int, value: object) -> None:
    if size > 4:
        raise InputError(f"this {type(value).__name__} is on more than two qubits")


def _advice(role: Role) -> str:
    if role == "ket":
        return ": forbid and allow take state vectors, and add_projector takes operators"
    return ": expected a Hermitian operator on one or two qubits"
