"""Sweeps: the same rows on every engine, whatever is killed on the way."""

import os
import shutil
import signal
import subprocess
import sys
import time

import networkx
import numpy as np
import pandas
import pytest
from scipy.stats import binomtest

import oracle
import qsat2
from qsat2.studies.sweep_plot import wilson_interval
from qsat2_backends import AutoBackend

GRID = {"family": "classical", "qubits": [20, 40], "density": [1.0, 1.5], "samples": 12, "observers": ["counter"]}
ARGUMENTS = ["sweep", "classical", "--qubits", "20,40", "--density", "1:1.5:0.5", "--observe", "counter", "--samples"]


def rows(path):
    table = pandas.read_csv(path).drop(columns="seconds")
    return table.sort_values(["qubits", "density", "sample"]).reset_index(drop=True)


def same_rows(path, other):
    pandas.testing.assert_frame_equal(rows(path), rows(other), check_like=True)
    return True


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "reference.csv"
    qsat2.sweep(**GRID, out=path, workers=1)
    return path


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_rows_can_be_rebuilt(reference, cli):
    table = rows(reference)
    assert len(table) == table["seed"].nunique() == 48 and set(table["status"]) == {"sat", "unsat"}
    assert (table["counter_operations"] > 0).all()
    for row in table.itertuples():
        text = cli("generate", row.family, "--qubits", row.qubits, "--density", row.density, "--seed", row.seed)[1]
        assert qsat2.solve(qsat2.parse(text)).status == row.status


def test_two_processes(reference, tmp_path, cli):
    status, output, _ = cli(*ARGUMENTS, 12, "--workers", 2, "--out", tmp_path / "t.csv", "--plot", tmp_path / "t.png")
    assert status == 0 and len(output.splitlines()) == 5 and (tmp_path / "t.png").exists()
    assert same_rows(tmp_path / "t.csv", reference)


def test_dask(reference, tmp_path, cli, client):
    qsat2.sweep(**GRID, out=tmp_path / "client.csv", client=client)
    assert cli(*ARGUMENTS, 12, "--scheduler", client.scheduler.address, "--out", tmp_path / "address.csv")[0] == 0
    assert same_rows(tmp_path / "client.csv", reference) and same_rows(tmp_path / "address.csv", reference)


def troubled(trouble):
    """The backend "auto", which calls `trouble` first. It is local, so that it reaches the workers whole."""

    class Troubled:
        name = "auto"

        def field(self, request):
            trouble()
            return AutoBackend().field(request)

    return Troubled()


@pytest.mark.parametrize("engine", ["processes", "dask"])
def test_losing_a_worker(reference, tmp_path, engine, request):
    marker = tmp_path / "died"

    def die_once():
        if not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)

    where = {"workers": 2} if engine == "processes" else {"client": request.getfixturevalue("client")}
    qsat2.sweep(**GRID, out=tmp_path / "t.csv", backend=troubled(die_once), **where)
    assert marker.exists() and same_rows(tmp_path / "t.csv", reference)


def test_an_instance_that_always_kills_its_worker(tmp_path):
    backend = troubled(lambda: os.kill(os.getpid(), signal.SIGKILL))
    assert qsat2.sweep("classical", 10, out=tmp_path / "t.csv", backend=backend, workers=2)[0].error == 1


def test_one_failing_instance_is_recorded(tmp_path):
    divisors = iter([1, 0, 1])
    [point] = qsat2.sweep(
        "planted", 10, 1, 3, out=tmp_path / "t.csv", backend=troubled(lambda: 1 / next(divisors)), workers=1
    )
    assert (point.sat, point.error) == (2, 1) and "ZeroDivisionError" in rows(tmp_path / "t.csv")["error"][1]


def test_sigkill_and_resume(tmp_path, cli):
    killed, whole = tmp_path / "killed.csv", tmp_path / "whole.csv"
    with subprocess.Popen(
        [sys.executable, "-m", "qsat2", *ARGUMENTS, "100000", "--workers", "2", "--out", killed]
    ) as process:
        deadline = time.monotonic() + 120
        while not (killed.exists() and killed.stat().st_size > 2000) and time.monotonic() < deadline:
            time.sleep(0.01)
        status, _, errors = cli(*ARGUMENTS, 1, "--out", killed)
        process.kill()
    assert status == 2 and "another sweep" in errors
    samples = int(pandas.read_csv(killed)["sample"].max()) + 2
    for path in (killed, whole):
        qsat2.sweep("classical", 20, 1.0, samples, observers=["counter"], out=path, workers=1)
    assert same_rows(killed, whole)


def test_a_row_cut_at_any_byte(reference, tmp_path):
    data, path = reference.read_bytes(), tmp_path / "t.csv"
    for length in [0, *range(data.rindex(b"\n", 0, -1), len(data))]:
        path.write_bytes(data[:length])
        qsat2.sweep(**GRID, out=path, workers=1)
        assert same_rows(path, reference)


def test_more_samples_and_sizes_extend_the_table(reference, tmp_path):
    qsat2.sweep(**GRID | {"qubits": [40], "samples": 5}, out=tmp_path / "t.csv", workers=1)
    before = (tmp_path / "t.csv").read_bytes()
    qsat2.sweep(**GRID, out=tmp_path / "t.csv", workers=1)
    assert (tmp_path / "t.csv").read_bytes().startswith(before) and same_rows(tmp_path / "t.csv", reference)


@pytest.mark.parametrize(
    "change",
    [
        {"family": "product"},
        {"seed": 1},
        {"backend": "tower"},
        {"algorithm": "bravyi"},
        {"observers": []},
        {"tolerance": 1e-6},
        {"qubits": [30]},
    ],
)
def test_other_settings_are_refused(reference, change):
    before = reference.read_bytes()
    with pytest.raises(qsat2.InputError, match="other settings"):
        qsat2.sweep(**GRID | change, out=reference, workers=1)
    assert reference.read_bytes() == before


@pytest.mark.parametrize("content", ["name,age\nx,1\n", "precious"])
def test_another_file_is_not_overwritten(tmp_path, content):
    (tmp_path / "t.csv").write_text(content)
    with pytest.raises(qsat2.InputError, match="not a sweep table"):
        qsat2.sweep(**GRID, out=tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == content


@pytest.mark.parametrize(
    "style",
    [
        {"encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16"},
        {"quoting": 1, "float_format": "%G"},
    ],
)
def test_resuming_after_a_spreadsheet(reference, tmp_path, style):
    table, path = pandas.read_csv(reference).sample(30, random_state=0), tmp_path / "t.csv"
    table[table.columns[::-1]].rename(columns=str.title).assign(remark="très bien").to_csv(path, index=False, **style)
    qsat2.sweep(**GRID, out=path, workers=1)
    resumed = pandas.read_csv(path, encoding_errors="replace")
    assert resumed.pop("remark").count() == 30
    resumed.to_csv(path, index=False)
    assert same_rows(path, reference)


def test_a_damaged_table_says_why(reference, tmp_path):
    table, path = pandas.read_csv(reference), tmp_path / "t.csv"
    for damaged, cause in (
        (table.assign(seed=table["seed"].round(-3)), "rounded"),
        (pandas.concat([table, table]), "twice"),
    ):
        damaged.to_csv(path, index=False)
        with pytest.raises(qsat2.InputError, match=rf"t.csv:\d+: .*{cause}"):
            qsat2.sweep(**GRID, out=path)


def test_a_stored_table_of_format_1(reference, tmp_path):
    shutil.copy(oracle.DATA / "format1" / "sweep.csv", tmp_path / "t.csv")
    qsat2.sweep(**GRID, out=tmp_path / "t.csv", workers=1)
    columns = ["qubits", "density", "sample", "seed", "status"]
    assert rows(tmp_path / "t.csv")[columns].equals(rows(reference)[columns])


def test_haar_verdicts_follow_the_graph(tmp_path):
    # A coarse tolerance leaves some conflicts unproved.
    grid, options = ("haar", 5000, [0.51, 0.53], 8), {"tolerance": 1e-4, "workers": 1}
    doubles = qsat2.sweep(*grid, out=tmp_path / "doubles.csv", settle=False, **options)
    assert sum(point.unknown for point in doubles) > 0
    assert "unknown" in qsat2.plot_sweep(tmp_path / "doubles.csv").axes[0].get_legend().get_texts()[0].get_text()
    qsat2.sweep(*grid, out=tmp_path / "t.csv", **options)
    table = rows(tmp_path / "t.csv")
    assert set(table["backend"]) == {"complex", "numberfield"}
    for row in table.itertuples():
        # The graph is drawn first, so it is the same for every family.
        lines = qsat2.generate("ferromagnet", row.qubits, row.density, row.seed).to_text().splitlines()[1:]
        graph = networkx.Graph(line.split()[1:3] for line in lines)
        sparse = all(
            sum(d for _, d in graph.degree(part)) <= 2 * len(part) for part in networkx.connected_components(graph)
        )
        assert row.status == ("sat" if sparse else "unsat")


@pytest.mark.parametrize("successes", [0, 3, 20])
def test_confidence_intervals(successes):
    expected = binomtest(successes, 20).proportion_ci(method="wilson")
    assert np.array(wilson_interval(successes, 20)) == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("haar,9,nan,1,5,sat,1", "not a plain number"),
        ("haar,9,,1,5,sat,1", "has a density"),
        ("product,9,0.5,1,5,sat,1", "each sweep alone"),
        ("Total,9,0.5,1,5,,2", "totals"),
    ],
)
def test_a_row_that_would_falsify_the_plot(tmp_path, row, cause):
    (tmp_path / "t.csv").write_text(f"family,qubits,density,sample,seed,status,format\nhaar,9,0.5,0,4,sat,1\n{row}\n")
    with pytest.raises(qsat2.InputError, match=f"t.csv:3: .*{cause}"):
        qsat2.plot_sweep(tmp_path / "t.csv")
