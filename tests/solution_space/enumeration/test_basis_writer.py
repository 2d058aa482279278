"""`qsat2 solve --all`."""

import json

import numpy as np
import pytest

import oracle
import qsat2

FORMULA = "p cnf 3 2\n1 2 0\n-2 3 0\n"
DOUBLE_ROOT = "qubits 3\nallow 0 1 : 1, i, 2, 2*i ; 0, 1, 3, 2 + 3*i"


@pytest.fixture
def listed(cli, tmp_path):
    def run(text, *flags):
        (tmp_path / "in").write_text(text)
        return cli("solve", tmp_path / "in", *flags)

    return run


def test_models(listed):
    status, output, _ = listed(FORMULA, "--all", "--format", "dimacs")
    heading, *lines = output.splitlines()
    assert (status, heading) == (10, "s SATISFIABLE")
    assert sorted(lines) == ["v -1 2 3 0", "v 1 -2 -3 0", "v 1 -2 3 0", "v 1 2 3 0"]
    assert listed(FORMULA, "--all", "--format", "dimacs", "--limit", 2)[1].splitlines()[1:] == lines[:2]


@pytest.mark.parametrize(
    ("style", "expected"), [("dimacs", (20, "s UNSATISFIABLE\n")), ("json", (0, "")), ("text", (0, "unsat\n"))]
)
def test_no_solution(listed, style, expected):
    assert listed("p cnf 1 2\n1 0\n-1 0\n", "--all", "--format", style)[:2] == expected


@pytest.mark.parametrize("backend", ["auto", "complex"])
def test_json_lines_say_what_the_states_are(listed, tmp_path, backend):
    text = DOUBLE_ROOT
    assert listed(text, "--all", "--backend", backend, "-o", tmp_path / "all.jsonl")[0] == 0
    vectors = []
    for line in map(json.loads, (tmp_path / "all.jsonl").read_text().splitlines()):
        result = qsat2.Result.from_json(json.dumps(line.get("product", line)))
        qsat2.verify(qsat2.parse(text), result)
        rows = {factor.qubits: factor.to_numpy() for factor in result.state}
        terms = [(1, rows)]
        for flip in line.get("flips", ()):
            terms = [
                (complex(*weight), rows | {(q,): rows[q,][::-1].conj() * [-1, 1]})
                for q, weight in zip(flip["qubits"], flip["approx"], strict=True)
            ]
        vectors.append(sum(weight * oracle.dense(3, term.items()) for weight, term in terms))
    assert np.linalg.matrix_rank(vectors) == len(vectors) == 4
    assert oracle.residual(*oracle.read(text), np.transpose(vectors)) < 1e-12
    assert listed(text, "--all")[1].count("flipped") == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--limit", "2"], "goes with --all"),
        (["--all", "--minimal-core"], "does not go with --all"),
        (["--all", "--format", "dimacs"], "DIMACS cannot say"),
    ],
)
def test_refusals(listed, flags, message):
    status, _, errors = listed("forbid 0 1 : 0, 1, -1, 0", *flags)
    assert status == 2 and message in errors
