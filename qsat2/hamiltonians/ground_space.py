"""Putting a question about the ground space to an instance whose solutions are just the ground states.

That is the verdict's own instance, unless it was stored for a rounded copy of an exact model. Exact models with
different ground spaces round to the same file, so then only the model itself can answer.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias, TypeVar
from weakref import WeakKeyDictionary

from qsat2.errors import UndecidedError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.hamiltonians.decomposition.conclusion import Verdict, verdict_on
from qsat2.hamiltonians.decomposition.deciding.exact_claims import was_never_confirmed
from qsat2.hamiltonians.decomposition.deciding.narrow_levels import without_narrow_levels
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.instance import Instance
from qsat2.results.result import StoredResult
from qsat2.runtime.deadline import Deadline, TimeLimitError

_Answer = TypeVar("_Answer")
# It takes an instance, with the backend and the tolerance for it.
_Question: TypeAlias = Callable[[Instance, BackendLike, float], _Answer]

# For a stored answer about a rounded copy: the exact model that it was verified against, and then the verdict on that.
_EXACT_MODELS: WeakKeyDictionary[object, Terms | Verdict] = WeakKeyDictionary()


def remember_model(owner: object, verdict: Verdict, terms: Terms, tolerance: float | None) -> None:
    """The `owner` of the verdict was verified against these terms. Whoever names a tolerance asks for no more."""
    rounded = not verdict.justification.decomposition.exact
    unproved = isinstance(verdict.result, StoredResult) and rounded and tolerance is None
    if terms.exact and (unproved or was_never_confirmed(verdict.notes)):
        _EXACT_MODELS[owner] = terms
    else:
        _EXACT_MODELS.pop(owner, None)


def answered(
    owner: object, verdict: Verdict, wanted: str, time_limit: float | None, question: _Question[_Answer]
) -> _Answer:
    """Messages call the answer what is `wanted`."""
    if not verdict.frustration_free:
        raise UndecidedError(f"{wanted} is known only for a frustration-free model")
    if owner in _EXACT_MODELS or was_never_confirmed(verdict.notes):
        verdict = _decided_again(owner, wanted, time_limit)
    backend, tolerance = verdict.justification.backend, verdict.result.tolerance or DEFAULT_TOLERANCE
    deadline = Deadline(time_limit)
    try:
        return question(verdict.instance, backend, tolerance)
    except UndecidedError as error:
        if verdict.justification.decomposition.exact or isinstance(error, TimeLimitError):
            raise
        with deadline.enforced():
            if (looser := without_narrow_levels(verdict.instance, tolerance)) is None:
                raise
            return question(looser, backend, tolerance)


def _decided_again(owner: object, wanted: str, time_limit: float | None) -> Verdict:
    fault = f"{wanted} was stored only for a rounded copy of the model"
    if (known := _EXACT_MODELS.get(owner)) is None:
        raise UndecidedError(f"{fault}: verify it against the exact model first, or call ground_state again")
    if isinstance(known, Terms):
        known = verdict_on(known, "auto", DEFAULT_TOLERANCE, True, SearchProgress(time_limit))
    if not known.frustration_free:
        raise UndecidedError("; ".join([fault, f"the exact model is {known.headline}", *known.notes]))
    _EXACT_MODELS[owner] = known
    return known
