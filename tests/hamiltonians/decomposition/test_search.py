"""The verdict depends on the Hamiltonian, and not on how it was written."""

import io
import os
import sys
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy

import qsat2
import spin_models as models
from qsat2 import limits
from qsat2.hamiltonians.decomposition import search_progress
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver
from spin_models import chain, model

KNOWN = models.known_models()
SAMPLES = min(int(os.environ.get("QSAT2_EXAMPLES", "6")), 500)
KINK = "-XX - YY - 5/4 ZZ"


def checked(h, *arguments, **options):
    ground = qsat2.ground_state(h, *arguments, **options)
    if ground.frustration_free is not None:
        qsat2.verify(h, ground)
    return ground


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: known["name"])
def test_known_models(known, tmp_path):
    (tmp_path / "h.txt").write_text(known["text"])
    h, (n, strings) = qsat2.Hamiltonian.read(tmp_path / "h.txt"), models.strings_in(known["text"])
    turned = models.hamiltonian(n, models.disguised(n, strings, np.random.default_rng(3)))
    exact, *rounded = checked(h), qsat2.ground_state(h, "complex"), checked(turned)
    energy = sympy.sympify(known["energy"])
    for ground in exact, *rounded:
        assert ground.frustration_free is (known["kind"] == "bonds")
        if ground.frustration_free:
            assert ground.energy == (energy if ground is exact else pytest.approx(float(energy), abs=1e-11))
            assert ground.degeneracy() == int(known["degeneracy"])
        else:
            assert ground.lower_bound < energy and "frustrated on its bonds" in repr(ground)


def random_model(seed, exact):
    rng = np.random.default_rng(seed)
    n, ranks = int(rng.integers(4, 11)), [(1, 2, 3), (1, 2, 3), (1,), (2,), (1, 2), (3,)][seed % 6]
    terms = models.planted(n, models.random_graph(n, rng), rng, ranks, rng.choice([0, 0, 1, 2]), exact, seed % 5 == 0)
    return n, models.expanded(terms, exact)


# In the last few, some levels stay within 1e-4 of the lowest in every frustration-free sharing.
@pytest.mark.parametrize(
    ("seed", "exact"),
    sorted(
        {
            *product(range(SAMPLES), [False]),
            *product(range(SAMPLES // 3), [True]),
            (30, False),
            (40, False),
            (1089, False),
            (1200, False),
            (10, True),
        }
    ),
)
def test_hidden_states_are_found(seed, exact):
    n, strings = random_model(seed, exact)
    ground = checked(models.hamiltonian(n, strings))
    size = max(map(abs, strings.values()))
    assert ground.frustration_free and ground.exact == exact and abs(ground.energy) <= 1e-12 * size * (not exact)
    assert np.abs(models.matrix(n, strings) @ ground.state.to_numpy()).max() < 1e-9 * size
    if n < 8:
        assert ground.degeneracy() == (models.spectrum(n, strings) < 1e-11 * size).sum()


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_random_bonds_against_diagonalisation(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 11))
    strings = models.expanded(models.unplanted(models.random_graph(n, rng), rng))
    ground, energy = checked(models.hamiltonian(n, strings)), models.lowest(n, strings)
    assert ground.lower_bound < energy + 1e-9
    assert ground.frustration_free is bool(energy < ground.lower_bound + 1e-9)


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_formulas(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 9))
    clauses = [((rng.choice(n, 2, replace=False) + 1) * rng.choice([-1, 1], 2)).tolist() for _ in range(n + seed % n)]
    clauses += [[1]] * (seed % 4 == 0)
    bits = np.array(list(product([-1, 1], repeat=n)))
    violations = sum((bits[:, np.abs(clause) - 1] != np.sign(clause)).all(axis=1) for clause in clauses)
    ground = checked(models.hamiltonian(n, models.penalties(clauses)))
    if violations.min() == 0 or ground.frustration_free:
        assert (ground.energy, ground.exact) == (violations.min(), True)
        assert ground.degeneracy() == (violations == violations.min()).sum()


@pytest.mark.parametrize("scale", [1.0, Fraction(1, 7919), 1e-200])
def test_a_long_kink_chain_in_any_order(scale, monkeypatch):
    monkeypatch.setattr(limits, "SHARING_BONDS", 100)
    n = 500
    names, fields = np.random.default_rng(0).permutation(n), np.zeros(n, object)
    fields[names[[0, -1]]] = scale, -scale
    ground = qsat2.ground_state(model(n, names[np.array(chain(n))], KINK, scale, "3/4 Z", fields))
    assert ground.exact is not isinstance(scale, float) and ground.degeneracy() == n + 1
    assert float(ground.energy / scale) == pytest.approx(-1.25 * (n - 1), rel=1e-13)


def test_fields_in_proportion_need_no_programme(monkeypatch):
    monkeypatch.setattr(limits, "SHARING_BONDS", 0)
    couplings = np.random.default_rng(0).integers(1, 1000, 300)
    ground = checked(
        model(300, chain(300, True), "-3 XX - YY", couplings, "-sqrt(3) Z", couplings + np.roll(couplings, 1))
    )
    assert ground.energy == -4 * couplings.sum() and ground.exact


def test_irrational_shares_and_irrational_states():
    kink = checked(model(6, chain(6), "-XX - YY - 2 ZZ", None, "sqrt(3) Z", [1, 0, 0, 0, 0, -1]))
    assert (kink.energy, kink.degeneracy()) == (-10, 7)
    tilted = checked(model(5, chain(5), "-XX - YY - ZZ", None, "X + Y", [-1, 3, 0, 0, 0]))
    assert tilted.frustration_free is False
    tilted = checked(model(5, chain(5), "XX + YY + ZZ", None, "X + Y", [2, 3, 3, 4, 2]))
    assert tilted.energy == 4 - 14 * sympy.sqrt(2)


def test_an_unrecognised_sharing_proves_nothing_of_exact_input():
    """Rounded numbers that are taken at their word miss by a rounding."""
    n, strings = random_model(2, False)
    h = models.hamiltonian(n, {factors: Fraction(value) for factors, value in strings.items()})
    ground = checked(h)
    assert (ground.frustration_free, ground.state) == (None, None) and "'complex'" in ground.notes[0]
    assert checked(h, "complex").frustration_free


@pytest.mark.parametrize("digits", [3, 9, 30])
def test_exact_input_that_just_misses_is_not_called_free(digits):
    off = Fraction(1, 10**digits)
    kink = model(6, chain(6), KINK, None, "Z", (Fraction(3, 4) + off) * np.array([1, 0, 0, 0, 0, -1]))
    ring = model(6, chain(6, True), "-2/5 XX - 1/10 YY", [1, 2] * 3, "-Z", Fraction(3, 5) + off)
    assert [checked(h).frustration_free for h in (kink, ring)] == [
        False if digits < 12 else None,
        False if digits == 3 else None,
    ]


def test_a_search_that_is_cut_short_says_why(monkeypatch):
    h = model(6, chain(6), KINK, None, "3/4 Z", [1, 0, 0, 0, 0, -1])
    late = qsat2.ground_state(h, time_limit=1e-9)
    monkeypatch.setattr(limits, "SHARING_BONDS", 4)
    for ground, cause in (late, "time limit of 1e-09 s"), (qsat2.ground_state(h), "limited to 4 bonds"):
        assert (ground.frustration_free, ground.energy, ground.state) == (None, None, None)
        assert cause in ground.notes[0] and ground.lower_bound < -6.25


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_search_shows_progress_on_a_terminal(terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(search_progress, "_QUIET_SECONDS", 0)
    qsat2.ground_state(model(4, chain(4), KINK, None, "3/4 Z", [1, 0, 0, -1]))
    assert ("sharing the fields" in screen.getvalue()) is terminal


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ({"sharing": "odd"}, "choose from best, even"),
        ({"time_limit": -1}, "time limit"),
        ({"tolerance": 0}, "tolerance"),
    ],
)
def test_bad_options(option, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.ground_state(qsat2.Hamiltonian(1), **option)


@pytest.mark.parametrize("weak", ["1/1000000", "1/10000000"])
@pytest.mark.parametrize(
    ("bond", "qubits", "letter", "signs"), [("-XX - YY - ZZ", [0, 3], "Z", ["", "-"]), ("-ZZ", [0, 1], "X", ["", ""])]
)
def test_exact_input_is_not_freed_by_a_conflict_too_weak_for_doubles(bond, qubits, letter, signs, weak):
    """The fields frustrate these chains in second order."""
    h = qsat2.Hamiltonian(4)
    h.add_bonds([(0, 1), (1, 2), (2, 3)], bond)
    h.add_fields(qubits, letter, [sign + weak for sign in signs])
    assert qsat2.ground_state(h).frustration_free is not True


def test_simple_shares_are_recognised_where_the_states_are_not():
    """The polarised state along the field has a square root that the model's own numbers lack."""
    pairs, couplings, fields = [(0, 1), (0, 3), (1, 2), (2, 3)], [3, 1, 3, 3], np.array([1, 6, 6, -3])
    ground = checked(model(4, pairs, "-XX - YY - ZZ", couplings, "1/2 (X + Y)", fields))
    assert ground.exact and ground.energy == -sum(couplings) - abs(int(fields.sum())) / sympy.sqrt(2)


def test_a_poor_sharing_is_never_solved_in_full_however_the_bonds_were_written(monkeypatch):
    calls, solved = [], DecompositionSolver.solved
    monkeypatch.setattr(DecompositionSolver, "solved", lambda *given: calls.append(0) or solved(*given))
    h, pairs = qsat2.Hamiltonian(n := 1000), [(q, (q + 1) % 1000) for q in range(1000)]
    h.add_bonds(pairs[::2], "-4/5 XX - 1/5 YY")
    h.add_bonds(pairs[1::2], "-2/5 XX - 1/10 YY")
    h.add_fields(range(n), "-3/5 Z")
    assert qsat2.ground_state(h).energy == -750 and len(calls) == 1
