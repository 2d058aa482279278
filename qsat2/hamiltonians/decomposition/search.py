"""Deciding whether any decomposition of a Hamiltonian is frustration-free.

Sharings are proposed from the cheapest to the best, and the solver decides each. One that it satisfies settles the
matter, however it was found. One that it refutes settles it only with evidence that no other would do.
"""

from __future__ import annotations

from contextlib import closing, suppress

import numpy as np

from qsat2 import limits
from qsat2.errors import LimitError, UndecidedError
from qsat2.graphs.buffers import Floats
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver, Outcome
from qsat2.hamiltonians.decomposition.deciding.frustration import Conflict
from qsat2.hamiltonians.decomposition.deciding.polarisation import unstable_polarisation
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import exact_terms
from qsat2.hamiltonians.decomposition.local_terms.float_terms import rounded_terms, terms_from
from qsat2.hamiltonians.decomposition.making_exact.algebraic_reconstruction import NearMissError, Reconstruction
from qsat2.hamiltonians.decomposition.proposing import guesses
from qsat2.hamiltonians.decomposition.proposing.colouring import Colouring, promising_colourings
from qsat2.hamiltonians.decomposition.proposing.programme import programme_for, shares_of_bonds
from qsat2.hamiltonians.decomposition.record import Balanced, DualCertificate, Margin
from qsat2.hamiltonians.decomposition.refining.newton import agreeing_densities, central, polished
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.sums_in_doubles import largest, to_double
from qsat2.results.result import Status, UnconfirmedResult
from qsat2.runtime.deadline import TimeLimitError

# Up to this size, the complete programme is cheaper than trying to prove anything from a coarse one.
_SMALL = 1000
# How far apart the search may leave equal levels, relative to the terms around them.
_LEVEL_ERROR = 2.0**-40
# An instability must exceed this, relative to its terms: far above rounding, and in floats above the tolerance too.
_INSTABILITY = 1e-12

_TOO_SLIGHT = (
    "the best sharing of the one-qubit terms that was found has no common ground state, but the conflict is too slight "
    "to rule out every other sharing; if the numbers were rounded, try a larger tolerance"
)


class _UnsettledError(UndecidedError):
    pass


def best_decomposition(solver: DecompositionSolver, progress: SearchProgress) -> Outcome:
    search = _Search(solver, progress)
    with closing(progress):
        try:
            return search.guessed() or search.unstable() or search.optimised()
        except TimeLimitError:
            reason = (
                f"the search for a sharing of the one-qubit terms reached its time limit of {progress.time_limit:g} s"
            )
        except _UnsettledError as error:
            reason = str(error)
    last = search.highest or solver.as_written()
    return last if last.free else last._replace(reason=reason)


class _Search:
    """`highest` has the highest lower bound of the decompositions that failed."""

    def __init__(self, solver: DecompositionSolver, progress: SearchProgress) -> None:
        self._solver, self._model, self._progress = solver, solver.model, progress
        self.highest: Outcome | None = None

    def guessed(self) -> Outcome | None:
        solver, model = self._solver, self._model
        if not (model.has_fields and model.in_range and solver.is_clearly_refuted(guesses.as_written(model).rounded())):
            self.highest = solver.as_written()
            if self.highest.free:
                return self.highest
        if guesses.is_balanced(model) and (model.in_range or not model.has_inside):
            best = solver.tried(guesses.even(model)) if model.has_inside else self.highest or solver.as_written()
            return best._replace(evidence=Balanced()) if best.result.status == Status.UNSAT else best
        if not model.in_range:
            raise _UnsettledError("the numbers are beyond the range of doubles, so only one sharing was tried")
        for proposal in guesses.others(model):
            self._progress.enter("trying simple sharings")
            if not solver.is_clearly_refuted(proposal.rounded()) and (outcome := solver.tried(proposal)).free:
                return outcome
        return None

    def unstable(self) -> Outcome | None:
        solver, model = self._solver, self._model
        self._progress.enter("trying the polarised states")
        slack = _INSTABILITY if solver.exact else max(_INSTABILITY, solver.tolerance)
        if (evidence := unstable_polarisation(model, slack)) is None:
            return None
        outcome = solver.solved(rounded_terms(model, guesses.in_proportion(model).rounded()))
        return None if outcome.free else outcome._replace(evidence=evidence)

    def optimised(self) -> Outcome:
        self._progress.enter("sorting the bonds")
        for colouring in promising_colourings(self._model):
            if (outcome := self._within(colouring)) is not None:
                return outcome
            if colouring.complete:
                raise _UnsettledError(_TOO_SLIGHT)
        raise _UnsettledError(
            "no simple sharing of the one-qubit terms has a common ground state, and the search for the best one is "
            f"limited to {limits.SHARING_BONDS:,} bonds that symmetry does not make alike"
        )

    def _within(self, colouring: Colouring) -> Outcome | None:
        solver, model, progress = self._solver, self._model, self._progress
        progress.enter(f"sharing the fields among {len(colouring.first_bonds):,} kinds of bond")
        if (programme := programme_for(model, colouring)) is None or (rough := central(programme, progress)) is None:
            return None
        progress.enter("refining the shares")
        solution = polished(programme, rough, progress)
        shares = shares_of_bonds(model, colouring, solution.shares)
        refuted, may_prove = solver.is_clearly_refuted(shares), colouring.complete or len(model.pairs) > _SMALL
        if refuted and not may_prove:
            return None

        sizes = (model.at_qubits(model.strengths) + largest(model.fields)) / np.maximum(model.degrees, 1)
        error_bounds = _LEVEL_ERROR * largest(sizes[model.pairs])
        outcome = solver.with_near_levels(
            solver.solved(rounded_terms(model, shares, error_bounds)), shares, error_bounds
        )
        if solver.exact and outcome.result.status != Status.UNSAT:
            with suppress(LimitError, TimeLimitError, NearMissError), progress.enforced():
                progress.enter("finding the exact shares")
                exact = Reconstruction(model, colouring, programme, solution.shares, progress).exact_shares()
                if exact is not None and (confirmed := solver.solved(exact_terms(model, exact))).free:
                    return confirmed
        if outcome.free:
            return outcome
        if self.highest is None or to_double(outcome.local.lower_bound) > to_double(self.highest.local.lower_bound):
            self.highest = outcome
        if not may_prove:
            return None
        progress.enter("ruling out other sharings")
        certificate = DualCertificate(agreeing_densities(programme, solution, progress), colouring.blocks)
        return self._refuted(outcome, shares, certificate, colouring.complete)

    def _refuted(
        self, outcome: Outcome, shares: Floats, certificate: DualCertificate, thoroughly: bool
    ) -> Outcome | None:
        solver, model, result = self._solver, self._model, outcome.result
        conflict = Conflict(model, shares, certificate, self._progress)
        cited = result.suspects if isinstance(result, UnconfirmedResult) else result.core
        core = np.unique(outcome.local.decomposition.owners[cited or []])
        if patches := conflict.patches(core, 0.0 if model.literal else solver.tolerance, thoroughly):
            return outcome._replace(evidence=patches)
        for step, weights, tolerance in conflict.margins(core, solver.tolerance):
            loose = solver.solved(terms_from(model, shares, conflict.levels, weights), tolerance)
            if loose.result.status == Status.UNSAT:
                return loose._replace(evidence=Margin(certificate, step))
        return None
