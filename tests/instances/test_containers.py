"""Constraints from sets, mappings and views are those that were meant, or the user is told."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qsat2

SINGLET, UP_DOWN = [0, 1, -1, 0], [0, 1, 0, 0]


@given(
    st.lists(st.lists(st.integers(-1, 1), min_size=4, max_size=4).filter(any), min_size=1, max_size=3),
    st.sampled_from(["forbid", "allow", "add_projector"]),
    st.sampled_from([1, 0.1]),
)
def test_a_set_of_qubits_is_taken_just_if_their_order_does_not_matter(kets, verb, scale):
    kets, instance = np.array(kets), qsat2.Instance(2)
    values = [scale * kets.T @ kets] if verb == "add_projector" else scale * kets
    if np.linalg.matrix_rank(np.vstack([kets, kets[:, [0, 2, 1, 3]]])) == np.linalg.matrix_rank(kets):
        getattr(instance, verb)({0, 1}, *values)
        assert len(instance) == 1
    else:
        with pytest.raises(qsat2.InputError, match="no order"):
            getattr(instance, verb)({0, 1}, *values)
        instance.forbid((0, 1), SINGLET)
        assert (instance.exact, qsat2.count(instance)) == (True, 3)


@pytest.mark.parametrize(
    "pairs", [[{0, 1}, {1, 2}], {(0, 1), (1, 2)}, nx.path_graph(3).edges, pd.Series([(0, 1), (1, 2)])]
)
@pytest.mark.parametrize("ket", [SINGLET, [0, 0.5, -0.5, 0], [0, "i", "-i", 0]])
def test_pairs_in_any_container(pairs, ket):
    assert qsat2.count(qsat2.Instance.from_arrays(3, pairs, ket)) == 4


def test_the_keys_and_values_of_a_dict():
    kets = {(0, 1): SINGLET, (2, 1): UP_DOWN}
    right = qsat2.Instance.from_arrays(3, list(kets), list(kets.values()))
    assert qsat2.Instance.from_arrays(3, kets.keys(), kets.values()).to_text() == right.to_text()


@pytest.mark.parametrize(
    ("pairs", "kets", "cause"),
    [
        ([(0, 1), {1, 2}], UP_DOWN, "constraint 1: .*no order"),
        ({(0, 1), (1, 2)}, [SINGLET, UP_DOWN], "no order"),
        ({(0, 1): UP_DOWN}, SINGLET, "would be lost"),
        ([(0, 1)], {0, 1, 2, 3}, "must be a sequence"),
    ],
)
def test_arrays_that_are_refused(pairs, kets, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.Instance.from_arrays(3, pairs, kets)


@pytest.mark.parametrize(
    "build",
    [
        lambda: qsat2.Instance.from_arrays(2, nx.path_graph(2).edges, UP_DOWN),
        lambda: qsat2.Instance.from_cnf({(1, 2): 0.5}),
        lambda: qsat2.Instance.from_cnf([[1], [2]]).subset({0: False}),
        lambda: qsat2.generate("ferromagnet", graph={(0, 1): 0.5}),
    ],
)
def test_what_is_lost_is_said(build):
    with pytest.warns(qsat2.InputWarning):
        assert len(build()) == 1


@pytest.mark.parametrize("unit", ["m8[s]", "m8[ns]", "M8[ns]"])
@pytest.mark.parametrize("form", [np.asarray, list, pd.Series])
def test_times_are_not_amplitudes(unit, form):
    ket = form(np.array([0, 1, 2, 0], unit))
    with pytest.raises(qsat2.InputError, match=r"a time|not a number"):
        qsat2.Instance(2).forbid((0, 1), ket)
    with pytest.raises(qsat2.InputError, match=r"a time|not a number"):
        qsat2.Instance.from_arrays(2, [(0, 1)], ket)


@pytest.mark.parametrize(
    "call",
    [
        lambda instance: qsat2.solve(instance).to_json(only=1),
        lambda instance: qsat2.solve(instance).to_json(only=[0.5]),
        lambda instance: qsat2.solve(instance).to_json(max_bytes="1 MB"),
        lambda instance: qsat2.solve(instance, tolerance=np.timedelta64(1, "s")),
        lambda instance: instance.subset(0),
        lambda instance: instance.from_cnf([[np.timedelta64(1, "s")]]),
    ],
)
def test_arguments_of_the_wrong_type(call):
    with pytest.raises(qsat2.InputError, match=r"must be|expected"):
        call(qsat2.Instance(2))


def test_an_edge_list_that_is_numbered_from_one(tmp_path):
    (path := tmp_path / "edges.txt").write_text("1 2\n2 3\n")
    with pytest.warns(qsat2.InputWarning, match="free spin"):
        assert qsat2.count(qsat2.generate("ferromagnet", graph=path)) == 8
    assert qsat2.count(qsat2.generate("ferromagnet", 4, graph=path)) == 8
