"""Ganak's process."""

import itertools
import subprocess
import sys
import time

import networkx
import psutil
import pytest

import qsat2
from qsat2.solution_space.model_counting import variable_elimination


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
