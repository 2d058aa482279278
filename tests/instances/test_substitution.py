"""Instances with parameters: building, files, values, and the calls that need values."""

import pytest
import sympy

import qsat2

RING = """qubits 4
parameter t θ
forbid 0 1 : 0, 1, -exp(i*t), 0
forbid 1 2 : 0, 1, -exp(i*t), 0
forbid 2 3 : 0, 1, -exp(i*t), 0
forbid 3 0 : 0, 1, -cos(t) - i sin(t), 0
allow 0 : 1, 2θ/(1 - θ)
"""
PAIRS = [(0, 1), (1, 2), (2, 3), (3, 0)]


def built():
    t, theta = sympy.symbols("t θ")
    one_by_one = qsat2.Instance(4, parameters=[t, "θ"])
    for pair in PAIRS:
        one_by_one.forbid(pair, [0, 1, -sympy.exp(sympy.I * t), 0])
    texts = qsat2.Instance.from_arrays(4, PAIRS, [0, 1, "-exp(i*t)", 0], parameters="t θ")
    coordinates = qsat2.Instance.from_arrays(4, PAIRS, [[0, 0], [1, 0], [0, -1], [0, 0]], [1, "exp(i t)"], "t θ")
    for instance in (one_by_one, texts, coordinates):
        instance.allow(0, [1, 2 * theta / (1 - theta)])
        yield instance
    yield qsat2.parse(RING)
    yield qsat2.parse(RING.replace("parameter t θ", "parameter θ") + "# long\n" * 500, parameters=["t"])


@pytest.mark.parametrize("instance", list(built()))
def test_values_give_the_instance_that_they_spell(instance):
    for copy in (instance, qsat2.parse(instance.to_text())):
        assert copy.parameters == ("t", "θ") and copy.at(θ="1/3").parameters == ("t",)
        values = [("pi/2", "1/3"), ("pi/3", "1/3"), ("pi/3", 0), (sympy.pi, "sqrt(2)")]
        assert [qsat2.count(copy.at(t=t).at(θ=theta)) for t, theta in values] == [1, 0, 1, 1]
        assert copy.at(t="pi/6", θ=2).exact and not copy.at(t=0.5, θ=2).exact
        assert qsat2.solve(copy.at(t=0, θ="1/2")).state[2].to_sympy() == [1 / sympy.sqrt(5), 2 / sympy.sqrt(5)]
        assert r"\exp" in copy._repr_latex_()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ends(encoding, line_end):
    assert qsat2.parse(RING.replace("\n", line_end).encode(encoding)).to_text() == qsat2.parse(RING).to_text()


@pytest.mark.parametrize("value", [1, 1.0])
def test_a_ket_that_vanishes_forbids_nothing_and_allows_nothing(value):
    texts = ["forbid 0 : t - 1, 0", "allow 0 : t - 1, 0", "allow 0 1 : t - 1, 0, 0, 0 ; 0, 0, t, 1"]
    assert [qsat2.count(qsat2.parse(text, parameters="t").at(t=value)) for text in texts] == [2, 0, 1]


@pytest.mark.parametrize(
    "call",
    [
        qsat2.solve,
        qsat2.count,
        qsat2.solutions,
        qsat2.minimal_core,
        qsat2.draw,
        lambda instance: qsat2.solve(instance, "complex"),
        lambda instance: qsat2.average(instance, "Z0"),
        lambda instance: qsat2.verify(instance, qsat2.solve(instance.at(t=0, θ=0))),
        lambda instance: instance.write("never.cnf"),
    ],
)
def test_a_call_that_needs_values_names_them(call):
    with pytest.raises(qsat2.InputError, match=r"parameters t and θ have no value.*\.at\(.*scan"):
        call(qsat2.parse(RING))


@pytest.mark.parametrize("padding", [0, 500])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("forbid 0 1 : 1, g, 0, 0", ":1: .*'parameter g'"),
        ("parameter", "expected names"),
        ("parameter t t", "twice"),
        ("parameter w\nfield W : W^2 - 2 near 1", ":2: .*already defined"),
        ("field w : w^2 - 2 near 1\nparameter W", ":2: .*already defined"),
        ("forbid 0 1 : 1, 2j, 0, 0\nparameter j", "before any constraint"),
        ("parameter j\nforbid 0 1 : 1, 2j, 0, 0", ":2: .*ambiguous"),
        ("parameter e\nforbid 0 1 : 1, 2e-1, 0, 0", ":2: .*ambiguous"),
        ("parameter t\nforbid 0 : cos(t)^2 + sin(t)^2 - 1, 0", "a ket is zero"),
        ("parameter t\nforbid 0 : 1/(t - t), 1", "division by zero"),
        ("parameter t\nprojector 0 : 1, exp(i*t) ; exp(i*t), 1", "not Hermitian"),
    ],
)
def test_bad_files(text, message, padding):
    with pytest.raises(qsat2.InputError, match=message):
        qsat2.parse(text + "\n# long" * padding)


def test_a_long_file_reads_a_declared_capital_j_as_the_parameter():
    text = "parameter J\n" + "".join(f"forbid {k} {k + 1} : 0, 2J, -6, 0\n" for k in range(200)) + "allow 0 : 1, 1"
    assert qsat2.solve(qsat2.parse(text).at(J=3)).state[200].amplitudes == ["1/sqrt(2)"] * 2


def test_bad_values_name_their_line():
    with pytest.raises(qsat2.InputError, match=r":7: .*pole at θ = 1"):
        qsat2.parse(RING).at(θ=1)
    with pytest.raises(qsat2.InputError, match=r":1: .*negative eigenvalue"):
        qsat2.parse("projector 0 : 1, t ; t, 1", parameters="t").at(t=2)


def test_set_on_the_command_line(cli, tmp_path):
    (path := tmp_path / "ring.qsat").write_text(RING.replace("parameter t θ\n", ""), encoding="utf-8")
    values, result = ("--set", "t=pi/2", "--set", "θ=1/3"), tmp_path / "result.json"
    assert cli("count", path, *values)[:2] == (0, "1\n")
    assert cli("solve", path, *values, "-o", result)[0] == 0
    assert cli("verify", path, result, *values)[:2] == (0, "verified: sat, exactly\n")
    assert cli("verify", path, result, "--set", "t=pi", "--set", "θ=1/3")[0] == 1
    assert "no such name" in cli("solve", path, *values, "--set", "g=1")[2]
    assert "two values" in cli("solve", path, *values, "--set", "t=1")[2]
