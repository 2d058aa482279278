"""Repeating part of the way down a solution's trees with more bits, where doubles left too large an error."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from gmpy2 import bit_scan1, mpq, mpz

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Element, Vector
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.readout.fixed_point import Basis, FixedForm, FixedState

_BLOCK = 2**12
# Python's integers are the quicker up to this many bits, and GMP's beyond.
_PYTHON_BITS = 400
# What turning a state into unit doubles adds to its error.
_ROUNDING = 2.0**-51


def refine(solution: Assignment, positions: Indices, bits: int, values: Complexes, errors: Floats) -> None:
    """Improve `values` and `errors` at these positions, which have no exact state and are in rising order."""
    states, parents = solution.states, solution.view("parent")[positions]
    whole: Callable[[int], int] = int if bits <= _PYTHON_BITS else mpz
    # A long state is dropped as soon as its last child has been reached.
    last_child = np.zeros(solution.size, np.int32)
    np.maximum.at(last_child, parents, positions)
    kept: dict[int, FixedState | None] = {}

    def start_at(position: int) -> FixedState | None:
        if (state := solution.state[position]) >= 0:
            return FixedState(list(map(whole, _scaled(states.field, states.vector(state), bits))), bits, 4.0 - bits)
        parts = [whole(int(part * 2.0**100) << (bits - 100)) for part in values[position].view(float).tolist()]
        return FixedState(parts, bits, math.log2(errors[position] + 2.0**-90)) if errors[position] < 1 else None

    for start in range(0, len(positions), _BLOCK):
        block, above = positions[start : start + _BLOCK], parents[start : start + _BLOCK]
        arcs = solution.view("arc")[block]
        distinct, kinds = np.unique(arcs >> 1, return_inverse=True)
        columns = tuple(column.take(distinct) for column in states.problem.edges.coefficients)
        weights, basis = _in_coordinates(states.problem.field, columns, bits)
        basis = Basis(list(map(whole, basis.reals)), list(map(whole, basis.imaginaries)))
        forms: list[FixedForm | None] = [None] * len(distinct)
        found = []
        places = block, above, kinds, arcs & 1, last_child[above] == block, last_child[block] > 0
        for position, parent, kind, side, is_last, has_child in zip(*(a.tolist() for a in places), strict=True):
            if parent not in kept:
                kept[parent] = start_at(parent)
            state = kept.pop(parent) if is_last else kept[parent]
            if state is not None:
                form = forms[kind] = forms[kind] or FixedForm(weights[kind], basis)
                state = form.step(side, state, bits)
            if has_child:
                kept[position] = state
            found.append((0j, 0j, 0.0) if state is None else (state.up, state.down, state.error))
        rows = np.array(found, complex)
        bounds = np.exp2(rows[:, 2].real) + _ROUNDING
        better = bounds < errors[block]
        values[block[better]], errors[block[better]] = rows[better, :2], bounds[better]


def _in_coordinates(field: Arithmetic, columns: Vector, bits: int) -> tuple[list[list[int]], Basis]:
    """A multiple of each form, with a relative error below 2^-bits, as a row of weights for one basis."""
    arrays = field.arrays
    [joined] = arrays.join_columns([(column,) for column in columns])
    if (coordinates := arrays.to_coordinates(joined)) is None:
        return [_scaled(field, form, bits) for form in arrays.to_vectors(columns)], Basis([1, 0], [0, 1])
    weights = np.hstack(np.split(coordinates[0], 4))
    # The basis needs as many more bits as cancel in a form.
    largest = np.abs(arrays.to_numpy(joined)).reshape(4, -1).max(axis=0)
    unit = max(abs(field.to_complex(a)) for a in coordinates[1])
    cancelled = (np.log2(np.abs(weights.astype(float)).sum(axis=1) * unit) - np.log2(largest)).max()
    parts = _scaled(field, coordinates[1], bits + math.ceil(cancelled) + 1)
    return weights.tolist(), Basis(parts[::2], parts[1::2])


def _scaled(field: Arithmetic, vector: Sequence[Element], bits: int) -> list[int]:
    """The parts of a multiple of a nonzero vector. Each is off by less than 2^-(bits + 2) of the largest entry."""
    parts = [mpq(part) for a in vector for part in field.field.approximate(a, bits + 4)]
    largest = max(map(abs, parts))
    scale = mpq(2) ** (bits + 5 - largest.numerator.bit_length() + largest.denominator.bit_length())
    rounded = [round(part * scale) for part in parts]
    # Integers stay as short as they were.
    zeros = min(bit_scan1(c) for c in rounded if c)
    return [int(c >> zeros) for c in rounded]
