"""Terms from mappings, sets, views, columns and generators are the terms that were meant, or the user is told."""

from itertools import repeat

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qsat2
from spins import dense_sum, held_matrix

XZ = dense_sum({"XZ": 1})
BONDS = {(0, 1): -1, (2, 1): -0.5}
FIELDS = {2: 1.0, 0: 3.0}


def graph(kind=nx.DiGraph):
    result = kind()
    result.add_nodes_from(range(3))
    result.add_weighted_edges_from((*pair, coupling) for pair, coupling in BONDS.items())
    return result


def built(method, *arguments):
    h = qsat2.Hamiltonian(3)
    getattr(h, method)(*arguments)
    return held_matrix(h)


@pytest.mark.parametrize(
    "arguments",
    [
        lambda: (BONDS, "XZ"),
        lambda: (BONDS.items(), XZ),
        lambda: (BONDS, "XZ", BONDS.values()),
        lambda: (BONDS.keys(), "XZ", BONDS.values()),
        lambda: (dict.fromkeys(BONDS), "XZ", [-1, -0.5]),
        lambda: (terms := {(0, 1): "-XZ", (2, 1): -XZ / 2}, terms.values()),
        lambda: (pd.Series(BONDS), "XZ"),
        lambda: (pd.Series(list(BONDS)), pd.Series(["-XZ", "-XZ/2"])),
        lambda: (pd.Series(BONDS).index, "XZ", pd.Series(BONDS)),
        lambda: (pd.DataFrame(list(BONDS)), "XZ", pd.Series([-1, -0.5])),
        lambda: (graph().edges(data="weight"), "XZ"),
        lambda: (graph().edges, "XZ", [-1, -0.5]),
        lambda: ((iter(pair) for pair in BONDS), (c * XZ for c in BONDS.values())),
        lambda: (BONDS, iter(XZ.tolist())),
        lambda: (list(BONDS), map(str.upper, ["xz", "xz"]), iter(BONDS.values())),
    ],
)
def test_bonds(arguments):
    assert built("add_bonds", *arguments()) == pytest.approx(dense_sum({"XZI": -1, "IZX": -0.5}))


@pytest.mark.parametrize(
    "arguments",
    [
        (FIELDS, "Z"),
        (FIELDS.items(), "Z"),
        (pd.Series(FIELDS), "Z"),
        (FIELDS.keys(), "Z", pd.Series(FIELDS)),
        (pd.Series([2, 0, 0, 0], name="site"), "Z"),
    ],
)
def test_fields(arguments):
    assert built("add_fields", *arguments) == pytest.approx(dense_sum({"IIZ": 1, "ZII": 3}))


@pytest.mark.parametrize(
    ("arguments", "words", "warning"),
    [
        (("add_bonds", BONDS, "ZZ", 2), {"ZZI": 2, "IZZ": 2}, "replace the mapping's values"),
        (("add_bonds", graph().edges, "ZZ"), {"ZZI": 1, "IZZ": 1}, "weights are not used"),
        (("add_bonds", graph(nx.Graph).edges, "XZ", 1), {"XZI": 1, "IXZ": 1}, "undirected"),
        (("add_fields", {2, 0}, "Z", [1, 3]), {"ZII": 1, "IIZ": 3}, "no order"),
        (("add_fields", {2, 0}, ["X", "Z"]), {"XII": 1, "IIZ": 1}, "no order"),
        (("add_fields", [0, 2], "Z", pd.Series(FIELDS)), {"ZII": 1, "IIZ": 3}, "not its label"),
        (("add_fields", pd.Series({0: 1, 1: 2}), "Z"), {"IZI": 1, "IIZ": 1}, "read as qubits"),
    ],
)
def test_a_doubtful_reading_is_said(arguments, words, warning):
    with pytest.warns(qsat2.InputWarning, match=warning) as caught:
        assert built(*arguments) == pytest.approx(dense_sum(words))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("matrix", ["XZ + ZX", "sqrt(2) XZ + 2/sqrt(2) ZX", dense_sum({"XZ": 0.1 + 0.2, "ZX": 0.3})])
def test_a_symmetric_term_needs_no_order(matrix):
    right = built("add", (2, 1), matrix)
    assert built("add", {2, 1}, matrix) == pytest.approx(right)
    for pairs in ([{2, 1}], {frozenset([2, 1]): 1}, {(2, 1)}, nx.Graph([(2, 1)]).edges):
        assert built("add_bonds", pairs, [matrix]) == pytest.approx(right)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("add", {1, 0}, "XZ"), "no order"),
        (("add", {1, 0}, "XZ + ZX + 1/10**30 ZI"), "no order"),
        (("add", frozenset([1, 0]), 1.0 * XZ), "no order"),
        (("add", {0: "X", 1: "Z"}, "ZZ"), "values would be lost"),
        (("add_bonds", [(0, 1), {1, 2}], "XZ"), "pair 1: .*no order"),
        (("add_bonds", [{0, 1}, {1, 2}], 1.0 * np.array([XZ @ XZ, XZ])), "pair 1: .*no order"),
        (("add_bonds", {(0, 1): "XX"}, "ZZ"), "coupling 0"),
        (("add_bonds", list(BONDS), "ZZ", BONDS), "give it as the pairs"),
        (("add_bonds", list(BONDS), repeat("ZZ")), "more values than"),
        (("add_bonds", list(BONDS), {"XX", "ZZ"}), "expected a sequence"),
        (("add_bonds", graph(nx.MultiGraph).edges([0, 2], keys=True), "ZZ"), "keys"),
        (("add_bonds", list(BONDS), "ZZ", np.array([1, 2], "m8[ns]")), "a time"),
    ],
)
def test_what_is_refused_adds_nothing(arguments, cause):
    h = qsat2.Hamiltonian(3)
    with pytest.raises(qsat2.InputError, match=cause):
        getattr(h, arguments[0])(*arguments[1:])
    assert repr(h) == "<Hamiltonian: 3 qubits, 0 terms, exact>"


def test_a_mapping_beside_a_matrix_for_each_term_is_not_applied_twice_in_silence():
    with pytest.warns(qsat2.InputWarning, match="multiplied by the mapping's value"):
        both = built("add_bonds", BONDS, [c * XZ for c in BONDS.values()])
    assert both == pytest.approx(built("add_bonds", BONDS, [c * XZ for c in BONDS.values()], BONDS.values()))
    assert both == pytest.approx(built("add_bonds", list(BONDS), "XZ", [c * c for c in BONDS.values()]))
