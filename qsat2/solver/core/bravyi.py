"""Bravyi's algorithm, from "Efficient algorithm for a quantum analogue of 2-SAT" (2006): the baseline.

`bravyi_rules.py` closes the constraints under inference. If no contradiction appears, any state of one qubit extends to
a solution, so qubits are fixed one at a time. The rules keep no record, so a proof of unsatisfiability comes from
SOLVE_Q.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qsat2.errors import Qsat2Error
from qsat2.probe import Events
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.bravyi_rules import Contradiction, Merge, Reduction
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.solveq import solveq

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector


def bravyi(problem: Problem, events: Events) -> Assignment:
    """Return a solution, or raise `Unsatisfiable`."""
    events.enter("closure")
    try:
        reduction = _loaded(problem)
        reduction.close()
        events.enter("assign")
        return _assign(problem, reduction, events)
    except Contradiction:
        pass
    # The rules keep no record of why, so the proof comes from SOLVE_Q, which must agree.
    events.enter("certify")
    solution = solveq(problem, Events())
    if problem.field.exact:
        raise Qsat2Error("the two algorithms disagree: the backend breaks a field law, or qsat2 has a bug")
    return solution


def _loaded(problem: Problem) -> Reduction:
    if problem.contradiction is not None:
        raise Contradiction
    reduction, arrays = Reduction(problem.closure, problem.num_qubits), problem.field.arrays
    forms = arrays.to_vectors(problem.edges.coefficients)
    for (u, v), form in zip(problem.edges.qubits.tolist(), problem.edges.form.tolist(), strict=True):
        reduction.add_form(u, v, forms[form])
    forms = arrays.to_vectors(problem.units.coefficients)
    for (qubit, _), form in zip(problem.units.qubits.tolist(), problem.units.form.tolist(), strict=True):
        reduction.add_unit(qubit, forms[form])
    return reduction


def _assign(problem: Problem, reduction: Reduction, events: Events) -> Assignment:
    """What remains is closed under inference, so any state of any one qubit extends to a solution."""
    f, merges = problem.closure, reduction.merges
    # Merged qubits go first, because only some of their states are products of their parts.
    for qubit in sorted(reduction.links, reverse=True):
        if qubit in reduction.links:
            state = _product_state(f, merges, qubit) if qubit in merges else (f.one, f.zero)
            reduction.add_unit(qubit, linear.solution_of(f, state))
            reduction.close()
    solution = Assignment(StatePool(problem), events)
    for qubits, state in reduction.fixed.items():
        parts = [(qubits[0], state)] if len(qubits) == 1 else _split(f, qubits, state)
        if parts is None and max(qubits) < problem.num_qubits:
            u, v = qubits
            solution.assign_pair(min(u, v), max(u, v), state if u < v else linear.transpose(state))
            continue
        for qubit, vector in _unmerged(f, merges, parts):
            solution.assign(qubit, solution.states.add(vector, -1))
    return solution


def _split(f: Arithmetic, qubits: tuple[int, ...], state: Vector) -> list[tuple[int, Vector]] | None:
    """The two factors of a pair's state, or None if it is entangled."""
    state = f.rescale(state)
    if not f.is_zero(linear.determinant(f, state)):
        return None
    halves = (f.rescale(linear.column_of(f, matrix)) for matrix in (state, linear.transpose(state)))
    return list(zip(qubits, halves, strict=True))


def _unmerged(
    f: Arithmetic, merges: dict[int, Merge], parts: list[tuple[int, Vector]] | None
) -> list[tuple[int, Vector]]:
    """The states of the original qubits inside these."""
    pending, found = [parts], []
    while pending:
        if (parts := pending.pop()) is None:
            raise Contradiction
        for qubit, state in parts:
            if qubit in merges:
                pending.append(_split(f, merges[qubit].qubits, linear.combine(f, state, *merges[qubit].basis)))
            else:
                found.append((qubit, state))
    return found


def _product_state(f: Arithmetic, merges: dict[int, Merge], qubit: int) -> Vector:
    for state in linear.singular_combinations(f, *merges[qubit].basis):
        try:
            _unmerged(f, merges, [(qubit, state)])
        except Contradiction:
            continue
        return state
    raise Contradiction
