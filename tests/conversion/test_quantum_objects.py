"""Objects of Qiskit, QuTiP, PySAT and pandas mean here what they mean at home."""

from collections import deque

import numpy as np
import pandas as pd
import pytest
import qutip
from pysat.formula import CNF, WCNF, Atom, CNFPlus, WCNFPlus
from qiskit import QuantumCircuit
from qiskit import quantum_info as qi
from qiskit.circuit import Parameter
from qiskit.circuit.library import CXGate

import qsat2


def solved(instance):
    return qi.Statevector(qsat2.solve(instance).state.to_qiskit())


@pytest.mark.parametrize("vector", [qi.Statevector.from_label("r1"), qi.random_statevector(4, seed=1)])
@pytest.mark.parametrize("qubits", [(0, 1), (1, 0)])
@pytest.mark.parametrize("form", ["ket", qi.Operator, qi.DensityMatrix, qi.SparsePauliOp.from_operator])
def test_a_qiskit_state_comes_back_as_it_went_in(vector, qubits, form):
    instance = qsat2.Instance(2)
    if form == "ket":
        instance.allow(qubits, vector)
    else:
        instance.add_projector(qubits, form(np.eye(4) - vector.to_operator().data))
    assert solved(instance).equiv(vector if qubits == (0, 1) else vector.reverse_qargs())


@pytest.mark.parametrize(
    "wrap", [lambda ket: ket, lambda ket: [ket], lambda ket: deque([ket]), lambda ket: iter([ket])]
)
def test_qiskit_states_in_bulk(wrap):
    instance = qsat2.Instance.from_arrays(2, [(0, 1)], wrap(qi.Statevector.from_label("01")))
    instance.allow(0, [0, 1])
    instance.allow(1, [1, 0])
    assert qsat2.solve(instance).status == "unsat"


@pytest.mark.parametrize("term", [qi.Pauli("-XY"), qi.SparsePauliOp("IZ"), qi.SparseObservable("+1"), CXGate()])
def test_qiskit_terms_of_a_hamiltonian(term):
    hamiltonian = qsat2.Hamiltonian(2)
    hamiltonian.add((0, 1), term)
    hamiltonian.add((0, 1), qi.Pauli("IY"))
    if isinstance(term, qi.SparseObservable):
        term = qi.SparsePauliOp.from_sparse_observable(term)
    whole = qi.Operator(term) + qi.Operator(qi.Pauli("IY"))
    state = qi.Statevector(qsat2.ground_state(hamiltonian).state.to_qiskit())
    assert state.expectation_value(whole) == pytest.approx(np.linalg.eigvalsh(whole.data)[0])


def test_lists_of_objects_in_bulk():
    hamiltonian = qsat2.Hamiltonian(3)
    hamiltonian.add_bonds([(0, 1), (1, 2)], [qi.SparsePauliOp(["IZ", "ZI"], [1, -1]), qi.Operator(qi.Pauli("ZI"))])
    assert qsat2.ground_state(hamiltonian).state.bloch_vectors()[:, 2] == pytest.approx([-1, 1, -1])
    bra = qutip.Qobj([[1, 2j, 0, 0]])
    assert qsat2.Instance.from_arrays(2, [(0, 1)], [bra]).to_text().endswith("1.0, -2.0*i, 0.0, 0.0\n")


def test_a_bra_stands_for_its_ket():
    ket = qutip.Qobj([[1], [2j], [3], [4 - 1j]], dims=[[2, 2], [1, 1]]).unit()
    instance = qsat2.Instance(2)
    instance.allow((0, 1), ket.dag())
    assert abs(qsat2.solve(instance).state.to_qutip().overlap(ket)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("verb", "value", "cause"),
    [
        ("add_projector", qutip.to_super(qutip.qeye(2)), "superoperator"),
        ("forbid", qutip.operator_to_vector(qutip.qeye(2)), "operator-ket"),
        ("forbid", qutip.qeye(2), "operator is not a ket"),
        ("add_projector", qutip.basis(4, 0), "ket is not a matrix"),
        ("add_projector", qutip.QobjEvo(qutip.qeye(4)), "QobjEvo"),
        ("add_projector", qi.SuperOp(np.eye(4)), "channel"),
        ("add_projector", qi.Choi(np.eye(4)), "channel"),
        ("add_projector", qi.Statevector.from_label("00"), "Statevector is not a matrix"),
        ("add_projector", QuantumCircuit(2), "QuantumCircuit"),
        ("add_projector", qi.PauliList(["II", "ZZ"]), "PauliList"),
        ("add_projector", qi.Pauli("Z" * 40), "more than two qubits"),
        ("add_projector", qi.SparsePauliOp("II", np.array([Parameter("g")])), "without a value: g"),
        ("add_projector", [qi.Statevector.from_label("++")] * 4, "cannot be a row"),
        ("forbid", qi.DensityMatrix.from_label("0"), "DensityMatrix is not a ket"),
        ("forbid", qi.Statevector([1, 0, 0, 0], dims=(4,)), "on qubits"),
        ("forbid", frozenset([1, 2, 3, 4]), "expected a sequence"),
    ],
)
def test_other_objects_are_refused_by_name(verb, value, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        getattr(qsat2.Instance(2), verb)((0, 1), value)


def test_a_pandas_table_gives_its_cells():
    instance = qsat2.Instance(2)
    instance.forbid((0, 1), pd.DataFrame([[5, 6, 7, 8]]))
    assert instance.to_text().endswith("5, 6, 7, 8\n")
    assert qsat2.count(qsat2.Instance.from_cnf(pd.DataFrame([[1, 2], [-1, 2]]))) == 2


def formula(kind, *arguments, **options):
    made = kind()
    made.append([1, 2])
    if arguments:
        made.append(*arguments, **options)
    return made


@pytest.mark.parametrize("kind", [CNF, CNFPlus, WCNF, WCNFPlus])
def test_pysat_formulas_of_plain_clauses(kind):
    assert qsat2.count(qsat2.Instance.from_cnf(formula(kind))) == 3


@pytest.mark.parametrize(
    ("clauses", "cause"),
    [
        (formula(CNFPlus, [[1, 2], 0], is_atmost=True), "cardinality"),
        (formula(WCNFPlus, [[1, 2], 0], is_atmost=True), "cardinality"),
        (formula(WCNF, [-1], weight=3), "weights"),
        (Atom(1) & ~Atom(1), "And is a formula"),
        ("a.cnf", "qsat2.read"),
        (7, "list of clauses"),
    ],
    ids=range(6),
)
def test_what_is_more_than_clauses_is_refused(clauses, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.Instance.from_cnf(clauses)
