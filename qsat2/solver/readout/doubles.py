"""Doubles for every qubit of an exact solution, without the exact numbers, which can take n^2 bits.

States are sent down the trees in doubles with a running error bound. Where the bound is too wide, the states on the way
are evaluated exactly as far as they stay small. Beyond that the way is repeated with more bits, first its last
stretches and then all of it. What is left after that is evaluated exactly whatever its size.

The phase that a row arrives with depends on which states were known before. So beyond the few states that are all
evaluated, each row is turned until its first amplitude is positive.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices, cells, int_array
from qsat2.numbers.wide_floats import unit_vector
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.levels import evaluate_levels
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.lazy.values import Values
from qsat2.solver.readout.cycle_doubles import EIGENVECTOR_ERROR, irrational_eigenvectors
from qsat2.solver.readout.error_bounds import extend_upwards, propagate
from qsat2.solver.readout.refinement import refine

ACCURACY = 1e-12
# So few states cost nothing to evaluate, and their doubles are then those of the factors.
_FEW_STATES = 2**10
# Doubles cannot tell an amplitude below this from zero, nor give its phase.
_FAINT = 16 * ACCURACY
_LAST_STEPS = 16, 256
_FIRST_BITS, _MOST_BITS = 128, 2**15
_WHOLE_WAY = 2**30
_BLOCK = 2**12


def rounded_values(solution: Assignment, exact: Values) -> Complexes:
    solution.resolve_cycles_in_bulk()
    roots, rows = irrational_eigenvectors(solution)
    for root in sorted(solution.cycles.keys() - roots.tolist()):
        solution.resolve_cycle(root)
    sees_growth = solution.states.field.sees_growth
    if sees_growth and solution.size <= _FEW_STATES:
        solution.evaluate_small()
    values, errors = _in_doubles(solution, roots, rows)
    faint = np.abs(values) < _FAINT
    if len(way := _way_to(solution, (errors > ACCURACY) | faint[:, 0] | faint[:, 1], _WHOLE_WAY)):
        for root in np.intersect1d(roots, way).tolist():
            solution.resolve_cycle(root)
        if sees_growth:
            _evaluate_small(solution, way[solution.view("parent")[way] >= 0])
        unresolved = solution.view("state")[roots] < 0
        values, errors = _in_doubles(solution, roots[unresolved], rows[unresolved])
    # An error without a bound needs the whole way, which then serves the others on it.
    unbounded = _way_to(solution, errors >= 1, _WHOLE_WAY)
    for steps in _LAST_STEPS:
        slight = errors > ACCURACY
        slight[unbounded] = False
        if len(way := _way_to(solution, slight, steps)):
            refine(solution, way, _FIRST_BITS, values, errors)
    bits = 0
    while bits < _MOST_BITS and len(way := _way_to(solution, errors > ACCURACY, _WHOLE_WAY)):
        # Where errors neither grow nor shrink on average, their logarithm is a random walk.
        bits = 4 * bits or _FIRST_BITS + 4 * math.isqrt(int(solution.depths()[way].max()))
        refine(solution, way, bits, values, errors)
    for position in np.flatnonzero(errors > ACCURACY).tolist():
        values[position] = _unit(solution.states.field, exact.at(position), 64)
    if solution.size > _FEW_STATES:
        _fix_phases(values, solution.view("state") >= 0)
    return values


def _fix_phases(values: Complexes, is_exact: Bools) -> None:
    """Make each row's first amplitude positive, or its second if the first may be zero."""
    for start in range(0, len(values), _BLOCK):
        first, second = values[start : start + _BLOCK].T
        leads = np.abs(first) > np.where(is_exact[start : start + _BLOCK], np.finfo(float).tiny, _FAINT)
        lead, other = np.where(leads, first, second), np.where(leads, second, first)
        size = np.abs(lead)
        other = other * (lead.real / size - 1j * (lead.imag / size)) + 0.0
        first[:], second[:] = np.where(leads, size, other), np.where(leads, other, size)


def _in_doubles(solution: Assignment, roots: Indices, rows: Complexes) -> tuple[Complexes, Floats]:
    """A unit vector for each position, and a bound on the sine of its error. `rows` has those of unresolved roots."""
    states, problem = solution.states, solution.states.problem
    state, parent, arc = map(solution.view, ("state", "parent", "arc"))
    used = np.zeros(states.count, bool)
    used[state[state >= 0]] = True
    known = np.zeros((len(used), 2), complex)
    plain = np.flatnonzero(used & states.suit_arrays(np.arange(len(used)))) if states.in_bulk else np.arange(0)
    for block in by_size(states, plain):
        known[block], used[block] = unit_rows(problem.field, states.gather(block)), False
    known[used] = np.reshape(
        [_unit(states.field, states.vector(number), 64) for number in np.flatnonzero(used).tolist()], (-1, 2)
    )
    values: Complexes = known.take(np.maximum(state, 0), axis=0)
    errors = np.full(len(state), 2.0**-50)
    values[roots], errors[roots] = rows, EIGENVECTOR_ERROR
    if state.min() < 0:
        propagate(state, parent, arc, unit_rows(problem.field, problem.edges.coefficients), values, errors)
    return values, errors


def by_size(pool: StatePool, states: Indices) -> list[Indices]:
    """Blocks of states of like size, since one long number takes a whole array out of machine words."""
    ordered = states[np.argsort(np.asarray(pool.sizes)[states].astype(np.int16), kind="stable")]
    return [ordered[start : start + _BLOCK] for start in range(0, len(ordered), _BLOCK)]


def _way_to(solution: Assignment, wanted: Bools, steps: int) -> Indices:
    """The wanted positions, and those without a state among the last `steps` before them."""
    if not wanted.any():
        return np.arange(0)
    state, reach = solution.view("state"), np.where(wanted, steps, 0).astype(np.int32)
    extend_upwards(state, solution.view("parent"), reach)
    return np.flatnonzero((reach > 0) & (state < 0))


def _evaluate_small(solution: Assignment, way: Indices) -> None:
    """Most of a solution is cheaper to evaluate whole, since equal steps may then come from the memo."""
    if 2 * len(way) > solution.size:
        solution.evaluate_small()
    else:
        evaluate_levels(solution, cells(int_array(way[np.argsort(solution.depths()[way], kind="stable")])))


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
