"""Rounding in floats is not taken for physics, and weak terms that were meant are not taken for rounding."""

import json
import os
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import qsat2
import spin_models as models
from spin_models import chain, model

HEISENBERG = "XX + YY + ZZ"
BOND = -sum(models.STRINGS[letters] for letters in ("XX", "YY", "ZZ"))
SPECK = np.sin(np.pi)
EXAMPLES = int(os.environ.get("QSAT2_EXAMPLES", "20"))


def checked(h, **options):
    ground = qsat2.ground_state(h, **options)
    qsat2.verify(h, ground)
    qsat2.verify(h, qsat2.GroundState.from_json(ground.to_json()), options.get("tolerance"))
    return ground


def says(ground, words):
    return any(words in note for note in ground.notes)


@pytest.mark.parametrize("options", [{}, {"sharing": "even"}, {"tolerance": 1e-13}, {"tolerance": 1e-3}])
@pytest.mark.parametrize("scale", [1.0, 1e-120, 1e40])
def test_a_coupling_of_sin_pi_does_not_frustrate(scale, options):
    h = model(6, chain(6, True), HEISENBERG, -scale)
    h.add_bonds([(q, (q + 2) % 6) for q in range(6)], HEISENBERG, SPECK * scale)
    ground = checked(h, **options)
    assert (ground.energy / scale, ground.degeneracy()) == (pytest.approx(-6), 7) and says(ground, "dropped")


def test_rounding_on_idle_qubits_and_between_them():
    h = model(7, [(0, 1), (1, 2), (3, 4)], "ZZ", [-1.0, SPECK, SPECK], "X", [0, 0, 0, 0, SPECK, SPECK, SPECK**2])
    assert checked(h).degeneracy() == qsat2.count(h.to_instance()) == 2**6
    bounds = qsat2.energy_bounds(h)
    assert bounds.lower <= -1 <= bounds.upper < bounds.lower + 1e-9


def test_bounds_with_a_dropped_bond_before_the_others():
    h = model(12, [(0, 5)], "XX", SPECK, "0.75 Z", [1, *[0] * 10, -1])
    h.add_bonds(chain(12), "-XX - YY - 1.25 ZZ")
    bounds = qsat2.energy_bounds(h)
    assert bounds.lower <= -13.75 <= bounds.upper < bounds.lower + 1e-6


@pytest.mark.parametrize("parts", [(0.1, 0.2, -0.3), (1000.1, -1000.0, -0.1)])
def test_what_is_left_of_a_cancellation(parts):
    from qiskit.quantum_info import SparsePauliOp

    for h in model(2, [(0, 1)] * 3, "ZZ", parts), SparsePauliOp(["ZZ"] * 3, parts):
        assert checked(h).degeneracy() == 4
        assert checked(h, backend="rational").degeneracy() == 2
    ground = checked(SparsePauliOp(["XYZ"] * 3 + ["IZZ"], [*parts, 1]))
    assert ground.degeneracy() == 4 and says(ground, "more than two qubits")


def test_long_strings_are_dropped_only_if_they_are_rounding(tmp_path):
    def read(text):
        (tmp_path / "h.txt").write_text(text)
        return qsat2.Hamiltonian.read(tmp_path / "h.txt")

    assert checked(read("-Z0 Z1 + 1e-17 X0 X1 X2")).degeneracy() == 4
    assert checked(read("-Z0 Z1 + (sqrt(2)*sqrt(3) - sqrt(6)) X0 X1 X2")).notes == ()
    for text in "-Z0 Z1 + 1e-12 X0 X1 X2", "-Z0 Z1 + 1/10^30 X0 X1 X2", "1e-17 X0 X1 X2", "1e20 + X0 X1 X2":
        with pytest.raises(qsat2.InputError, match="3 qubits"):
            read(text)


@pytest.mark.parametrize("ratio", [0.5, 1e-1, 1e-6])
def test_couplings_that_fall_off_are_kept(ratio):
    n = int(-40 / np.log10(ratio))
    ground = checked(model(n, chain(n), HEISENBERG, -(ratio ** np.arange(n - 1))))
    assert ground.degeneracy() == n + 1 and not says(ground, "dropped")


@pytest.mark.parametrize(("scale", "remark"), [(1e-10, None), (1e-13, "kept"), (1e-20, "kept"), (1e-60, "kept")])
def test_a_separate_part_of_another_scale_is_kept(scale, remark):
    ground = checked(model(6, [(0, 1), (1, 2), (3, 4), (4, 5)], HEISENBERG, [-1, -1, -scale, -scale]))
    assert ground.degeneracy() == 16 and [note[:4] for note in ground.notes] == [remark] * bool(remark)


@pytest.mark.parametrize("backend", ["auto", "complex"])
def test_exact_numbers_are_never_dropped(backend):
    ground = checked(model(4, chain(4), "ZZ", [-1, Fraction(1, 10**16), -1]), backend=backend)
    assert (ground.degeneracy(), ground.notes) == (2, ())


def turned_bonds(dtype):
    rng = np.random.default_rng(0)
    axes = [np.linalg.qr(rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2)))[0] for _ in range(4)]
    turns = [np.kron(axes[u], axes[v]).astype(dtype) for u, v in chain(4, True)]
    return np.array([turn @ BOND.astype(dtype) @ turn.conj().T for turn in turns])


@pytest.mark.parametrize("form", ["stack", "each", "widened", "decimals"])
def test_bonds_with_few_digits(form):
    bonds, h = turned_bonds(np.complex64), qsat2.Hamiltonian(4)
    bonds = {"widened": bonds.astype(complex), "decimals": bonds.astype(complex).round(6)}.get(form, bonds)
    for pairs, matrices in zip(np.array(chain(4, True))[:, None], bonds, strict=True) if form == "each" else ():
        h.add_bonds(pairs, matrices)
    if form != "each":
        h.add_bonds(chain(4, True), bonds)
    ground = checked(h, tolerance=1e-3)
    assert (ground.energy, ground.degeneracy(), ground.notes) == (pytest.approx(-4, abs=1e-4), 5, ())
    assert says(qsat2.ground_state(h), "digits")


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-5), (np.float16, 1e-3)])
def test_the_tolerance_says_how_much_of_a_short_float_is_rounding(dtype, tolerance):
    couplings = np.array([-1, np.sin(dtype(np.pi)), -1], dtype)
    for given_ in couplings, list(couplings):
        h = model(4, chain(4), "ZZ", given_)
        assert checked(h, tolerance=tolerance).degeneracy() == 4
        assert checked(h).degeneracy() == 2 and says(checked(h), "digits")
    assert checked(model(4, chain(4), "ZZ", [-1, 1e-7, -1]), tolerance=tolerance).degeneracy() == 2


def test_what_is_hermitian_depends_on_the_precision():
    nearly = np.array([[1, 0.5 + 1e-6], [0.5, np.pi]])
    qsat2.Hamiltonian(1).add(0, nearly.astype(np.float32))
    qsat2.Hamiltonian(2).add_fields([0, 1], np.array([np.eye(2), SPECK * np.tri(2)]))
    qsat2.Hamiltonian(2).add_fields([0, 1], "Z", np.array([1, 1j * SPECK]))
    for matrix in nearly, np.tri(2, dtype=np.float16), [[0, 0.7071], [0.7, 0]]:
        with pytest.raises(qsat2.InputError, match="not Hermitian"):
            qsat2.Hamiltonian(1).add(0, matrix)


def test_a_stored_level_cannot_drop_a_real_term():
    data = json.loads(qsat2.ground_state(model(4, chain(4), "ZZ", [-1, SPECK, -1])).to_json())
    data["division"]["rounding"] = 0.1
    with pytest.raises(qsat2.VerificationError):
        qsat2.verify(model(4, chain(4), "ZZ", [-1, 1e-11, -1]), qsat2.GroundState.from_json(json.dumps(data)))


CLEAN = {"-XX - YY - ZZ": 0, "XX + YY + ZZ": 0, "-ZZ": 0, "ZZ": 0, "-XX - YY - 1.25 ZZ": 0.75}


@settings(max_examples=EXAMPLES)
@example("-XX - YY - 1.25 ZZ", 2, 0, False, 190)
@given(st.sampled_from(list(CLEAN)), st.integers(2, 4), st.integers(0, 2), st.booleans(), st.integers(0, 2**32))
def test_a_few_roundings_change_no_answer(bond, active, idle, closed, seed):
    rng, n, scale = np.random.default_rng(seed), active + idle, 10.0 ** (seed % 7 - 3)
    pairs = chain(active, closed and active > 2 and not CLEAN[bond])
    couplings = scale * rng.uniform(0.1, 1, len(pairs))
    fields = np.bincount(np.ravel(pairs), np.outer(couplings, [1, -1]).ravel() * CLEAN[bond], n)
    clean, noisy = (model(n, pairs, bond, couplings, "Z", fields) for _ in range(2))
    noise = np.finfo(float).eps * couplings.max()
    for _ in range(rng.integers(1, 7)):
        qubits = rng.choice(n, rng.integers(1, 3), replace=False).tolist()
        half = rng.uniform(-2, 2, (2 ** len(qubits), 2 ** (len(qubits) + 1))).view(complex)
        noisy.add(qubits, noise * (half + half.conj().T))
    wanted, ground = qsat2.ground_state(clean), qsat2.ground_state(noisy)
    qsat2.verify(noisy, ground)
    assert ground.frustration_free is wanted.frustration_free is not None
    if wanted.frustration_free:
        assert (ground.energy, ground.degeneracy()) == (pytest.approx(wanted.energy), wanted.degeneracy())
        assert ground.average("Z0 Z1") == pytest.approx(wanted.average("Z0 Z1"), abs=1e-9)


@pytest.mark.parametrize(("shares", "field", "degeneracy"), [((1e12, -1e12), 0.01, 1), ((0.1, 0.2), -0.3, 2)])
def test_fields_that_cancel_across_bonds_leave_a_term_but_no_rounding(shares, field, degeneracy):
    h = qsat2.Hamiltonian(3)
    h.add((0, 1), f"-ZZ + {shares[0]} IZ")
    h.add((1, 2), f"-ZZ + ({shares[1]}) ZI")
    h.add(1, f"{field} Z")
    assert qsat2.ground_state(h).degeneracy() == degeneracy
