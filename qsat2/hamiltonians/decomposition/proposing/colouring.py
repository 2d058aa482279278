"""Classes of bonds that take the same shares, which make a large regular model a small programme.

Each end of a bond has a colour, at first from its couplings alone. A round of refinement splits the colours by the
fields and the colours at both qubits. Once a round splits nothing, some best sharing gives equal colours equal shares:
the mean of any sharing over each colour still adds up, and by concavity is no worse.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from qsat2 import limits
from qsat2.graphs.buffers import Bools, Ints, int_array
from qsat2.graphs.components import component_labels
from qsat2.graphs.grouping import number_groups
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.pauli_model import PauliModel


class Colouring(NamedTuple):
    """`ends` has two colours for each bond. Bonds with equal `blocks` are alike, and so are qubits with equal `sites`.

    `first_bonds` and `first_qubits` have one of each. It is `complete` if it loses no sharing that matters.
    """

    ends: Ints
    blocks: Ints
    first_bonds: Ints
    sites: Ints
    first_qubits: Ints
    complete: bool = False


def promising_colourings(model: PauliModel) -> Iterator[Colouring]:
    """Coarse ones that are far smaller than the model, and then a complete one, unless that is beyond the limit."""
    count = len(model.pairs)
    regular = (
        count > constants.FEW_BONDS and max(model.views.max() // 2, model.field_kinds.max()) <= constants.COARSE_BLOCKS
    )
    most = min(constants.COARSE_BLOCKS, count // 4)
    coarse: Iterable[Iterator[Colouring]] = (
        (_refinements(model, each) for each in _directions(model)) if regular else ()
    )
    # The coarsest first, whatever its direction: one that fails costs a solve of the whole model.
    for _ in range(constants.COARSE_ROUNDS):
        going_on = []
        for refinements in coarse:
            colouring = next(refinements, None)
            if colouring is not None and max(len(colouring.first_bonds), len(colouring.first_qubits)) <= most:
                going_on.append(refinements)
                yield colouring
        coarse = going_on
    for colouring in islice(_refinements(model), constants.COLOURING_ROUNDS):
        if len(colouring.first_bonds) > limits.SHARING_BONDS:
            return
        if colouring.complete:
            yield colouring
            return
    if count <= limits.SHARING_BONDS:
        ends = np.arange(2 * count, dtype=np.int32).reshape(-1, 2)
        yield _coloured(model, ends)._replace(complete=True)


def _refinements(model: PauliModel, backwards: Bools | None = None) -> Iterator[Colouring]:
    """Ever finer ones. With `backwards`, each bond has a direction, and its two ends start with different colours."""
    views = model.views
    sides = np.zeros_like(views) if backwards is None else np.column_stack([backwards, ~backwards])
    ends = number_columns((2 * views + sides).ravel())[0].reshape(-1, 2)
    while True:
        colouring = _coloured(model, ends)
        sites = colouring.sites[model.pairs]
        finer, firsts = number_columns(ends.ravel(), ends[:, ::-1].ravel(), sites.ravel(), sites[:, ::-1].ravel())
        stable = len(firsts) == ends.max() + 1
        yield colouring._replace(complete=stable)
        if stable:
            return
        ends = finer.reshape(-1, 2)


def _coloured(model: PauliModel, ends: Ints) -> Colouring:
    around = number_groups(model.pairs.ravel(), ends.ravel(), len(model.degrees)).kinds
    return Colouring(ends, *number_columns(*ends.T), *number_columns(around, model.field_kinds))


def _directions(model: PauliModel) -> Iterator[Bools | None]:
    """None, then from the lower qubit to the higher, then away from a far end of the graph if that differs."""
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    pairs, count = model.pairs, len(model.degrees)
    yield None
    yield np.zeros(len(pairs), bool)
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(int_array(pairs.T))), (count, count))
    labels = component_labels(count, pairs)
    roots = np.unique(labels)
    order = np.argsort(dijkstra(graph, False, roots, min_only=True), kind="stable")
    furthest = np.empty(count, int)
    furthest[labels[order]] = order
    distances = dijkstra(graph, False, furthest[roots], min_only=True)
    backwards = distances[pairs[:, 0]] > distances[pairs[:, 1]]
    if backwards.any() and not backwards.all():
        yield backwards
