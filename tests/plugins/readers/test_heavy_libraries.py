"""PennyLane, Cirq and dimod, against their own matrices and energies. The extra `test-libraries` installs them."""

from fractions import Fraction
from functools import reduce
from itertools import product
from operator import matmul

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import qsat2
from operator_sums import expected_labels, fewer, labelled, matrix, numbered, sums, values
from spins import dense_sum

convert = qsat2.Hamiltonian.from_operator
J = sympy.Symbol("J")


@pytest.fixture(scope="module")
def qml():
    return pytest.importorskip("pennylane")


@pytest.fixture(scope="module")
def cirq():
    return pytest.importorskip("cirq")


@pytest.fixture(scope="module")
def dimod():
    return pytest.importorskip("dimod")


@fewer
@given(sums(labelled), st.sampled_from(["Hamiltonian", "dot", "sentence"]))
def test_pennylane(qml, terms, form):
    strings = [reduce(matmul, [getattr(qml, letter)([wire]) for wire, letter in string]) for string, _ in terms]
    op = (qml.Hamiltonian if form == "Hamiltonian" else qml.dot)([value for _, value in terms], strings)
    op = op.pauli_rep if form == "sentence" else op
    h = convert(op)
    assert h.labels == expected_labels(op.wires.labels)
    assert matrix(h) == pytest.approx(qml.matrix(op, wire_order=list(h.labels)))


def test_pennylanes_other_observables(qml):
    from scipy.sparse import csr_matrix

    block = dense_sum({"XY": 0.3, "ZI": 1, "IY": -2})
    for op in [
        qml.Hermitian(block, ["b", "a"]) + 2 * qml.Projector([0, 1], ["a", "c"]),
        qml.SparseHamiltonian(csr_matrix(block), [2, 0]),
        (qml.X("a") + qml.Z("b") - qml.Y("c")) ** 2 + qml.Hadamard("b") + 3 * qml.I("d"),
        qml.adjoint(1j * qml.X(0) @ qml.Y(0)) + qml.X(1) ** -1 + qml.SWAP([1, 0]),
        qml.numpy.array(0.5) * qml.X(1) @ qml.Z(0) @ qml.Y(2) @ qml.Y(2),
    ]:
        h = convert(op)
        assert matrix(h) == pytest.approx(qml.matrix(op, wire_order=list(h.labels)))


def test_pennylane_stays_exact_and_goes_anywhere(qml):
    op = qml.s_prod(Fraction(1, 3), qml.X("a") @ qml.Z("b")) - 2 * qml.Z("b")
    ground = qsat2.ground_state(op)
    assert ground.energy == sympy.Rational(-7, 3) and ground.labels == ("a", "b")
    qsat2.verify(op, ground)
    assert convert(qml.s_prod(J, qml.X(0))).at(J=2).to_text() == "qubits 1\n2 [X0]\n"
    assert convert(qml.adjoint(op)).to_text() == convert(op).to_text()
    h = qsat2.Hamiltonian(3)
    h.add_bonds([(2, 0)], op, 3)
    h.add_fields([0, 1], [qml.X(0) + qml.Y(0), qml.Z("any")])
    h.add((1, 2), qml.Y(1) @ qml.Y(2))
    assert matrix(h) == pytest.approx(dense_sum({"ZIX": 1, "ZII": -6, "XII": 1, "YII": 1, "IZI": 1, "IYY": 1}))


def test_pennylane_refusals(qml):
    for op, cause in [
        (qml.X("a") @ qml.Y("b") @ qml.Z(0), r"X\(a\) Y\(b\) Z0.*3 qubits"),
        (qml.Projector([0, 0, 0], [0, 1, 2]), "3 qubits"),
        (qml.RX(0.3, 0), "not Hermitian"),
        (qml.GellMann(0, 3), "spin above 1/2"),
        (qml.s_prod(np.array([1.0, 2.0]), qml.X(0)), "batch"),
        (qml.AmplitudeDamping(0.1, 0), "no matrix"),
        (qml.BasisState([1], [0]), "prepares a state"),
        (qml.expval(qml.X(0)), r"\.obs"),
        (qml.FermiC(0) * qml.FermiA(1), "jordan_wigner"),
    ]:
        with pytest.raises(qsat2.InputError, match=cause):
            convert(op)


@fewer
@given(sums(), st.integers(0, 2))
def test_cirq(cirq, terms, kind):
    def qubit(k):
        return [cirq.LineQubit(k), cirq.GridQubit(k % 2, -k), cirq.NamedQubit(f"q{7 * k}")][kind if k else 0]

    strings = [cirq.PauliString({qubit(k): letter for k, letter in string}, coefficient=c) for string, c in terms]
    for op in cirq.PauliSum.from_pauli_strings(strings), strings[0]:
        h = convert(op)
        assert tuple(h.labels) == op.qubits and matrix(h) == pytest.approx(op.matrix())


def test_cirq_with_symbols_as_a_term_and_refused(cirq):
    a, b, c = cirq.LineQubit.range(3)
    op = cirq.PauliString({a: "X", b: "Z"}, coefficient=J) + cirq.Y(b)
    h = qsat2.Hamiltonian(2, ["J"])
    h.add_bonds([(1, 0)], op)
    assert matrix(convert(op).at(J=2)) == pytest.approx(dense_sum({"XZ": 2, "IY": 1}))
    assert matrix(h.at(J=2)) == pytest.approx(dense_sum({"ZX": 2, "YI": 1}))
    for op, cause in [
        (cirq.X(a) * cirq.X(b) * cirq.X(c), "3 qubits"),
        (cirq.X(a) * cirq.Y(a), "not Hermitian"),
        (cirq.DensePauliString("XZ"), r"\.on\("),
        (cirq.XPowGate(dimension=3)(cirq.LineQid(0, 3)), "spin above 1/2"),
        (cirq.Circuit(), "Circuit.*PauliSum"),
    ]:
        with pytest.raises(qsat2.InputError, match=cause):
            convert(op)


def test_cirqs_pauli_expansion_is_a_dict(cirq):
    assert matrix(convert(cirq.pauli_expansion(cirq.CNOT))) == pytest.approx(cirq.unitary(cirq.CNOT))


def random_model(dimod, terms, vartype, offset):
    model = dimod.BinaryQuadraticModel(vartype)
    model.offset = offset
    for string, value in terms:
        (model.add_linear if len(string) == 1 else model.add_quadratic)(*(label for label, _ in string), value)
    return model


def energies(model, labels):
    """In the order of the basis, in which a spin of +1 and a bit of 0 come first."""
    states = product((1, -1) if model.vartype.name == "SPIN" else (0, 1), repeat=len(labels))
    samples = (dict(zip(labels, state, strict=True)) for state in states)
    return [model.energy({label: sample[label] for label in model.variables}) for sample in samples]


@fewer
@given(sums(labelled), st.sampled_from(["SPIN", "BINARY"]), values)
def test_dimod(dimod, terms, vartype, offset):
    h = convert(model := random_model(dimod, terms, vartype, offset))
    assert h.labels == expected_labels(list(model.variables))
    assert matrix(h) == pytest.approx(np.diag(energies(model, h.labels)))


@fewer
@given(sums(numbered), st.sampled_from(["SPIN", "BINARY"]))
def test_files_that_dimod_wrote(dimod, tmp_path_factory, terms, vartype):
    from dimod.serialization import coo

    path = tmp_path_factory.getbasetemp() / "model.coo"
    path.write_text(coo.dumps(random_model(dimod, terms, vartype, 0), vartype_header=True))
    h = qsat2.Hamiltonian.read(path)
    assert matrix(h) == pytest.approx(np.diag(energies(coo.loads(path.read_text()), h.labels)))


def test_dimod_stays_exact(dimod):
    fields, couplings = {"a": 2**63 + 1, "b": -1}, {("a", "b"): Fraction(1, 3)}
    model = dimod.BinaryQuadraticModel(fields, couplings, Fraction(1, 7), "SPIN", dtype=object)
    assert qsat2.ground_state(model).energy == -(2**63) - 2 - Fraction(1, 3) + Fraction(1, 7)
    assert qsat2.ground_state(dimod.BinaryQuadraticModel("SPIN")).energy == 0
    assert qsat2.ground_state(dimod.Binary("x") * dimod.Binary("y")).degeneracy() == 3


def test_dimods_symbols_are_parameters(dimod):
    model = dimod.BinaryQuadraticModel({0: sympy.Symbol("h")}, {(0, 1): J}, 1, "BINARY", dtype=object)
    assert matrix(convert(model).at(J=6, h=-2)) == pytest.approx(np.diag([1, 1, -1, 5]))


def test_dimods_other_models_get_advice_that_fits(dimod):
    for model, advice in [
        (dimod.BinaryPolynomial({"abc": 1}, "SPIN"), "3 qubits.*make_quadratic"),
        (dimod.Spin("a") * dimod.Binary("b"), "spins alone"),
        (dimod.ConstrainedQuadraticModel(), "cqm_to_bqm"),
        (dimod.SampleSet.from_samples([], "SPIN", []), "that was sampled"),
    ]:
        with pytest.raises(qsat2.InputError, match=advice):
            convert(model)
