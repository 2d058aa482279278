"""A sum of Pauli strings in place of a matrix."""

import numpy as np
import pytest

import qsat2
from spins import dense_sum, held_matrix


@pytest.mark.parametrize(
    ("qubits", "text", "words"),
    [
        ((0, 1), "-XX - YY - 5/4 ZZ", {"XX": -1, "YY": -1, "ZZ": -1.25}),
        ((1, 0), "XY -2*ZI+0.5IX", {"YX": 1, "IZ": -2, "XI": 0.5}),
        ((0, 1), "(1 - XX - YY - ZZ)/4", {"II": 0.25, "XX": -0.25, "YY": -0.25, "ZZ": -0.25}),
        ((0, 1), "−(XX + YY) + sqrt(2)*(ZI - IZ) + I", {"XX": -1, "YY": -1, "ZI": 2**0.5, "IZ": -(2**0.5), "II": 1}),
        (1, "3/5 X + 4/5 Z - 2", {"IX": 0.6, "IZ": 0.8, "II": -2}),
        (0, "Y", {"YI": 1}),
        ((0, 1), "0", {"II": 0}),
    ],
)
def test_sums(qubits, text, words):
    hamiltonian = qsat2.Hamiltonian(2)
    hamiltonian.add(qubits, text)
    assert held_matrix(hamiltonian) == pytest.approx(dense_sum(words))
    assert repr(hamiltonian).endswith("approximate>" if "." in text else "exact>")


def test_a_sum_for_each_bond():
    hamiltonian = qsat2.Hamiltonian(3)
    hamiltonian.add_bonds([(0, 1), (2, 1)], ["XZ", "ZY + ZI"], couplings=np.array([2, 3]))
    assert held_matrix(hamiltonian) == pytest.approx(dense_sum({"XZI": 2, "IYZ": 3, "IIZ": 3}))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("X", "needs 2 letters"),
        ("X0 X1", "no numbers"),
        ("J*XX", "J looks like a symbol"),
        ("i XX", "not Hermitian"),
        ("XX YY", "give every letter"),
        ("XX +", "missing"),
        ("", "no term"),
    ],
)
def test_bad_sums(text, cause):
    with pytest.raises(qsat2.InputError, match=f"term 0 on .*{cause}"):
        qsat2.Hamiltonian(2).add((0, 1), text)
