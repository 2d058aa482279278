"""Constraints that wait to join an instance's table are never lost."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import qsat2
from qsat2.instances import builder, kinds

STAGES = [(kinds, "packed"), (builder, "chained")]


def waiting_contradiction():
    instance = qsat2.Instance(100)
    for qubit in range(99):
        instance.forbid((qubit, qubit + 1), [0, qubit + 1, -1, 0])
    instance.allow(0, [1, 0])
    instance.allow(99, [0, 1])
    return instance


@pytest.mark.parametrize(("module", "name"), STAGES)
def test_an_interrupted_solve_leaves_the_instance_whole(module, name, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    instance = waiting_contradiction()
    with monkeypatch.context() as patch:
        patch.setattr(module, name, interrupted)
        with pytest.raises(KeyboardInterrupt):
            qsat2.solve(instance)
    assert qsat2.solve(instance).status == "unsat"
    assert instance.to_text() == waiting_contradiction().to_text()


@pytest.mark.parametrize(("module", "name"), STAGES)
def test_threads_that_solve_one_instance_all_see_the_whole_of_it(module, name, monkeypatch):
    instance, stage = waiting_contradiction(), getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: time.sleep(0.02) or stage(*arguments))
    with ThreadPoolExecutor(3) as threads:
        assert [result.status for result in threads.map(qsat2.solve, [instance] * 3)] == ["unsat"] * 3
    assert instance.to_text() == waiting_contradiction().to_text()
