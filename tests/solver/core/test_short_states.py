"""A tree that has a short solution gets one."""

import numpy as np
import pytest

import families
import planting
import qsat2
from qsat2_plugins import OperationCounter


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("shape", ["path", "caterpillar", "random"])
def test_a_hidden_short_state_is_found(shape, degree):
    n, generator = 800, np.random.default_rng(3)
    children = np.arange(1, n)
    parents = {"path": children - 1, "caterpillar": (children - 1) // 2 * 2, "random": generator.integers(0, children)}
    pairs = np.column_stack([parents[shape], children])
    kets = planting.entangled_kets(generator, n, pairs, degree)
    instance = planting.instance_of(n, pairs, kets)
    result = qsat2.solve(instance)
    assert max(len(text) for factor in result.state for text in factor.amplitudes) < 32
    qsat2.verify(instance, result)


def test_without_one_the_root_stays_in_zero():
    pairs = families.ring_pairs(600)[:-1]
    instance = qsat2.Instance.from_arrays(600, pairs, families.entangled_kets(599, 3))
    assert qsat2.solve(instance).state[0].amplitudes == ["1", "0"]


@pytest.mark.parametrize("degree", [1, 2])
def test_each_tree_of_a_forest_gets_its_short_state(degree):
    n, size = 800, 80
    children = np.flatnonzero(np.arange(n) % size)
    pairs = np.column_stack([children - 1, children])
    instance = planting.instance_of(n, pairs, planting.entangled_kets(np.random.default_rng(3), n, pairs, degree))
    result = qsat2.solve(instance)
    assert max(len(text) for factor in result.state for text in factor.amplitudes) < 32
    qsat2.verify(instance, result)


def test_a_forest_without_short_states_is_seldom_searched():
    n, size = 8000, 80
    children = np.flatnonzero(np.arange(n) % size)
    pairs = np.column_stack([children - 1, children])
    instance = qsat2.Instance.from_arrays(n, pairs, families.entangled_kets(len(pairs), 3))
    counter = OperationCounter()
    qsat2.solve(instance, observers=[counter])
    # Two products test each ket for entanglement. A search in every tree would take four more.
    assert counter.counts["mul"] < 3 * len(pairs)
