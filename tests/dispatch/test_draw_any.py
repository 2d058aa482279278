"""Pictures of Hamiltonians."""

import numpy as np
import pytest

import qsat2


def chain(n, bond, field=None):
    h = qsat2.Hamiltonian(n)
    h.add_bonds([(q, q + 1) for q in range(n - 1)], bond)
    if field:
        h.add(0, field)
    return h


def marked(figure, label):
    """How many lines carry the label."""
    return sum(len(line.get_xdata()) // 3 for line in figure.axes[0].lines if line.get_label().startswith(label))


@pytest.mark.parametrize("letters", ["XYZ", "XZY", "YZX"])
def test_a_helix_is_seen_along_its_axis(letters):
    a, b, c = letters
    bond = f"-4/5 {a}{a} - 4/5 {b}{b} - 3/5 {a}{b} + 3/5 {b}{a} - {c}{c}"
    axes = qsat2.draw(qsat2.ground_state(chain(9, bond, f"-{a}"))).axes[0]
    assert axes.get_title() == f"frustration-free: energy -9\n9 spins, 8 bonds; arrows: ⟨{a}⟩ right, ⟨{b}⟩ up"
    arrows = axes.collections[-1]
    assert pytest.approx((0.8 + 0.6j) ** np.arange(9)) == arrows.U + 1j * arrows.V


def test_the_third_component_is_a_colour():
    figure = qsat2.draw(chain(9, "-0.8 XX - 0.8 YY - 0.6 XY + 0.6 YX - ZZ", "-0.6 X - 0.8 Z"))
    assert figure.axes[1].get_ylabel() == "⟨Z⟩"
    assert np.asarray(figure.axes[0].collections[0].get_array()) == pytest.approx([0.8] * 9)


def test_only_the_bonds_to_blame_are_marked(tmp_path):
    h = chain(5, "ZZ")
    h.add((0, 2), "ZZ")
    figure = qsat2.draw(qsat2.ground_state(h), tmp_path / "a.svg")
    assert figure.axes[0].get_title() == "frustrated on its bonds: energy above -5\n5 spins, 5 bonds"
    assert marked(figure, "bonds that cannot") == 3 and (tmp_path / "a.svg").exists()


def test_a_verdict_for_one_sharing_says_so():
    h = chain(4, "-XX - YY - 5/4 ZZ")
    h.add_fields([0, 3], "Z", ["-3/4", "3/4"])
    stored = qsat2.GroundState.from_json(qsat2.ground_state(h, sharing="even").to_json())
    assert qsat2.draw(stored).axes[0].get_title().startswith("frustrated with fields shared evenly: energy above")


def test_dimers_and_a_long_energy():
    h = qsat2.Hamiltonian(6)
    h.add_bonds([(0, 1), (2, 3), (4, 5)], "XX + YY + ZZ", ["sqrt(2)", "sqrt(3)", "sqrt(5)"])
    figure = qsat2.draw(h, qsat2.ground_state(h))
    assert marked(figure, "entangled pair") == 3 and "energy about -16.146997" in figure.axes[0].get_title()


def test_the_command_takes_a_hamiltonian(cli, tmp_path):
    (path := tmp_path / "h.txt").write_text("".join(f"-1 [Z{q} Z{q + 1}]\n" for q in range(500)))
    status, _, errors = cli("draw", path, "-o", tmp_path / "a.svg")
    assert status == 2 and "--around" in errors
    assert cli("draw", path, "-o", tmp_path / "a.svg", "--around", "250")[0] == 0
    assert "of 501 spins" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_wrong_arguments():
    h = chain(2, "ZZ")
    ground = qsat2.ground_state(h)
    for arguments in [(ground.result,), (ground, ground), (h, ground.result), (chain(3, "ZZ"), ground), ("h.txt",)]:
        with pytest.raises(qsat2.InputError):
            qsat2.draw(*arguments)
    with pytest.raises(qsat2.InputError, match="core"):
        qsat2.draw(qsat2.Instance(1), qsat2.solve(qsat2.parse("allow 0 : 1, 0\nallow 0 : 0, 1")))
