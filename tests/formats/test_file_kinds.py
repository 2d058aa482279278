"""A file or an object of the wrong kind is sent to the command or the call that takes it."""

from pathlib import Path

import pytest

import qsat2
from qsat2.formats.file_kinds import FileKind, document_of

STORED = Path(__file__).parents[1] / "data" / "format1"
SAMPLES = {
    FileKind.QSAT: ["forbid 0 : 1, i", "qubits 2\nALLOW 0 1: 1 0 0 I", "# [X0]\nformat 1", "qubits 0\nfalse"],
    FileKind.DIMACS: ["p cnf 1 1\n1 0", "c 0.5 [X0]\n" * 99 + "c--- XX\np cnf 2 1\nx1 2 0", "p wcnf 2 1 9"],
    FileKind.HAMILTONIAN: [
        "-1.0 ZZI\n-1.0 IZZ",
        "1 ZZ",
        "-1 zzi",
        "ZZI\t-1",
        "XX + YY",
        "coefficient,pauli\n1,XX",
        "pauli,coefficient\nXX,1",
        '"Z0 Z1",0.5',
        "2 X0X1",
        "qubits 3\n1/2 Z0 Z1",
        "cos(pi/3) [Z0 Z1]",
        "sqrt(2) XX",
        "coupling [X0]\n2 []",
        (STORED / "hamiltonian.txt").read_text(),
    ],
    FileKind.RESULT: [(STORED / "unknown.json").read_text()],
    FileKind.GROUND_STATE: ['{"format": 1, "result": {"status": "sat"}, "frustration_free": true}'],
    FileKind.SWEEP_TABLE: [(STORED / "sweep.csv").read_text(), "sep=;\nFormat;Status;Seed;Sample;Qubits;Family"],
    FileKind.EDGE_LIST: [
        "0 1\n1 2\n2 0",
        "source,target\n0,1",
        "X1,X2\n0,1",
        ",0,1\n0,0,1",
        "0 1 {}\n1 2 {'weight': 2}",
        "0 1 0.5",
        "0.000e+00 1.000e+00",
        "(0, 0) (0, 1) {}",
    ],
    None: [
        "",
        "0",
        "qubits 3",
        "1 2 0\n-1 0",
        "1 0\n2 0",
        "1 2\n0",
        "x1 2 0",
        "I think so",
        "forbd 0 : 1, I",
        '{"a": 1}',
    ],
}


@pytest.mark.parametrize(
    ("kind", "text"), [(kind, text) for kind in SAMPLES for text in SAMPLES[kind]], ids=lambda value: str(value)[:24]
)
def test_kinds(kind, text):
    assert document_of(text, "file").kind is kind


@pytest.mark.parametrize("command", ["solve", "count"])
@pytest.mark.parametrize(
    ("kind", "taker"),
    [
        (FileKind.HAMILTONIAN, "qsat2 ground"),
        (FileKind.RESULT, "qsat2 verify INSTANCE"),
        (FileKind.GROUND_STATE, "qsat2 verify HAMILTONIAN"),
        (FileKind.SWEEP_TABLE, "qsat2.plot_sweep"),
        (FileKind.EDGE_LIST, "--graph"),
    ],
)
def test_another_file_in_place_of_an_instance(cli, tmp_path, command, kind, taker):
    (tmp_path / "file").write_text(SAMPLES[kind][0])
    status, output, errors = cli(command, tmp_path / "file")
    assert (status, output) == (2, "") and taker in errors


@pytest.mark.parametrize("name", [STORED / "implications.cnf", str(STORED / "implications.cnf")])
def test_a_name_in_place_of_text(name):
    with pytest.raises(qsat2.InputError, match=r"qsat2\.read"):
        qsat2.parse(name)


def test_a_term_with_a_failed_cell_is_not_a_comment(tmp_path):
    (tmp_path / "h.csv").write_text("1,ZZ\n#DIV/0!,XX\n")
    with pytest.raises(qsat2.InputError, match=r"h\.csv:2: #DIV/0! is a spreadsheet's error"):
        qsat2.Hamiltonian.read(tmp_path / "h.csv")


def test_a_results_file_name_in_place_of_its_text(tmp_path):
    qsat2.solve(qsat2.Instance(1)).write(tmp_path / "r.json")
    with pytest.raises(qsat2.InputError, match=r"Result\.read opens"):
        qsat2.Result.from_json(str(tmp_path / "r.json"))
