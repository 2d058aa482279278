"""Terms added in bulk are the terms that were meant."""

from fractions import Fraction

import numpy as np
import pytest

import qsat2
from spins import PAULI, dense_sum, held_matrix

XZ = np.kron(PAULI["X"], PAULI["Z"])


@pytest.mark.parametrize(
    ("numbers", "exact"),
    [([2, -3], True), (np.array([2, -3], np.int8), True), (["4/2", Fraction(-3)], True), (np.array([2, -3.0]), False)],
)
@pytest.mark.parametrize("matrix", ["XZ", XZ, [XZ, XZ], np.array([XZ, XZ]), ["XZ", "2 XZ - XZ"]])
def test_couplings_and_strengths(matrix, numbers, exact):
    h = qsat2.Hamiltonian(3)
    h.add_bonds([(0, 1), (2, 1)], matrix, numbers)
    h.add_fields([2, 0], ["Y", "X + I"], numbers)
    assert held_matrix(h) == pytest.approx(dense_sum({"XZI": 2, "IZX": -3, "IIY": 2, "XII": -3, "III": -3}))
    assert len(h) == 4 and ("exact" in repr(h)) is exact


def test_a_stack_is_copied_and_keeps_the_order_of_its_qubits():
    h, stack = qsat2.Hamiltonian(3), np.array([XZ, np.kron(PAULI["Y"], PAULI["I"])]) * 0.5
    h.add_bonds([(1, 0), (2, 0)], stack, [1, 4])
    stack[:] = 0
    assert held_matrix(h) == pytest.approx(dense_sum({"ZXI": 0.5, "IIY": 2}))


@pytest.mark.parametrize(
    ("method", "arguments", "cause"),
    [
        ("add_bonds", ([(0, 1)], "XX", [1, 2]), "one coupling or 1 of them"),
        ("add_bonds", ([(0, 1)], "XX", [1j]), "coupling 0: it is not real"),
        ("add_bonds", ([(0, 1), (1, 2)], "XX", [1.0, np.nan]), "coupling 1: NaN"),
        ("add_bonds", ([(0, 1), (1, 2)], np.zeros((3, 4, 4))), "one matrix or 2 of them"),
        ("add_bonds", ([(0, 1), (1, 2)], np.array([np.eye(4), np.tri(4)])), "matrix 1: .*not Hermitian"),
        ("add_bonds", ([(0, 3)], "XX"), "out of range"),
        ("add_fields", ([0, 1], np.zeros((2, 4, 4))), "must be 2x2"),
        ("add_fields", ([0.5], "X"), "integers"),
    ],
)
def test_bad_terms_add_nothing(method, arguments, cause):
    h = qsat2.Hamiltonian(3)
    with pytest.raises(qsat2.InputError, match=cause):
        getattr(h, method)(*arguments)
    assert not len(h) and "exact" in repr(h)


def test_operators_are_taken_directly():
    import openfermion
    from qiskit.quantum_info import SparsePauliOp

    for op in SparsePauliOp(["ZZ", "IZ"], [-1, 2]), openfermion.QubitOperator("-1 [Z0 Z1] + 2 [Z0]"):
        assert float(qsat2.ground_state(op).energy) == -3
