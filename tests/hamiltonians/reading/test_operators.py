"""The operators of Qiskit and OpenFermion, against those libraries' own matrices."""

import numpy as np
import pytest
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import Operator, Pauli, PauliList, SparseObservable, SparsePauliOp

import qsat2
from qsat2.hamiltonians.hamiltonian import as_hamiltonian
from spins import dense_sum, held_matrix

SUM = SparsePauliOp(["IXZ", "YZI", "IIY", "III"], [0.3, -1.1, 1e-7, 2])


@pytest.mark.parametrize(
    "op",
    [
        SUM,
        Operator(SUM),
        Operator(SUM) * 1e-200,
        Operator(np.zeros((4, 4))),
        SparseObservable(SUM),
        SparseObservable.from_list([("I0+", 0.5), ("r1I", -2), ("lIX", 1), ("I-I", 3)]),
        Pauli("-XIY"),
        SparsePauliOp(PauliList(["iXZ", "-iYI"]), [1j, 2j], ignore_pauli_phase=False),
    ],
    ids=lambda op: type(op).__name__,
)
def test_qiskits_qubit_keeps_its_number(op):
    full = SparsePauliOp.from_sparse_observable(op) if isinstance(op, SparseObservable) else op
    matrix = Operator(full).reverse_qargs().data
    assert np.abs(held_matrix(as_hamiltonian(op)) - matrix).max() <= 1e-14 * np.abs(matrix).max()


def test_parameters():
    coupling = Parameter("J")
    op = SparsePauliOp(["XZ", "IY"], np.array([2 * coupling, 1], object))
    with pytest.raises(qsat2.InputError, match=r"\[Z0 X1\]: the parameter J has no value"):
        qsat2.Hamiltonian.from_qiskit(op)
    bound = qsat2.Hamiltonian.from_qiskit(op.assign_parameters({coupling: 0.25}))
    assert held_matrix(bound) == pytest.approx(dense_sum({"ZX": 0.5, "YI": 1}))


def test_formulas_of_parameters_agree_with_qiskits_own_values():
    a, (b, c) = Parameter("a"), ParameterVector("v", 2)
    formulas = [1 - a, 2 / b, (a - b) / (c - 3), a**2 - (1 - c) * b, -(2 * a).cos(), 3 - 1 / (2 - a), a.conjugate()]
    op = SparsePauliOp(["XZ", "IY", "ZZ", "XI", "YY", "YX", "ZI"], np.array(formulas, object))
    found = as_hamiltonian(op).at(a=0.3, v_0=-1.7, v_1=0.9)
    bound = op.assign_parameters({a: 0.3, b: -1.7, c: 0.9})
    assert found.to_scipy().toarray() == pytest.approx(Operator(bound).reverse_qargs().data)
    with pytest.raises(qsat2.InputError, match="both be named v_0"):
        as_hamiltonian(SparsePauliOp(["X", "Z"], np.array([b, Parameter("v_0")], object)))


def test_openfermion_with_symbols():
    import openfermion
    import sympy

    exact = as_hamiltonian(openfermion.QubitOperator("X0 Z1", sympy.sqrt(2)))
    assert qsat2.ground_state(exact).energy == -sympy.sqrt(2)
    with pytest.raises(qsat2.InputError, match="parameter J has no value"):
        qsat2.Hamiltonian.from_openfermion(openfermion.QubitOperator("X0", sympy.Symbol("J") ** 2))
    with pytest.raises(qsat2.InputError, match="jordan_wigner"):
        as_hamiltonian(openfermion.FermionOperator("1^ 0"))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (SparseObservable("000"), "3 qubits"),
        (SparseObservable("0" * 40), "40 qubits"),
        (Operator(np.eye(3)), "not an operator on qubits"),
        (Operator([[0, 1], [0, 0]]), "not Hermitian"),
        (PauliList(["XX"]), "SparsePauliOp"),
        (qsat2.Instance(1), "qsat2.solve"),
        ("h.txt", "Hamiltonian.read"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        as_hamiltonian(given)
