"""Labels, the hook for readers, and operators in place of a matrix."""

import numpy as np
import pytest

import qsat2
from operator_sums import matrix
from spins import dense_sum

from_paulis, convert = qsat2.Hamiltonian.from_paulis, qsat2.Hamiltonian.from_operator


@pytest.mark.parametrize(
    ("labels", "expected", "word"),
    [
        ([2, 0], range(3), "ZIX"),
        (np.array([1, 0], np.uint8), range(2), "ZX"),
        ([0, -1], (0, -1), "XZ"),
        ([True, False], (True, False), "XZ"),
        ([1, "0"], (1, "0"), "XZ"),
        ([1.0, 0.0], (1.0, 0.0), "XZ"),
    ],
)
def test_only_integers_from_0_are_qubit_numbers(labels, expected, word):
    h = from_paulis([list(zip(labels, "XZ", strict=True))], [1], labels)
    assert h.labels == expected and np.array_equal(matrix(h), dense_sum({word: 1}))
    assert any("1 free spin" in note for note in qsat2.ground_state(h).notes) is ("I" in word)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: from_paulis(["X0"], [1, 2]), "1 string, but 2 coefficients"),
        (lambda: from_paulis([[("a", "X")]], [1], ["b"]), "'a' is not a label"),
        (lambda: from_paulis([[("a", "W")]], [1]), "not 'W'"),
        (lambda: from_paulis([[0, 1]], [1]), "list of factors"),
        (lambda: from_paulis([], [], ["a", "a"]), "repeated"),
        (lambda: from_paulis([], [], {"a", "b"}), "sequence"),
        (lambda: from_paulis([], [], [10**12]), "too many"),
        (lambda: convert({"Z3": 1}, 2), "out of range"),
        (lambda: convert(from_paulis([], [], ["a"]), 2), "names for 1 qubit"),
        (lambda: qsat2.Hamiltonian(3).add((0, 1), {"Z": 1}), "has 1 qubit, but the term has 2"),
        (lambda: qsat2.Hamiltonian(3).add((2, 1), {"X1 Z2": 1}), "qubits 0 and 1"),
        (lambda: qsat2.Hamiltonian(3).add({0, 1}, {"XZ": 1}), "no order"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        call()


def test_factors_on_one_qubit_are_multiplied_and_only_the_sum_is_judged():
    strings = ["X0 Y0", [(1, "I"), (0, "X")], [(0, "Z"), (1, "I")], "X1 X1", "Z0 X2 Z0", "XYZ", "X0 Y1 Z2", "", "Y2 X0"]
    h = from_paulis(strings, [1j, 2.0, 4.0, 8.0, 16.0, 1.0, -1.0, 1.0, 2.0])
    assert np.array_equal(matrix(h), dense_sum({"ZII": 3, "XII": 2, "III": 9, "IIX": 16, "XIY": 2}))


def test_variables_that_may_be_bits_get_a_warning():
    with pytest.warns(qsat2.InputWarning, match="not bits"):
        convert({"x0 x1": 1})


@pytest.mark.parametrize("term", [{"XZ": 2}, [("X0 Z1", 2)], [(((0, "X"), (1, "Z")), 2)], convert({"XZ": 2})])
def test_an_operator_in_place_of_a_matrix(term):
    h = qsat2.Hamiltonian(3)
    h.add((2, 0), term)
    h.add_bonds([(0, 1)], term, [5])
    h.add_bonds([(1, 2), (2, 1)], [term, {"YY": 1}])
    h.add_fields([1], [("Z", 1), ("X", 3)])
    assert np.array_equal(matrix(h), dense_sum({"ZIX": 2, "XZI": 10, "IXZ": 2, "IYY": 1, "IZI": 1, "IXI": 3}))
    assert "exact" in repr(h)


def test_a_plugins_reader():
    class Chain(dict):
        pass

    class Reader:
        kept = from_paulis([[("a", "Z"), ("b", "Z")]], [-1], notes=["a caveat"])

        @qsat2.hookimpl
        def qsat2_read_operator(self, operator):
            return self.kept if isinstance(operator, Chain) else "wrong" if operator == 7 else None

    qsat2.register(plugin := Reader())
    try:
        ground = qsat2.ground_state(Chain())
        assert (ground.degeneracy(), ground.labels, ground.notes) == (2, ("a", "b"), ("a caveat",))
        assert qsat2.energy_bounds(Chain()).upper == pytest.approx(-1) and len(convert({"X0": 1})) == 1
        convert(Chain()).add(0, "X")
        assert len(plugin.kept) == 1
        with pytest.raises(qsat2.PluginError, match="not str"):
            convert(7)
    finally:
        qsat2.unregister(plugin)
