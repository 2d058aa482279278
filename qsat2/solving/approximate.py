"""Solving in floats, where the core only proposes."""

from __future__ import annotations

from qsat2.checking.replay import check_proof
from qsat2.checking.residuals import check_residuals
from qsat2.core.problem import Problem
from qsat2.core.refutation import Unsatisfiable
from qsat2.errors import VerificationError
from qsat2.instances.embedding import Embedding
from qsat2.probe import Events
from qsat2.results.proof import Proof
from qsat2.results.result import Result, Status, UnconfirmedResult
from qsat2.solving.pencils import with_product_bases
from qsat2.solving.rounded_state import RoundedState
from qsat2.solving.verdicts import Algorithm, refuted, result_for

ADVICE = "try an exact backend, more precision, or another tolerance"


def solve_approximately(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result:
    """With floats the core only proposes. The verdict is whatever the checker can confirm."""
    doubt = suspects = None
    attempt: Problem | None = problem
    while attempt is not None:
        try:
            try:
                state = RoundedState(run(attempt, events))
            except Unsatisfiable as refutation:
                if attempt is not problem:
                    break
                events.enter("check")
                suspects = Proof(refutation.proof).constraints()
                check_proof(embedding, problem.closure, refutation.proof)
                return refuted(embedding, refutation)
            events.enter("check")
            check_residuals(embedding, problem.closure, *state.elements())
            return result_for(embedding, Status.SAT, state=state)
        except VerificationError as error:
            doubt = doubt or error
        attempt = with_product_bases(problem) if attempt is problem else None
    num_qubits, reason, tolerance = embedding.table.num_qubits, f"{doubt}; {ADVICE}", embedding.field.tolerance
    return UnconfirmedResult(
        Status.UNKNOWN, embedding.name, False, num_qubits, reason=reason, tolerance=tolerance, suspects=suspects
    )
