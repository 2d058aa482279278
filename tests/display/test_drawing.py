"""Pictures."""

import networkx
import numpy as np
import pytest

import qsat2


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


def discs(figure):
    return np.array(next(c for c in figure.axes[0].collections if c.get_zorder() == 2).get_offsets())


def test_edges_spins_and_pairs_are_marked(tmp_path):
    instance = qsat2.parse("allow 0 1 : 0, 1, -1, 0\nforbid 1 2 : 1, 1, 0, 0\nforbid 2 3 : 1, 0, 0, 1\nforbid 4 : 1, 0")
    figure = qsat2.draw(instance, path=tmp_path / "picture.png")
    assert legend(figure) == {"product", "entangled", "rank 2 or more", "entangled pair", "one-qubit constraint"}
    arrows = figure.axes[0].collections[-1]
    assert np.column_stack([arrows.U, arrows.V]) == pytest.approx(np.array([[0, 0], [0, 0], [-1, 0], [1, 0], [0, -1]]))
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("shuffled", [False, True])
def test_lattices_look_like_lattices(shuffled):
    pairs = np.array(networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(5, 7)).edges)
    pairs = np.random.default_rng(0).permutation(35)[pairs] if shuffled else pairs
    points = discs(qsat2.draw(qsat2.generate("ferromagnet", graph=pairs)))
    steps = np.sort(np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]), axis=1)
    assert np.abs(steps - [0, 1]).max() < (0.25 if shuffled else 1e-12)


def test_large_graphs(cli, tmp_path):
    frustrated = qsat2.draw(qsat2.generate("integer", 100**2, graph="lattice"))
    assert "unsat core" in legend(frustrated) and 6 <= len(discs(frustrated)) <= 120
    qsat2.generate("ferromagnet", 5000, 1.0).write(path := tmp_path / "in.qsat")
    status, _, errors = cli("draw", path, "-o", tmp_path / "picture.svg")
    assert status == 2 and "--around" in errors
    assert cli("draw", path, "-o", tmp_path / "picture.svg", "--around", "0,1")[0] == 0


def test_an_empty_instance_can_be_drawn():
    assert qsat2.draw(qsat2.Instance(0)).axes[0].get_title() == "sat: 0 qubits"
