"""Before SOLVE_Q: bring every pair down to rank 2 or less, and find what is the same for every reaction."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsat2.graphs.buffers import cells, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.linear_algebra.elimination import annihilators, independent
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.core.refutation import Unsatisfiable

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.solver.core.adjacency import Graph
    from qsat2.solver.core.lazy.state_pool import StatePool


_BLOCK = 2**14


class _Span(NamedTuple):
    """What the arcs on one pair amount to. At rank 3, one state is left: `factors` if it is a product."""

    basis: list[int]
    kernel: Vector | None = None
    factors: tuple[int, int] | None = None


class FixedPair(NamedTuple):
    qubits: tuple[int, int]
    edges: list[int]
    span: _Span


def find_kernels(states: StatePool) -> None:
    """Of all product constraints at once, where that pays. Otherwise each is found when it is first needed."""
    forms = int_array(np.flatnonzero(states.is_product))
    if states.in_bulk and len(forms) >= WIDE:
        for start in range(0, len(forms), _BLOCK):
            block = 2 * forms[start : start + _BLOCK]
            states.find_kernels(np.concatenate([block, block + 1]))


def _qubits_with_parallel_edges(graph: Graph, states: StatePool) -> list[int]:
    """The lower qubit of each pair with several edges, but for pairs that are seen in bulk to need no work."""
    qubits, earlier, later = graph.parallel_edges()
    if states.in_bulk and len(qubits) >= WIDE:
        problem, arrays = states.problem, states.problem.field.arrays
        arcs = np.asarray(graph.arc)[np.column_stack([earlier, later])]
        kinds, firsts = number_rows(arcs) if problem.cache else (np.arange(len(arcs)),) * 2
        a, b = (arc_forms(problem, column) for column in arcs[firsts].T)
        parallel = np.arange(len(firsts))
        for i, j in combinations(range(4), 2):
            x, y = ((c[i].take(parallel), c[j].take(parallel)) for c in (a, b))
            parallel = parallel[arrays.is_zero(linear.wedge(arrays, x, y))]
        qubits = qubits[np.isin(kinds, parallel) | (np.bincount(earlier)[earlier] > 1)]
    return list(dict.fromkeys(qubits.tolist()))


def reduce_pairs(graph: Graph, states: StatePool) -> list[FixedPair]:
    """Remove redundant edges, and all edges of the pairs of rank 3, which are returned."""
    problem = states.problem
    if problem.contradiction is not None:
        raise Unsatisfiable("false", int_array([[problem.contradiction, 0]]), [])
    spans: dict[tuple[int, ...], _Span] = {}
    fixed = []
    removed: list[int] = []
    for qubit in _qubits_with_parallel_edges(graph, states):
        for other, (arcs, edges) in graph.neighbours(qubit).items():
            if other < qubit or len(arcs) < 2:
                continue
            span = spans.get(key := tuple(arcs))
            if span is None:
                span = _span(states, arcs)
                if problem.cache:
                    spans[key] = span
            if len(span.basis) == len(edges) == 2:
                continue
            basis = [edges[index] for index in span.basis]
            if len(basis) == 4:
                raise Unsatisfiable("rank", problem.edges.cite(basis), [])
            if len(basis) == 3:
                fixed.append(FixedPair((qubit, other), basis, span))
            removed += [edge for edge in edges if len(basis) == 3 or edge not in basis]
    if removed:
        flags = np.zeros(len(problem.edges), np.uint8)
        flags[removed] = 1
        graph.remove(cells(flags))
    return fixed


def _span(states: StatePool, arcs: list[int]) -> _Span:
    field = states.problem.field
    first_places = {arc: index for index, arc in reversed(list(enumerate(arcs)))}
    places = sorted(first_places.values())
    forms = [states.form(arcs[index]) for index in places]
    chosen = independent(field, forms)
    basis = [places[index] for index in chosen]
    if len(basis) != 3:
        return _Span(basis)
    [kernel] = annihilators(field, [forms[index] for index in chosen]).values()
    kernel = field.rescale(kernel)
    if not field.is_zero(linear.determinant(field, kernel)) or linear.heaviest(field, [kernel]) is None:
        return _Span(basis, kernel)
    first, second = (states.add(linear.column_of(field, k), -1) for k in (kernel, linear.transpose(kernel)))
    return _Span(basis, kernel, (first, second))
