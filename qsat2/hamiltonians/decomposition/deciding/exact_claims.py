"""The one place where an outcome in floats becomes a claim about exact input.

A refutation in floats carries over as it is, since it holds for all numbers near the rounded ones. A common ground
state does not: an exact term, however weak, can split levels or frustrate them. So it counts only if the solver also
satisfies an exact decomposition. That is built with each local term in a number field of its own, so that the terms
together may have any degree.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from qsat2.errors import InputError, LimitError, MissingExtraError, UndecidedError
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.graphs.buffers import Bools
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver, Outcome, written_terms
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import in_separate_fields
from qsat2.hamiltonians.decomposition.local_terms.float_terms import levels_of
from qsat2.hamiltonians.decomposition.proposing import guesses
from qsat2.hamiltonians.decomposition.proposing.tree_flow import along_a_tree
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.pauli_model import PauliModel, pauli_model_for
from qsat2.hamiltonians.terms.sums_in_doubles import largest
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.instance import Instance
from qsat2.results.result import Status
from qsat2.runtime.deadline import Deadline, TimeLimitError
from qsat2.solution_space.dimension import count

_CONFIRMED = "; exact arithmetic confirmed the ground space"
_OUT_OF_TIME = "the model is frustration-free to within the tolerance, but the exact proof reached the time limit"
_UNPROVED = (
    "the model is frustration-free to within the tolerance, but no exact decomposition was found that proves it; "
    "the backend 'complex' answers for the rounded numbers"
)


def confirmed(solver: DecompositionSolver, outcome: Outcome, any_sharing: bool, keeps_floats: bool = True) -> Outcome:
    """The outcome if it holds for the input as given, or else an exact one, or else one with no verdict.

    Unless it `keeps_floats`, a common ground state is always replaced by an exact one.
    """
    if not solver.exact or outcome.local.decomposition.exact or not outcome.free:
        return outcome
    try:
        proved = _proved(solver, outcome, any_sharing) if keeps_floats else _exact_outcome(solver, any_sharing)
    except TimeLimitError:
        return outcome._replace(reason=_OUT_OF_TIME)
    return proved or outcome._replace(reason=_UNPROVED)


def even_instance(terms: Terms) -> Instance:
    """That of the decomposition as it was written. If exact terms had to be rounded, it has the same solutions."""
    solver = DecompositionSolver(
        pauli_model_for(terms, terms.exact, DEFAULT_TOLERANCE)[0],
        "auto",
        terms.exact,
        DEFAULT_TOLERANCE,
        Deadline(None),
    )
    local = written_terms(solver.model, terms.exact)
    if local.decomposition.exact == terms.exact:
        return local.instance
    outcome = confirmed(solver, solver.solved(local), False)
    if outcome.reason is not None:
        raise UndecidedError(outcome.reason)
    return outcome.local.instance


def was_never_confirmed(notes: tuple[str, ...]) -> bool:
    """Whether a stored answer with these notes is about a rounded copy of exact input."""
    return any(note.endswith("so floats were used") for note in notes)


def _proved(solver: DecompositionSolver, outcome: Outcome, any_sharing: bool) -> Outcome | None:
    """Past the degree limit the floats are kept if they are right, since exact energies are unwieldy there."""
    if (note := outcome.local.note) is None:
        return _exact_outcome(solver, any_sharing)
    settled = _settled_qubits(solver.model)
    rest = solver.of(PauliModel(solver.model.terms.on(~settled), exact=True)) if settled.any() else solver
    exact = _exact_outcome(rest, any_sharing)
    if exact is not None and exact.free and _counts_agree(outcome, exact, int(settled.sum()), solver.tolerance):
        return outcome._replace(local=outcome.local._replace(note=note + _CONFIRMED))
    return exact if rest is solver or exact is None else _exact_outcome(solver, any_sharing)


def _settled_qubits(model: PauliModel) -> Bools:
    """Those of a local term that touches no other, and plainly has just one lowest state."""
    settled = np.zeros(len(model.degrees), bool)
    if model.in_range:
        fields, lone = model.doubles.fields, model.bonds.lone
        settled[lone] = fields[lone].any(axis=1)
        bonds = np.flatnonzero((model.degrees[model.pairs] == 1).all(axis=1))
        levels = levels_of(model.couplings[bonds], fields[model.pairs[bonds]].reshape(-1, 6))
        gaps = levels.scales * levels.steps(0.0)[levels.kinds, 1]
        settled[model.pairs[bonds[gaps > constants.NARROW_GAP * (levels.scales + largest(model.inside[bonds]))]]] = True
    return settled


def _counts_agree(rounded: Outcome, exact: Outcome, idle: int, tolerance: float) -> bool:
    """The true ground states meet the rounded constraints. So with equal dimensions, the two spaces are the same."""
    with suppress(UndecidedError, MissingExtraError, LimitError):
        first, second = (
            count(o.local.instance, o.backend, tolerance, constants.COUNTING_SECONDS) for o in (rounded, exact)
        )
        return first << idle == second
    return False


def _exact_outcome(solver: DecompositionSolver, any_sharing: bool) -> Outcome | None:
    """Only one that is a verdict."""
    for proposal in _sharings(solver.model) if any_sharing else [guesses.as_written(solver.model)]:
        decides = not any_sharing or proposal.optimality() is not None
        if not decides and solver.is_clearly_refuted(proposal):
            continue
        # The numbers may be past a limit, or past what a backend that was named can hold.
        with suppress(InputError, LimitError):
            outcome = solver.solved(in_separate_fields(solver.model, proposal.exact()))
            if outcome.free or (decides and outcome.result.status == Status.UNSAT):
                return outcome.given(proposal.optimality())
    return None


def _sharings(model: PauliModel) -> Iterator[guesses.Proposal]:
    if (evenly := guesses.even(model)).optimality() is not None:
        yield evenly
        return
    yield from guesses.simple_sharings(model, SearchProgress(None))
    if model.in_range:
        yield along_a_tree(model)
