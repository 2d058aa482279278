"""`solutions` against brute force and PySAT."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import families
import fields
import oracle
import qsat2
import samples
import spaces

SOME = settings(max_examples=max(settings().max_examples // 5, 1))
RANDOM = st.integers(0, 2**48).map(random.Random)


def test_known_cases():
    rng = random.Random(0)
    for case in oracle.CASES[:: 1 if settings().max_examples > 150 else 6]:
        instance, constraints = qsat2.parse(case["text"]), oracle.read(case["text"])[1]
        assert len(spaces.check_basis(instance, constraints, rng)) == case["dimension"]
        spaces.check_averages(instance, constraints, rng, strings=1)


@SOME
@given(RANDOM, st.sampled_from(["auto", "auto", "complex"]))
def test_a_basis_and_averages_by_brute_force(rng, backend):
    instance, constraints = spaces.any_sample(rng)
    spaces.check_basis(instance, constraints, rng, backend)
    spaces.check_averages(instance, constraints, rng, backend)


@settings(max_examples=max(settings().max_examples // 15, 1))
@given(RANDOM)
def test_with_the_required_members_alone(rng):
    instance, constraints = spaces.structured(rng)
    spaces.check_basis(instance, constraints, rng, fields.GaussianField())
    spaces.check_averages(instance, constraints, rng, fields.GaussianField())


def models_of(states):
    return [tuple(state.to_array()[:, 1] != 0) for state in states]


@SOME
@given(RANDOM)
def test_the_models_of_a_formula(rng):
    n = rng.randint(1, 14)
    clauses = [[rng.choice([-1, 1]) * rng.randint(1, n) for _ in range(2)] for _ in range(rng.randint(n // 2, 2 * n))]
    with Solver(bootstrap_with=[*clauses, *([v, -v] for v in range(1, n + 1))]) as solver:
        expected = [tuple(literal > 0 for literal in model) for model in solver.enum_models()]
    states = list(qsat2.solutions(qsat2.Instance.from_cnf(clauses, n)))
    assert sorted(models_of(states)) == sorted(expected)
    for state in states[-1:]:
        assert [factor.amplitudes for factor in state] == [
            ["0", "1"] if v else ["1", "0"] for v in models_of([state])[0]
        ]


def test_models_come_without_counting():
    """No counter would finish on this graph."""
    pairs = np.random.default_rng(0).integers(1, 3001, (15_000, 2))
    models = models_of(itertools.islice(qsat2.solutions(qsat2.Instance.from_cnf(-pairs)), 50))
    assert len(set(models)) == 50 and not np.array(models)[:, pairs - 1].all(axis=2).any()


def test_states_of_a_long_chain_stay_lazy():
    instance = qsat2.generate("integer", 20_000, graph="chain")
    assert len({state[0] for state in itertools.islice(qsat2.solutions(instance), 4)}) == 4


def test_a_large_cluster_gets_different_products():
    states = list(qsat2.solutions(qsat2.generate("ferromagnet", 70, graph="ring")))
    assert len({tuple(state.bloch_vectors()[9].round(9)) for state in states}) == len(states) == 71


@pytest.mark.parametrize("ket", [samples.SINGLET, [0, 3, -1, 0]])
def test_a_small_cluster_gets_products_that_are_far_apart(ket):
    instance = qsat2.Instance.from_arrays(12, families.ring_pairs(12)[:-1], ket)
    assert np.linalg.cond([state.to_numpy() for state in qsat2.solutions(instance)]) < 1000


def test_both_states_of_a_long_ring_in_floats():
    """Each is stable in one sense round the ring only."""
    kets = np.random.default_rng(1).normal(size=(400, 8)).view(complex)
    instance = qsat2.Instance.from_arrays(400, families.ring_pairs(400), kets)
    first, second = qsat2.solutions(instance)
    qsat2.verify(instance, first)
    qsat2.verify(instance, second)
    assert abs(np.vdot(first.to_array()[0], second.to_array()[0])) < 0.999


def test_a_long_w_state():
    n = 3000
    instance = qsat2.parse("\n".join(f"allow {q} {q + 1} : 1, 0, 0, 0 ; 0, 1, 1, 0" for q in range(n - 1)))
    product, flipped = qsat2.solutions(instance)
    assert isinstance(product, qsat2.State) and not isinstance(flipped, qsat2.State)
    assert flipped.expectation("X3 X2000") == pytest.approx(2 / n)
    assert flipped.bloch_vectors()[:, 2] == pytest.approx(1 - 2 / n)
    with pytest.raises(qsat2.LimitError):
        flipped.to_numpy()


@pytest.mark.parametrize(("twist", "dimension"), [(1, 2), (2, 1)])
def test_a_double_root_must_pass_every_cycle(twist, dimension):
    text = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : 0, 1, -1, 1\nforbid 2 3 : 0, 1, -1, 0\n"
    text += f"forbid 3 4 : 0, 1, -1, 0\nforbid 4 2 : 0, {twist}, -1, 1"
    assert len(spaces.check_basis(qsat2.parse(text), oracle.read(text)[1], random.Random(0))) == dimension


def test_floats_refuse_where_count_does():
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    kets = np.array([[0, 3, -1, 0]] * 200 + [[0, 1, -3, 0]] * 200) @ np.kron(turn, turn)
    instance = qsat2.Instance.from_arrays(400, families.ring_pairs(400), kets)
    for call in (qsat2.solutions, lambda same: qsat2.average(same, "Z0")):
        with pytest.raises(qsat2.UndecidedError):
            call(instance)


@pytest.mark.parametrize("ring", [False, True])
def test_floats_with_an_exact_meaning_are_listed_without_a_count(monkeypatch, ring):
    """Rounded zeros are compared with the exact ones, and for a wide graph that must not mean counting both."""
    kets = [[3, 4], [5, 12]]
    instance = qsat2.Instance(11)
    for u, v in itertools.combinations(range(8), 2):
        instance.forbid((u, v), np.kron(kets[u % 2], kets[v % 2]))
    if ring:
        instance.forbid((8, 9), samples.SINGLET)
        instance.forbid((9, 10), samples.SINGLET)
        instance.forbid((10, 8), np.kron(kets[0], kets[1]) + np.array(samples.SINGLET))
        instance.forbid((0, 8), np.kron(kets[0], kets[1]))
    dimension = qsat2.count(instance)
    monkeypatch.setattr("qsat2.solution_space.dimension.count_models", None)
    assert len(list(qsat2.solutions(instance, "complex"))) == dimension == (17 if ring else 72)


@pytest.mark.filterwarnings("error")
def test_entries_whose_squares_pass_doubles_give_no_warning():
    instance = qsat2.parse("forbid 0 1 : 0, 10^200, -1, 0")
    states = list(qsat2.solutions(instance))
    for state in states:
        qsat2.verify(instance, state)
    assert len(states) == 3
