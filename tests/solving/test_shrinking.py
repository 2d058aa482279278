"""Minimal cores."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
import qsat2
import samples

SEEDS = st.integers(0, 2**48).map(random.Random)


@given(SEEDS)
def test_minimal_core_is_minimal(rng):
    instance, constraints = samples.sample(rng, pool="rational")
    n = instance.num_qubits
    if oracle.dimension(n, constraints):
        with pytest.raises(qsat2.InputError, match="satisfiable"):
            qsat2.minimal_core(instance)
        return
    core = qsat2.minimal_core(instance)
    assert oracle.dimension(n, [constraints[k] for k in core]) == 0
    assert all(oracle.dimension(n, [constraints[k] for k in core if k != dropped]) for dropped in core)
