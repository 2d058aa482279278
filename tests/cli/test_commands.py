"""The command line."""

import inspect
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import qsat2
from qsat2.solver.core.solveq import solveq

EXAMPLES = Path(__file__).parents[2] / "examples"
QSAT2 = [sys.executable, "-m", "qsat2"]


@pytest.mark.parametrize(
    ("name", "dimension"),
    [
        ("ferromagnetic_ring.qsat", 7),
        ("square_root_ring.qsat", 2),
        ("entangled_pair.qsat", 1),
        ("frustrated_triangle.qsat", 0),
        ("number_field.qsat", 1),
        ("implications.cnf", 3),
    ],
)
def test_examples(cli, tmp_path, name, dimension):
    status, output, errors = cli("solve", EXAMPLES / name)
    assert (status, output.split()[0], errors) == (0, "sat" if dimension else "unsat", "")
    assert cli("solve", EXAMPLES / name, "-o", tmp_path / "result.json") == (0, "", "")
    assert cli("verify", EXAMPLES / name, tmp_path / "result.json")[0] == 0
    assert cli("count", EXAMPLES / name)[1] == f"{dimension}\n"


def test_text_output(cli):
    assert "  qubits 0, 1: 1/sqrt(2) |01> - 1/sqrt(2) |10>\n" in cli("solve", EXAMPLES / "entangled_pair.qsat")[1]
    assert "core: constraints 0, 1, 2, on lines 2, 3, 4\n" in cli("solve", EXAMPLES / "frustrated_triangle.qsat")[1]


@pytest.mark.parametrize(
    ("family", "graph"), [("haar", "ring"), ("integer", "ring"), ("binary-chain", "chain"), ("integer", "lattice")]
)
def test_text_output_stays_short(cli, tmp_path, family, graph):
    assert cli("generate", family, "--qubits", 150**2, "--graph", graph, "-o", tmp_path / "in.qsat")[0] == 0
    status, output, _ = cli("solve", tmp_path / "in.qsat")
    assert status == 0 and len(output.splitlines()) <= 12 and len(output) < 1500


def test_only(cli):
    output = cli("solve", EXAMPLES / "entangled_pair.qsat", "--only", "2,0-1", "--format", "json")[1]
    assert [factor["qubits"] for factor in json.loads(output)["factors"]] == [[2], [0, 1]]


def test_dimacs_output(cli):
    assert cli("solve", EXAMPLES / "implications.cnf", "--format", "dimacs") == (
        10,
        "s SATISFIABLE\nv -1 -2 -3 4 0\n",
        "",
    )
    assert cli("solve", EXAMPLES / "frustrated_triangle.qsat", "--format", "dimacs")[:2] == (20, "s UNSATISFIABLE\n")
    assert cli("solve", EXAMPLES / "entangled_pair.qsat", "--format", "dimacs")[:2] == (2, "")


def test_minimal_core(cli, tmp_path):
    # The solver meets the conflict at the end of a path that a smaller core does without.
    (tmp_path / "in.qsat").write_text(
        "allow 0 : 1, 0\nforbid 0 1 : 0, 1, -1, 0\nallow 1 2 : 0, 1, 0, 0 ; 0, 0, 1, 0\n"
        "allow 2 3 : 0, 1, 0, 0 ; 0, 0, 1, 0\nallow 3 1 : 0, 1, 0, 0 ; 0, 0, 1, 0\n"
    )
    assert len(json.loads(cli("solve", tmp_path / "in.qsat", "--format", "json")[1])["core"]) == 5
    cli("solve", tmp_path / "in.qsat", "--minimal-core", "-o", tmp_path / "out.json")
    assert qsat2.Result.read(tmp_path / "out.json").core == [2, 3, 4]
    assert cli("verify", tmp_path / "in.qsat", tmp_path / "out.json")[0] == 0


def test_exit_statuses(cli, tmp_path):
    ring, result = EXAMPLES / "square_root_ring.qsat", tmp_path / "result.json"
    cli("solve", EXAMPLES / "entangled_pair.qsat", "-o", result)
    (tmp_path / "close.qsat").write_text("allow 0 : 1, 0\nallow 0 : 1, 1.5e-9")
    assert cli("verify", ring, result)[0] == 1
    assert cli("solve", tmp_path / "close.qsat")[0] == cli("count", tmp_path / "close.qsat")[0] == 3
    for arguments in (
        ["solve", tmp_path / "missing"],
        ["solve", tmp_path],
        ["verify", ring, ring],
        ["solve", ring, "--only", "3"],
        ["solve", ring, "-o", tmp_path / "no" / "folder"],
        ["solve", ring, "--observe", "nobody"],
        ["solve"],
        [],
        ["solve", tmp_path / "close.qsat", "-o", tmp_path / "close.qsat"],
        ["generate", "haar"],
        ["draw", ring, "-o", "x.doc"],
    ):
        status, output, errors = cli(*arguments)
        assert (status, output) == (2, "") and "error: " in errors


def test_observers_and_warnings_go_to_standard_error(cli, tmp_path):
    (tmp_path / "in.cnf").write_text("p cnf 2 5\n1 2 0\n")
    _, output, errors = cli(
        "solve", tmp_path / "in.cnf", "--format", "json", "--observe", "counter", "--observe", "trace"
    )
    assert json.loads(output)["status"] == "sat"
    assert "in.cnf:1: the header says 5" in errors and "edge traversals" in errors and "Step 1" in errors


def test_version_says_which_core(cli):
    compiled = not inspect.isfunction(solveq)
    assert ("compiled" in cli("--version")[1]) == compiled


def test_closed_standard_output_is_an_error_only_if_used(tmp_path):
    command = ["sh", "-c", '"$@" >&-', "sh", *QSAT2, "generate", "ferromagnet", "--qubits", "4"]
    failed = subprocess.run(command, capture_output=True, check=False)
    assert failed.returncode == 2 and failed.stderr.startswith(b"qsat2: error:")
    subprocess.run([*command, "-o", tmp_path / "a.qsat"], check=True)
    assert len(qsat2.read(tmp_path / "a.qsat"))


def test_a_closed_pipe_is_quiet():
    command = [*QSAT2, "generate", "ferromagnet", "--qubits", "200000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_signal_gets_through_the_inner_loop():
    """The alarm is set from inside the loop's phase, which runs no Python code when it is compiled."""
    phases = []

    class Alarm:
        def qsat2_attach(self, probe):
            probe.on("phase", self.enter)

        def enter(self, name):
            phases.append(name)
            if name == "products":
                signal.setitimer(signal.ITIMER_REAL, 0.005)

    def interrupt(_, frame):
        raise KeyboardInterrupt(frame.f_code.co_name)

    instance = qsat2.generate("classical", 10**6, 0.9)
    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            qsat2.solve(instance, observers=[Alarm()])
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert phases[-1] == "products" and caught.value.args != ("enter",)
