"""Why floats gave no verdict, and what would give one. A tolerance is named only after it has been tried."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from qsat2 import limits, registry
from qsat2.checking.replay import check_proof
from qsat2.checking.walks import UnclearRankError
from qsat2.errors import VerificationError
from qsat2.instances.embedding import Embedding
from qsat2.instances.table import Table
from qsat2.probe import Events
from qsat2.results.proof import contents_of
from qsat2.results.result import Result, Status, UnconfirmedResult
from qsat2.solver.floats.confirmation import decide
from qsat2.solver.floats.precision import Rounding, coarse_rounding
from qsat2.solver.floats.retracing import Unconfirmed
from qsat2.solver.floats.rounded_columns import FINEST_TOLERANCE
from qsat2.solver.lowering import lower
from qsat2.solver.verdicts import result_for

_TRIED_TOLERANCES = 3
_LARGEST_ADVISED = limits.TOLERANCE / 10
# In input of full precision, a larger residual is no near miss.
_NEAR_MISS = 1e-4


class _Trial(NamedTuple):
    """A verdict at a coarser tolerance."""

    tolerance: float
    result: Result


def explained(embedding: Embedding, unconfirmed: Unconfirmed) -> Result:
    """Unknown, with advice. Or unsat, if a coarser tolerance sees past the unconfirmed conflict to a real one."""
    table, tolerance = embedding.table, embedding.field.tolerance
    if table.exact:
        return _unknown(embedding, f"{unconfirmed}; the input is exact, so try an exact backend", unconfirmed.suspects)
    rounding = coarse_rounding(table)
    tolerances = [] if rounding is None else _tolerances_above(max(tolerance, rounding.error))
    if unconfirmed.miss < _NEAR_MISS or rounding is not None:
        tolerances = sorted({*tolerances, *_tolerances_above(max(tolerance, unconfirmed.miss))})
    if (trial := _coarser_verdict(table, tolerances)) is not None:
        if _refutes(embedding, trial.result):
            return _adopted(embedding, trial.result)
        advice = _naming(embedding, rounding, trial)
    elif isinstance(unconfirmed.objection, UnclearRankError):
        advice = "give that constraint as independent kets, or in exact numbers"
    elif rounding is not None:
        advice = f"{_seeming(rounding)}: give them with more digits, or as the exact numbers that they stand for"
    else:
        advice = (
            "if the numbers are rounded, give the exact ones that they stand for; only if they are meant to the "
            "last bit, choose an exact backend, for which rounding errors are conflicts too"
        )
    return _unknown(embedding, f"{unconfirmed}; {advice}", unconfirmed.suspects)


def reconsidered(embedding: Embedding, refutation: Result) -> Result:
    """A proof may hold only of the rounding errors in the input. Then say so, or find one that holds beyond them."""
    table, tolerance = embedding.table, embedding.field.tolerance
    rounding = None if table.exact else coarse_rounding(table)
    if rounding is None or not (tolerances := [t for t in _tolerances_above(rounding.error) if t > tolerance]):
        return refutation
    if _refutes(_in_doubles(table, tolerances[-1]), refutation):
        return refutation
    if (trial := _coarser_verdict(table, tolerances)) is None:
        return refutation
    if trial.result.status == Status.UNSAT:
        return _adopted(embedding, trial.result) if _refutes(embedding, trial.result) else refutation
    advice = _naming(embedding, rounding, trial)
    if not rounding.evident:
        return replace(refutation, reason=advice)
    reason = f"the conflict that was found is as small as the input's rounding; {advice}"
    return _unknown(embedding, reason, refutation.core)


def _unknown(embedding: Embedding, reason: str, suspects: list[int] | None) -> Result:
    size, tolerance = embedding.table.num_qubits, embedding.field.tolerance
    return UnconfirmedResult(
        Status.UNKNOWN, embedding.name, False, size, reason=reason, tolerance=tolerance, suspects=suspects
    )


def _refutes(embedding: Embedding, result: Result) -> bool:
    if result.proof is not None:
        with suppress(VerificationError):
            check_proof(embedding, embedding.field, contents_of(result.proof))
            return True
    return False


def _adopted(embedding: Embedding, refutation: Result) -> Result:
    return result_for(embedding, Status.UNSAT, core=refutation.core, proof=refutation.proof)


def _seeming(rounding: Rounding) -> str:
    return f"the numbers seem to be rounded to {rounding.description}"


def _naming(embedding: Embedding, rounding: Rounding | None, trial: _Trial) -> str:
    cause = "" if rounding is None else f"{_seeming(rounding)}, and "
    backend = "" if embedding.name == "complex" else " and the backend 'complex'"
    return f"{cause}with the tolerance {trial.tolerance:g}{backend} the verdict is {trial.result.status}"


def _tolerances_above(least: float) -> list[float]:
    start = math.floor(math.log10(max(least, FINEST_TOLERANCE / 10)) + 1e-6) + 1
    powers = (float(f"1e{exponent}") for exponent in range(start, start + _TRIED_TOLERANCES))
    return [power for power in powers if power <= _LARGEST_ADVISED]


def _in_doubles(table: Table, tolerance: float) -> Embedding:
    return Embedding(table, registry.resolve_backend("complex"), tolerance)


def _coarser_verdict(table: Table, tolerances: list[float]) -> _Trial | None:
    """Sat at the first of the rising tolerances that gives it, or else unsat at the last that does."""
    trial = None
    for tolerance in tolerances:
        embedding = _in_doubles(table, tolerance)
        with suppress(Unconfirmed):
            trial = _Trial(tolerance, decide(embedding, lower(embedding, embedding.field, cache=True), Events()))
            if trial.result.status == Status.SAT:
                break
    return trial
