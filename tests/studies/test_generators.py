"""Seeded families and their graphs."""

import hashlib

import networkx
import pytest

import oracle
import qsat2
from qsat2.studies.generators import FAMILIES


def edges(instance):
    return [qubits for qubits, _, _ in oracle.read(instance.to_text())[1]]


def test_a_seed_names_one_instance_for_good():
    """Stored sweep tables rebuild their instances from seeds, so this digest must never change."""
    text = "".join(qsat2.generate(family, 12, seed=7).to_text() for family in FAMILIES)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "9a1e23002643d5c5"
    assert all(qsat2.generate(f, 40, seed=1).to_text() != qsat2.generate(f, 40, seed=2).to_text() for f in FAMILIES)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"qubits": 9, "graph": "chain"}, networkx.path_graph(9)),
        ({"qubits": 9, "graph": "ring"}, networkx.cycle_graph(9)),
        ({"qubits": 9, "graph": "lattice"}, networkx.grid_2d_graph(3, 3)),
        ({"qubits": 5, "density": 2}, networkx.complete_graph(5)),
        ({"graph": networkx.hexagonal_lattice_graph(1, 2)}, networkx.hexagonal_lattice_graph(1, 2)),
        ({"graph": [(0, 1), (1, 2)]}, networkx.path_graph(3)),
    ],
)
def test_graphs(options, expected):
    assert networkx.is_isomorphic(
        networkx.MultiGraph(edges(qsat2.generate("product", **options))), networkx.MultiGraph(expected)
    )


def test_random_graphs_have_distinct_edges():
    assert len({frozenset(pair) for pair in edges(qsat2.generate("classical", 20, 3))}) == 60


def test_a_graph_from_a_file(cli, tmp_path):
    (tmp_path / "edges").write_text("# a path\n0 1 {}\n1,2\n")
    assert cli("generate", "ferromagnet", "--graph", tmp_path / "edges")[1].splitlines()[::2] == [
        "qubits 3",
        "forbid 1 2 : 0, 1, -1, 0",
    ]


@pytest.mark.parametrize("family", ["product", "classical", "integer", "haar"])
def test_which_families_are_products(family):
    kets = [vectors[0] for _, _, vectors in oracle.read(qsat2.generate(family, 40).to_text())[1]]
    assert {bool(a * d == b * c) for a, b, c, d in kets} == {family in ("product", "classical")}


def test_planted_instances_are_satisfiable():
    assert all(qsat2.solve(qsat2.generate("planted", 100, 4, seed)).status == "sat" for seed in range(10))


def test_the_binary_chain():
    assert qsat2.solve(qsat2.lower_bound_chain(11)).state[4].amplitudes == ["1/sqrt(122)", "11/sqrt(122)"]


@pytest.mark.parametrize(
    "options",
    [
        {"family": "ising"},
        {"density": -1},
        {"density": 99},
        {"graph": "lattice"},
        {"graph": "ring", "density": 1},
        {"seed": -1},
        {"graph": "moebius"},
        {"graph": [(0, 0)]},
        {"family": "multiplication-chain", "qubits": 7},
    ],
)
def test_bad_settings(options):
    with pytest.raises(qsat2.InputError):
        qsat2.generate(**{"family": "haar", "qubits": 10} | options)
