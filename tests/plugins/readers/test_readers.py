"""Qiskit, OpenFermion, dicts and whole matrices, against matrices that qsat2 had no part in."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from hypothesis import given

import qsat2
from operator_sums import expected_labels, fewer, labelled, matrix, sums
from spins import dense_sum, string_matrix

convert = qsat2.Hamiltonian.from_operator
J = sympy.Symbol("J")


def kron_sum(terms, labels):
    labels = list(labels)
    return sum(c * string_matrix(len(labels), [(labels.index(q), a) for q, a in string]) for string, c in terms)


@fewer
@given(sums())
def test_qiskit(terms):
    from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp

    rows = [("".join(a for _, a in string), [q for q, _ in string], c) for string, c in terms]
    op = SparsePauliOp.from_sparse_list(rows, 5)
    for form in op, Operator(op), SparseObservable.from_sparse_list(rows, 5):
        assert matrix(convert(form)) == pytest.approx(Operator(op).reverse_qargs().data)


@fewer
@given(sums())
def test_openfermion(terms):
    import openfermion

    op = sum(openfermion.QubitOperator(string, c) for string, c in terms)
    op += openfermion.QubitOperator((), 0.5)
    assert matrix(convert(op, 5)) == pytest.approx(openfermion.get_sparse_operator(op, 5).toarray())


def test_symbols_become_parameters():
    import openfermion
    from qiskit.circuit import Parameter, ParameterVector
    from qiskit.quantum_info import SparsePauliOp

    coupling, angles = Parameter("J"), ParameterVector("θ", 2)
    h = convert(SparsePauliOp(["XZ", "IY", "ZZ"], np.array([2 * coupling, 1, angles[1].cos()], object)))
    assert h.parameters == ("J", "θ_1")
    assert matrix(h.at(J=3, θ_1="pi/3")) == pytest.approx(dense_sum({"ZX": 6, "YI": 1, "ZZ": 0.5}))
    term = qsat2.Hamiltonian(2, ["J"])
    term.add((0, 1), SparsePauliOp(["XZ"], np.array([coupling], object)))
    whole = sympy.Matrix(dense_sum({"ZX": 1}).real.astype(int)) * J
    for op in term, openfermion.QubitOperator("Z0 X1", J), {"ZX": J}, whole:
        assert convert(op).at(J="1/3").to_text() == "qubits 2\n1/3 [Z0 X1]\n"


@fewer
@given(sums(labelled))
def test_pairs_with_any_labels(terms):
    h = convert([(tuple(string), c) for string, c in terms])
    assert h.labels == expected_labels(list(dict.fromkeys(q for string, _ in terms for q, _ in string)))
    assert matrix(h) == pytest.approx(kron_sum(terms, h.labels))


@pytest.mark.parametrize("key", ["XIZ", "X0 Z2", "Z2X0", "[X0 Z2]", "X(0) @ Z(2)", "X_0*Z_2", ((0, "X"), (2, "Z"))])
def test_keys_and_exact_coefficients(key):
    given = {key: Fraction(1, 3), "": sympy.sqrt(2), "Y1": "2/5"}
    for form in given, given.items(), list(given.items()):
        assert convert(form).to_text() == "qubits 3\n1/3 [X0 Z2]\n2/5 [Y1]\n(sqrt(2)) []\n"


@fewer
@given(sums())
def test_whole_matrices(terms):
    import qutip

    whole = kron_sum(terms, range(5)) + 0.1 * np.eye(32)
    forms = whole, scipy.sparse.csc_matrix(whole), scipy.sparse.dok_array(whole), qutip.Qobj(whole, [[2] * 5] * 2)
    for form in forms:
        assert matrix(h := convert(form)) == pytest.approx(whole) and len(h) <= len(terms)
    assert matrix(convert(whole.astype(np.complex64))) == pytest.approx(whole, abs=1e-5)


def test_exact_matrices_stay_exact():
    whole = dense_sum({"YYI": 3, "IZX": -1, "III": 100}).real.astype(np.int8)
    for form, scale in [
        (whole, 1),
        (whole.tolist(), 1),
        (scipy.sparse.csr_array(whole), 1),
        (whole.astype(np.int64) << 56, 2**56),
        (whole.astype(object) * Fraction(1, 7), Fraction(1, 7)),
        (sympy.Matrix(whole) / 3, Fraction(1, 3)),
    ]:
        assert convert(form).to_text() == f"qubits 3\n{-scale} [Z1 X2]\n{3 * scale} [Y0 Y1]\n{100 * scale} []\n"
    assert qsat2.ground_state(sympy.Matrix([[1, -sympy.I], [sympy.I, -1]])).energy == -sympy.sqrt(2)


def test_rounding_in_a_whole_matrix_frustrates_nothing():
    turn = np.linalg.qr(np.array([[1, 2j], [3, 0.4]]))[0]
    turn = np.kron(np.kron(turn, turn), turn)
    whole = turn @ dense_sum({"ZZI": -0.7, "IZZ": -0.3, "III": 1000}) @ turn.conj().T
    ground = qsat2.ground_state(whole)
    assert ground.degeneracy() == 2 and ground.energy == pytest.approx(999)
    assert "dropped as rounding" in ground.notes[0]


@pytest.mark.parametrize(("dtype", "change"), [(np.float32, 5e-4), (np.float64, 1e-11)])
def test_one_changed_entry_is_not_taken_for_rounding(dtype, change):
    rng, spins = np.random.default_rng(3), 1 - 2 * (np.arange(2**12)[:, None] >> np.arange(12) & 1).astype(dtype)
    diagonal = sum(dtype(rng.normal() / 30) * spins[:, u] * spins[:, v] for u in range(12) for v in range(u))
    assert convert(scipy.sparse.diags(diagonal)).to_scipy().diagonal() == pytest.approx(diagonal, abs=change / 100)
    diagonal[5] += change * 2 ** np.floor(np.log2(np.abs(diagonal).max()))
    with pytest.raises(qsat2.InputError, match="small terms on 3 qubits or more"):
        convert(scipy.sparse.diags(diagonal))


def test_rows_may_be_arrays_or_hold_decimals():
    assert convert([np.array([1, 2]), np.array([2, -1])]).to_text() == "qubits 1\n1 [Z0]\n2 [X0]\n"
    assert convert([[0, Decimal("0.5")], [Decimal("0.5"), 0]]).to_text() == "qubits 1\n0.5 [X0]\n"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (dense_sum({"XIYZ": 1e-9, "ZZII": 1}), r"\[X0 Y2 Z3\] acts on 3 qubits"),
        (np.diag([1, 0, 0, 0, 0, 0, 0, 0]), r"\[Z0 Z1 Z2\] acts on 3 qubits"),
        (np.tri(4), "not Hermitian"),
        (np.tri(2, dtype=int), "not Hermitian"),
        (np.eye(9), "spin above 1/2"),
        (np.diag([1, np.nan]), "NaN"),
        (scipy.sparse.coo_array((2**21, 2**21)), "limit is 20"),
        (np.ones((3, 4, 4)), "ndarray.*add_bonds"),
        (sympy.MatrixSymbol("A", 2, 2), "not MatrixSymbol"),
        ({"XXX": 1}, "3 qubits"),
        ({"X0 Y0": 1}, "not Hermitian"),
        ({"X0": "1 + 2*sqrt(-3)"}, "not Hermitian"),
        ({"X0": "sqrt(2) * sqrt(1 - sqrt(2))"}, "not Hermitian"),
        ({"XX": 1, "ZZZ": 1}, "3 letters"),
        ({"XX": 1, "Z2": 1}, "'2' is not a label"),
        ({"XX + YY": 1}, "one string"),
        ({"01": 7}, "one string"),
        ({"Sz0 Sz1": 1}, "one string"),
        ({"Z0": sympy.Symbol("z", imaginary=True)}, "'z' not to be real"),
        ({"Z0": sympy.Symbol("a", commutative=False)}, "'a' not to be real"),
        ({"X0": "2*g"}, "parameter, give it as a SymPy symbol"),
        ({"X0": None}, r"\[X0\]: .*not a number"),
        ({(0, 1): -1}, "dict.*add_bonds"),
        ([[1, 2], [-1, 2], [3, 1]], "list.*pairs"),
        (3.5, "not float.*PennyLane"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        convert(given)


def test_qutip_refusals():
    import qutip

    for op, cause in (qutip.jmat(1.5, "z"), "spin above 1/2"), (qutip.basis(2), "ket is not an operator"):
        with pytest.raises(qsat2.InputError, match=cause):
            convert(op)


def test_no_library_is_imported_before_it_is_met():
    code = (
        "import qsat2, sys; qsat2.backends(); assert 'qsat2_plugins.readers' not in sys.modules\n"
        "qsat2.Hamiltonian.from_operator([[1, 0], [0, 2]])\n"
        "assert not {'qiskit', 'openfermion', 'pennylane', 'cirq', 'dimod', 'qutip'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "term",
    [
        {"XZ": "J", "IY": "1 - J"},
        {"xz": "J", "iy": 1 - J}.items(),
        [("X0*Z1", "J"), ("Y(1)", "1 - J")],
        [([(0, "X"), (1, "Z")], J), ([[1, "Y"]], "1 - J")],
    ],
)
def test_a_terms_coefficients_may_name_declared_parameters(term):
    h = qsat2.Hamiltonian(3, ["J"])
    h.add((1, 0), term)
    h.add_bonds([(1, 2)], term)
    h.add_bonds([(0, 2)], [dict(term) if isinstance(term, dict) else list(term)])
    expected = {"ZXI": 3, "YII": -2, "IXZ": 3, "IIY": -4, "XIZ": 3}
    assert matrix(h.at(J=3)) == pytest.approx(dense_sum(expected))


def test_rows_of_a_matrix_are_told_from_pairs():
    h, family = qsat2.Hamiltonian(1), qsat2.Hamiltonian(1, ["x", "z"])
    h.add(0, [("x", 1), ("z", 2)])
    family.add(0, [("2z", "x"), ("x", "-2*z")])
    assert matrix(h) == pytest.approx(dense_sum({"X": 1, "Z": 2})) == matrix(family.at(x=1, z=1))
