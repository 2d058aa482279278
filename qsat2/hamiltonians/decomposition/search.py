"""Deciding whether any division of a Hamiltonian is frustration-free.

Sharings are proposed from the cheapest to the best, and the solver decides each. One that it satisfies settles the
matter, however it was found. One that it refutes settles it only with evidence that no other would do.
"""

from __future__ import annotations

from contextlib import closing, suppress

import numpy as np

from qsat2 import limits
from qsat2.errors import LimitError, UndecidedError
from qsat2.graphs.buffers import Floats
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import Judge, Outcome
from qsat2.hamiltonians.decomposition.deciding.frustration import Conflict
from qsat2.hamiltonians.decomposition.deciding.polarisation import unstable_polarisation
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import exact_terms
from qsat2.hamiltonians.decomposition.local_terms.float_terms import rounded_terms, terms_from
from qsat2.hamiltonians.decomposition.making_exact.algebraic_reconstruction import NearMissError, Recogniser
from qsat2.hamiltonians.decomposition.proposing import guesses
from qsat2.hamiltonians.decomposition.proposing.colouring import Colouring, promising_colourings
from qsat2.hamiltonians.decomposition.proposing.programme import programme_for, shares_of_bonds
from qsat2.hamiltonians.decomposition.record import Balanced, Ceiling, Margin
from qsat2.hamiltonians.decomposition.refining.newton import agreeing_densities, central, polished
from qsat2.hamiltonians.decomposition.search_progress import Meter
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


def best_division(judge: Judge, meter: Meter) -> Outcome:
    search = _Search(judge, meter)
    with closing(meter):
        try:
            return search.guessed() or search.unstable() or search.optimised()
        except TimeLimitError:
            reason = f"the search for a sharing of the one-qubit terms reached its time limit of {meter.time_limit:g} s"
        except _UnsettledError as error:
            reason = str(error)
    last = search.highest or judge.as_written()
    return last if last.free else last._replace(reason=reason)


class _Search:
    """`highest` has the highest lower bound of the divisions that failed."""

    def __init__(self, judge: Judge, meter: Meter) -> None:
        self._judge, self._network, self._meter = judge, judge.network, meter
        self.highest: Outcome | None = None

    def guessed(self) -> Outcome | None:
        judge, network = self._judge, self._network
        if not (network.has_fields and network.in_range and judge.is_hopeless(guesses.as_written(network).rounded())):
            self.highest = judge.as_written()
            if self.highest.free:
                return self.highest
        if guesses.is_balanced(network) and (network.in_range or not network.has_inside):
            best = judge.tried(guesses.even(network)) if network.has_inside else self.highest or judge.as_written()
            return best._replace(evidence=Balanced()) if best.result.status == Status.UNSAT else best
        if not network.in_range:
            raise _UnsettledError("the numbers are beyond the range of doubles, so only one sharing was tried")
        for guess in guesses.others(network):
            self._meter.enter("trying simple sharings")
            if not judge.is_hopeless(guess.rounded()) and (outcome := judge.tried(guess)).free:
                return outcome
        return None

    def unstable(self) -> Outcome | None:
        judge, network = self._judge, self._network
        self._meter.enter("trying the polarised states")
        slack = _INSTABILITY if judge.exact else max(_INSTABILITY, judge.tolerance)
        if (evidence := unstable_polarisation(network, slack)) is None:
            return None
        outcome = judge.solved(rounded_terms(network, guesses.in_proportion(network).rounded()))
        return None if outcome.free else outcome._replace(evidence=evidence)

    def optimised(self) -> Outcome:
        self._meter.enter("sorting the bonds")
        for colouring in promising_colourings(self._network):
            if (outcome := self._within(colouring)) is not None:
                return outcome
            if colouring.complete:
                raise _UnsettledError(_TOO_SLIGHT)
        raise _UnsettledError(
            "no simple sharing of the one-qubit terms has a common ground state, and the search for the best one is "
            f"limited to {limits.SHARING_BONDS:,} bonds that symmetry does not make alike"
        )

    def _within(self, colouring: Colouring) -> Outcome | None:
        judge, network, meter = self._judge, self._network, self._meter
        meter.enter(f"sharing the fields among {len(colouring.first_bonds):,} kinds of bond")
        if (programme := programme_for(network, colouring)) is None or (rough := central(programme, meter)) is None:
            return None
        meter.enter("refining the shares")
        solution = polished(programme, rough, meter)
        shares = shares_of_bonds(network, colouring, solution.shares)
        hopeless, may_prove = judge.is_hopeless(shares), colouring.complete or len(network.pairs) > _SMALL
        if hopeless and not may_prove:
            return None

        sizes = (network.at_qubits(network.strengths) + largest(network.fields)) / np.maximum(network.degrees, 1)
        doubts = _LEVEL_ERROR * largest(sizes[network.pairs])
        outcome = judge.steadied(judge.solved(rounded_terms(network, shares, doubts)), shares, doubts)
        if judge.exact and outcome.result.status != Status.UNSAT:
            with suppress(LimitError, TimeLimitError, NearMissError), meter.enforced():
                meter.enter("finding the exact shares")
                exact = Recogniser(network, colouring, programme, solution.shares, meter).exact_shares()
                if exact is not None and (confirmed := judge.solved(exact_terms(network, exact))).free:
                    return confirmed
        if outcome.free:
            return outcome
        if self.highest is None or to_double(outcome.local.lower_bound) > to_double(self.highest.local.lower_bound):
            self.highest = outcome
        if not may_prove:
            return None
        meter.enter("ruling out other sharings")
        ceiling = Ceiling(agreeing_densities(programme, solution, meter), colouring.blocks)
        return self._refuted(outcome, shares, ceiling, colouring.complete)

    def _refuted(self, outcome: Outcome, shares: Floats, ceiling: Ceiling, thoroughly: bool) -> Outcome | None:
        judge, network, result = self._judge, self._network, outcome.result
        conflict = Conflict(network, shares, ceiling, self._meter)
        cited = result.suspects if isinstance(result, UnconfirmedResult) else result.core
        core = np.unique(outcome.local.division.owners[cited or []])
        if patches := conflict.patches(core, 0.0 if network.literal else judge.tolerance, thoroughly):
            return outcome._replace(evidence=patches)
        for step, weights, tolerance in conflict.margins(core, judge.tolerance):
            loose = judge.solved(terms_from(network, shares, conflict.levels, weights), tolerance)
            if loose.result.status == Status.UNSAT:
                return loose._replace(evidence=Margin(ceiling, step))
        return None
