"""Reaching a verdict in floats that the checker confirms.

Sat needs every residual of the state to pass, and unsat needs the proof to replay. If neither does, there is one more
attempt, with the pairs of rank 2 rewritten by `pencils.py`.
"""

from __future__ import annotations

from qsat2.checking.residuals import check_residuals
from qsat2.errors import VerificationError
from qsat2.instances.embedding import Embedding
from qsat2.probe import Events
from qsat2.results.result import Result, Status
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Unsatisfiable
from qsat2.solver.floats.pencils import with_product_bases
from qsat2.solver.floats.retracing import Retracer, Unconfirmed, without_frames
from qsat2.solver.floats.rounded_columns import FINEST_TOLERANCE
from qsat2.solver.floats.rounded_state import RoundedState
from qsat2.solver.verdicts import refuted, result_for


def decide(embedding: Embedding, problem: Problem, events: Events) -> Result:
    """Sat or unsat, or else raise `Unconfirmed`."""
    try:
        return _attempt(embedding, problem, events)
    except Unconfirmed as unconfirmed:
        first = without_frames(unconfirmed)
    if (rewritten := with_product_bases(problem)) is not None:
        try:
            return _attempt(embedding, rewritten, events)
        except Unconfirmed as unconfirmed:
            first.miss = min(first.miss, unconfirmed.miss)
    raise first


def _attempt(embedding: Embedding, problem: Problem, events: Events) -> Result:
    retracer = Retracer(embedding, problem, events)
    try:
        return confirmed_state(embedding, problem, retracer.solve(), retracer.suspects)
    except Unsatisfiable as refutation:
        return refuted(embedding, without_frames(refutation))
    except Unconfirmed as unconfirmed:
        first = retracer.unconfirmed or without_frames(unconfirmed)
    raise first


def confirmed_state(embedding: Embedding, problem: Problem, solution: Assignment, suspects: list[int] | None) -> Result:
    """Sat, if the residuals pass as they are or after polishing. Else raise `Unconfirmed` with these suspects."""
    state = RoundedState(solution)
    solution.events.enter("check")
    try:
        check_residuals(embedding, problem.closure, *state.elements())
    except VerificationError as first:
        if embedding.field.tolerance < FINEST_TOLERANCE:
            raise Unconfirmed(first, suspects) from None
        miss = state.polish(any_solution=True)
        try:
            check_residuals(embedding, problem.closure, *state.elements())
        except VerificationError as objection:
            raise Unconfirmed(objection, suspects, miss) from None
    return result_for(embedding, Status.SAT, state=state)
