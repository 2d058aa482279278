"""Ground states against known values, dense diagonalisation, Qiskit, OpenFermion and QuTiP."""

import random
from fractions import Fraction as F

import networkx
import numpy as np
import pytest
import sympy

import qsat2

I2, X, Y, Z = (
    sympy.Matrix(m) for m in ([[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -sympy.I], [sympy.I, 0]], [[1, 0], [0, -1]])
)
XX, YY, ZZ, ZI, IZ = (sympy.kronecker_product(a, b) for a, b in ((X, X), (Y, Y), (Z, Z), (Z, I2), (I2, Z)))
HEISENBERG = XX + YY + ZZ


def model(n, pairs, bond, site=None):
    hamiltonian = qsat2.Hamiltonian(n)
    hamiltonian.add_bonds(pairs, bond)
    for qubit in range(n) if site is not None else ():
        hamiltonian.add((qubit,), site)
    return hamiltonian


def chain(n, closed=False):
    return [(q, (q + 1) % n) for q in range(n - 1 + closed)]


def doubles(matrix):
    return np.array(matrix, complex)


@pytest.mark.parametrize("graph", [networkx.petersen_graph(), networkx.star_graph(5), networkx.grid_2d_graph(30, 30)])
def test_ferromagnet(graph):
    edges = list(networkx.convert_node_labels_to_integers(graph).edges)
    ground = qsat2.ground_state(model(len(graph), edges, -HEISENBERG))
    assert (ground.frustration_free, ground.exact, ground.energy) == (True, True, -len(edges))
    assert ground.degeneracy() == len(graph) + 1


def test_antiferromagnet():
    bond = qsat2.ground_state(model(2, chain(2), HEISENBERG))
    assert bond.energy == -3 and bond.state[0].amplitudes == ["0", "1/sqrt(2)", "-1/sqrt(2)", "0"]
    longer = qsat2.ground_state(model(3, chain(3), HEISENBERG))
    assert (longer.frustration_free, longer.energy, longer.state, longer.lower_bound, longer.notes) == (
        False,
        None,
        None,
        -6,
        (),
    )


@pytest.mark.parametrize("convert", [sympy.Matrix, doubles])
@pytest.mark.parametrize("n", [8, 10_000])
def test_xy_ring(n, convert):
    ground = qsat2.ground_state(model(n, chain(n, closed=True), convert(-(4 * XX + YY) / 5), convert(-4 * Z / 5)))
    assert ground.exact == (convert is not doubles)
    assert ground.energy == (-n if ground.exact else pytest.approx(-n, rel=1e-12))
    assert ground.degeneracy() == 2


@pytest.mark.parametrize("convert", [sympy.Matrix, doubles])
@pytest.mark.parametrize("n", [2, 9, 500])
def test_kink_chain(n, convert):
    ground = qsat2.ground_state(model(n, chain(n), convert(-(XX + YY + 5 * ZZ / 4 + 3 * (ZI - IZ) / 4))))
    assert ground.energy == (F(-5, 4) * (n - 1) if ground.exact else pytest.approx(-1.25 * (n - 1)))
    assert ground.degeneracy() == n + 1


def dense(n, terms):
    total = np.zeros((2**n, 2**n), complex)
    for qubits, matrix in terms:
        order = np.argsort([*qubits, *(q for q in range(n) if q not in qubits)])
        full = np.kron(doubles(matrix), np.eye(2 ** (n - len(qubits)))).reshape((2,) * 2 * n)
        total += full.transpose([*order, *(order + n)]).reshape(total.shape)
    return total


@pytest.mark.parametrize("seed", range(40))
def test_random_models_against_diagonalisation(seed):
    rng, n, terms = random.Random(seed), 3, []
    for _ in range(rng.randint(1, 3)):
        qubits = tuple(rng.sample(range(n), rng.choice([1, 2, 2])))
        pool = [0, 0, 0, 0, 1, -1, 2, *rng.choice([[], [sympy.I], [sympy.sqrt(2)]])]
        half = sympy.Matrix(2 ** len(qubits), 2 ** len(qubits), lambda *_, pool=pool: rng.choice(pool))
        terms.append((qubits, half + half.H))
    matrix = dense(n, terms)
    levels = np.linalg.eigvalsh(matrix)
    for convert in (sympy.Matrix, doubles):
        hamiltonian = qsat2.Hamiltonian(n)
        for qubits, term in terms:
            hamiltonian.add(qubits, convert(term))
        ground = qsat2.ground_state(hamiltonian)
        assert ground.frustration_free == (levels[0] < float(ground.lower_bound) + 1e-9)
        assert levels[0] > float(ground.lower_bound) - 1e-9
        qsat2.verify(qsat2.parse(ground.instance.to_text()), qsat2.Result.from_json(ground.result.to_json()))
        if ground.frustration_free:
            vector = ground.state.to_numpy()
            assert matrix @ vector == pytest.approx(levels[0] * vector, abs=1e-9)
            assert ground.degeneracy() == (levels < levels[0] + 1e-9).sum()


def test_irrational_eigenvalues_stay_exact():
    assert qsat2.ground_state(model(1, [], XX, X + Z)).energy == -sympy.sqrt(2)
    quartic = sympy.Matrix([[1, 1, 0, 0], [1, 0, 1, 0], [0, 1, 3, 1], [0, 0, 1, -1]])
    ground = qsat2.ground_state(model(2, chain(2), quartic))
    assert ground.exact and ground.energy == min(quartic.charpoly().real_roots())


def test_past_the_degree_floats_are_used_and_it_says_so():
    hamiltonian = qsat2.Hamiltonian(12)
    for qubit in range(12):
        hamiltonian.add(qubit, X + (qubit + 1) * Z)
    ground = qsat2.ground_state(hamiltonian)
    assert not ground.exact and "floats were used" in ground.notes[0]
    assert ground.energy == pytest.approx(-sum(np.hypot(1, np.arange(1, 13))))


def test_only_even_sharing_depends_on_how_it_was_written():
    """The same operator: a field on the middle qubit, given alone or inside the bond that wants it."""
    alone, inside = qsat2.Hamiltonian(3), qsat2.Hamiltonian(3)
    for hamiltonian in (alone, inside):
        hamiltonian.add((1, 2), -HEISENBERG)
    alone.add((0, 1), -4 * IZ)
    alone.add(1, 3 * Z)
    inside.add((0, 1), -IZ)
    shared = qsat2.ground_state(alone, sharing="even")
    assert shared.frustration_free is False and "this sharing" in shared.notes[0]
    assert qsat2.ground_state(inside).energy == qsat2.ground_state(alone).energy == -2


def test_a_large_offset_and_a_tiny_scale():
    for offset, scale in ((1e6, 1), (0, 1e-200)):
        ground = qsat2.ground_state(model(4, chain(4), offset * np.eye(4) - scale * doubles(HEISENBERG)))
        assert ground.energy == pytest.approx(3 * (offset - scale), rel=1e-14, abs=0) and ground.degeneracy() == 5


# A twisted chain with a field at one end, and beside it an entangled pair; neither is symmetric under reflection.
TERMS = [
    *((letters, (q, q + 1), c) for q in (0, 1) for letters, c in (("XZ", -1), ("ZX", 1), ("YY", -1))),
    ("Y", (0,), -0.75),
    ("XY", (5, 3), 0.5),
    ("ZZ", (3, 5), -1),
    ("ZX", (3, 5), 0.25),
    ("YZ", (3, 5), 0.125),
    ("Y", (4,), 0.6),
    ("Z", (4,), -0.8),
    ("", (), 2),
]


def test_qiskit():
    from qiskit.quantum_info import SparsePauliOp, Statevector

    op = SparsePauliOp.from_sparse_list(TERMS, 6)
    ground = qsat2.ground_state(qsat2.Hamiltonian.from_qiskit(op))
    state = Statevector(ground.state.to_qiskit())
    assert (
        state.expectation_value(op)
        == pytest.approx(ground.energy)
        == pytest.approx(np.linalg.eigvalsh(op.to_matrix())[0])
    )
    assert abs(np.vdot(state.reverse_qargs().data, ground.state.to_numpy())) == pytest.approx(1)
    for pauli in ("X3 Y5", "Y4 Z0 Z3", "Y1"):
        other = SparsePauliOp.from_sparse_list([(pauli[::3], list(map(int, pauli[1::3])), 1)], 6)
        assert ground.state.expectation(pauli) == pytest.approx(state.expectation_value(other).real, abs=1e-12)
    spins = [[state.expectation_value(SparsePauliOp(letter), [q]).real for letter in "XYZ"] for q in range(6)]
    assert ground.state.bloch_vectors() == pytest.approx(np.array(spins), abs=1e-12)
    with pytest.raises(qsat2.InputError, match=r"\[Z0 Y1 X2\].*3 qubits"):
        qsat2.Hamiltonian.from_qiskit(SparsePauliOp("XYZ"))


def test_openfermion(tmp_path):
    import openfermion

    op = sum(
        openfermion.QubitOperator([f for f in zip(qubits, letters, strict=True) if f[1] != "I"], c)
        for letters, qubits, c in TERMS
    )
    matrix = openfermion.get_sparse_operator(op)
    openfermion.save_operator(op, "saved", str(tmp_path), plain_text=True)
    for hamiltonian in (qsat2.Hamiltonian.from_openfermion(op), qsat2.Hamiltonian.read(tmp_path / "saved.data")):
        ground = qsat2.ground_state(hamiltonian)
        assert openfermion.expectation(matrix, ground.state.to_numpy()) == pytest.approx(ground.energy)
        assert openfermion.eigenspectrum(op)[0] == pytest.approx(ground.energy)
    with pytest.raises(qsat2.InputError, match="QubitOperator"):
        qsat2.Hamiltonian.from_openfermion(openfermion.FermionOperator("1^ 0"))


def test_qutip():
    import qutip

    paulis = {"I": qutip.qeye(2), "X": qutip.sigmax(), "Y": qutip.sigmay(), "Z": qutip.sigmaz()}
    hamiltonian, total = qsat2.Hamiltonian(6), 0
    for letters, qubits, c in TERMS[:-1]:
        term = c * qutip.tensor([paulis[letter] for letter in letters])
        hamiltonian.add(qubits, term)
        total += qutip.expand_operator(term, [2] * 6, list(qubits))
    ground = qsat2.ground_state(hamiltonian)
    assert (
        qutip.expect(total, ground.state.to_qutip())
        == pytest.approx(ground.energy)
        == pytest.approx(total.eigenenergies()[0])
    )


def test_bad_terms():
    with pytest.raises(qsat2.InputError, match=r"term 0 on \(0, 1, 2\): expected one or two qubits"):
        qsat2.Hamiltonian(3).add((0, 1, 2), np.eye(8))
    with pytest.raises(qsat2.InputError, match=r"term 0 on \(1,\): .*not Hermitian"):
        qsat2.Hamiltonian(3).add((1,), X * Y)


def test_an_exact_backend_takes_the_hermitian_part_of_rounded_input():
    assert qsat2.ground_state(model(2, chain(2), np.diag([-5 + 1e-17j, 1, 2, 3])), "numberfield").energy == -5
    unitary = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 8)).view(complex))[0]
    ground = qsat2.ground_state(model(2, chain(2), unitary @ np.diag([-1, 1, 2, 3]) @ unitary.conj().T), "numberfield")
    assert ground.exact and float(ground.energy) == pytest.approx(-1)


def test_an_offset_does_not_hide_frustration():
    triangle = model(3, chain(3, closed=True), HEISENBERG + 10**30 * sympy.eye(4))
    assert qsat2.ground_state(triangle, "complex").frustration_free is False
    with pytest.raises(qsat2.LimitError, match="range of doubles"):
        qsat2.ground_state(model(2, chain(2), 10**400 * HEISENBERG), "complex")
