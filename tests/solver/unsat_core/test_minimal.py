"""Minimal cores."""

import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Minisat22

import oracle
import qsat2
import samples
from fields import MinimalField
from qsat2.solver.core.lazy import values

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


def rank_two_chain(n, verb, lines, rng):
    """Each qubit has two states, and neighbours must choose alike. The ends are made to differ."""
    states = [[np.array([1, k]) for k in rng.sample(range(-9, 10), 2)] for _ in range(n)]
    instance = qsat2.Instance(n)
    for qubit, (x, y) in enumerate(pairwise(states)):
        if verb == "allow":
            instance.allow((qubit, qubit + 1), np.kron(x[0], y[0]), np.kron(x[1], y[1]))
            continue
        kets = [np.kron([-x[k][1], 1], [-y[1 - k][1], 1]) for k in (0, 1)]
        for group in [kets] if lines == 1 else [kets[:1], kets[1:]]:
            instance.forbid((qubit, qubit + 1), *group)
    return instance, states


class Solves:
    count = 0

    @qsat2.hookimpl
    def qsat2_attach(self, probe):
        self.count += 1


@pytest.mark.parametrize("backend", ["rational", "complex", MinimalField()], ids=["rational", "complex", "minimal"])
@pytest.mark.parametrize(("verb", "lines"), [("allow", 1), ("forbid", 1), ("forbid", 2)])
def test_a_chain_of_rank_two_takes_few_solves(verb, lines, backend):
    n = 12 if backend == "complex" else 60
    instance, states = rank_two_chain(n, verb, lines, random.Random(1))
    if lines == 1:
        instance.allow(0, states[0][0])
        instance.allow(n - 1, states[-1][1])
    else:
        for k in (0, 1):
            instance.forbid((0, n - 1), np.kron([-states[0][k][1], 1], [-states[-1][k][1], 1]))
    qsat2.register(solves := Solves())
    try:
        core = qsat2.minimal_core(instance, backend)
    finally:
        qsat2.unregister(solves)
    assert core == list(range(len(instance))) and solves.count <= 5


def mixed_chain(n, links, closed, rng):
    """As `rank_two_chain`, with links that are a product, entangled, of rank 2, or a pair of products."""
    normals = [[np.array([-k, 1]) for k in rng.sample(range(-9, 10), 2)] for _ in range(n)]
    instance = qsat2.Instance(n)
    for qubit, (x, y) in enumerate(pairwise(normals)):
        a, b = np.kron(x[1], y[0]), np.kron(x[0], y[1])
        groups = {"product": [[a]], "entangled": [[2 * a + b]], "rank2": [[a, b]], "pair": [[a], [b]]}
        for kets in groups[rng.choice(links)]:
            instance.forbid((qubit, qubit + 1), *kets)
    if closed:
        for k in (0, 1):
            instance.forbid((0, n - 1), np.kron(normals[0][k], normals[-1][k]))
    else:
        instance.forbid(0, normals[0][0])
        instance.forbid(n - 1, normals[-1][1])
    return instance


@pytest.mark.parametrize(
    ("links", "closed"),
    [
        (["product", "entangled", "rank2"], False),
        (["entangled", "pair"], False),
        (["entangled", "rank2"], True),
        (["entangled", "pair"], True),
    ],
)
def test_a_mixed_chain_takes_few_solves(links, closed):
    instance = mixed_chain(40, links, closed, random.Random(2))
    qsat2.register(solves := Solves())
    try:
        core = qsat2.minimal_core(instance)
    finally:
        qsat2.unregister(solves)
    assert solves.count <= 5 and qsat2.solve(instance.subset(core)).status == "unsat"
    assert all(qsat2.solve(instance.subset(core[:k] + core[k + 1 :])).status == "sat" for k in range(len(core)))


def test_a_chain_read_backwards_is_not_walked_again_for_each_qubit(monkeypatch):
    n, walked, walk_matrix = 1000, [], values.walk_matrix
    monkeypatch.setattr(values, "walk_matrix", lambda on, arcs: walked.append(len(arcs)) or walk_matrix(on, arcs))
    pairs = [pair for pair in pairwise(range(n)) for _ in range(2)]
    instance = qsat2.Instance.from_arrays(n, pairs, [[0, 1, 1, 0], [0, 1, -1, 0]] * (n - 1))
    instance.allow(0, [1, 0])
    instance.allow(n - 1, [0, 1])
    assert len(qsat2.minimal_core(instance)) > n
    assert sum(walked) < 30 * n


@given(SEEDS)
def test_minimal_cores_of_formulas_agree_with_pysat(rng):
    n = rng.randint(5, 40)
    clauses = [[v * rng.choice([-1, 1]) for v in rng.sample(range(1, n + 1), 2)] for _ in range(3 * n)]

    def satisfiable(indices):
        with Minisat22(bootstrap_with=[clauses[k] for k in indices]) as peer:
            return peer.solve()

    if not satisfiable(range(len(clauses))):
        core = qsat2.minimal_core(qsat2.Instance.from_cnf(clauses))
        assert not satisfiable(core) and all(satisfiable(set(core) - {k}) for k in core)
