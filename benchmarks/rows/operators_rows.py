"""Disordered models taken from other libraries, beside the time that each library takes to build them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from workloads import MILLION, Job, Row

BONDS = MILLION // 10


def bonds(count: int, all_to_all: bool = False) -> Iterator[tuple[int, int, float]]:
    pairs = np.column_stack(np.tril_indices(int((2 * count) ** 0.5) + 2, -1))[:count] if all_to_all else None
    ends = [(q, q + 1) for q in range(count)] if pairs is None else pairs.tolist()
    couplings = np.random.default_rng(21).uniform(-2, -0.1, count).tolist()
    return ((u, v, coupling) for (u, v), coupling in zip(ends, couplings, strict=True))


def in_qiskit(count: int) -> Any:
    """Its arrays have a column for each qubit, so only a dense graph fits in memory."""
    from qiskit.quantum_info import SparsePauliOp

    rows = [(a + a, [u, v], c) for u, v, c in bonds(count, all_to_all=True) for a in "XYZ"]
    return SparsePauliOp.from_sparse_list(rows, rows[-1][1][0] + 1)


def in_openfermion(count: int) -> Any:
    from openfermion import QubitOperator

    op = QubitOperator()
    for u, v, c in bonds(count):
        for a in "XYZ":
            op += QubitOperator(((u, a), (v, a)), c)
    return op


def in_pennylane(count: int) -> Any:
    import pennylane as qml

    terms = [(c, pauli(f"s{u}") @ pauli(f"s{v}")) for u, v, c in bonds(count) for pauli in (qml.X, qml.Y, qml.Z)]
    return qml.Hamiltonian(*zip(*terms, strict=True))


def in_cirq(count: int) -> Any:
    import cirq

    qubits = cirq.LineQubit.range(count + 1)
    strings = [cirq.PauliString({qubits[u]: a, qubits[v]: a}, coefficient=c) for u, v, c in bonds(count) for a in "XYZ"]
    return cirq.PauliSum.from_pauli_strings(strings)


def in_dimod(count: int) -> Any:
    import dimod

    return dimod.BinaryQuadraticModel.from_qubo({(f"x{u}", f"x{v}"): c for u, v, c in bonds(count)})


def in_dict(count: int) -> Any:
    return {f"{a}{u} {a}{v}": c for u, v, c in bonds(count) for a in "XYZ"}


def building(build: Callable[[int], Any]) -> Callable[[int, Path], Job]:
    # The library is imported outside the timing.
    return lambda count, scratch: Job(lambda: build(count), lambda op: op is not None, lambda: build(2))


def taking(build: Callable[[int], Any]) -> Callable[[int, Path], Job]:
    def job(count: int, scratch: Path) -> Job:
        op, energy = build(count), sum(c for _, _, c in bonds(count))

        def check(h: qsat2.Hamiltonian) -> bool:
            return bool(np.isclose(float(qsat2.ground_state(h).energy), energy))

        return Job(lambda: qsat2.Hamiltonian.from_operator(op), check)

    return job


def at_values(count: int, scratch: Path) -> Job:
    h = qsat2.Hamiltonian(count + 1, ["J"])
    pairs, couplings = zip(*(((u, v), c) for u, v, c in bonds(count)), strict=True)
    h.add_bonds(pairs, "XX + YY + ZZ", [f"{c!r}*J" for c in couplings])
    return Job(lambda: h.at(J=0.5), lambda model: np.isclose(qsat2.ground_state(model).energy, sum(couplings) / 2))


def library_rows(key: str, name: str, build: Callable[[int], Any]) -> dict[str, Row]:
    """For a library that takes more than 5 SCC baselines to build the model, so that its own time is the aim."""
    return {
        f"in-{key}": Row(f"10^5 Heisenberg bonds, built in {name}", building(build), BONDS, growth=False, repeats=1),
        f"from-{key}": Row(f"taken from {name}", taking(build), BONDS, f"in-{key}", 1, repeats=1),
    }


ROWS = {
    "from-qiskit": Row("10^5 Heisenberg bonds, taken from Qiskit", taking(in_qiskit), BONDS, target=5, repeats=3),
    "from-openfermion": Row("the same from OpenFermion", taking(in_openfermion), BONDS, target=5, repeats=3),
    "from-dict": Row("the same from a dict", taking(in_dict), BONDS, target=5, repeats=3),
    **library_rows("pennylane", "PennyLane", in_pennylane),
    **library_rows("cirq", "Cirq", in_cirq),
    "from-dimod": Row("10^5 bonds of bits, taken from dimod", taking(in_dimod), BONDS, target=5, repeats=3),
    "at": Row("a value for the parameter in 10^4 different couplings", at_values, 10**4, target=1),
}
