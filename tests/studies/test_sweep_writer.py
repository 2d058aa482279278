"""Nothing that a sweep finds is lost on the way to its table."""

import gzip
import io
import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pandas
import pytest

import qsat2

COMMAND = ["sweep", "classical", "--qubits", 20, "--density", 1.2, "--samples", 6, "--workers", 1]


def sweep(out, samples=6, **options):
    return qsat2.sweep("classical", 20, 1.2, samples, out=out, workers=1, **options)


def verdicts(source):
    return pandas.read_csv(source)[["sample", "seed", "status"]].to_numpy().tolist()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    sweep(path := tmp_path_factory.mktemp("sweep") / "t.csv")
    return verdicts(path)


@pytest.fixture
def novel():
    """An observer that has no summary before a solve, and a new key after each."""
    solves = Counter()

    class Novel:
        def __init__(self, value=1):
            self.value = value

        def qsat2_attach(self, probe):
            solves[self.value] += 1
            self.key = f"solve {solves[self.value]}"

        def summary(self):
            return {self.key: self.value}

    class Plugin:
        @qsat2.hookimpl
        def qsat2_observers(self):
            return {"novel": Novel}

    qsat2.register(plugin := Plugin())
    yield
    qsat2.unregister(plugin)


@pytest.mark.parametrize("out", ["t.csv", "t.csv.gz", "-"])
def test_keys_that_are_found_while_running(novel, tmp_path, capsys, expected, out):
    for samples in (6,) if out == "-" else (2, 6):
        sweep(out if out == "-" else tmp_path / out, samples, observers=["novel", "novel:value=2"])
    table = pandas.read_csv(io.StringIO(capsys.readouterr().out) if out == "-" else tmp_path / out)
    assert table.columns[-1] == "format" and list(table["seed"]) == [seed for _, seed, _ in expected]
    for sample in range(6):
        for name, value in (("novel", 1), ("novel:value=2", 2)):
            assert table[f"{name}_solve {sample + 1}"].dropna().to_dict() == {sample: value}


@pytest.mark.parametrize("remark", ["a\rb", "a\nb", "a\r\nb", 'a,"b'])
def test_line_ends_in_an_added_column(tmp_path, expected, remark):
    sweep(path := tmp_path / "t.csv", 2)
    pandas.read_csv(path).assign(**{remark: remark}).to_csv(path, index=False, quoting=1)
    sweep(path, 4)
    sweep(path)
    assert verdicts(path) == expected and list(pandas.read_csv(path)[remark].dropna()) == [remark] * 2


def test_standard_output_holds_the_table_alone(cli, tmp_path, monkeypatch, expected):
    monkeypatch.chdir(tmp_path)
    status, output, errors = cli(*COMMAND, "--out", "-", "--plot", "t.png")
    assert status == 0 and verdicts(io.StringIO(output)) == expected and "unsat" in errors
    assert os.listdir() == ["t.png"]


@pytest.mark.parametrize("name", ["pipe", "pipe.gz"])
def test_a_pipe(tmp_path, expected, name):
    os.mkfifo(path := tmp_path / name)
    with ThreadPoolExecutor() as threads:
        received = threads.submit(path.read_bytes)
        sweep(path)
    assert verdicts(io.BytesIO((bytes if name == "pipe" else gzip.decompress)(received.result()))) == expected


@pytest.mark.parametrize("suffix", ["gz", "xz", "bz2"])
def test_a_compressed_table_resumes_after_a_cut(tmp_path, expected, suffix):
    sweep(path := tmp_path / f"t.csv.{suffix}", 3)
    whole = path.read_bytes()
    path.write_bytes(whole + whole[:12])
    with pytest.raises(qsat2.InputError, match="cut short"):
        qsat2.plot_sweep(path)
    sweep(path)
    assert verdicts(path) == expected and qsat2.plot_sweep(path).axes[0].get_title() == "classical"


def test_plain_text_under_a_compressed_name(tmp_path, expected):
    sweep(tmp_path / "t.csv", 3)
    sweep(path := (tmp_path / "t.csv").rename(tmp_path / "t.csv.gz"))
    assert verdicts(path) == expected


def test_another_kind_of_file(tmp_path):
    qsat2.generate("haar", 9).write(path := tmp_path / "a.qsat")
    for job in (sweep, qsat2.plot_sweep):
        with pytest.raises(qsat2.InputError, match="not a sweep table: give it to 'qsat2 solve'"):
            job(path)
