"""A tree that has a short solution gets one."""

import numpy as np
import pytest

import families
import planting
import qsat2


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
