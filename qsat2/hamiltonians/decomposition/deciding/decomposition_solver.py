"""Putting a sharing to the solver, in the arithmetic that the model and the backend allow.

A state that satisfies the instance minimises every local term, and so is a ground state. Exact input is solved exactly,
within the limits on degree and time. Past those it is solved in floats with a note, and `exact_claims` decides what
that shows.
"""

from __future__ import annotations

from contextlib import nullcontext, suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsat2 import limits
from qsat2.checking.verification import verify
from qsat2.errors import LimitError, MissingExtraError, UndecidedError, VerificationError
from qsat2.field import BackendLike
from qsat2.graphs.buffers import Floats, int_array
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import exact_terms, with_rounded_levels
from qsat2.hamiltonians.decomposition.local_terms.float_terms import (
    Levels,
    diagonal_levels,
    instance_for,
    levels_of,
    local_matrices,
    resolution,
    rounded_terms,
    terms_from,
)
from qsat2.hamiltonians.decomposition.local_terms.spectra import degree_note
from qsat2.hamiltonians.decomposition.proposing.guesses import Proposal, as_written
from qsat2.hamiltonians.decomposition.record import Evidence, LocalTerms
from qsat2.hamiltonians.decomposition.refining.levelling import levelled
from qsat2.hamiltonians.terms.bonds import adjacent_bonds
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums_in_doubles import largest
from qsat2.results.result import Result, Status
from qsat2.runtime.deadline import Deadline, TimeLimitError
from qsat2.solution_space.implied_constraints import adds_no_solution
from qsat2.solver.solve import solve

_OUT_OF_TIME = "exact arithmetic reached the time limit, so floats were used"


class Outcome(NamedTuple):
    """`reason` says why there is no verdict."""

    local: LocalTerms
    result: Result
    backend: BackendLike
    evidence: Evidence | None = None
    reason: str | None = None

    @property
    def free(self) -> bool:
        return self.result.status == Status.SAT and self.reason is None

    def given(self, optimality: Evidence | None) -> Outcome:
        """With the evidence that its sharing is a best one, if the solver refuted that."""
        return self._replace(evidence=optimality) if self.result.status == Status.UNSAT else self


def written_terms(model: PauliModel, exact: bool) -> LocalTerms:
    """The sharing as it was written, with one constraint for each local term, in that term's own scale."""
    shares = as_written(model).exact()
    if exact:
        with suppress(LimitError):
            return exact_terms(model, shares, unscaled=True)
    return with_rounded_levels(model, shares)._replace(note=degree_note() if exact else None)


class DecompositionSolver:
    """`exact` says whether the backend is."""

    def __init__(
        self, model: PauliModel, backend: BackendLike, exact: bool, tolerance: float, deadline: Deadline
    ) -> None:
        self._deadline = deadline
        self.model, self.exact, self.tolerance = model, exact, tolerance
        self._backend, self._float_backend = backend, "complex" if exact or backend == "auto" else backend

    def of(self, model: PauliModel) -> DecompositionSolver:
        """In the same arithmetic, for another model."""
        return DecompositionSolver(model, self._backend, self.exact, self.tolerance, self._deadline)

    def in_floats(self) -> DecompositionSolver:
        return DecompositionSolver(self.model, self._float_backend, False, self.tolerance, self._deadline)

    def solved(self, local: LocalTerms, tolerance: float | None = None) -> Outcome:
        backend = self._backend if local.decomposition.exact else self._float_backend
        return Outcome(local, solve(local.instance, backend, tolerance=tolerance or self.tolerance), backend)

    def term_by_term(self) -> Outcome:
        """The sharing as it was written, with the instance of `to_instance`."""
        with suppress(TimeLimitError), self._deadline.enforced() if self.exact else nullcontext():
            return self.solved(written_terms(self.model, self.exact))
        return self.solved(written_terms(self.model, False)._replace(note=_OUT_OF_TIME))

    def tried(self, proposal: Proposal) -> Outcome:
        """Exactly if the backend is exact, unless the numbers are past the limit on their degree, or on time."""
        if proposal.as_written and (self._has_few_terms() or not self.model.in_range):
            return self.term_by_term()
        if not (self.exact or self.model.in_range):
            return self.solved(with_rounded_levels(self.model, proposal.exact()))
        if not self.exact:
            shares = proposal.rounded()
            if proposal.diagonal:
                return self._tried_diagonal(shares)
            return (
                self.tried_in_doubles(shares)
                if proposal.passes_on_rounding
                else self.solved(rounded_terms(self.model, shares))
            )
        if proposal.diagonal:
            # This takes linear time, so floats would save none.
            return self.solved(exact_terms(self.model, proposal.exact()))
        try:
            with self._deadline.enforced():
                return self.solved(exact_terms(self.model, proposal.exact()))
        except LimitError:
            note = degree_note()
        except TimeLimitError:
            note = _OUT_OF_TIME
        return self.solved(rounded_terms(self.model, proposal.rounded())._replace(note=note))

    def _has_few_terms(self) -> bool:
        return self.exact and len(self.model.distinct_terms.groups.firsts) <= constants.FEW_TERMS

    def tried_in_doubles(self, shares: Floats) -> Outcome:
        """For shares with more error than their own rounding, which may part levels that are equal."""
        error_bounds = self._level_errors()
        outcome = self.solved(rounded_terms(self.model, shares, error_bounds))
        return self._with_near_levels(outcome, shares, error_bounds)

    def _level_errors(self) -> Floats:
        model = self.model
        sizes = (model.at_qubits(model.strengths) + largest(model.fields)) / np.maximum(model.degrees, 1)
        return constants.LEVEL_ERROR * largest(sizes[model.pairs])

    def _tried_diagonal(self, shares: Floats) -> Outcome:
        """No gap blurs the eigenvectors of a diagonal matrix, so all but the faintest levels are forbidden outright.

        If those leave a doubt, the tolerance divides them: a state may occupy the lower ones, and no others.
        """
        error_bounds = self._level_errors()
        levels = diagonal_levels(self.model, shares, error_bounds)
        heights = levels.steps(resolution(levels, error_bounds))
        weights = heights / heights[:, 3:].clip(1e-300)
        faint = np.where(weights > max(constants.FAINT_LEVEL, self.tolerance), 1.0, weights)
        outcome = self.solved(terms_from(self.model, shares, levels, faint))
        if outcome.result.status != Status.UNKNOWN:
            return outcome
        divided = self.solved(terms_from(self.model, shares, levels, 1.0 * (weights > self.tolerance / 2)))
        return outcome._replace(result=divided.result) if divided.free else divided

    def _with_near_levels(self, outcome: Outcome, shares: Floats, error_bounds: Floats) -> Outcome:
        """Another try, where a level just above the lowest blurs the lowest state, so that floats may fail.

        Such levels are allowed too, and the state that the other constraints give is checked against the full ones.
        The search leaves such levels where the best shares are barely determined, and they spoil a count. So the
        looser instance is kept if it has no solution that is not a ground state.
        """
        levels, tried = levels_of(self.model.couplings, shares), -1
        blurred = levels.steps(constants.LEVEL_CUTS[0]) != levels.steps(constants.EQUAL_LEVEL)
        for cut in (
            constants.LEVEL_CUTS if outcome.result.status == Status.UNKNOWN or (outcome.free and blurred.any()) else ()
        ):
            weights = np.sign(levels.steps(np.maximum(cut, resolution(levels, error_bounds))))
            if weights.sum() == tried:
                continue
            loose, tried = self.solved(terms_from(self.model, shares, levels, weights)), weights.sum()
            with suppress(VerificationError, UndecidedError, MissingExtraError):
                if loose.free:
                    verify(outcome.local.instance, loose.result)
                    outcome = outcome._replace(result=loose.result)
                    return loose if self._has_only_ground_states(loose, shares, levels, weights) else outcome
        return self._levelled(outcome, shares, error_bounds) if outcome.free and blurred.any() else outcome

    def _levelled(self, outcome: Outcome, shares: Floats, error_bounds: Floats) -> Outcome:
        """The looser instances cannot be counted either, so the shares themselves are too far off."""
        assert outcome.result.state is not None
        if (better := levelled(self.model, shares, outcome.result.state)) is None:
            return outcome
        again = self.solved(rounded_terms(self.model, better, error_bounds))
        return again if again.free else outcome

    def _has_only_ground_states(self, loose: Outcome, shares: Floats, levels: Levels, weights: Floats) -> bool:
        bonds = np.flatnonzero(((levels.steps(constants.EQUAL_LEVEL) > 0) & (weights == 0)).any(axis=1)[levels.kinds])
        energies = local_matrices(self.model.couplings[bonds], shares[bonds])
        energies -= levels.minima[bonds, None, None] * np.eye(4)
        room = constants.SLIGHT_LEVEL * levels.scales[bonds]
        return adds_no_solution(loose.local.instance, self.tolerance, bonds, energies, room, constants.COUNTING_SECONDS)

    @cached_property
    def _sampled_bonds(self) -> list[int]:
        return adjacent_bonds(self.model.bonds, constants.SAMPLED_BONDS)

    def is_clearly_refuted(self, proposal: Proposal | Floats) -> bool:
        """Whether doubles refute a few adjacent bonds with room to spare. That saves exact work, or a large solve."""
        model = self.model
        tolerance = max(constants.SAMPLED_TOLERANCE, 0 if self.exact else 100 * self.tolerance)
        saves = self.exact or len(model.pairs) > constants.SAMPLED_BONDS
        if tolerance > limits.TOLERANCE / 10 or not (saves and model.has_fields and model.in_range):
            return False
        chosen = self._sampled_bonds
        qubits, pairs = np.unique(model.pairs[chosen], return_inverse=True)
        shares = proposal.rounded() if isinstance(proposal, Proposal) else proposal
        levels = levels_of(model.couplings[chosen], shares[chosen])
        weights = np.sign(levels.steps(max(constants.SAMPLED_LEVEL, tolerance)))
        instance, _ = instance_for(len(qubits), int_array(pairs).reshape(-1, 2), levels, weights)
        return solve(instance, "complex", tolerance=tolerance).status == Status.UNSAT
