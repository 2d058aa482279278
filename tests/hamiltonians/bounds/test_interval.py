"""Energy bounds against known energies and dense diagonalisation."""

import itertools
import json
import os
from fractions import Fraction

import networkx
import numpy as np
import pytest
import sympy

import oracle
import qsat2
import spin_models
from qsat2.hamiltonians.bounds import interval
from spins import dense_sum

KNOWN = [json.loads(line) for line in (oracle.DATA / "hamiltonians.jsonl").read_text().splitlines()]
HEISENBERG = dense_sum({"XX": 1, "YY": 1, "ZZ": 1})


@pytest.fixture
def without_diagonalising(monkeypatch):
    """Models that can be checked are small, and would otherwise never reach the bounds from clusters."""
    monkeypatch.setattr(interval, "_DIAGONALISED_QUBITS", 0)


def ring(n, step=1):
    return np.column_stack([np.arange(n), (np.arange(n) + step) % n])


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case["name"])
def test_known_models(case, tmp_path, without_diagonalising):
    (tmp_path / "h.txt").write_text(case["text"])
    bounds = qsat2.energy_bounds(qsat2.Hamiltonian.read(tmp_path / "h.txt"))
    energy = sympy.S(case["energy"])
    assert sympy.Rational(bounds.lower) <= energy <= sympy.Rational(bounds.upper)
    assert (float(energy) if case["kind"] == "entangled" else bounds.upper) - bounds.lower < 1e-6
    shown = interval.closed_energy(bounds)
    assert shown is None if case["kind"] == "entangled" else float(shown) == pytest.approx(float(energy), abs=1e-6)


@pytest.mark.parametrize("seed", range(int(os.environ.get("QSAT2_EXAMPLES", "8"))))
def test_random_models(seed, request):
    rng, free, diagonalised = np.random.default_rng(seed), seed % 2, seed % 4 < 2
    if not diagonalised:
        request.getfixturevalue("without_diagonalising")
    n = int(rng.integers(4, 6 if seed < 8 else 11))
    pairs = spin_models.random_graph(n, rng)
    terms = spin_models.planted(n, pairs, rng, entangled=seed % 3) if free else spin_models.unplanted(pairs, rng)
    strings = spin_models.expanded(terms)
    bounds = qsat2.energy_bounds(spin_models.hamiltonian(n, strings))
    energy, vector = spin_models.lowest(n, strings), bounds.state.to_numpy()
    assert bounds.lower <= energy <= bounds.upper
    assert 0 <= bounds.upper - np.vdot(vector, spin_models.matrix(n, strings) @ vector).real < 1e-9
    assert not free or bounds.upper - bounds.lower < 1e-5
    assert not diagonalised or energy - bounds.lower < 1e-5


def test_uneven_triangles_in_disguise():
    """Each triple of neighbours is a Heisenberg triangle of its own strength, and every spin has its own axes."""
    rng, n = np.random.default_rng(0), 12
    strengths = rng.uniform(0.2, 1, n)
    triples = [(itertools.combinations(np.arange(q, q + 3) % n, 2), strengths[q]) for q in range(n)]
    strings = spin_models.expanded((pair, strength * HEISENBERG) for pairs, strength in triples for pair in pairs)
    bounds = qsat2.energy_bounds(spin_models.hamiltonian(n, spin_models.disguised(n, strings, rng)))
    assert bounds.lower <= -3 * strengths.sum() <= bounds.upper < bounds.lower + 1e-6
    assert (len(bounds.state), len(bounds.state.pairs()), len(list(bounds.state))) == (6, 6, 6)


def test_a_long_majumdar_ghosh_ring():
    hamiltonian = qsat2.Hamiltonian(2400)
    hamiltonian.add_bonds(ring(2400), "XX + YY + ZZ")
    hamiltonian.add_bonds(ring(2400, 2), "XX + YY + ZZ", "1/2")
    bounds = qsat2.energy_bounds(hamiltonian)
    assert bounds.lower <= -3600 <= bounds.upper < bounds.lower + 1e-6


def test_a_dense_graph():
    """H is 2 S(S + 1) - 3n/2, for total spin S."""
    hamiltonian = qsat2.Hamiltonian(40)
    hamiltonian.add_bonds(list(networkx.complete_graph(40).edges), "XX + YY + ZZ")
    bounds = qsat2.energy_bounds(hamiltonian)
    assert bounds.lower <= -60 <= bounds.upper < bounds.lower + 1e-6


@pytest.mark.parametrize("seconds", [1e-9, 0.003, 0.03, 0.3])
def test_any_time_limit_gives_a_valid_interval(seconds):
    """The Ising ring in a transverse field is a model of free fermions."""
    n, hamiltonian = 40, qsat2.Hamiltonian(40)
    hamiltonian.add_bonds(ring(n), "-ZZ")
    hamiltonian.add_fields(range(n), "-X")
    bounds = qsat2.energy_bounds(hamiltonian, time_limit=seconds)
    assert -2.001 * n < bounds.lower <= -2 / np.sin(np.pi / (2 * n)) <= bounds.upper < -0.999 * n
    bonds = sum(bounds.state.expectation(f"Z{u} Z{v}") for u, v in ring(n))
    assert -bonds - bounds.state.bloch_vectors()[:, 0].sum() == pytest.approx(bounds.upper, abs=1e-9)


@pytest.mark.parametrize(("offset", "scale"), [(0, "1/3"), (10**20, 1), ("1/3", "1e-40"), (0, "1e-320"), (0, "1e300")])
def test_rounding_is_outwards_at_any_scale(offset, scale):
    hamiltonian = qsat2.Hamiltonian(5)
    hamiltonian.add_bonds([(0, 2), (2, 4), (4, 0)], "XX + YY + ZZ", scale)
    hamiltonian.add(1, f"{offset} I")
    bounds = qsat2.energy_bounds(hamiltonian)
    assert bounds.lower <= Fraction(offset) - 3 * Fraction(scale) <= bounds.upper
    assert bounds.upper - bounds.lower < 1e-11 * abs(bounds.lower) + 1e-300


@pytest.mark.parametrize("n", [0, 3])
def test_no_terms(n):
    bounds = qsat2.energy_bounds(qsat2.Hamiltonian(n))
    assert -1e-300 < bounds.lower <= 0 <= bounds.upper < 1e-300 and bounds.state.to_numpy()[0] == 1


def test_a_qiskit_operator_and_the_text_of_the_state():
    from qiskit.quantum_info import SparsePauliOp, Statevector

    op = SparsePauliOp(["XYI", "IZX", "YIZ", "IIY", "ZZI"], [1, 0.5, -0.7, 0.3, 0.4])
    bounds = qsat2.energy_bounds(op)
    assert Statevector(bounds.state.to_qiskit()).expectation_value(op) == pytest.approx(bounds.upper)
    for factor in bounds.state:
        assert list(map(complex, factor.to_sympy())) == pytest.approx(factor.to_numpy(), abs=1e-15)
    low, high = map(Fraction, interval.interval_text(bounds).split(" to "))
    assert low <= bounds.lower <= bounds.upper <= high


def test_refusals():
    with pytest.raises(qsat2.InputError, match="time limit"):
        qsat2.energy_bounds(qsat2.Hamiltonian(1), time_limit=0)
    with pytest.raises(qsat2.InputError, match=r"qsat2\.solve"):
        qsat2.energy_bounds(qsat2.Instance(1))
    with pytest.raises(qsat2.LimitError, match="range of doubles"):
        qsat2.energy_bounds(spin_models.hamiltonian(1, {((0, "Z"),): 10**400}))
