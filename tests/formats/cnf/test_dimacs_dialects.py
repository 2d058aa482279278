"""DIMACS's relatives are refused by name, and what a file asks of a model counter is never passed over."""

import gzip

import pytest

import qsat2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p wcnf 1 2 9\n1 1 0\n1 -1 0", ":1: this is weighted CNF"),
        ("c new form\nh 1 2 0\n1 -1 0", ":2: this is weighted CNF"),
        ("h 1 2 0", ":1: this is weighted CNF"),
        ("4 1 2 0\nh -1 0", ":1: this is weighted CNF"),
        ("4 1 2 0", "starts with a weight"),
        ("0.5 1 0", "starts with a weight"),
        ("9999999999 1 0", "starts with a weight"),
        ("p cnf 2 1\nx1 2 0", ":2: this is an XOR"),
        ("x -1 2 0", ":1: this is an XOR"),
        ("p cnf+ 2 1\n1 2 <= 1", ":1: this is a cardinality"),
        ("p cnf 3 1\n1 2 3 >= 2", ":2: this is a cardinality"),
        ("p knf 2 1\nk 2 1 2 0", "cardinality"),
        ("* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1 ;", "pseudo-Boolean"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0", ":2: .*QDIMACS"),
        ("p inccnf\n1 2 0\na 1 0", "incremental"),
        ("p gcnf 2 1 1\n{1} 1 2 0", "groups"),
        ("p cnf 1 0\nw 1 0.5", "weight for a model counter"),
        ("p cnf 1 0\nvp 1 0", "projection"),
        ("p edge 2 1\ne 1 2", "--graph"),
        ("s SATISFIABLE\nv 1 0", "answer"),
    ],
)
def test_relatives(text, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.parse(text)


def test_soft_clauses_alone_are_known_by_the_name(tmp_path):
    (tmp_path / "a.WCNF.gz").write_bytes(gzip.compress(b"1 1 0\n1 -1 0\n"))
    with pytest.raises(qsat2.InputError, match="weighted CNF"):
        qsat2.read(tmp_path / "a.WCNF.gz")
    with pytest.warns(qsat2.InputWarning, match="none as a weight"):
        qsat2.parse("1 1 0\n1 -1 0\n")
    assert len(qsat2.parse("p cnf 1 1\n1 0", "a.wcnf")) == 1


@pytest.mark.parametrize(
    ("comment", "asked"),
    [
        ("c p show 1 0", "projected"),
        ("c p show 0", "projected"),
        ("c ind 1 2 0", "projected"),
        ("C\tIND\t1", "projected"),
        ("cr 1 0", "projected"),
        ("c p weight -1 0.75 0", "weights"),
        ("c p weight 1 1 + 2i 0", "weights"),
        ("c w 1 1/3", "weights"),
        ("c weights 0.5 0.5 1 1 1 1", "weights"),
        ("c MUST MULTIPLY BY 2**3", "multiplier"),
        ("c MUST MULTIPLY BY 10 0", "multiplier"),
    ],
)
def test_count_says_what_it_does_not_apply(cli, tmp_path, comment, asked):
    path = tmp_path / "a.cnf"
    path.write_text(f"p cnf 3 1\n1 2 0\n{comment}\n")
    instance = qsat2.read(path)
    assert qsat2.solve(instance).status == "sat"
    with pytest.warns(qsat2.InputWarning, match=f"a.cnf:3: .*{asked}.*not applied"):
        assert qsat2.count(instance) == 6
    status, output, errors = cli("count", path)
    assert (status, output) == (0, "6\n") and errors.count("not applied") == 1 and asked in errors


@pytest.mark.parametrize(
    "comment",
    [
        "c t mc",
        "c ind 1 2 0\nc ind 3 0",
        "c p weight 1 1.0 0",
        "c MUST MULTIPLY BY 2**0",
        "c MUST MULTIPLY BY 1 0",
        "c independent of 1 2",
        "c the basic ind 1 0",
    ],
)
def test_comments_that_change_no_count_are_quiet(comment):
    assert qsat2.count(qsat2.parse(f"{comment}\np cnf 3 1\n1 2 0\n")) == 6
