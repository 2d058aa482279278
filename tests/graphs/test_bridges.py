"""Bridges, against NetworkX."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qsat2.graphs.bridges import Bridges


@given(st.integers(2, 12), st.integers(0, 6), st.integers(0, 2**30))
def test_bridges_and_their_sides_agree_with_networkx(count, extra, seed):
    nx = pytest.importorskip("networkx")
    graph = nx.gnm_random_graph(count, count // 2 + extra, seed)
    links, marked = np.array(graph.edges), np.random.default_rng(seed).random(count) < 0.5
    found = Bridges(count, links)
    assert {frozenset(link) for link in links[found.edges].tolist()} == set(map(frozenset, nx.bridges(graph)))
    for link, (cut_off, others) in zip(links[found.edges].tolist(), found.sides(marked), strict=True):
        rest = nx.restricted_view(graph, [], [tuple(link)])
        assert cut_off in [marked[list(nx.node_connected_component(rest, end))].sum() for end in link]
        assert cut_off + others == marked.sum()
