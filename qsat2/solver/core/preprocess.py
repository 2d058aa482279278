"""Before SOLVE_Q: bring every pair down to rank 2 or less, as the paper does after Chen, Chen, Duan, Ji and Zeng.

Of the edges on one pair, only a basis matters. Four independent ones leave the pair no state, and three leave it one,
which `forcing` then follows. Many pairs are reduced at once, and pairs with the same forms are reduced once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, cells, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.linear_algebra.elimination import annihilators, independent, independent_in_bulk
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.core.refutation import Unsatisfiable

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.solver.core.adjacency import Graph
    from qsat2.solver.core.lazy.state_pool import StatePool

T = TypeVar("T")
# Arrays of about this many elements stay in the cache.
_BLOCK = 2**13


class FixedPairs(NamedTuple):
    """The pairs of rank 3, with a row for each: its two qubits, three independent edges, and the one state left.

    If that is a product, `factors` has the numbers of its two states. Otherwise it has -1, and the state is in
    `entangled`, which lists those pairs in order.
    """

    qubits: Ints
    edges: Ints
    factors: Ints
    entangled: list[Vector]


NO_PAIRS = FixedPairs(np.empty((0, 2), np.int32), np.empty((0, 3), np.int32), np.empty((0, 2), np.int32), [])


def _blocks(count: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, count, _BLOCK))


def find_kernels(states: StatePool) -> None:
    """Of all product constraints at once, where that pays. Otherwise each is found when it is first needed."""
    if states.in_bulk and len(states.is_product) >= WIDE and len(forms := np.flatnonzero(states.is_product)) >= WIDE:
        for block in _blocks(len(forms)):
            arcs = int_array(2 * forms[block])
            states.find_kernels(np.concatenate([arcs, arcs + 1]))


def reduce_pairs(graph: Graph, states: StatePool) -> FixedPairs:
    """Remove redundant edges, and all edges of the pairs of rank 3, which are returned."""
    problem = states.problem
    if problem.contradiction is not None:
        raise Unsatisfiable("false", int_array([[problem.contradiction, 0]]), [])
    starts, slots = graph.parallel_edges()
    if not len(slots):
        return NO_PAIRS
    arcs = np.asarray(graph.arc).take(slots)
    chosen = (_bases_in_bulk if states.in_bulk and len(starts) > WIDE else _bases)(states, arcs, starts)
    if len(slots) == 2 * (len(starts) - 1) == np.count_nonzero(chosen):
        return NO_PAIRS
    edges = np.asarray(graph.edge).take(slots)
    ranks = np.add.reduceat(chosen, starts[:-1], dtype=np.int8).repeat(starts[1:] - starts[:-1])
    if len(full := edges[chosen & (ranks == 4)]):
        raise Unsatisfiable("rank", problem.edges.cite(full[:4]), [])
    fixing, removed = chosen & (ranks == 3), np.zeros(len(problem.edges), np.uint8)
    removed[edges] = fixing | ~chosen
    graph.remove(cells(removed))
    edges, arcs = edges[fixing].reshape(-1, 3), arcs[fixing].reshape(-1, 3)
    if not len(edges):
        return NO_PAIRS
    left = (_states_left_in_bulk if states.in_bulk and len(edges) >= WIDE else _states_left)(states, arcs)
    return FixedPairs(np.sort(problem.edges.qubits.take(edges[:, 0], axis=0)), edges, *left)


def _once_each(states: StatePool, work: Callable[[StatePool, tuple[int, ...]], T]) -> Callable[[tuple[int, ...]], T]:
    # `functools.cache` takes longer to set up than a small instance spends here.
    known: dict[tuple[int, ...], T] = {}

    def remembered(arcs: tuple[int, ...]) -> T:
        if arcs not in known:
            known[arcs] = work(states, arcs)
        return known[arcs]

    return remembered if states.cache else partial(work, states)


def _distinct(states: StatePool, arcs: Ints) -> tuple[Indices, Ints]:
    """The distinct rows, after the place of each row among them."""
    if not states.cache or len(states.is_product) == len(states.problem.edges):
        return np.arange(len(arcs)), arcs
    kinds, firsts = number_rows(arcs.astype(np.int64))
    return kinds, arcs.take(firsts, axis=0)


def _bases(states: StatePool, arcs: Ints, starts: Ints) -> Bools:
    """For each arc, whether it is in its pair's basis."""
    listed, basis = arcs.tolist(), _once_each(states, _basis)
    return np.array([kept for start, stop in pairwise(starts.tolist()) for kept in basis(tuple(listed[start:stop]))])


def _basis(states: StatePool, arcs: tuple[int, ...]) -> list[bool]:
    distinct, chosen = list(dict.fromkeys(arcs)), [False] * len(arcs)
    for index in independent(states.problem.field, list(map(states.form, distinct))):
        chosen[arcs.index(distinct[index])] = True
    return chosen


def _bases_in_bulk(states: StatePool, arcs: Ints, starts: Ints) -> Bools:
    problem, heights, chosen = states.problem, np.diff(starts), np.zeros(len(arcs), bool)
    for height in np.flatnonzero(np.bincount(heights)).tolist():
        places = starts[:-1][heights == height, None] + np.arange(height)
        kinds, distinct = _distinct(states, arcs.take(places))
        matrices = (arc_forms(problem, distinct[block].T.ravel()) for block in _blocks(len(distinct)))
        bases = [independent_in_bulk(problem.field.arrays, columns, height).T for columns in matrices]
        chosen[places] = np.concatenate(bases).take(kinds, axis=0)
    return chosen


def _states_left(states: StatePool, arcs: Ints) -> tuple[Ints, list[Vector]]:
    """`factors` and `entangled`, for rows of three independent arcs."""
    found = list(map(_once_each(states, _state_left), map(tuple, arcs.tolist())))
    return int_array([factors for factors, _ in found]), [state for factors, state in found if factors[0] < 0]


def _state_left(states: StatePool, arcs: tuple[int, ...]) -> tuple[list[int], Vector]:
    field = states.problem.field
    [state] = map(field.rescale, annihilators(field, list(map(states.form, arcs)), field.zero).values())
    if not field.is_zero(linear.determinant(field, state)) or linear.heaviest(field, [state]) is None:
        return [-1, -1], state
    return [states.add_plain(linear.column_of(field, matrix)) for matrix in (state, linear.transpose(state))], state


def _states_left_in_bulk(states: StatePool, arcs: Ints) -> tuple[Ints, list[Vector]]:
    problem, f = states.problem, states.problem.field.arrays
    kinds, distinct = _distinct(states, arcs)
    factors, entangled = np.full((len(distinct), 2), -1, np.int32), []
    for block in _blocks(len(distinct)):
        rows = [arc_forms(problem, column) for column in distinct[block].T]
        [state] = map(f.rescale, annihilators(f, rows, None).values())
        is_product = f.is_zero(linear.determinant(f, state))
        if not f.exact:
            is_product &= sum(map(f.magnitude, state)) > 0
        entangled += f.to_vectors(tuple(column[~is_product] for column in state))
        product = tuple(column[is_product] for column in state)
        for side, matrix in enumerate((product, linear.transpose(product))):
            factors[block][is_product, side] = states.add_all(linear.columns_of(f, matrix))
    places = np.cumsum(factors[:, 0] < 0) - 1
    factors = factors.take(kinds, axis=0)
    return factors, [entangled[place] for place in places[kinds[factors[:, 0] < 0]].tolist()]
