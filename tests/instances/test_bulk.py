"""Instances from arrays, over a basis."""

import numpy as np
import pytest
import sympy

import families
import qsat2

CUBE_ROOT = sympy.cbrt(2)
BASES = [
    [1, "i"],
    [1, "sqrt(2)", "i", "sqrt(2)*i"],
    ["1/3", "(1 + sqrt(5))/2"],
    [1, CUBE_ROOT, CUBE_ROOT**2],
    ["sqrt(2)", "sqrt(8)", "sqrt(3/7)"],
    [sympy.exp(2 * sympy.pi * sympy.I * k / 5) for k in range(4)],
]


def values_of(basis):
    return np.array([complex(sympy.sympify(str(number), {"i": sympy.I})) for number in basis])


@pytest.mark.parametrize("backend", ["auto", "tower", "complex"])
@pytest.mark.parametrize("basis", BASES, ids=str)
def test_coordinates_mean_their_sums(basis, backend):
    pairs = np.column_stack([np.zeros(40, int), np.arange(1, 41)])
    coordinates = np.random.default_rng(0).integers(-9, 10, (40, 4, len(basis)))
    instance = qsat2.Instance.from_arrays(41, pairs, coordinates, basis=basis)
    instance.forbid(0, [2, 3])
    result = qsat2.solve(instance, backend)
    assert instance.exact and result.exact == (backend != "complex")
    assert families.residual(pairs, coordinates @ values_of(basis), result.state.to_array()) < 1e-12
    qsat2.verify(qsat2.parse(instance.subset(range(41)).to_text()), result)


def test_one_ket_for_every_pair():
    instance = qsat2.Instance.from_arrays(4, families.ring_pairs(4), [[0, 0], [1, 0], [0, -1], [0, 0]], basis=[1, "i"])
    assert qsat2.count(instance) == 5


def test_coordinates_that_cancel_are_right_in_floats():
    p, q = 1023286908188737, 723573111879672
    instance = qsat2.Instance.from_arrays(2, [[0, 1]], [[p, -q], [0, 0], [0, 0], [0, 0]], basis=[1, "sqrt(2)"])
    instance.allow((0, 1), [1, 0, 0, 0])
    assert qsat2.solve(instance, "complex").status == "unsat"


@pytest.mark.parametrize("order", ["<", ">"])
def test_byte_order_changes_nothing(order):
    kets = np.array([[2**62, 1, 0, 0], [2**63, 2, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]], order + "u8")
    assert qsat2.count(qsat2.Instance.from_arrays(2, np.array([[0, 1]] * 4, order + "i4"), kets)) == 1
    for kind in ("i2", "f4", "c16"):
        singlet = np.array([0, 1, -1, 0], order + kind)
        assert qsat2.count(qsat2.Instance.from_arrays(3, families.ring_pairs(3), singlet)) == 4


def test_a_large_integer_beside_a_complex_number_keeps_its_digits():
    kets = [[2**60 + 1, 1j, 0, 0], [2**60, 1j, 0, 0]]
    assert qsat2.count(qsat2.Instance.from_arrays(2, [[0, 1]] * 2, kets), "numberfield") == 2


@pytest.mark.parametrize(
    ("coordinates", "basis", "cause"),
    [
        ([[[1, 0]] * 4, [[2, -1]] * 4], ["sqrt(2)", "sqrt(8)"], "constraint 1: a ket is zero"),
        ([[0, 0]] * 4, [1, "i"], "constraint 0: a ket is zero"),
        ([[0.5, 0]] * 4, [1, "i"], "must be integers"),
        ([[1, 0]] * 4, [1, 1j], "the basis: its numbers must be exact"),
        ([[1, 0]] * 4, [1, "1/(sqrt(2)^2 - 2)"], "the basis: division by zero"),
        ([[1, 0]] * 4, [1], r"shape \(4, 1\) or \(2, 4, 1\)"),
        ([[[1, 0]] * 4] * 2, None, "coordinates need basis="),
        (np.ma.masked_equal([1, 2, 3, 4], 2), None, "masked"),
    ],
)
def test_bad_coordinates(coordinates, basis, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.Instance.from_arrays(3, [[0, 1], [1, 2]], coordinates, basis=basis)


def test_a_backend_that_lacks_the_basis_names_the_constraint():
    instance = qsat2.Instance.from_arrays(3, [[0, 1], [1, 2]], [[[1, 0]] * 4, [[1, 1]] * 4], basis=[1, "i"])
    with pytest.raises(qsat2.BackendError, match="constraint 1"):
        qsat2.solve(instance, "rational")


def test_pairs_and_kets_may_be_iterators():
    instance = qsat2.Instance.from_arrays(3, zip([0, 1], [1, 2], strict=True), ([0, k, -1, 0] for k in (2, 3)))
    assert instance.to_text() == "qubits 3\nforbid 0 1 : 0, 2, -1, 0\nforbid 1 2 : 0, 3, -1, 0\n"


def test_masked_pairs_are_refused():
    with pytest.raises(qsat2.InputError, match="masked"):
        qsat2.Instance.from_arrays(3, np.ma.masked_equal([[0, 1], [1, 2]], 2), [0, 1, -1, 0])
