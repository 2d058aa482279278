"""Evaluating a trail's small states in bulk, a block of positions at a time.

The states of a level depend only on earlier levels, so a wide level is a few operations on arrays. Narrow levels are
contracted first, as in a blocked prefix product: the matrices of a few edges in a row are multiplied, for the whole
block at once, so that only every few levels must wait for each other. Those between are then filled in together.
A field's arrays may instead offer to `propagate` a whole block, in a loop of their own.
What lies behind a large state is left alone: all of it could take n^2 bits.
"""

from __future__ import annotations

from math import isqrt
from typing import TYPE_CHECKING

import numpy as np

from qsat2.field import SMALL_BITS, Vector
from qsat2.graphs.buffers import Indices, Ints, blank, cells, int_array
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.trail import Trail
from qsat2.solver.core.lazy.walk_matrix import arc_forms, taken

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import ArrayArithmetic

# Below this width, array calls cost more than they save.
WIDE = 32
# Blocks grow, so that little is lost if the states soon get large, until they would leave the cache.
_FIRST_BLOCK, _LARGEST_BLOCK = 2**12, 2**15
# Levels this wide gain nothing by contraction.
_UNCONTRACTED_WIDTH = 2**10
# Each edge of the stride brings a round of array calls, which costs as much as this many single steps.
_STEPS_PER_ROUND = 64
# A product of matrices should stay this short, so that machine words can still hold it times a state.
_PRODUCT_BITS, _LONGEST_STRIDE = 50, 8


def evaluate_levels(trail: Trail, positions: memoryview) -> None:
    """The positions are no roots, and each comes after its parent."""
    index, length = 0, _FIRST_BLOCK
    while index < len(positions):
        index = _evaluate_block(trail, positions, index, min(length, len(positions) - index))
        length = min(4 * length, _LARGEST_BLOCK)


def _evaluate_block(trail: Trail, positions: memoryview, index: int, length: int) -> int:
    """Of the positions from `index` on, take up to `length` that are open, and return where to go on."""
    states, block, above, depth, count = trail.states, blank(length), blank(length), blank(length), 0
    try:
        while index < len(positions) and count < length:
            position = positions[index]
            index += 1
            source = trail.state[trail.parent[position]]
            if trail.state[position] >= 0 or source == -1:
                continue
            if source < 0 or states.suits_arrays(source):
                block[count], above[count] = position, -2 - source
                depth[count] = 1 if source >= 0 else depth[above[count]] + 1
                # For now, a position's state tells its children its place in the block.
                trail.state[position] = -2 - count
                count += 1
            elif states.is_small(source):
                trail.state[position] = states.step(trail.arc[position], source)
    finally:
        for place in range(count):
            trail.state[block[place]] = -1
    if count >= WIDE:
        places = np.asarray(block)[:count].astype(np.intp)
        _evaluate_together(trail, places, np.asarray(above), np.asarray(depth)[:count])
        return index
    for place in range(count):
        source = trail.state[trail.parent[block[place]]]
        if source >= 0 and states.is_small(source):
            trail.state[block[place]] = states.step(trail.arc[block[place]], source)
    return index


def _evaluate_together(trail: Trail, block: Indices, above: Indices, depth: Ints) -> None:
    """`above` has each parent's place in the block, wherever the depth is more than 1."""
    problem, parents = trail.states.problem, np.asarray(trail.parent).take(block)
    arrays = problem.field.arrays
    edges = linear.transfer_matrix(arrays, arc_forms(problem, np.asarray(trail.arc).take(block)))
    if arrays.propagate is not None:
        state, outer = np.asarray(trail.state), depth == 1
        starts = trail.states.gather(state.take(parents[outer]))
        earlier = np.where(outer, np.cumsum(outer) - 1, above[: len(block)] + len(starts[0]))
        if (found := arrays.propagate(edges, int_array(earlier), starts)) is not None:
            state[block] = trail.states.add_all(found)
            return
    stride = _stride(arrays, edges, int(depth.max()))
    level, remainder = np.divmod(depth, stride)
    if len(chosen := np.flatnonzero(remainder == 0)):
        chosen = chosen[np.argsort(level[chosen].astype(np.uint16), kind="stable")]
        targets, level, matrices = block[chosen], level[chosen], taken(edges, chosen)
        for _ in range(stride - 1):
            chosen = above.take(chosen).astype(np.intp)
            matrices = linear.compose(arrays, matrices, taken(edges, chosen))
        sources = parents.take(chosen)
        if len(targets) < WIDE * int(level.max()):
            _step_singly(trail, cells(sources), cells(int_array(targets)), arrays.to_vectors(matrices))
        else:
            start = 0
            for stop in np.cumsum(np.bincount(level)[1:]).tolist():
                part = tuple([column[start:stop] for column in matrices])
                _step_together(trail, sources[start:stop], targets[start:stop], part)
                start = stop
    for offset in range(1, stride):
        chosen = np.flatnonzero(remainder == offset)
        _step_together(trail, parents.take(chosen), block.take(chosen), taken(edges, chosen))


def _stride(arrays: ArrayArithmetic, matrices: Vector, levels: int) -> int:
    """How many edges to cross at once. Floats cross one, which keeps a state consistent with its parent's rounding."""
    count = len(matrices[0])
    stride = min(isqrt(count // _STEPS_PER_ROUND), levels // 4, _LONGEST_STRIDE)
    if not arrays.exact or stride < 2 or count >= _UNCONTRACTED_WIDTH * levels:
        return 1
    bits = max([int(arrays.bits(column[:: count // _STEPS_PER_ROUND]).max()) for column in matrices])
    return max(1, min(_PRODUCT_BITS // (bits + 1), stride))


def _step_together(trail: Trail, sources: Indices, targets: Indices, matrices: Vector) -> None:
    states, state = trail.states, np.asarray(trail.state)
    starts = state.take(sources)
    if not (ready := states.suit_arrays(starts)).all():
        starts, targets, matrices = starts[ready], targets[ready], taken(matrices, np.flatnonzero(ready))
    if len(targets):
        state[targets] = states.add_all(linear.apply(states.problem.field.arrays, matrices, states.gather(starts)))


def _step_singly(trail: Trail, sources: memoryview, targets: memoryview, matrices: list[Vector]) -> None:
    """The states are numbered together afterwards."""
    states, field = trail.states, trail.states.problem.field
    found: dict[int, Vector] = {}
    rescale, bits = field.rescale, field.bits
    for index in range(len(targets)):
        source = trail.state[sources[index]]
        vector = states.vector(source) if source >= 0 else found.get(sources[index])
        if vector is None or (states.exact and max(bits(vector[0]), bits(vector[1])) > SMALL_BITS):
            continue
        found[targets[index]] = rescale(linear.apply(field, matrices[index], vector))
    if found:
        np.asarray(trail.state)[list(found)] = states.add_all(field.arrays.to_columns(list(found.values()), 2))
