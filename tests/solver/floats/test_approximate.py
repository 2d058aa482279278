"""Approximate verdicts are right or unknown."""

import gc
import random

import numpy as np
import pytest
from hypothesis import settings

import families
import oracle
import qsat2
import rounded
import samples
from qsat2.solver.floats.retracing import Retracer


def haar(generator, n, pairs):
    kets = generator.normal(size=(len(pairs), 8)).view(complex)
    return qsat2.Instance.from_arrays(n, pairs, kets), kets


@pytest.mark.parametrize("n", [100, 1000, 100_000])
def test_haar_rings_are_sat(n):
    # The full 20 seeds of the largest ring run when QSAT2_EXAMPLES is raised.
    for seed in range(20 if n < 10**5 or settings().max_examples > 1000 else 2):
        instance, kets = haar(np.random.default_rng(seed), n, families.ring_pairs(n))
        result = qsat2.solve(instance)
        assert (result.status, result.backend, result.exact) == ("sat", "complex", False)
        assert families.residual(families.ring_pairs(n), kets, result.state.to_array()) < 1e-9


@pytest.mark.parametrize("shape", ["chord", "dumbbell"])
@pytest.mark.parametrize("n", [6, 10, 20, 100, 2000])
def test_two_cycles_are_never_sat(n, shape):
    pairs = families.ring_pairs(n)
    extra = [pairs[-1], [0, n // 2]] if shape == "chord" else [[0, n // 2 - 1], [n // 2, n - 1]]
    for seed in range(20):
        instance, _ = haar(np.random.default_rng(seed), n, np.concatenate([pairs[:-1], extra]))
        result = qsat2.solve(instance)
        assert result.status == "unsat" or (n > 20 and result.status == "unknown" and "exact backend" in result.reason)
        if result.status == "unsat":
            qsat2.verify(instance, result)


def test_planted_instances_are_sat():
    n, verdicts = 10_000, []
    for seed in range(20 if settings().max_examples > 1000 else 4):
        generator = np.random.default_rng(seed)
        first = generator.integers(0, n, 3 * n)
        pairs = np.column_stack([first, (first + generator.integers(1, n, 3 * n)) % n])
        states = generator.normal(size=(n, 4)).view(complex)
        planted = np.einsum("ma,mb->mab", *states[pairs.T]).reshape(-1, 4)
        planted /= np.linalg.norm(planted, axis=1, keepdims=True)
        kets = generator.normal(size=(3 * n, 8)).view(complex)
        kets -= planted * (planted.conj() * kets).sum(axis=1, keepdims=True)
        verdicts.append(qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets)).status)
    assert "unsat" not in verdicts and verdicts.count("unknown") <= len(verdicts) // 20


def test_rounding_never_contradicts_the_exact_verdict():
    total, unknown = max(500, settings().max_examples), 0
    for seed in range(total):
        exact, constraints = samples.sample(random.Random(seed))
        constraints = samples.rotated(exact.num_qubits, constraints, np.random.default_rng(seed))
        result = qsat2.solve(samples.build(exact.num_qubits, constraints))
        unknown += result.status == "unknown"
        if result.status != "unknown":
            oracle.check(exact.num_qubits, constraints, result, qsat2.solve(exact).status == "sat")
    assert unknown < total / 1000


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e150, 1e300])
def test_scale_changes_nothing(scale):
    for seed in range(30):
        exact, constraints = samples.sample(random.Random(seed), pool="gaussian")
        scaled = [(qubits, verb, vectors * scale ** (-1) ** k) for k, (qubits, verb, vectors) in enumerate(constraints)]
        assert qsat2.solve(samples.build(exact.num_qubits, scaled)).status == qsat2.solve(exact).status
    pairs = families.ring_pairs(50)
    _, kets = haar(np.random.default_rng(0), 50, pairs)
    assert (
        families.residual(
            pairs, kets, qsat2.solve(qsat2.Instance.from_arrays(50, pairs, kets * scale)).state.to_array()
        )
        < 1e-12
    )


def test_entries_beyond_doubles_and_entries_that_cancel():
    assert qsat2.solve(qsat2.parse("forbid 0 1 : 0, 1e400, -1e400, 0\nallow 0 : 1e-400, 1e-400")).status == "sat"
    text = "allow 0 : 1, sqrt(2)*10^30 - 1414213562373095048801688724209\nallow 0 : 1, 0.698078569671875376948"
    assert qsat2.solve(qsat2.parse(text)).status == "sat"


@pytest.mark.parametrize(("gap", "verdict"), [(1e-12, "sat"), (1.5e-9, "unknown"), (1e-7, "unsat")])
def test_the_tolerance_divides_the_verdicts(gap, verdict):
    instance = qsat2.Instance(1)
    instance.allow(0, [1, 0])
    instance.allow(0, [1, gap])
    assert qsat2.solve(instance).status == verdict
    assert qsat2.solve(instance, tolerance=1e-5).status == "sat"
    assert qsat2.solve(instance, "rational").status == "unsat"


def test_nearly_dependent_allowed_kets_give_no_unsat():
    instance = qsat2.parse("allow 0 1 : 1, 0, 0, 0 ; 1, 1e-11, 0, 0\nforbid 0 1 : 1, 0, 0, 0")
    assert qsat2.solve(instance, "rational").status == "sat"
    assert qsat2.solve(instance).status == "unknown"


def test_a_long_chain_of_rank_two_bonds():
    n, generator = 2000, np.random.default_rng(5)
    states = generator.normal(size=(2, n, 4)).view(complex)
    instance = qsat2.Instance(n)
    for u, v in families.ring_pairs(n):
        instance.allow((u, v), *(np.kron(state[u], state[v]) for state in states))
    assert qsat2.solve(instance).status == "sat"
    assert qsat2.count(instance) == 2


def test_exact_backends_read_decimals_and_floats_as_they_are():
    assert qsat2.solve(qsat2.parse("allow 0 : 1, 0.1\nallow 0 : 10, 1"), "rational").status == "sat"
    instance = qsat2.parse("allow 0 : 10, 1")
    instance.allow(0, [1, 0.1])
    assert (qsat2.solve(instance).status, qsat2.solve(instance, "rational").status) == ("sat", "unsat")


@pytest.mark.parametrize("rows", ["0.3333333, 0.4714045 ; 0.4714045, 0.6666667", "1, 0 ; 0, -5e-8"])
def test_a_coarsely_rounded_matrix_gives_no_unsat(rows):
    instance = qsat2.parse(f"projector 0 : {rows}")
    assert qsat2.solve(instance).status == "unknown"
    result = qsat2.solve(instance, tolerance=0.01)
    assert result.status == "sat"
    qsat2.verify(instance, result)


def test_a_conflict_across_a_long_ferromagnet_is_proved():
    n = 50_000
    instance = qsat2.Instance.from_arrays(n, families.ring_pairs(n)[:-1], [0, 1.0, -1, 0])
    instance.allow(0, [0.6, 0.8])
    instance.allow(n - 1, [0.8, 0.6])
    assert qsat2.solve(instance, tolerance=1e-8).status == "unsat"


@pytest.mark.parametrize(("status", "decimals"), [("sat", 17), ("unknown", 6), ("unsat", 0)])
def test_a_solver_that_met_a_conflict_is_freed_at_once(status, decimals):
    pairs, kets = rounded.planted_lattice(np.random.default_rng(0), 60, 60, True)
    instance = qsat2.Instance.from_arrays(3600, pairs, (9 * kets).round(decimals))
    gc.collect()
    gc.disable()
    try:
        assert qsat2.solve(instance).status == status
        assert not any(type(thing) is Retracer for thing in gc.get_objects())
    finally:
        gc.enable()
