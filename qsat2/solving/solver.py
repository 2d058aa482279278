"""`solve`: from an instance to field elements, through the core, to a result."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from qsat2 import registry
from qsat2.core.assignment import Solution
from qsat2.core.events import Events
from qsat2.core.problem import Problem
from qsat2.core.refutation import Unsatisfiable
from qsat2.core.solveq import solveq
from qsat2.errors import InputError, VerificationError
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, check_instance
from qsat2.probe import Probe
from qsat2.results.proof import Proof
from qsat2.results.result import Result, Status
from qsat2.solving.lazy_state import ExactState, RoundedState
from qsat2.solving.lowering import lower

ALGORITHMS = ("solveq", "bravyi")
ADVICE = "try an exact backend, more precision, or another tolerance"


def solve(
    instance: Instance,
    backend: Any = "auto",
    algorithm: str = "solveq",
    observers: Iterable[Any] = (),
    tolerance: float = DEFAULT_TOLERANCE,
    cache: bool = True,
) -> Result:
    """Decide whether all constraints can be met, and give a state that meets them or a proof that none does.

    `backend` and each observer are a name or an object. `tolerance` matters only to approximate backends.
    `cache=False` turns off the reuse of equal constraints and states, for counting operations.
    """
    check_instance(instance, tolerance)
    run = algorithm_named(algorithm)
    chosen = registry.resolve_backend(backend)
    probe = Probe(instance, algorithm, chosen.name)
    if isinstance(observers, str) or not isinstance(observers, Iterable):
        observers = [observers]
    attached = [registry.resolve_observer(observer) for observer in observers or ()]
    registry.manager().hook.qsat2_attach.call_extra([o.qsat2_attach for o in reversed(attached)], {"probe": probe})
    events, result = probe._events, None
    try:
        events.enter("input")
        embedding = Embedding(instance, chosen, float(tolerance), probe._wrapped)
        problem = lower(embedding, registry.with_square_roots(embedding.field, events.extension), cache)
        result = (_solve_exactly if embedding.field.exact else _solve_approximately)(embedding, problem, run, events)
        return result
    finally:
        if events.finish is not None:
            events.finish(result)


Algorithm = Callable[[Problem, Events], Solution]


def algorithm_named(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    if name == "solveq":
        return solveq
    from qsat2.core.bravyi import bravyi

    return bravyi


def _result(embedding: Embedding, status: Status, **parts: Any) -> Result:
    field = embedding.field
    tolerance = None if field.exact else field.tolerance
    return Result(status, embedding.name, field.exact, embedding.instance.num_qubits, tolerance=tolerance, **parts)


def _refuted(embedding: Embedding, refutation: Unsatisfiable) -> Result:
    proof = Proof(refutation.proof)
    return _result(embedding, Status.UNSAT, core=proof.constraints(), proof=proof)


def _solve_exactly(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result:
    try:
        solution = run(problem, events)
    except Unsatisfiable as refutation:
        return _refuted(embedding, refutation)
    return _result(embedding, Status.SAT, state=ExactState(solution, embedding.named_roots))


def _solve_approximately(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result:
    """With floats the core only proposes. The verdict is whatever the checker can confirm."""
    from qsat2.checking.replay import check_proof
    from qsat2.checking.residuals import check_residuals
    from qsat2.solving.pencils import with_product_bases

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
                return _refuted(embedding, refutation)
            events.enter("check")
            check_residuals(embedding, problem.closure, *state.elements())
            return _result(embedding, Status.SAT, state=state)
        except VerificationError as error:
            doubt = doubt or error
        attempt = with_product_bases(problem) if attempt is problem else None
    return _result(embedding, Status.UNKNOWN, reason=f"{doubt}; {ADVICE}", _suspects=suspects)
