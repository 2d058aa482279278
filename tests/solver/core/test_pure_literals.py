"""Pure-literal elimination keeps the verdict, and gives the same states whether or not it is watched."""

import numpy as np
import pytest
from pysat.solvers import Minisat22

import qsat2


class Settled:
    def __init__(self):
        self.sizes = []

    def qsat2_attach(self, probe):
        probe.on("commit", lambda side, size: self.sizes.append(size))


@pytest.mark.parametrize("backend", ["rational", "complex"])
@pytest.mark.parametrize("density", [0.5, 1.0, 1.1, 1.2, 2.0])
@pytest.mark.parametrize("seed", range(3))
def test_formulas_agree_with_pysat(seed, density, backend):
    n, generator = 1500, np.random.default_rng(seed)
    shape = round(density * n), 2
    clauses = generator.integers(1, n + 1, shape) * generator.choice([-1, 1], shape)
    instance = qsat2.Instance.from_cnf(clauses)
    result, watched = qsat2.solve(instance, backend), qsat2.solve(instance, backend, observers=[Settled()])
    with Minisat22(bootstrap_with=clauses.tolist()) as peer:
        assert result.status == ("sat" if peer.solve() else "unsat")
    qsat2.verify(instance, result)
    assert watched.to_json() == result.to_json()


@pytest.mark.parametrize("backend", ["rational", "complex"])
def test_entangled_edges_and_other_kernels_are_not_passed_over(backend):
    n, generator = 3000, np.random.default_rng(0)
    pairs = np.array([(generator.integers(q), q) for q in range(1, n)])
    states = np.array([[1, 0], [0, 1], [1, 1]])[generator.integers(3, size=(2, n - 1))]
    kets = np.einsum("ea,eb->eab", *states).reshape(-1, 4)
    kets[::5] = [0, 1, -1, 0]
    instance, settled = qsat2.Instance.from_arrays(n, pairs, kets), Settled()
    rows = qsat2.solve(instance, backend, observers=[settled]).state.to_array()
    residuals = np.einsum("eab,ea,eb->e", kets.reshape(-1, 2, 2), rows[pairs[:, 0]], rows[pairs[:, 1]])
    assert np.abs(residuals).max() < 1e-12 and sum(settled.sizes) == n
