"""Doubles for every qubit of an exact solution, without the exact numbers, which can take n^2 bits.

States are sent down the trees in doubles with a running error bound. Where the bound is too wide, the last
stretch of the way is repeated with more bits; what is still in doubt after that is evaluated exactly.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.numbers.wide_floats import context, unit_vector
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.values import Values
from qsat2.solver.readout.error_bounds import error_after, extend_upwards, propagate

ACCURACY = 1e-12
# How many steps to go back, and with how many bits. Error bounds are doubles, which end near 2^-1000.
_REFINEMENTS = ((12, 96), (128, 128), (4096, 256), (2**30, 960))


def rounded_values(solution: Assignment, exact: Values) -> Complexes:
    solution.resolve_cycles()
    if solution.states.field.sees_growth:
        solution.evaluate_small()
    states, problem = solution.states, solution.states.problem
    state, parent, arc = map(solution.view, ("state", "parent", "arc"))
    used = np.zeros(states.count, bool)
    used[state[state >= 0]] = True
    known = np.zeros((len(used), 2), complex)
    plain = np.flatnonzero(used & states.suit_arrays(np.arange(len(used)))) if states.in_bulk else np.arange(0)
    known[plain], used[plain] = unit_rows(problem.field, states.gather(plain)), False
    known[used] = np.reshape(
        [_unit(states.field, states.vector(number), 64) for number in np.flatnonzero(used).tolist()], (-1, 2)
    )
    values: Complexes = known.take(np.maximum(state, 0), axis=0)
    errors = np.full(len(state), 2.0**-50)
    if state.min() >= 0:
        return values
    forms = unit_rows(problem.field, problem.edges.coefficients)
    propagate(state, parent, arc, forms, values, errors)
    for steps, bits in _REFINEMENTS:
        reach = np.where(errors > ACCURACY, steps, 0).astype(np.int32)
        if not reach.any():
            return values
        extend_upwards(state, parent, reach)
        _refine(solution, np.flatnonzero((reach > 0) & (state < 0)), bits, values, errors)
    for position in np.flatnonzero(errors > ACCURACY).tolist():
        values[position] = _unit(states.field, exact.at(position), 64)
    return values


def _unit(field: Arithmetic, vector: Vector, bits: int) -> list[Any]:
    return unit_vector([field.to_mpc(a, bits) for a in vector], bits)


def unit_rows(field: Arithmetic, columns: Vector) -> Complexes:
    try:
        forms = np.column_stack([field.arrays.to_numpy(column) for column in columns])
    except OverflowError:
        forms = np.zeros((len(columns[0]), len(columns)), complex)
    largest = np.abs(forms).max(axis=1, initial=0)
    extreme = np.flatnonzero(~((largest > 1e-100) & (largest < 1e100)))
    for index, form in zip(extreme, field.arrays.to_vectors(tuple(c[extreme] for c in columns)), strict=True):
        forms[index] = _unit(field, form, 64)
    return np.asarray(forms / np.linalg.norm(forms, axis=1, keepdims=True), complex)


def _refine(solution: Assignment, positions: Indices, bits: int, values: Complexes, errors: Floats) -> None:
    states, rounding = solution.states, context(bits)
    f = SimpleNamespace(add=rounding.add, sub=rounding.sub, mul=rounding.mul, neg=rounding.minus)
    epsilon = 2.0 ** (4 - bits)
    forms: dict[int, tuple[Vector, float]] = {}
    finer: dict[int, tuple[Any, float]] = {}
    for position in positions.tolist():
        parent, arc = solution.parent[position], solution.arc[position]
        if parent not in finer and solution.state[parent] >= 0:
            finer[parent] = _unit(states.field, states.vector(solution.state[parent]), bits), epsilon
        source, error = finer.get(parent) or (values[parent].tolist(), float(errors[parent]))
        if error < 1:
            if arc not in forms:
                form = tuple(_unit(states.field, states.form(arc), bits))
                forms[arc] = form, float(abs(linear.determinant(f, form)))
            image = linear.transfer(f, forms[arc][0], source)
            length = float(rounding.hypot(*map(rounding.abs, image)))
            source, error = unit_vector(image, bits), error_after(error, length, forms[arc][1], epsilon)
        finer[position] = source, error
        if error < errors[position]:
            values[position], errors[position] = source, error + 2.0**-51
