"""Hooks, the registry and the observers."""

import json
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pandas
import pytest

import oracle
import qsat2
from fields import GaussianField
from qsat2_plugins import OperationCounter, Trace

RING = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : 2, 0, 0, -1\n"


class GaussianBackend:
    """Q(i), slowly."""

    name = "gaussian"

    def field(self, request):
        return GaussianField()


class Offering:
    def __init__(self, name):
        self.name = name

    @qsat2.hookimpl
    def qsat2_backends(self):
        return {self.name: GaussianBackend}


@contextmanager
def registered(plugin):
    qsat2.register(plugin)
    try:
        yield plugin
    finally:
        qsat2.unregister(plugin)


def test_register_and_unregister(cli):
    with registered(Offering("gaussian")):
        assert qsat2.solve(qsat2.parse(RING), "gaussian").backend == "gaussian"
        assert "Q(i), slowly." in cli("plugins")[1]
    assert "gaussian" not in qsat2.backends()


def test_two_backends_of_one_name():
    with registered(Offering("rational")):
        with pytest.raises(qsat2.PluginError, match=r"'rational' is claimed twice, by .*Offering"):
            qsat2.solve(qsat2.Instance(1), "rational")
        assert qsat2.solve(qsat2.Instance(1), "tower").status == "sat"


def test_a_misspelt_hook_is_refused():
    class Typo:
        @qsat2.hookimpl
        def qsat2_backend(self):
            return {}

    with pytest.raises(qsat2.PluginError, match="no hook named qsat2_backend"):
        qsat2.register(Typo())


@pytest.mark.parametrize(
    "source",
    ["import no_such_module", "import qsat2\n@qsat2.hookimpl\ndef qsat2_backends():\n    raise OSError('no licence')"],
)
def test_a_broken_plugin_gives_one_warning(tmp_path, source):
    (tmp_path / "broken_plugin.py").write_text(source)
    (info := tmp_path / "broken-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[qsat2]\nbroken = broken_plugin\n")
    command = [sys.executable, "-m", "qsat2", "solve", "-"]
    run = subprocess.run(
        command, input=RING, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert run.returncode == 0 and run.stdout.startswith("sat")
    assert len(run.stderr.splitlines()) == 1 and "warning: the plugin 'broken'" in run.stderr


@pytest.mark.parametrize("algorithm", ["solveq", "bravyi"])
def test_the_counter_matches_an_independent_tally(algorithm):
    instances = [
        qsat2.parse(case["text"]) for case in oracle.CASES if case["name"].startswith(("ring-n", "gaussian-en"))
    ]
    for instance in [*instances, qsat2.generate("integer", 40 if algorithm == "solveq" else 8, graph="ring")]:
        counter, observed, alone = OperationCounter(), GaussianField(), GaussianField()
        texts = [qsat2.solve(instance, f, algorithm, o).to_json() for f, o in ((observed, [counter]), (alone, []))]
        assert texts[0] == texts[1]
        assert counter.counts == observed.tally == alone.tally
        assert counter.total == sum(counter.by_phase.values()) == alone.tally.total()


def test_whole_array_operations_count_per_element():
    counter = OperationCounter()
    qsat2.solve(qsat2.generate("integer", 1001, graph="chain"), observers=[counter], cache=False)
    assert (counter.counts["conj"], counter.counts["mul"], counter.edges) == (4000, 2000, 1000)


def test_counts_as_data():
    counter = OperationCounter()
    list(qsat2.solve(qsat2.parse(RING), observers=[counter]).state)
    assert counter.by_phase["normalise"] > 0 and counter.bit_operations > counter.total
    assert json.loads(json.dumps(counter.to_dict()))["operations"] == counter.total
    assert pandas.DataFrame(counter.records())["count"].sum() == counter.total


@pytest.mark.parametrize("backend", ["auto", "tower", "complex"])
def test_observing_changes_no_result(backend):
    for case in oracle.CASES[:50]:
        instance = qsat2.parse(case["text"])
        assert (
            qsat2.solve(instance, backend, observers=["counter", "trace"]).to_json()
            == qsat2.solve(instance, backend).to_json()
        )


def test_solves_share_no_observer_state():
    instances = [qsat2.generate("planted", 200 + seed, 1.5, seed) for seed in range(8)]

    def counts(instance):
        counter = OperationCounter()
        qsat2.solve(instance, observers=[counter])
        return counter.to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(counts, instances)) == list(map(counts, instances))


@pytest.mark.parametrize("backend", ["rational", "tower"])
def test_the_trace_follows_a_whole_run(backend):
    trace = Trace()
    qsat2.solve(qsat2.parse(RING + "forbid 0 1 : 3, 0, 0, -1\n"), backend, observers=[trace])
    steps = [json.loads(line) for line in trace.to_jsonl().splitlines()]
    events = Counter(step["event"] for step in steps)
    assert (events["reaction"], events["conflict"], events["cycle"], events["extension"]) == (3, 3, 1, 1)
    assert steps[-1] == {"event": "verdict", "status": "unsat"}
    assert "Step 2: discretize on cycles" in trace.to_text() and "an eigenvector of the cycle" in trace.to_text()


def test_a_registered_observer_sees_every_solve():
    class Verdicts(list):
        __hash__ = object.__hash__

        @qsat2.hookimpl
        def qsat2_attach(self, probe):
            probe.on("finish", lambda result: self.append((probe.algorithm, result.status)))

    with registered(Verdicts()) as seen:
        qsat2.solve(qsat2.Instance(1), algorithm="bravyi")
    qsat2.solve(qsat2.Instance(1))
    assert seen == [("bravyi", "sat")]


def test_hooks_are_not_called_for_each_edge():
    calls = []
    undo = qsat2.registry.manager().add_hookcall_monitoring(lambda name, *_: calls.append(name), lambda *_: None)
    try:
        qsat2.solve(qsat2.generate("classical", 5000), observers=["counter"])
    finally:
        undo()
    assert calls == ["qsat2_attach", "qsat2_extend_field"]


def test_progress_goes_to_standard_error(capsys):
    qsat2.solve(qsat2.generate("ferromagnet", 100_000, graph="chain"), observers=["progress"])
    output, errors = capsys.readouterr()
    assert not output and "100k/100k" in errors
