"""The built-in observers."""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pandas
import pytest

import oracle
import qsat2
from fields import GaussianField
from qsat2_plugins import OperationCounter, Trace

RING = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : 2, 0, 0, -1\n"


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


def test_progress_goes_to_standard_error(capsys):
    qsat2.solve(qsat2.generate("ferromagnet", 100_000, graph="chain"), observers=["progress"])
    output, errors = capsys.readouterr()
    assert not output and "100k/100k" in errors
