"""`qsat2 ground`, and `qsat2 verify` on what it writes."""

import json

import pytest

import oracle

KINK = "".join(f"-1 X{q} X{q + 1}\n-1 Y{q} Y{q + 1}\n-5/4 Z{q} Z{q + 1}\n" for q in range(11)) + "-3/4 Z0\n3/4 Z11\n"
TRIANGLE = "".join(f"1 {a}{u} {a}{v}\n" for u, v in ((0, 1), (1, 2), (0, 2)) for a in "XYZ")
SQUARE = "".join(f"1 {a}{q} {a}{(q + 1) % 4}\n" for q in range(4) for a in "XYZ")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="h.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_a_file_of_release_1(cli):
    status, output, _ = cli("ground", oracle.DATA / "format1" / "hamiltonian.txt", "--degeneracy")
    assert status == 0 and {"frustration-free", "energy: -4", "degeneracy: 2"} <= set(output.splitlines())


def test_the_options_that_its_output_recommends(cli, saved):
    assert "use --only QUBITS or --format json" in cli("ground", saved(KINK))[1]
    lines = cli("ground", saved(KINK), "--only", "11", "--degeneracy", "--average", "X3")[1].splitlines()
    assert lines[2].startswith("energy: -55/4") and lines[3].startswith("  qubit 11: ")
    assert lines[4:] == ["degeneracy: 13", "average X3: 0"]
    data = json.loads(cli("ground", saved(KINK), "--format", "json", "--only", "3-4", "--degeneracy")[1])
    assert [factor["qubits"] for factor in data["result"]["factors"]] == [[3], [4]]
    assert (data["energy"], data["remarks"]) == ("-55/4", {"degeneracy": "13"})


def test_all_ground_states(cli, saved):
    assert len(cli("ground", saved(KINK), "--all", "--format", "json")[1].splitlines()) == 13
    assert len(cli("ground", saved(KINK), "--all", "--limit", 2, "--format", "json")[1].splitlines()) == 2
    assert cli("ground", saved(KINK), "--all")[1].startswith("frustration-free\n")
    assert cli("ground", saved(KINK), "--all", "--degeneracy")[0] == 2
    assert cli("ground", saved(TRIANGLE), "--all")[0] == 3


def test_a_frustrated_model_gets_its_energy_or_an_interval(cli, saved):
    status, output, _ = cli("ground", saved(TRIANGLE))
    assert status == 0 and output.startswith("frustrated on its bonds\n") and "\nenergy: -3 (" in output
    assert "\ndegeneracy: known only" in cli("ground", saved(TRIANGLE), "--degeneracy")[1]
    assert "\nenergy: from -8.0000" in cli("ground", saved(SQUARE))[1]
    lower, upper = json.loads(cli("ground", saved(SQUARE), "--bounds", "--format", "json")[1])["remarks"]["bounds"]
    assert (lower, upper) == pytest.approx((-8, -6))


def test_what_was_found_is_written_before_a_refusal(cli, saved):
    status, output, errors = cli("ground", saved(TRIANGLE), "--average", "Z0")
    assert status == 3 and output.startswith("frustrated") and "frustration-free" in errors
    assert cli("ground", saved(KINK), "--average", "Z12")[:2] == (2, "")


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (KINK, [], "verified: frustration-free, energy -55/4 (about -13.7500000000), exactly\n"),
        (KINK, ["--backend", "complex", "--degeneracy"], "at the tolerance 1e-09\nnot checked: 'degeneracy'\n"),
        (KINK, ["--sharing", "even"], "\nnot checked: whether another division"),
        (TRIANGLE, [], "verified: frustrated on its bonds, lower bound -9, exactly\n"),
    ],
    ids=["exact", "floats", "even", "frustrated"],
)
def test_verify_says_what_it_checked(cli, saved, tmp_path, text, options, said):
    result = tmp_path / "g.json.gz"
    assert cli("ground", saved(text), *options, "-o", result)[:2] == (0, "")
    status, output, _ = cli("verify", saved(text), result)
    assert status == 0 and said in output
    assert cli("verify", saved(text + "1/1000 X1\n"), result)[0] == 1


def test_files_of_the_wrong_kind_are_named(cli, saved, tmp_path):
    instance = saved("forbid 0 : 1, 0", "a.qsat")
    cli("ground", saved(KINK), "-o", tmp_path / "g.json")
    cli("solve", instance, "-o", tmp_path / "r.json")
    assert "looks like a .qsat instance" in cli("verify", instance, tmp_path / "g.json")[2]
    assert "looks like a result" in cli("verify", saved(KINK), tmp_path / "r.json")[2]
