"""DIMACS CNF."""

import pytest

import qsat2

CNF = "c Schrödinger… à la carte\np cnf 3 2\n1 -2 0\n-3 0\n"


def clauses(*listed, qubits=None):
    return qsat2.Instance.from_cnf(listed, qubits).to_text()


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("p cnf 2 1\n1\n2\n0\n", clauses([1, 2]), None),
        ("p cnf 2 2\n\n1 2 0 -1\n\n-2 0", clauses([1, 2], [-1, -2]), None),
        ("p cnf 2 1\n1 2 0\n%\n0\n\n", clauses([1, 2]), None),
        ("c " + "x" * 100_000 + " 1 2 3\np cnf 2 1\nc 5\n1 2 0\n", clauses([1, 2]), None),
        ("p cnf 2 1\n1 2 0\n-1 0\n", clauses([1, 2], [-1]), "says 1 clause, but 2"),
        ("p cnf 2 99999999999\n1 2 0\n", clauses([1, 2]), "but 1 were read"),
        ("p cnf 1 1\n1 3 0\n", clauses([1, 3]), "variable 3"),
        ("p cnf 5 1\n1 3 0\n", clauses([1, 3], qubits=5), None),
        ("p cnf 2 1\n1 -2", clauses([1, -2]), "no closing 0"),
        ("1 2 0\n", clauses([1, 2]), "no 'p cnf'"),
        ("p cnf 1 1\n1 1 0\n", "qubits 1\nforbid 0 : 1, 0\n", None),
        ("p cnf 1 1\n1 -1 0\n", "qubits 1\nallow 0 : 1, 0 ; 0, 1\n", None),
        ("p cnf 2 1\n1 -2 1 0\n", "qubits 2\nforbid 0 1 : 0, 1, 0, 0\n", None),
        ("p cnf 0 1\n0\n", "qubits 0\nfalse\n", None),
        ("p cnf 0 0\n", "qubits 0\n", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_dimacs_forms(text, expected, warning):
    if warning is None:
        assert qsat2.parse(text).to_text() == expected
    else:
        with pytest.warns(qsat2.InputWarning, match=warning):
            assert qsat2.parse(text).to_text() == expected


@pytest.mark.parametrize("algorithm", ["solveq", "bravyi"])
@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize(
    ("text", "dimension"), [("p cnf 0 0", 1), ("p cnf 0 1\n0", 0), ("p cnf 2 2\n1 2 0 0", 0), ("p cnf 1 1\n1 -1 0", 2)]
)
def test_degenerate_formulas(text, dimension, backend, algorithm):
    instance = qsat2.parse(qsat2.parse(text).to_text())
    result = qsat2.solve(instance, backend, algorithm)
    assert (result.status == "sat") == bool(dimension) and qsat2.count(instance, backend) == dimension
    qsat2.verify(instance, result)
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
    assert dimension or qsat2.minimal_core(instance, backend) == [len(instance) - 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p cnf 3 1\n1 2 3 0", ":2: .*three literals"),
        ("p cnf 3 1\n1 x 0", ":2: .*'x'"),
        ("p cnf 3\n", ":1: .*VARIABLES"),
        ("p cnf 2 1\n1 2 0\np cnf 2 1", ":3: .*one 'p cnf'"),
        ("p cnf 2 1\n1 2 0\n%\n-1 0", ":3: .*more follows"),
        ("p cnf 2 1\n1 " + "9" * 5000 + " 0", ":2: .*limit"),
        ("p cnf 2 1\n1.5 0", ":2: .*'1.5'"),
        ("", ":1: .*no statement"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_dimacs(text, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.parse(text)


@pytest.mark.parametrize("only", [[], ["--only", "1"]])
@pytest.mark.parametrize("ket", ["1, 10^-400", "10^-400, 1"])
def test_an_amplitude_below_the_doubles_is_not_zero(cli, tmp_path, ket, only):
    (tmp_path / "faint.qsat").write_text(f"allow 0 : 0, 1\nallow 1 : {ket}")
    status, output, error = cli("solve", str(tmp_path / "faint.qsat"), "--format", "dimacs", *only)
    assert (status, output) == (2, "") and "qubit 1 is neither" in error
    status, output, error = cli("solve", str(tmp_path / "faint.qsat"), "--format", "dimacs", "--all", *only)
    assert status == 2 and "v " not in output and "qubit 1 is neither" in error
