"""Planted graphs with few, long cycles: an exact state is short, and floats find a state."""

import numpy as np
import pytest
from hypothesis import settings

import families
import long_cycles
import planting
import qsat2
import rounded

AT_LENGTH = settings().max_examples > 1000
RING = families.ring_pairs(300)
GRAPHS = {
    "ring": RING,
    "ring with trees": np.concatenate([RING, np.column_stack([np.arange(200) * 3 // 2, np.arange(300, 500)])]),
    "rings": np.concatenate([RING + 300 * k for k in range(3)]),
    "ring with a chord": np.concatenate([RING, [[7, 160]]]),
}


def planted(pairs, seed, root=None, products=()):
    """Kets over 1 and `root` that one short state meets. Those at `products` are product kets."""
    generator = np.random.default_rng(seed)
    hidden, a, b = generator.integers(1, 1000, (3, len(pairs) + 1, 2, 2)) * [1, root is not None]
    b[list(products)] = 0

    def outer(x, y):
        x, y, square = x[:, :, None], y[:, None, :], -1 if root == "i" else 2
        parts = x[..., 0] * y[..., 0] + square * x[..., 1] * y[..., 1], x[..., 0] * y[..., 1] + x[..., 1] * y[..., 0]
        return np.stack(parts, axis=-1).reshape(-1, 4, 2)

    kets = outer(hidden[pairs[:, 0]], a[1:]) + outer(b[1:], hidden[pairs[:, 1]])
    if root is None:
        return qsat2.Instance.from_arrays(pairs.max() + 1, pairs, kets[..., 0])
    return qsat2.Instance.from_arrays(pairs.max() + 1, pairs, kets, basis=[1, root])


def assert_short(instance):
    text = qsat2.solve(instance).to_json()
    assert len(text) < 400 * instance.num_qubits
    qsat2.verify(instance, qsat2.Result.from_json(text))


@pytest.mark.parametrize("root", [None, "i", "sqrt(2)"])
@pytest.mark.parametrize("graph", GRAPHS)
def test_a_cycle_gets_its_shorter_eigenvector(graph, root):
    for seed in range(10 if AT_LENGTH else 2):
        assert_short(planted(GRAPHS[graph], seed, root))


@pytest.mark.parametrize("root", [None, "i"])
@pytest.mark.parametrize("products", [[1], [300], [100], [100, 200]], ids=str)
@pytest.mark.parametrize("reverse", [False, True])
def test_a_product_constraint_on_a_ring_gets_its_shorter_case(products, root, reverse):
    assert_short(planted(299 - RING if reverse else RING, 0, root, products))


@pytest.mark.parametrize("root", [None, "i"])
@pytest.mark.parametrize("seed", range(3))
def test_a_basis_starts_with_the_shorter_state(seed, root):
    states = list(qsat2.solutions(planted(RING, seed, root)))
    first, second = (len("".join(state[150].amplitudes)) for state in states)
    assert first < 200 < second


def assert_sat(pairs, kets):
    instance = qsat2.Instance.from_arrays(pairs.max() + 1, pairs, kets)
    result = qsat2.solve(instance)
    assert result.status == "sat", result.reason
    assert families.residual(pairs, kets, result.state.to_array()) < 1e-9
    return instance


@pytest.mark.parametrize("products", [0, 0.002])
@pytest.mark.parametrize("shape", long_cycles.SHAPES)
def test_floats_close_long_cycles(shape, products):
    for seed in range(10 if AT_LENGTH else 4):
        generator = np.random.default_rng(seed)
        pairs = long_cycles.SHAPES[shape](generator, 10**5 if AT_LENGTH else 3000)
        assert_sat(pairs, long_cycles.planted_kets(generator, pairs, seed % 2, products))


@pytest.mark.parametrize("seed", range(200) if AT_LENGTH else [0, 18, 67])
def test_floats_close_cycles_whose_eigenvectors_nearly_meet_at_the_start(seed):
    pairs = np.concatenate([families.ring_pairs(120) + 120 * k for k in range(20)])
    coordinates = planting.planted_kets(np.random.default_rng(seed), 2400, pairs, 2).astype(int)
    assert_sat(pairs, coordinates @ [1, 1j] / np.pi)


@pytest.mark.parametrize("seed", range(4))
def test_floats_join_qubits_that_are_pinned_far_apart(seed):
    generator, pairs = np.random.default_rng(seed), families.ring_pairs(3000)
    states = rounded.hidden_states(generator, 3000, seed % 2)
    instance = qsat2.Instance.from_arrays(3000, pairs, rounded.kets_avoiding(generator, states, pairs))
    for qubit in (0, 900, 2000):
        instance.allow(qubit, states[qubit])
    found = qsat2.solve(instance).state.to_array()
    assert np.abs((found * states.conj()).sum(axis=1))[[0, 900, 2000]] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_a_real_conflict_beside_long_cycles_is_not_mended_away(seed):
    generator = np.random.default_rng(seed)
    pairs = long_cycles.chorded_ring(generator, 3000, 3)
    clique = np.column_stack(np.triu_indices(4, 1)) + 3000
    kets = np.concatenate(
        [long_cycles.planted_kets(generator, pairs, False), rounded.gaussian(generator, (6, 4), False)]
    )
    instance = qsat2.Instance.from_arrays(3004, np.concatenate([pairs, clique]), kets)
    result = qsat2.solve(instance)
    assert result.status == "unsat" and min(result.core) >= len(pairs)
    qsat2.verify(instance, result)
