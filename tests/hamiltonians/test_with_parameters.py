"""A Hamiltonian with parameters is, at any values, the one that has those values written in."""

import codecs
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import qsat2
from spins import dense_sum

J, h, t = sympy.symbols("J h t")


def matrix(model):
    return model.to_scipy().toarray()


@pytest.fixture
def read(tmp_path):
    def from_text(text, parameters=()):
        (path := tmp_path / "h.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return qsat2.Hamiltonian.read(path, parameters)

    return from_text


def family():
    model = qsat2.Hamiltonian(3, parameters=["J", "h", "t"])
    model.add_bonds([(0, 1), (2, 1)], "-J XX - (1 - J) YZ", ["h", 2 * J])
    model.add_fields([0, 2], sympy.Matrix([[h, sympy.exp(-sympy.I * t)], [sympy.exp(sympy.I * t), 1 / J]]), [1, -2])
    model.add((0, 2), {"ZZ": sympy.cos(t) * J})
    model.add(1, [["J^2", 0], [0, "-J^2"]])
    return model


def expected(J, h, t):
    words = {"XXI": -J * h, "YZI": -(1 - J) * h, "IXX": -2 * J * J, "IZY": -2 * J * (1 - J)}
    words |= {"ZIZ": np.cos(t) * J, "IZI": J * J, "III": -(h + 1 / J) / 2}
    for letter, value in {"X": np.cos(t), "Y": np.sin(t), "Z": (h - 1 / J) / 2}.items():
        words |= {f"{letter}II": value, f"II{letter}": -2 * value}
    return dense_sum(words)


@pytest.mark.parametrize(
    ("values", "numbers", "kind"),
    [
        ({"J": "4/5", "h": 0, "t": "pi/6"}, (0.8, 0, np.pi / 6), "exact"),
        ({"J": sympy.sqrt(2), "h": Fraction(1, 3), "t": sympy.pi / 7}, (2**0.5, 1 / 3, np.pi / 7), "exact"),
        ({"J": -0.3, "h": 2, "t": 1.25}, (-0.3, 2, 1.25), "approximate"),
    ],
)
def test_values_all_at_once_in_turn_and_through_a_file(values, numbers, kind, read):
    model = family()
    partly = model.at(h=values["h"])
    assert partly.parameters == ("J", "t") and model.parameters == ("J", "h", "t")
    stored = read(model.to_text())
    assert stored.parameters == model.parameters
    for found in model.at(**values), stored.at(**values), read(partly.to_text()).at(J=values["J"]).at(t=values["t"]):
        assert matrix(found) == pytest.approx(expected(*numbers)) and repr(found).endswith(f"{kind}>")


def test_a_model_at_values_is_a_copy():
    model = qsat2.Hamiltonian(2, "J")
    model.add_bonds([(0, 1)], ["J ZZ"])
    model.add((0, 1), "ZZ")
    fixed = model.at(J=1)
    fixed.add(0, "X")
    assert len(model) == 2 and matrix(fixed) == pytest.approx(dense_sum({"ZZ": 2, "XI": 1}))


@pytest.mark.parametrize("name", ["J", "j", "z", "x0", "zz", "J_z", "h_x", "e", "delta", "Δ", "c", "p", "Xi"])
@pytest.mark.parametrize(
    "form",
    [
        "1 + {0} X0 Z1 - 2 {0} Y1",
        "({0}) [X0 Z1] +\n(-2*{0}) [Y1] +\n1 []",
        "{0} [X0 Z1]\n-2 {0} [Y1]\n1 I",
        "{0} (XZ - 2 IY) + II",
        "XZ * {0} - 2 * {0} * IY + 1",
        "pauli,coefficient\nXZ,{0}\nIY,-2*{0}\nII,1",
        "XZ {0}\nIY -2*{0}\nII 1",
        "{0};XZ\n-2*{0};IY\n1;II",
    ],
)
def test_any_name_in_any_form_of_file(name, form, read):
    for model in read(f"parameter {name}\n{form.format(name)}"), read(form.format(name), [name]):
        assert np.array_equal(matrix(model.at(**{name: 3})), dense_sum({"XZ": 3, "IY": -6, "II": 1}))


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-32", "\r")])
def test_encodings(encoding, end, read):
    text = family().to_text().replace("h", "λ")
    assert read(codecs.encode(text.replace("\n", end), encoding)).to_text() == read(text).to_text()


def test_a_column_may_be_called_parameter(read):
    assert read("parameter,pauli\n2,ZZ").to_text() == "qubits 2\n2 [Z0 Z1]\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("J X0", "looks like a symbol.*parameter J"),
        ("parameter J\nK X0", ":2: .*parameter K"),
        ("X0\nparameter J", ":2: .*before the first term"),
        ("parameter\nX0", "name is missing"),
        ("parameter XX\nX0", "Pauli string"),
        ("parameter J\ni*J X0", ":2: .*not Hermitian for real values of J"),
        ("parameter t\nexp(i*t) X0", "not Hermitian for real values of t"),
        ("parameter J\nsqrt(J) X0", "under a root"),
        ("parameter J\nX0 + 1e-30*J X0 X1 X2", "3 qubits"),
        ("parameter J\nJ + 1 [X0]", "could be one term"),
        ("parameter J\n1/(J - J) X0", "division by zero"),
    ],
)
def test_bad_files(text, cause, read):
    with pytest.raises(qsat2.InputError, match=cause):
        read(text)


def test_long_strings_may_cancel_for_all_values(read):
    assert len(read("parameter t\nZ0 + cos(t)^2 XXX + (sin(t)^2 - 1) XXX")) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (qsat2.ground_state, r"J, h and t have no value.*\.at\(.*scan"),
        (qsat2.energy_bounds, "no value"),
        (qsat2.draw, "no value"),
        (lambda model: qsat2.verify(model, qsat2.ground_state({"ZZZ": 0})), "no value"),
        (qsat2.Hamiltonian.to_instance, "no value"),
        (qsat2.Hamiltonian.to_scipy, "no value"),
        (lambda model: model.at(K=1), "no parameter K"),
        (lambda model: model.at(J=0), "pole"),
        (lambda model: model.at(J="i"), "not real"),
        (lambda model: model.add(0, [[0, "exp(i*t)"], ["exp(i*t)", 0]]), "not Hermitian.*real values of t"),
        (lambda model: model.add_fields([0], "X", [sympy.I * J]), "not real for real values of J"),
        (lambda model: model.add(0, {"X": sympy.Symbol("K")}), r'parameters=\["K"\]'),
        (lambda model: model.add({0, 1}, "J XZ + h ZX"), "a set has no order"),
    ],
)
def test_bad_calls(call, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        call(family())


def test_set_on_the_command_line(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("h.txt").write_text("-4/5 XX - 1/5 YY - field ZI - field IZ")
    assert "parameter field" in cli("ground", "h.txt")[2]
    assert "energy: -1\n" in cli("ground", "h.txt", "--set", "field=2/5")[1]
    assert cli("ground", "h.txt", "--set", "field=2/5", "-o", "ground.json")[0] == 0
    assert cli("verify", "h.txt", "ground.json", "--set", "field=2/5")[1].startswith("verified: frustration-free")
    assert cli("verify", "h.txt", "ground.json", "--set", "field=1/5")[0] != 0
    assert cli("draw", "h.txt", "--set", "field=2/5", "-o", "h.svg")[0] == 0 and Path("h.svg").exists()
