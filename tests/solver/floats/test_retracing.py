"""Satisfiable instances with many cycles are sat in floats, though breadth first their errors grow without bound."""

import numpy as np
import pytest
from hypothesis import settings

import families
import qsat2
import rounded

AT_LENGTH = settings().max_examples > 1000


def assert_sat(n, pairs, kets, backend="auto", **options):
    instance = qsat2.Instance.from_arrays(n, pairs, kets)
    result = qsat2.solve(instance, backend, **options)
    assert result.status == "sat", result.reason
    assert families.residual(pairs, kets, result.state.to_array()) < 1e-9
    return instance, result


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize(("rows", "columns", "seeds"), [(50, 50, 8), (300, 300, 1), (2, 3000, 2)])
def test_planted_lattices(rows, columns, seeds, real):
    for seed in range(20 if AT_LENGTH else seeds):
        assert_sat(rows * columns, *rounded.planted_lattice(np.random.default_rng(seed), rows, columns, real))


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("density", [0.6, 0.7, 1, 2, 3])
def test_planted_random_graphs(density, real):
    n = 10**5 if AT_LENGTH else 5000
    for seed in range(20 if AT_LENGTH else 2):
        generator = np.random.default_rng(seed)
        pairs = rounded.random_graph(generator, n, density)
        assert_sat(n, pairs, rounded.kets_avoiding(generator, rounded.hidden_states(generator, n, real), pairs))


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("n", [50, 200, 2000])
def test_planted_rings_close(n, real):
    for seed in range(20 if AT_LENGTH else 8):
        generator, pairs = np.random.default_rng(seed), families.ring_pairs(n)
        assert_sat(n, pairs, rounded.kets_avoiding(generator, rounded.hidden_states(generator, n, real), pairs))


@pytest.mark.parametrize(("density", "seed"), [(0.6, 10), (0.6, 12), (0.7, 13)])
def test_a_first_cycle_whose_eigenvectors_nearly_coincide(density, seed):
    n, generator = 10**5, np.random.default_rng(seed)
    pairs = rounded.random_graph(generator, n, density)
    assert_sat(n, pairs, rounded.kets_avoiding(generator, rounded.hidden_states(generator, n, True), pairs))


@pytest.mark.parametrize("share", [0.001, 0.1, 0.5, 0.9])
def test_product_constraints_among_the_entangled_ones(share):
    n, pairs = 60**2, rounded.lattice(60, 60)
    for seed in range(20 if AT_LENGTH else 3):
        generator = np.random.default_rng(seed)
        states = rounded.hidden_states(generator, n, False)
        kets, chosen = rounded.kets_avoiding(generator, states, pairs), generator.random(len(pairs)) < share
        halves = states[pairs[chosen, 0], ::-1].conj() * [1, -1], rounded.gaussian(generator, (chosen.sum(), 2), False)
        kets[chosen] = np.einsum("ma,mb->mab", *halves).reshape(-1, 4)
        assert_sat(n, pairs, kets)


@pytest.mark.parametrize("pinned", [1, 5])
def test_a_lattice_that_is_forced_from_a_few_qubits(pinned):
    generator, pairs = np.random.default_rng(pinned), rounded.lattice(70, 70)
    states = rounded.hidden_states(generator, 70**2, False)
    instance = qsat2.Instance.from_arrays(70**2, pairs, rounded.kets_avoiding(generator, states, pairs))
    for qubit in generator.choice(70**2, pinned).tolist():
        instance.allow(qubit, states[qubit])
    overlaps = (qsat2.solve(instance).state.to_array() * states.conj()).sum(axis=1)
    assert np.abs(overlaps) == pytest.approx(1)


def test_matrices_of_mixed_rank():
    generator, pairs = np.random.default_rng(0), rounded.lattice(20, 20)
    ranks = generator.choice([1, 2, 3], len(pairs), p=[0.96, 0.03, 0.01])
    instance, matrices = rounded.with_matrices(generator, rounded.hidden_states(generator, 400, False), pairs, ranks)
    x, y = qsat2.solve(instance).state.to_array()[pairs.T]
    assert np.abs(np.einsum("mkab,ma,mb->mk", matrices.reshape(-1, 4, 2, 2), x, y)).max() < 1e-7


@pytest.mark.parametrize("seed", range(4))
def test_one_spoiled_bond_far_from_the_start_is_refuted(seed):
    generator = np.random.default_rng(seed)
    pairs, kets = rounded.planted_lattice(generator, 70, 70, False)
    kets[len(kets) // 2 - 100] = rounded.gaussian(generator, 4, False)
    instance = qsat2.Instance.from_arrays(70**2, pairs, kets)
    result = qsat2.solve(instance)
    assert result.status == "unsat" and len(kets) // 2 - 100 in result.core
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))


@pytest.mark.parametrize("options", [{"cache": False}, {"observers": "counter"}])
def test_a_retraced_state_is_stored_and_verified(options):
    instance, result = assert_sat(70**2, *rounded.planted_lattice(np.random.default_rng(1), 70, 70, False), **options)
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
