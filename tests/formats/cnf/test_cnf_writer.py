"""An instance that is written under a DIMACS name is DIMACS."""

import pytest
from pysat.formula import CNF

import qsat2


@pytest.mark.parametrize("name", ["a.cnf", "a.cnf.gz", "a.dimacs"])
def test_another_reader_gets_the_same_clauses(cli, tmp_path, name):
    assert cli("generate", "classical", "--qubits", 30, "--seed", 4, "-o", tmp_path / name)[0] == 0
    clauses = CNF(from_file=str(tmp_path / name)).clauses
    assert qsat2.Instance.from_cnf(clauses, 30).to_text() == qsat2.generate("classical", 30, seed=4).to_text()


def test_every_classical_constraint(tmp_path):
    text = "qubits 4\nforbid 2 0 : 0, 3i, 0, 0\nallow 1 : 0, 1\nallow 0 1 : 1,0,0,0 ; 0,0,0,1\nallow 2 : 1,0 ; 0,1"
    qsat2.parse(text + "\nfalse\nprojector 3 : 0, 0 ; 0, 2").write(tmp_path / "a.cnf")
    assert (tmp_path / "a.cnf").read_text() == "p cnf 4 7\n3 -1 0\n2 0\n1 -2 0\n-1 2 0\n3 -3 0\n0\n-4 0\n"


def test_a_quantum_instance_is_refused(cli, tmp_path):
    status, _, errors = cli("generate", "ferromagnet", "--qubits", 9, "-o", tmp_path / "a.cnf")
    assert status == 2 and "name the file .qsat" in errors and not list(tmp_path.iterdir())
