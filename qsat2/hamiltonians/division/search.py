"""Deciding whether any division of a Hamiltonian is frustration-free.

Sharings are proposed from the cheapest to the best, and the solver decides each. One that it satisfies settles the
matter, however it was found. One that it refutes settles it only with evidence that no other would do.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from qsat2 import limits
from qsat2.counting.deadline import TimeLimitError
from qsat2.errors import LimitError
from qsat2.field import BackendLike
from qsat2.graphs.buffers import Floats, int_array
from qsat2.hamiltonians.division import guesses
from qsat2.hamiltonians.division.colouring import Colouring, all_different, colourings, directions
from qsat2.hamiltonians.division.even import local_terms
from qsat2.hamiltonians.division.exact_terms import exact_terms
from qsat2.hamiltonians.division.float_terms import instance_for, levels_of, rounded_terms, terms_from
from qsat2.hamiltonians.division.frustration import TILINGS, Conflict
from qsat2.hamiltonians.division.guesses import Sharing
from qsat2.hamiltonians.division.meter import Meter
from qsat2.hamiltonians.division.network import Network
from qsat2.hamiltonians.division.polishing import polished
from qsat2.hamiltonians.division.programme import programme_for, shares_of_bonds, solved
from qsat2.hamiltonians.division.recognition import recognised
from qsat2.hamiltonians.division.record import Balanced, Ceiling, Evidence, LocalTerms, Margin
from qsat2.hamiltonians.division.spectra import degree_note
from qsat2.hamiltonians.terms.doubles import to_double
from qsat2.results.result import Result, Status, UnconfirmedResult
from qsat2.solving.solver import solve

# With no more different terms than this, exact input is divided term by term, as `sharing="even"` does.
_FEW_TERMS = 200
# Exact arithmetic is spared a sharing if doubles refute this many of its bonds, with room to spare.
_SAMPLE = 2000
# Coarse colourings are tried on more bonds than this, for this many rounds, and with at most this many blocks.
_FEW_BONDS, _COARSE_ROUNDS, _COARSE_BLOCKS = 100, 3, 400
_ROUNDS = 12
# How far apart equal levels may be left by the search, relative to the terms around them.
_LEVEL_ERROR = 2.0**-40

_UNRECOGNISED = "the sharing of the one-qubit terms was found numerically, and has no exact form that was recognised"
_UNSETTLED = (
    "the best sharing of the one-qubit terms that was found has no common ground state, but the conflict is too slight "
    "to rule out every other sharing; if the numbers were rounded, try a larger tolerance"
)


class Outcome(NamedTuple):
    local: LocalTerms
    result: Result
    backend: BackendLike
    evidence: Evidence | None = None
    # Why it is undecided.
    reason: str | None = None

    @property
    def free(self) -> bool:
        return self.result.status == Status.SAT


class Search:
    """`exact` says whether the backend is."""

    def __init__(self, network: Network, backend: BackendLike, exact: bool, tolerance: float) -> None:
        self._network, self._backend, self._exact, self._tolerance = network, backend, exact, tolerance
        self._float_backend = "complex" if exact or backend == "auto" else backend
        self._best: Outcome | None = None

    def evenly(self) -> Outcome:
        return self._solved(local_terms(self._network, self._exact))

    def best(self, meter: Meter) -> Outcome:
        with closing(meter):
            try:
                found = self._guessed(meter) or self._searched(meter)
            except TimeLimitError:
                found = (
                    f"the search for a sharing of the one-qubit terms reached its time limit of {meter.time_limit:g} s"
                )
        if isinstance(found, Outcome):
            return found
        last = self._best or self._tried(guesses.as_written(self._network), written=True, screen=False)
        assert last is not None
        return last if last.free else last._replace(reason=found)

    def _guessed(self, meter: Meter) -> Outcome | str | None:
        network = self._network
        plain = not network.has_inside
        first = self._tried(guesses.as_written(network), written=True)
        if first is not None and first.free:
            return first
        self._best = first
        if guesses.is_balanced(network):
            if first is None or not plain:
                first = self._tried(guesses.even(network), written=plain, screen=False)
            assert first is not None
            return first._replace(evidence=Balanced()) if first.result.status == Status.UNSAT else first
        if not network.in_range:
            return "the couplings and fields are beyond the range of doubles, so no other sharing was tried"
        meter.enter("trying simple sharings")
        others = [guesses.in_proportion(network)] * bool(np.ptp(network.strengths)) + [guesses.even(network)] * (
            not plain
        )
        for sharing in others:
            meter.step()
            if (outcome := self._tried(sharing)) is not None and outcome.free:
                return outcome
        return None

    def _tried(self, sharing: Sharing, written: bool = False, screen: bool = True) -> Outcome | None:
        """None if it was not worth solving."""
        network = self._network
        if not network.in_range:
            shares = None if written or not self._exact else sharing.exact()
            return self._solved(local_terms(network, self._exact) if shares is None else exact_terms(network, shares))
        if not self._exact:
            return self._in_floats(sharing, None)
        if screen and network.has_fields and self._is_hopeless(sharing.rounded()):
            return None
        if written and network.recipes.groups.firsts.size <= _FEW_TERMS:
            return self.evenly()
        try:
            shares = sharing.exact()
            outcome = None if shares is None else self._solved(exact_terms(network, shares))
        except LimitError:
            return self._in_floats(sharing, degree_note())
        return outcome

    def _is_hopeless(self, shares: Floats) -> bool:
        qubits, pairs = np.unique(self._network.pairs[:_SAMPLE], return_inverse=True)
        levels = levels_of(self._network.numbers.couplings[:_SAMPLE], shares[:_SAMPLE])
        instance, _ = instance_for(len(qubits), int_array(pairs).reshape(-1, 2), levels, np.sign(levels.steps(1e-3)))
        return solve(instance, "complex", tolerance=1e-7).status == Status.UNSAT

    def _in_floats(self, sharing: Sharing, cause: str | None) -> Outcome:
        local = rounded_terms(self._network, sharing.rounded(), sharing.doubts)
        return self._solved(local._replace(note=cause if self._exact else None))

    def _solved(self, local: LocalTerms, tolerance: float | None = None) -> Outcome:
        backend = self._backend if local.division.exact else self._float_backend
        return Outcome(local, solve(local.instance, backend, tolerance=tolerance or self._tolerance), backend)

    def _searched(self, meter: Meter) -> Outcome | str:
        for colouring in self._colourings(meter):
            if (outcome := self._optimised(colouring, meter)) is not None:
                return outcome
            if colouring.complete:
                return _UNSETTLED
        return (
            "no simple sharing of the one-qubit terms has a common ground state, and the search for the best one is "
            f"limited to {limits.SHARING_BONDS:,} bonds that symmetry does not make alike"
        )

    def _colourings(self, meter: Meter) -> Iterator[Colouring]:
        """The last is complete, unless that is beyond the limit."""
        network, count = self._network, len(self._network.pairs)
        meter.enter("sorting the bonds")
        for backwards in directions(network) if count > _FEW_BONDS else ():
            for colouring in islice(colourings(network, backwards), _COARSE_ROUNDS):
                if max(len(colouring.first_bonds), len(colouring.first_qubits)) > min(_COARSE_BLOCKS, count // 4):
                    break
                yield colouring
        for colouring in islice(colourings(network), _ROUNDS):
            meter.step()
            if len(colouring.first_bonds) > limits.SHARING_BONDS:
                return
            if colouring.complete:
                yield colouring
        if count <= limits.SHARING_BONDS:
            yield all_different(network)

    def _optimised(self, colouring: Colouring, meter: Meter) -> Outcome | None:
        network, programme = self._network, programme_for(self._network, colouring)
        meter.enter(f"sharing the fields among {len(colouring.first_bonds):,} kinds of bond")
        if programme is None or (rough := solved(programme, meter)) is None:
            return None
        meter.enter("refining the shares")
        solution = polished(programme, rough, meter)
        shares = shares_of_bonds(network, colouring, solution.shares * programme.unit)
        sizes = network.at_qubits(network.strengths) + np.abs(network.fields).max(axis=1)
        doubts = _LEVEL_ERROR * (sizes / np.maximum(network.degrees, 1))[network.pairs].max(axis=1)
        sharing = Sharing(
            lambda: shares, lambda: recognised(network, colouring, programme, solution.shares, meter), doubts
        )
        meter.enter("solving")
        if self._exact and not self._is_hopeless(shares):
            with suppress(LimitError, TimeLimitError):
                if (exact := sharing.exact()) and (outcome := self._solved(exact_terms(network, exact))).free:
                    return outcome
        outcome = self._in_floats(sharing, f"{_UNRECOGNISED}, so floats were used")
        if outcome.free:
            return outcome
        outcome = outcome._replace(local=outcome.local._replace(note=None))
        if self._best is None or to_double(outcome.local.lower_bound) > to_double(self._best.local.lower_bound):
            self._best = outcome
        if not colouring.complete and len(network.pairs) <= _SAMPLE:
            return None
        meter.enter("ruling out other sharings")
        return self._refuted(outcome, shares, Ceiling(solution.densities, colouring.blocks), colouring.complete, meter)

    def _refuted(self, outcome: Outcome, shares: Floats, ceiling: Ceiling, last: bool, meter: Meter) -> Outcome | None:
        network, result = self._network, outcome.result
        conflict = Conflict(network, shares, ceiling, meter)
        cited = result.suspects if isinstance(result, UnconfirmedResult) else result.core
        core = np.unique(outcome.local.division.owners[cited or []])
        slack = 0.0 if network.literal else self._tolerance
        if patches := conflict.patches(core, slack, TILINGS if last else TILINGS[:1]):
            return outcome._replace(evidence=patches)
        for step, weights, tolerance in conflict.margins(self._tolerance):
            loose = self._solved(terms_from(network, shares, conflict.levels, weights), tolerance)
            if loose.result.status == Status.UNSAT:
                return loose._replace(evidence=Margin(ceiling, step))
        return None
