"""Many clusters at once, against brute force, against one at a time, and in floats against exact numbers."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import families
import oracle
import planting
import qsat2
import samples
import spaces
from qsat2.solution_space.reduction import comparisons, demanded_states, reduced_problem, short_cycles

seeds = st.integers(0, 2**48)
few = settings(max_examples=max(settings().max_examples // 8, 3))


def with_batches_from(patch, width):
    for module in (comparisons, demanded_states, short_cycles):
        patch.setattr(module, "WIDE", width)


@settings(max_examples=max(settings().max_examples // 6, 1))
@given(seeds.map(random.Random), st.sampled_from(["auto", "complex"]))
def test_batches_of_any_width_match_brute_force(rng, backend):
    instance, constraints = spaces.any_sample(rng)
    with pytest.MonkeyPatch.context() as patch:
        with_batches_from(patch, 1)
        assert qsat2.count(instance, backend) == oracle.dimension(instance.num_qubits, constraints)
        if instance.num_qubits <= 5:
            spaces.check_basis(instance, constraints, rng, backend)
            spaces.check_averages(instance, constraints, rng, backend, strings=1)


def cliques(size, count):
    shape = np.array(list(itertools.combinations(range(size), 2)))
    return size * count, (np.arange(count)[:, None, None] * size + shape).reshape(-1, 2)


def tree(generator, n):
    return n, np.column_stack([generator.integers(0, np.arange(1, n)), np.arange(1, n)])


def planted(generator, n, pairs, degree, products, largest=9):
    """Coordinates of kets that a hidden product state meets, of which about the share `products` are products."""

    def vectors(count, size):
        return generator.integers(1, size + 1, (count, 2, degree)).astype(object) * generator.choice([-1, 1], degree)

    hidden, left, right = vectors(n, 9), vectors(len(pairs), largest), vectors(len(pairs), 9)
    draws = generator.random(len(pairs))
    left[draws < products / 2], right[draws > 1 - products / 2] = 0, 0
    kets = planting.outer(hidden[pairs[:, 0]], left) + planting.outer(right, hidden[pairs[:, 1]])
    kept = (kets != 0).any(axis=(1, 2))
    return n, pairs[kept], kets[kept]


def rounded(n, pairs, kets):
    return qsat2.Instance.from_arrays(n, pairs, (kets.astype(float) @ [1, 1j]) / np.pi)


@pytest.mark.parametrize("bits", [3, 13, 28, 31, 50, 53, 60, 63])
@pytest.mark.parametrize("degree", [1, 2])
def test_batches_match_single_clusters_where_words_end(bits, degree, monkeypatch):
    generator = np.random.default_rng(bits)
    for n, pairs in (cliques(4, 12), planting.grid(2, 30), tree(generator, 60)):
        instance = planting.instance_of(*planted(generator, n, pairs, degree, 0.3, 2**bits - 1))
        with_batches_from(monkeypatch, 1)
        together = qsat2.count(instance)
        with_batches_from(monkeypatch, 2**30)
        assert together == qsat2.count(instance) > 0


@few
@given(seeds.map(np.random.default_rng), st.sampled_from([0, 0.3]))
def test_rounded_planted_instances_have_the_exact_count(generator, products):
    shapes = cliques(3, 40), cliques(5, 15), planting.grid(2, 150), planting.grid(12, 12), tree(generator, 200)
    parts = planted(generator, *shapes[generator.integers(len(shapes))], 2, products)
    assert qsat2.count(rounded(*parts)) == qsat2.count(planting.instance_of(*parts))


@pytest.mark.parametrize("shape", [planting.grid(2, 2000), (3000, families.ring_pairs(3000).repeat(2, axis=0))])
def test_short_cycles_keep_the_errors_of_a_long_graph_small(shape):
    n, pairs, kets = planted(np.random.default_rng(1), *shape, 2, 0.002)
    instance = rounded(n, pairs, kets)
    assert qsat2.count(instance) == qsat2.count(planting.instance_of(n, pairs, kets))


def test_the_states_and_means_of_a_large_rigid_cluster_in_floats():
    parts = planted(np.random.default_rng(2), *planting.grid(3, 200), 2, 0)
    [state], expected = qsat2.solutions(rounded(*parts)), qsat2.solve(planting.instance_of(*parts)).state
    assert np.allclose(state.bloch_vectors(), expected.bloch_vectors(), atol=1e-7)
    assert qsat2.average(rounded(*parts), "X3 Z590") == pytest.approx(expected.expectation("X3 Z590"), abs=1e-9)


@pytest.mark.parametrize("backend", ["rational", "complex"])
def test_small_clusters_are_not_taken_one_by_one(backend, monkeypatch):
    monkeypatch.setattr(reduced_problem, "common_eigenvectors", None)
    n, pairs = cliques(3, 50)
    assert qsat2.count(qsat2.Instance.from_arrays(n, pairs, samples.SINGLET), backend) == 4**50
    assert qsat2.count(qsat2.Instance.from_arrays(n, pairs, [0, 2, -1, 0]), backend) == 2**50


def test_one_cluster_without_a_solution_among_many():
    n, pairs, kets = planted(np.random.default_rng(3), *cliques(4, 40), 2, 0)
    assert qsat2.count(planting.instance_of(n, pairs, kets)) == 1
    kets[-1, 0, 0] += 1
    assert qsat2.count(planting.instance_of(n, pairs, kets)) == qsat2.count(rounded(n, pairs, kets)) == 0


@pytest.mark.parametrize("gap", [1e-3, 1e-8, 1e-10, 0])
def test_demands_that_nearly_agree_are_never_miscounted(gap):
    """Each tooth at |1> asks a ferromagnetic chain for a state, and the last asks for nearly the first's."""
    n, slopes = 40, np.sqrt(2) + np.arange(40.0)
    slopes[-1] = slopes[0] + gap
    pairs = np.concatenate([families.ring_pairs(n)[:-1], np.column_stack([np.arange(n), n + np.arange(n)])])
    kets = np.concatenate([[samples.SINGLET] * (n - 1), np.kron(np.column_stack([np.ones(n), slopes]), [0, 1])])
    instance = qsat2.Instance.from_arrays(2 * n, pairs, kets)
    if 0 < gap < 1e-6:
        with pytest.raises(qsat2.UndecidedError):
            qsat2.count(instance)
    else:
        assert qsat2.count(instance) == (n + 1) + n + (gap == 0)


@pytest.mark.parametrize("length", [5, 60])
def test_a_contracting_path_from_a_rigid_cluster_releases_nothing(length):
    """The path draws the lattice's state towards |0>, which would set the last qubit free."""
    generator = np.random.default_rng(4)
    n, pairs, kets = planted(generator, *planting.grid(8, 8), 2, 0)
    constraints = [
        (tuple(pair), "forbid", (ket.astype(float) @ [1, 1j])[None])
        for pair, ket in zip(pairs.tolist(), kets, strict=True)
    ]
    constraints += [((q, q + 1), "forbid", np.array([[0, np.pi, -1, 0]])) for q in range(n - 1, n + length - 1)]
    constraints += [((n + length - 1, n + length), "forbid", np.array([[0, 0, 0, 1.0]]))]
    instance = samples.build(n + length + 1, samples.rotated(n + length + 1, constraints, generator))
    if length == 5:
        assert qsat2.count(instance) == 1
    else:
        with pytest.raises(qsat2.UndecidedError):
            qsat2.count(instance)


def test_small_entries_beside_large_ones_do_not_stop_a_wide_count():
    """A forced chain has a tooth on each qubit, which it forces to a state that is all but |0>."""
    n, generator = 100, np.random.default_rng(5)
    pairs = np.concatenate([families.ring_pairs(n)[:-1], np.column_stack([np.arange(n), n + np.arange(n)])])
    teeth = [np.kron([1, generator.normal()], [np.pi * 1e-8, 1]) for _ in range(n)]
    instance = qsat2.Instance.from_arrays(2 * n, pairs, [*[samples.SINGLET] * (n - 1), *teeth])
    instance.allow(0, [1, np.e])
    assert qsat2.count(instance) == 1
