"""Settling all the clusters together that a few short cycles decide.

Each cluster gets a tree whose root lies on a cycle, and the first edges that close cycles give their quadratic forms.
The one state that a rigid cluster can have is then spread, and tested on all its edges. In floats, errors grow on the
way. So a large cluster is cut into patches, each rigid patch gives the state afresh, and no qubit is far from one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, int_array
from qsat2.solution_space.in_floats.stochastic_arrays import DISTURBANCE, noise_in
from qsat2.solution_space.reduction.arrivals import arrive_at
from qsat2.solution_space.reduction.comparisons import BLOCK
from qsat2.solution_space.reduction.forest import Forest
from qsat2.solution_space.reduction.patches import patch_centres
from qsat2.solution_space.reduction.quadratic_forms import Spans, spans_of, zeros_among
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import taken

if TYPE_CHECKING:
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.reduction.clusters import Clusters
    from qsat2.solution_space.reduction.common_eigenvectors import Products

# Two cycles make most clusters rigid. Floats take more, to choose a pair that is far from dependent.
_FIRST_EXACT, _FIRST_ROUNDED, _MOST_CYCLES = 2, 4, 64
# The qubits of a patch: for graphs whose cycles are short, and for those in which they are rare.
_PATCH_SIZES = (2**4, 2**8, 2**12)
_ACCURATE = 128 * DISTURBANCE


def settle_in_bulk(clusters: Clusters, demands: Ints, products: Products, deadline: Deadline) -> bool:
    """Fill in `products` for the clusters that this decides. False if one has no solution."""
    states, cyclic = clusters.states, np.flatnonzero(clusters.cycles)
    # One large cluster is a batch by itself, unless it may be rigid in floats and need patches.
    may_need_patches = not states.exact and (clusters.sizes + clusters.cycles)[clusters.cycles > 1].sum() >= 2 * WIDE
    if not states.in_bulk or not (len(cyclic) >= WIDE or may_need_patches):
        return True
    forest = Forest(clusters, clusters.roots[cyclic])
    on_cycles = forest.qubits[forest.sources]
    forest = Forest(clusters, on_cycles[np.unique(clusters.of[on_cycles], return_index=True)[1]])
    roots, owners = forest.qubits[: forest.count], clusters.of[demands[:, 0]]
    # Only a tree with a frame for each of its qubits can be known by its forms alone.
    framed = np.bincount(forest.tree[forest.tree >= 0]) == clusters.sizes[cyclic]
    by_owner = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[by_owner], np.arange(len(clusters.roots) + 1))

    rigid = np.full(forest.count, -1, np.int32)
    for spans, most in _spans(forest, deadline):
        rigid[spans.trees[spans.rank == 2]] = states.add_all(spans.states)
        known = framed[spans.trees] & (clusters.cycles[cyclic[spans.trees]] <= most)
        products.settled[cyclic[spans.trees[known & (spans.rank == 0)]]] = True
        if len(chosen := cyclic[spans.trees[known & (spans.rank == 1)]]):
            lengths = starts[chosen + 1] - starts[chosen]
            owner = np.arange(len(chosen)).repeat(lengths)
            own = by_owner[starts[chosen][owner] + _ranks(owner)]
            forms = taken(spans.forms, np.flatnonzero(known[spans.rank == 1]))
            double, clear, found = zeros_among(forest, forms, owner, demands[own], products.with_states)
            products.close(chosen[clear], 2 - double[clear], double[clear])
            met = clear[owner] & (found >= 0)
            products.asked[own[met]] = found[met]
            products.seeds[chosen[owner[met]], found[met]] = demands[own[met]]

    seeds = int_array(np.column_stack([roots, rigid])[rigid >= 0])
    if not len(seeds):
        return True
    if not states.exact:
        seeds = _with_patches(clusters, forest, seeds, deadline)
    chosen, firsts = np.unique(clusters.of[seeds[:, 0]], return_index=True)
    products.close(chosen, 1, False)
    products.seeds[chosen, 0] = seeds[firsts]
    forest = Forest(clusters, seeds[:, 0])
    forest.spread(seeds[:, 1])
    # The demands come first, since those that are met can give the state afresh.
    own = np.flatnonzero(np.isin(owners, chosen))
    products.asked[own[arrive_at(clusters.reaction, demands[own]).required()]] = 0
    return forest.meets_all_edges()


def _spans(forest: Forest, deadline: Deadline) -> Iterator[tuple[Spans, int]]:
    """Blocks of trees, and how many of each one's cycles were taken. One that needs more of them comes again."""
    tree = forest.tree[forest.sources]
    edges = np.flatnonzero((tree >= 0) & (tree == forest.tree[forest.targets]))
    edges = edges[np.argsort(tree[edges], kind="stable")]
    tree, waiting = tree[edges], np.ones(forest.count, bool)
    ranks, cycles = _ranks(tree), np.bincount(tree, minlength=forest.count)
    for most in (_FIRST_EXACT if forest.states.exact else _FIRST_ROUNDED, _MOST_CYCLES):
        chosen = np.flatnonzero(waiting[tree] & (ranks < most))
        waiting &= cycles > most
        cuts = np.unique(np.searchsorted(tree[chosen], tree[chosen[::BLOCK]]))
        for block in np.split(chosen, cuts)[1:]:
            deadline.check()
            spans = spans_of(forest, edges[block])
            waiting[spans.trees[spans.rank == 2]] = False
            yield spans, most


def _ranks(labels: Indices) -> Indices:
    """For each of some sorted labels, how many equal ones come before it."""
    starts: Bools = np.diff(labels, prepend=-1) != 0
    return np.asarray(np.arange(len(labels)) - np.flatnonzero(starts)[np.cumsum(starts) - 1])


def _with_patches(clusters: Clusters, forest: Forest, seeds: Ints, deadline: Deadline) -> Ints:
    """The seeds of the rigid clusters, with each one's replaced by those of its patches if any is accurate."""
    qubits, found = forest.qubits[np.isin(clusters.of[forest.qubits], clusters.of[seeds[:, 0]])], [seeds[:0]]
    for size in _PATCH_SIZES:
        if len(roots := patch_centres(clusters.reaction.graph, qubits, size)):
            for spans, _ in _spans(Forest(clusters, roots), deadline):
                accurate = np.flatnonzero(noise_in(spans.states) <= _ACCURATE)
                numbers = clusters.states.add_all(taken(spans.states, accurate))
                found.append(np.column_stack([roots[spans.trees[spans.rank == 2][accurate]], numbers]))
    patches = int_array(np.concatenate(found))
    patches = patches[np.unique(patches[:, 0], return_index=True)[1]]
    clusters.grow_together(patches)
    return np.concatenate([patches, seeds[~np.isin(clusters.of[seeds[:, 0]], clusters.of[patches[:, 0]])]])
