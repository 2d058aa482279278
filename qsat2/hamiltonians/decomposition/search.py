"""Deciding whether any decomposition of a Hamiltonian is frustration-free.

Sharings are proposed from the cheapest to the best, and the solver decides each. One that it satisfies settles the
matter, however it was found. One that it refutes settles it only with evidence that no other would do. `_search` has
the steps in the order of "Method" in docs/hamiltonians.md, and each step has a folder beside this file.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress

from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import LimitError, UndecidedError
from qsat2.evaluation.exact import approximate_entry
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver, Outcome
from qsat2.hamiltonians.decomposition.deciding.exact_claims import confirmed
from qsat2.hamiltonians.decomposition.deciding.frustration import refutation
from qsat2.hamiltonians.decomposition.deciding.polarisation import polarised_refutation
from qsat2.hamiltonians.decomposition.deciding.separate_parts import joined
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import exact_terms, in_separate_fields
from qsat2.hamiltonians.decomposition.making_exact.algebraic_reconstruction import Reconstruction
from qsat2.hamiltonians.decomposition.proposing.colouring import promising_colourings
from qsat2.hamiltonians.decomposition.proposing.guesses import as_written, simple_sharings
from qsat2.hamiltonians.decomposition.proposing.programme import programme_for, shares_of_bonds
from qsat2.hamiltonians.decomposition.record import DualCertificate
from qsat2.hamiltonians.decomposition.refining.newton import agreeing_densities, optima
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.results.result import Status
from qsat2.runtime.deadline import TimeLimitError

_OUT_OF_RANGE = "the numbers are beyond the range of doubles, so only one sharing was tried"
_TOO_SLIGHT = (
    "the best sharing of the one-qubit terms that was found has no common ground state, but the conflict is too slight "
    "to rule out every other sharing; if the numbers were rounded, try a larger tolerance"
)
_TOO_LARGE = (
    "no simple sharing of the one-qubit terms has a common ground state, and the search for the best one is "
    "limited to {:,} bonds that symmetry does not make alike"
)
_LOST_IN_FLOATS = "a diagonal part has a conflict too slight for the floats that the rest of the model needs"
_OUT_OF_TIME = "the search for a sharing of the one-qubit terms reached its time limit of {:g} s"


class _UnsettledError(UndecidedError):
    pass


def _search(solver: DecompositionSolver, progress: SearchProgress, failed: Callable[[Outcome], None]) -> Outcome:
    """`failed` hears of each sharing that settles nothing."""
    model = solver.model

    # Simple sharings are exact as they are proposed, so each is decided at once.
    for proposal in simple_sharings(model, progress):
        if not proposal.diagonal and solver.is_clearly_refuted(proposal) and proposal.optimality() is None:
            continue
        outcome = solver.tried(proposal)
        if outcome.free or proposal.optimality() is not None:
            return outcome if outcome.free else outcome.given(proposal.optimality())
        failed(outcome)
    if not model.in_range:
        raise _UnsettledError(_OUT_OF_RANGE)
    progress.enter("trying the polarised states")
    if (refuted := polarised_refutation(solver)) is not None:
        return refuted

    progress.enter("sorting the bonds")
    for colouring in promising_colourings(model):
        # 1. Propose that bonds which look alike take the same shares.
        progress.enter(f"sharing the fields among {len(colouring.first_bonds):,} kinds of bond")
        proposed = programme_for(model, colouring)

        # 2. Refine those shares to the best, in doubles.
        for programme, solution in optima(proposed, progress) if proposed is not None else ():
            shares = shares_of_bonds(model, colouring, solution.shares)
            wants_evidence = colouring.complete or len(model.pairs) > constants.BONDS_FOR_COARSE_EVIDENCE
            if not wants_evidence and solver.is_clearly_refuted(shares):
                continue
            outcome = solver.tried_in_doubles(shares)

            # 3. Make them exact, if the input is and they may succeed.
            if solver.exact and outcome.result.status != Status.UNSAT:
                with suppress(LimitError, TimeLimitError), progress.enforced():
                    progress.enter("finding the exact shares")
                    exact = Reconstruction(model, colouring, programme, solution.shares, progress).exact_shares()
                    if exact is not None and (proved := solver.solved(exact_terms(model, exact))).free:
                        return proved

            # 4. Decide: by a common ground state, or by evidence that no other shares have one.
            if outcome.free:
                return outcome
            failed(outcome)
            if wants_evidence:
                progress.enter("ruling out other sharings")
                certificate = DualCertificate(agreeing_densities(programme, solution, progress), colouring.blocks)
                if refuted := refutation(solver, outcome, shares, certificate, progress, colouring.complete):
                    return refuted
        if colouring.complete:
            raise _UnsettledError(_TOO_SLIGHT)
    raise _UnsettledError(_TOO_LARGE.format(limits.SHARING_BONDS))


def best_decomposition(solver: DecompositionSolver, progress: SearchProgress) -> Outcome:
    """Without a verdict, it is the one with the highest lower bound. One in floats may yet need to be `confirmed`."""
    model = solver.model
    with closing(progress):
        diagonal = model.axes >= 0
        if diagonal.all() or not diagonal[model.pairs[:, 0]].any():
            return _searched(solver, progress)
        terms = model.terms.on(diagonal), model.terms.on(~diagonal)._replace(constant=mpq(0))
        first, rest = (solver.of(PauliModel(part, solver.exact)) for part in terms)
        return _diagonal_part_first(first, rest, progress)


def _diagonal_part_first(diagonal: DecompositionSolver, rest: DecompositionSolver, progress: SearchProgress) -> Outcome:
    """A flow settles the diagonal parts at any size, so they are kept out of the search for the others."""
    first = _searched(diagonal, progress)
    if first.free:
        second = _searched(rest, progress)
        with progress.enforced():
            second = confirmed(rest, second, any_sharing=True, keeps_floats=False)
    else:
        second = rest.tried(as_written(rest.model))
    if first.local.decomposition.exact and not second.local.decomposition.exact and not first.free:
        with suppress(LimitError, TimeLimitError), progress.enforced():
            return joined(diagonal, first, in_separate_fields(rest.model, as_written(rest.model).exact()))
    if first.local.decomposition.exact != second.local.decomposition.exact:
        # A decomposition is exact as a whole or not at all. One part has no common ground state here.
        if second.local.decomposition.exact:
            return joined(diagonal, first, rest.in_floats().tried(as_written(rest.model)).local)
        rounded = _searched(diagonal.in_floats(), progress)
        if first.free:
            return joined(rest, second, rounded.local)
        first = rounded if rounded.evidence is not None else rounded._replace(reason=first.reason or _LOST_IN_FLOATS)
    return joined(rest, second, first.local) if first.free else joined(diagonal, first, second.local)


def _searched(solver: DecompositionSolver, progress: SearchProgress) -> Outcome:
    highest: Outcome | None = None

    def failed(outcome: Outcome) -> None:
        nonlocal highest
        highest = outcome if highest is None else max(highest, outcome, key=_bound)

    try:
        return _search(solver, progress, failed)
    except TimeLimitError:
        reason = _OUT_OF_TIME.format(progress.time_limit)
    except _UnsettledError as error:
        reason = str(error)
    last = highest or solver.tried(as_written(solver.model))
    return last if last.free else last._replace(reason=reason)


def _bound(outcome: Outcome) -> mpq:
    return mpq(approximate_entry(outcome.local.lower_bound, 60)[0])
