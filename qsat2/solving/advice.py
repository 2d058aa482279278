"""Why floats gave no verdict, and what would give one. A tolerance is named only after it has been tried."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from qsat2 import limits, registry
from qsat2.checking.replay import check_proof
from qsat2.checking.walks import UnclearRankError
from qsat2.errors import VerificationError
from qsat2.instances.embedding import Embedding
from qsat2.instances.table import Table
from qsat2.probe import Events
from qsat2.results.proof import contents_of
from qsat2.results.result import Result, Status
from qsat2.solving.confirmation import decide
from qsat2.solving.lowering import lower
from qsat2.solving.precision import Rounding, coarse_rounding
from qsat2.solving.retracing import Unconfirmed
from qsat2.solving.rounded_columns import FINEST_TOLERANCE

_TRIED_TOLERANCES = 3
_LARGEST_ADVISED = limits.TOLERANCE / 10
# In input of full precision, a larger residual is no near miss.
_NEAR_MISS = 1e-4


class _ByRounding(Unconfirmed):
    """A proof holds, but only of the rounding errors in the input."""

    def __init__(self, core: list[int] | None, advice: str) -> None:
        super().__init__(VerificationError("the conflict that was found is as small as the input's rounding"), core)
        self.advice = advice


def advice_for(embedding: Embedding, doubt: Unconfirmed) -> str:
    if isinstance(doubt, _ByRounding):
        return doubt.advice
    table, tolerance = embedding.table, embedding.field.tolerance
    if table.exact:
        return "the input is exact, so an exact backend decides it: try the backend 'auto'"
    rounding = coarse_rounding(table)
    tolerances = [] if rounding is None else _tolerances_above(max(tolerance, rounding.error))
    if doubt.miss < _NEAR_MISS or rounding is not None:
        tolerances = sorted({*tolerances, *_tolerances_above(max(tolerance, doubt.miss))})
    if (enough := _sufficient(table, tolerances)) is not None:
        return _naming(embedding, rounding, enough)
    if isinstance(doubt.objection, UnclearRankError):
        return "give that constraint as independent kets, or in exact numbers"
    if rounding is not None:
        return f"{_seeming(rounding)}: give them with more digits, or as the exact numbers that they stand for"
    return (
        "if the numbers are rounded, give the exact ones that they stand for; only if they are meant to the last bit, "
        "choose an exact backend, for which rounding errors are conflicts too"
    )


def reconsidered(embedding: Embedding, refutation: Result) -> Result:
    """Add a remark if rounded input explains the conflict, or raise `Unconfirmed` if it is plainly rounded."""
    table, tolerance = embedding.table, embedding.field.tolerance
    rounding = None if table.exact else coarse_rounding(table)
    if rounding is None or not (tolerances := [t for t in _tolerances_above(rounding.error) if t > tolerance]):
        return refutation
    assert refutation.proof is not None
    coarsest = _in_doubles(table, tolerances[-1])
    with suppress(VerificationError):
        check_proof(coarsest, coarsest.field, contents_of(refutation.proof))
        return refutation
    if (enough := _sufficient(table, tolerances)) is None:
        return refutation
    advice = _naming(embedding, rounding, enough)
    if rounding.evident:
        raise _ByRounding(refutation.core, advice)
    return replace(refutation, reason=advice)


def _seeming(rounding: Rounding) -> str:
    return f"the numbers seem to be rounded to {rounding.description}"


def _naming(embedding: Embedding, rounding: Rounding | None, tolerance: float) -> str:
    cause = "" if rounding is None else f"{_seeming(rounding)}, and "
    backend = "" if embedding.name == "complex" else " and the backend 'complex'"
    return f"{cause}with the tolerance {tolerance:g}{backend} the verdict is sat"


def _tolerances_above(least: float) -> list[float]:
    start = math.floor(math.log10(max(least, FINEST_TOLERANCE / 10)) + 1e-6) + 1
    powers = (float(f"1e{exponent}") for exponent in range(start, start + _TRIED_TOLERANCES))
    return [power for power in powers if power <= _LARGEST_ADVISED]


def _in_doubles(table: Table, tolerance: float) -> Embedding:
    return Embedding(table, registry.resolve_backend("complex"), tolerance)


def _sufficient(table: Table, tolerances: list[float]) -> float | None:
    """The first at which the instance is found to be sat."""
    for tolerance in tolerances:
        embedding = _in_doubles(table, tolerance)
        with suppress(Unconfirmed):
            if decide(embedding, lower(embedding, embedding.field, cache=True), Events()).status == Status.SAT:
                return tolerance
    return None
