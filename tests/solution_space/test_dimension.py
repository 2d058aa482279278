"""`count` against brute force and published values."""

import math
import random
import sys
from collections import Counter

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import families
import fields
import oracle
import qsat2
import samples
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.model_counting import variable_elimination


@given(st.integers(0, 2**48).map(random.Random), st.sampled_from([None, "clusters", "symmetric"]))
def test_count_matches_brute_force(rng, style):
    instance, constraints = samples.sample(rng, max_qubits=8, style=style)
    expected = oracle.dimension(instance.num_qubits, constraints)
    assert qsat2.count(instance) == expected
    assert qsat2.count(instance, "complex") == expected


@settings(max_examples=max(settings().max_examples // 3, 1))
@given(st.integers(0, 2**48).map(random.Random))
def test_large_clusters_with_product_constraints(rng):
    """Small random instances seldom have clusters of four qubits or more."""
    n, cuts = 9, sorted(rng.sample([0, 1, 2, 4, 5], 2))
    states = [np.array(state) for state in ([1, 0], [0, 1], [1, 1], [1, 2])[: rng.randint(1, 4)]]
    rows = [((q, q + 1), np.array(samples.SINGLET)) for q in range(n - 1) if q not in cuts]
    for _ in range(rng.randint(1, 4)):
        row = np.kron(rng.choice(states), rng.choice(states)) + rng.choice([0, 0, 0, 1]) * np.array(samples.SINGLET)
        rows.append((tuple(rng.sample(range(n), 2)), row))
    frames = [np.array([[1, rng.randint(-1, 2)], [0, rng.choice([1, 2])]]) for _ in range(n)]
    constraints = [((u, v), "forbid", np.array([row @ np.kron(frames[u], frames[v])])) for (u, v), row in rows]
    assert qsat2.count(samples.build(n, constraints)) == oracle.dimension(n, constraints)


def hard_core(graph, disguised):
    """Forbid |11> on each edge, perhaps after an invertible change of basis on each qubit."""
    pairs = np.array(networkx.convert_node_labels_to_integers(graph).edges)
    ones = families.entangled_kets(len(graph), 0)[:, 2:] if disguised else np.tile([0, 1], (len(graph), 1))
    return qsat2.Instance.from_arrays(len(graph), pairs, np.einsum("ma,mb->mab", *ones[pairs.T]).reshape(-1, 4))


@pytest.mark.parametrize("disguised", [False, True])
def test_independent_sets(disguised, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    fibonacci = sum(math.comb(1001 - k, k) for k in range(501))
    assert qsat2.count(hard_core(networkx.path_graph(1000), disguised)) == fibonacci
    assert qsat2.count(hard_core(networkx.grid_2d_graph(4, 4), disguised)) == 1234
    assert qsat2.count(hard_core(networkx.grid_2d_graph(8, 8), disguised)) == 660647962955


def test_wide_components_go_to_ganak(monkeypatch):
    instance = hard_core(networkx.complete_bipartite_graph(70, 70), disguised=True)
    assert qsat2.count(instance) == 2**71 - 1
    monkeypatch.setitem(sys.modules, "pyganak", None)
    with pytest.raises(qsat2.MissingExtraError, match=r'pip install ".\[count\]"'):
        qsat2.count(instance)


@pytest.mark.parametrize("seed", range(4))
def test_both_model_counters_agree_on_weights(seed):
    rng = random.Random(seed)
    clauses = [tuple(rng.choice([-1, -1, 1]) * v for v in rng.sample(range(1, 13), 2)) for _ in range(10)]
    formula = variable_elimination.Formula([rng.choice([1, 2, 3, 6, 8, 1000, -2, -6]) for _ in range(13)], clauses)
    assert (
        variable_elimination.count_with_ganak(formula, Deadline(None))
        == variable_elimination.count_models(formula, Deadline(None))
        != 0
    )


def test_the_time_limit_gives_no_guess():
    instance = hard_core(networkx.random_regular_graph(5, 600, seed=1), disguised=False)
    with pytest.raises(qsat2.UndecidedError, match=r"time limit of 0\.5 s"):
        qsat2.count(instance, time_limit=0.5)


def test_large_entangled_components():
    assert qsat2.count(qsat2.generate("ferromagnet", 200**2, graph="lattice")) == 200**2 + 1
    assert qsat2.count(qsat2.generate("integer", 20_000, graph="ring")) == 2
    assert qsat2.count(qsat2.generate("integer", 20_000, graph="chain")) == 20_001
    assert qsat2.count(qsat2.generate("planted", 30**2, graph="lattice")) == 1


def test_a_large_cluster_with_many_teeth():
    """With no tooth at |1> the cluster is free; with any, it is all |0>."""
    n = 3000
    pairs = np.concatenate([families.ring_pairs(n), np.column_stack([np.arange(n), np.arange(n) + n])])
    instance = qsat2.Instance.from_arrays(2 * n, pairs, [samples.SINGLET] * n + [[0, 0, 0, 1]] * n)
    assert qsat2.count(instance) == (n + 1) + (2**n - 1)


def with_teeth(n, spots, directions):
    """A chain of different entangled constraints, and a new qubit for each spot, joined to it by a product."""
    pairs = np.concatenate([families.ring_pairs(n)[:-1], np.column_stack([spots, n + np.arange(len(spots))])])
    kets = np.concatenate([families.entangled_kets(n - 1, 1), np.kron(directions, [0, 1])])
    return qsat2.Instance.from_arrays(n + len(spots), pairs, kets)


@pytest.mark.parametrize("teeth", [1, 2, 3, 300])
def test_a_long_chain_with_teeth(teeth):
    """A tooth at |1> fixes the chain, and no two ask for the same."""
    n, spots = 20_000, np.linspace(0, 19_999, teeth).astype(int)
    assert qsat2.count(with_teeth(n, spots, np.column_stack([np.ones(teeth, int), 100 + spots]))) == n + 1 + teeth


def test_a_lone_product_constraint_costs_no_arithmetic():
    field = fields.MinimalField()
    qsat2.count(with_teeth(500, np.arange(0), np.zeros((0, 2), int)), field)
    bare = field.tally["mul"]
    assert qsat2.count(with_teeth(500, [499], [[2, 3]]), field) == 502
    assert field.tally["mul"] < 2 * bare + 20


@pytest.mark.parametrize(
    "backend", ["rational", "complex", fields.MinimalField()], ids=["rational", "complex", "minimal"]
)
def test_teeth_that_ask_for_the_same_from_afar(backend):
    """Each bond doubles the slope of a state. Teeth that agree may be at |1> together."""
    n, slopes = 8, [1, 3, 5, 7, 9, 11, 7, 9, 11, 11]
    lines = [f"forbid {q} {q + 1} : 0, 1, -2, 0" for q in range(n - 1)]
    lines += [f"forbid {k % n} {n + k} : 0, {-slope * 2 ** (k % n)}, 0, 1" for k, slope in enumerate(slopes)]
    expected = n + 1 + sum(2**times - 1 for times in Counter(slopes).values())
    assert qsat2.count(qsat2.parse("\n".join(lines)), backend) == expected


def test_wide_components_that_move_as_one_need_no_counter(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    pairs = np.array(networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(30, 30)).edges) + 1
    assert qsat2.count(qsat2.Instance.from_cnf(np.concatenate([pairs * [1, -1], pairs * [-1, 1]]))) == 2
    assert qsat2.count(qsat2.Instance.from_cnf(np.concatenate([pairs, pairs * [1, -1]]))) == 2


def test_floats_refuse_where_rounding_decides():
    """The ring's matrix is the identity, but its first half stretches by 3^200 along a slanted axis."""
    n, turn = 400, np.array([[0.6, 0.8], [-0.8, 0.6]])
    kets = np.array([[0, 3, -1, 0]] * (n // 2) + [[0, 1, -3, 0]] * (n // 2))
    assert qsat2.count(qsat2.Instance.from_arrays(n, families.ring_pairs(n), kets)) == n + 1
    with pytest.raises(qsat2.UndecidedError):
        qsat2.count(qsat2.Instance.from_arrays(n, families.ring_pairs(n), kets @ np.kron(turn, turn)))


def test_a_count_past_the_limit_of_str(cli, tmp_path):
    (tmp_path / "in.qsat").write_text("qubits 20000")
    assert len(cli("count", tmp_path / "in.qsat")[1].strip()) == 6021


@pytest.mark.parametrize("length", [10, 40])
@pytest.mark.parametrize(
    ("contraction", "ending"),
    [
        (
            "0, 10, -1.0, 0",
            [
                (0, 1, "0, 2, -1, 0"),
                (1, 2, "0, 2, -1, 0"),
                (2, 0, "0, 2, -1, 0"),
                (2, 3, "0, 2, -1, 0"),
                (3, 0, "0, 2, -1, 0"),
            ],
        ),
        ("0, 0.1, -1, 0", [(0, 1, "0, 0, 0, 1"), (0, 2, "1, 1, 1, 1")]),
    ],
)
def test_floats_never_miscount_behind_a_contracting_path(length, contraction, ending):
    lines = [f"forbid {k} {k + 1} : {contraction}" for k in range(length)]
    instance = qsat2.parse("\n".join(lines + [f"forbid {u + length} {v + length} : {ket}" for u, v, ket in ending]))
    assert qsat2.count(instance, "rational") == (2 if len(ending) == 5 else length + 4)
    if len(ending) == 5:
        with pytest.raises(qsat2.UndecidedError):
            qsat2.count(instance)
    else:
        # Both product constraints end on one qubit, so nothing is compared along the path.
        assert qsat2.count(instance) == length + 4
