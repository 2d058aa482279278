"""Files of dimod and qbsolv, against their energies worked out by hand."""

import marshal

import numpy as np
import pytest

import qsat2

ROWS = "0 0 -1\n1 1 2\n1 0 5"


@pytest.fixture
def file(tmp_path):
    def holding(content):
        (path := tmp_path / "model").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return holding


@pytest.mark.parametrize(
    ("text", "energies", "kind"),
    [
        (f"# vartype=SPIN\n{ROWS}", [6, -8, -2, 4], "exact"),
        (f"# from a run\r\n#vartype: BINARY\r\n{ROWS}\r\n0 1 -5e-1", [0, 2, -1, 5.5], "approximate"),
        (f"c a comment\np qubo 0 2 2 1\nc nodes\n{ROWS}", [0, 2, -1, 6], "exact"),
        ("p qubo unconstrained 2 1 0\n0 0 0", [0, 0, 0, 0], "exact"),
        ("# vartype=SPIN\n0 1 0", [0, 0, 0, 0], "exact"),
    ],
)
def test_energies(text, energies, kind, file):
    h = qsat2.Hamiltonian.read(file(text))
    assert np.array_equal(h.to_scipy().toarray(), np.diag(energies)) and kind in repr(h)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ROWS, "spins or bits.*vartype=SPIN"),
        ("0 1 0", "spins or bits"),
        (f"# vartype=INTEGER\n{ROWS}", ":1: .*SPIN or BINARY"),
        (f"# vartype=SPIN\n# vartype=BINARY\n{ROWS}", ":2: .*SPIN or BINARY"),
        ("# vartype=SPIN\n0 1 1,5", ":2: .*decimal point"),
        ("# vartype=SPIN\n0 1 1\n0 1 2 3", ":3: expected a row"),
        ("# vartype=SPIN\n0 99999999999 1", ":2: .*limit"),
        ("p qubo 0 2", ":1: expected 'p qubo"),
        ("p qubo 0 2 0 1\n0 2 1", ":2: .*out of range"),
        ("p qubo 0 2 0 2\n0 1 1\n1 0 1", ":3: line 2"),
        (marshal.dumps(("QubitOperator", {((0, "X"),): 1j})), "OpenFermion's binary.*plain_text=True"),
    ],
)
def test_refusals(content, cause, file):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.Hamiltonian.read(file(content))


def test_a_qubo_that_is_cut_short(file):
    with pytest.warns(qsat2.InputWarning, match="cut short"):
        qsat2.Hamiltonian.read(file(f"p qubo 0 2 2 3\n{ROWS}"))


def test_the_commands(cli, file):
    path = file("# vartype=SPIN\n0 2 -1")
    assert "energy: -1\nnote: the source skips some numbers" in cli("ground", path)[1]
    assert "qsat2 ground" in cli("solve", path)[2]
    with pytest.warns(qsat2.InputWarning, match="third column"):
        assert len(qsat2.generate("ferromagnet", graph=path)) == 1
    assert "qsat2 ground" in cli("solve", file(f"p qubo 0 2 2 1\n{ROWS}"))[2]
