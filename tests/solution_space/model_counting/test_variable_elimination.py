"""Variable elimination against brute force and known sequences, and Ganak's process."""

import itertools
import math
import random
import subprocess
import sys
import time

import gmpy2
import networkx
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qsat2
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.model_counting import minimum_degree, variable_elimination


@given(st.integers(0, 2**48).map(random.Random))
def test_weighted_counts_match_brute_force(rng):
    n = rng.randint(1, 7)
    weights = [rng.choice([1, 1, 2, -3, 2**31, -(2**53) - 1, 2**63]) for _ in range(n)]
    clauses = [tuple(rng.choice([-1, 1, 1]) * rng.randint(1, n) for _ in "ab") for _ in range(rng.randint(0, 2 * n))]
    expected = sum(
        math.prod(itertools.compress(weights, bits))
        for bits in itertools.product([False, True], repeat=n)
        if all(any(bits[abs(a) - 1] == (a > 0) for a in clause) for clause in clauses)
    )
    assert variable_elimination.count_models(variable_elimination.Formula(weights, clauses), Deadline(None)) == expected


def test_a_long_chain_is_eliminated_in_a_shallow_order():
    n = 5 * minimum_degree.FREE_HEIGHT
    clauses, heights = [(v, v + 1) for v in range(1, n)], [0] * (n + 1)
    for vertex, *others in minimum_degree.elimination_order(n, clauses, 2, True, lambda: None):
        for other in others:
            heights[other] = max(heights[other], heights[vertex] + 1)
    assert max(heights) < minimum_degree.FREE_HEIGHT + 50
    assert qsat2.count(qsat2.Instance.from_cnf(clauses)) == gmpy2.fib(n + 2)
    assert qsat2.count(qsat2.Instance.from_cnf([(1, v) for v in range(2, n + 1)])) == 2 ** (n - 1) + 1


@pytest.mark.parametrize("seconds", [2_592_000, 1e300, 10**400, float("inf")], ids=["month", "1e300", "1e400", "inf"])
def test_a_long_time_limit(seconds):
    at_most_one_false = list(itertools.combinations(range(1, variable_elimination.WIDTH + 5), 2))
    assert qsat2.count(qsat2.Instance.from_cnf(at_most_one_false), time_limit=seconds) == variable_elimination.WIDTH + 5


def test_a_counter_that_fails_gives_no_count(monkeypatch, tmp_path):
    (tmp_path / "pyganak.py").write_text("raise SystemExit('no room')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(qsat2.UndecidedError, match="status 1: no room"):
        qsat2.count(qsat2.Instance.from_cnf(list(itertools.combinations(range(1, 150), 2))))


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition):
    return any(condition() or time.sleep(0.05) for _ in range(2400))


def test_ganak_does_not_outlive_a_killed_qsat2(tmp_path):
    edges = networkx.random_regular_graph(5, 600, seed=1).edges
    qsat2.Instance.from_cnf([[u + 1, v + 1] for u, v in edges]).write(tmp_path / "hard.cnf")
    with psutil.Popen([sys.executable, "-m", "qsat2", "count", tmp_path / "hard.cnf"], stdin=subprocess.DEVNULL) as run:
        try:
            assert eventually(run.children)
            [ganak] = run.children()
            assert eventually(lambda: ganak.cpu_times().user > 0.3)
        finally:
            run.kill()
    try:
        assert eventually(lambda: not is_running(ganak))
    finally:
        if is_running(ganak):
            ganak.kill()
