"""Solving in floats, where the core only proposes and the verdict is whatever the checker can confirm.

The steps: `retracing.py` runs SOLVE_Q and follows unconfirmed conflicts again; `confirmation.py` puts the outcome to
the checker, with `polishing.py` for a state that narrowly fails and `pencils.py` for a second attempt; `advice.py`
explains an unknown.
"""

from __future__ import annotations

from qsat2.checking.replay import check_proof
from qsat2.errors import VerificationError
from qsat2.instances.embedding import Embedding
from qsat2.probe import Events
from qsat2.results.result import Result, Status
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Unsatisfiable
from qsat2.solver.core.solveq import solveq
from qsat2.solver.floats.advice import explained, reconsidered
from qsat2.solver.floats.confirmation import confirmed_state, decide
from qsat2.solver.floats.retracing import Unconfirmed, without_frames
from qsat2.solver.verdicts import Algorithm, refuted


def solve_approximately(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result:
    try:
        if run is solveq:
            result = decide(embedding, problem, events)
        else:
            result = _by_baseline(embedding, problem, run, events) or decide(embedding, problem, Events())
    except Unconfirmed as unconfirmed:
        return explained(embedding, without_frames(unconfirmed))
    return reconsidered(embedding, result) if result.status == Status.UNSAT else result


def _by_baseline(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result | None:
    """None if the checker does not confirm what the other algorithm finds. Only SOLVE_Q can be retraced."""
    try:
        try:
            return confirmed_state(embedding, problem, run(problem, events), None)
        except Unsatisfiable as refutation:
            events.enter("check")
            check_proof(embedding, problem.closure, refutation.proof)
            return refuted(embedding, refutation)
    except (VerificationError, Unconfirmed):
        return None
