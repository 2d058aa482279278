"""Verdicts, states, cores and dimensions against brute force and PySAT."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Minisat22

import oracle
import qsat2
import samples

BACKENDS = ("rational", "numberfield", "tower", "complex", "auto")
SEEDS = st.integers(0, 2**48).map(random.Random)


@pytest.mark.parametrize("case", oracle.CASES, ids=lambda case: case["name"])
def test_known_case(case):
    n, constraints = oracle.read(case["text"])
    instance = qsat2.parse(case["text"])
    for backend, algorithm in [*((name, "solveq") for name in BACKENDS), ("auto", "bravyi"), ("complex", "bravyi")]:
        try:
            result = qsat2.solve(instance, backend, algorithm)
        except qsat2.BackendError:
            assert backend == "rational" and not case["name"].startswith("rational")
            continue
        oracle.check(n, constraints, result, case["dimension"])
        assert result.exact == (backend != "complex")
        qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
    assert qsat2.count(instance) == case["dimension"]


@given(SEEDS, st.sampled_from(["auto", "auto", "tower", "numberfield"]), st.booleans())
def test_solveq_matches_brute_force(rng, backend, cache):
    instance, constraints = samples.sample(rng)
    result = qsat2.solve(instance, backend, cache=cache)
    oracle.check(instance.num_qubits, constraints, result, oracle.dimension(instance.num_qubits, constraints))
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))


@given(SEEDS)
def test_bravyi_matches_brute_force(rng):
    instance, constraints = samples.sample(rng)
    result = qsat2.solve(instance, algorithm="bravyi")
    oracle.check(instance.num_qubits, constraints, result, oracle.dimension(instance.num_qubits, constraints))


@given(SEEDS)
def test_algorithms_agree_on_larger_instances(rng):
    instance, _ = samples.sample(
        rng, max_qubits=rng.choice([15, 30, 60]), pool=rng.choice(["rational"] * 4 + ["gaussian"])
    )
    results = [qsat2.solve(instance, algorithm=algorithm) for algorithm in ("solveq", "bravyi")]
    assert results[0].status == results[1].status
    for result in results:
        qsat2.verify(instance, result)


@pytest.mark.parametrize("n", [3, 10, 100, 3000])
def test_random_cnf_agrees_with_pysat(n):
    generator, verdicts = np.random.default_rng(n), set()
    for density in np.linspace(0.5, 2.5, 60):
        clauses = generator.integers(1, n + 1, (int(density * n), 2)) * generator.choice([-1, 1], (int(density * n), 2))
        result = qsat2.solve(qsat2.Instance.from_cnf(clauses))
        with Minisat22(bootstrap_with=clauses.tolist()) as solver:
            assert (result.status == "sat") == solver.solve()
        verdicts.add(result.status)
        if result.status == "sat":
            values = result.state.to_array()[:, 1] != 0
            assert (values[np.abs(clauses) - 1] == (clauses > 0)).any(axis=1).all()
        else:
            with Minisat22(bootstrap_with=clauses[result.core].tolist()) as solver:
                assert not solver.solve()
    assert verdicts == {"sat", "unsat"}
