"""`solve`: from an instance to field elements, through the core, to a result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from qsat2 import registry
from qsat2.errors import InputError
from qsat2.evaluation.arithmetic import with_square_roots
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.numbers.isolation import isolated
from qsat2.probe import Events, ObserverLike, Wiring
from qsat2.results.result import Result, Status
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Unsatisfiable
from qsat2.solver.core.solveq import solveq
from qsat2.solver.lowering import lower
from qsat2.solver.readout.exact_state import ExactState
from qsat2.solver.verdicts import Algorithm, refuted, result_for

ALGORITHMS = ("solveq", "bravyi")


@isolated
def solve(
    instance: Instance,
    backend: BackendLike = "auto",
    algorithm: str = "solveq",
    observers: ObserverLike | Iterable[ObserverLike] = (),
    tolerance: float = DEFAULT_TOLERANCE,
    cache: bool = True,
) -> Result:
    """Decide whether all constraints can be met, and give a state that meets them or a proof that none does.

    Args:
        instance: The constraints.
        backend: The arithmetic: "auto", "rational", "numberfield", "tower", "complex", a plugin's name, or an
            object. "auto" is exact unless the instance has a float or a decimal. "generic" takes an instance with one
            parameter, and gives the verdict at all but finitely many of its values, with no state.
        algorithm: "solveq", which takes linear time, or "bravyi", the slower baseline.
        observers: Names such as "counter" and "trace", or objects, that watch this solve.
        tolerance: In floats, how large a residual counts as zero.
        cache: False turns off the reuse of equal constraints and states, for counting operations.

    Returns:
        A `Result`. Its status is "unknown" only in floats.

    Raises:
        BackendError: The backend cannot hold a number of the instance.

    Example:
        >>> ring = qsat2.generate("ferromagnet", 1000, graph="ring")
        >>> ring.allow(0, [3, "4*i"])
        >>> result = qsat2.solve(ring)
        >>> print(result.status, result.backend, result.state[500].to_sympy())
        sat numberfield [3/5, 4*I/5]
    """
    check_instance(instance, tolerance)
    run = algorithm_named(algorithm)
    chosen = registry.resolve_backend(backend)
    probe = Wiring(instance, algorithm, chosen.name)
    listed: Any = [observers] if isinstance(observers, str) or not np.iterable(observers) else observers
    attached = [registry.resolve_observer(observer) for observer in listed]
    attach = registry.manager().hook.qsat2_attach
    if attached or attach.get_hookimpls():
        attach.call_extra([observer.qsat2_attach for observer in reversed(attached)], {"probe": probe})
    events, result = probe.events, None
    try:
        events.enter("input")
        embedding = Embedding(table_of(instance), chosen, float(tolerance), probe.wrapped)
        problem = lower(embedding, with_square_roots(embedding.field, events.extension), cache)
        result = (_solve_exactly if embedding.field.exact else _solve_in_floats)(embedding, problem, run, events)
        return result
    finally:
        if events.finish is not None:
            events.finish(result)


def algorithm_named(name: str) -> Algorithm:
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    if name == "solveq":
        return solveq
    from qsat2.solver.core.bravyi import bravyi

    return bravyi


def _solve_exactly(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result:
    try:
        solution = run(problem, events)
    except Unsatisfiable as refutation:
        return refuted(embedding, refutation)
    if embedding.parameters:
        # Its floats and its signs of roots belong to a value that the field chose, and it may vanish at others.
        return result_for(embedding, Status.SAT)
    return result_for(embedding, Status.SAT, state=ExactState(solution, embedding.named_roots))


def _solve_in_floats(embedding: Embedding, problem: Problem, run: Algorithm, events: Events) -> Result:
    # It brings the checker and a dozen more modules, which an exact solve need not wait for.
    from qsat2.solver.floats.approximate import solve_approximately

    return solve_approximately(embedding, problem, run, events)
