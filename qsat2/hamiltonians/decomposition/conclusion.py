"""From a Hamiltonian's terms to the verdict on it, with all that the verdict rests on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from qsat2 import registry
from qsat2.field import BackendLike, Entry, FieldRequest
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver
from qsat2.hamiltonians.decomposition.deciding.exact_claims import confirmed
from qsat2.hamiltonians.decomposition.record import Decomposition, Evidence
from qsat2.hamiltonians.decomposition.search import best_decomposition
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.pauli_model import pauli_model_for
from qsat2.hamiltonians.terms.sums_in_doubles import to_double
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.instance import Instance
from qsat2.numbers.isolation import isolated
from qsat2.results.result import Result, Status

_SHARING_NOTE = (
    "one-qubit terms were shared evenly among each qubit's bonds, and 'frustrated' holds for this sharing; "
    "to choose another, put them inside the two-qubit matrices"
)


class Justification(NamedTuple):
    """`evidence` is there if the model was shown to be frustrated for every decomposition, not just this one."""

    decomposition: Decomposition
    evidence: Evidence | None
    backend: BackendLike
    lower_bound: Entry | float
    # What a stored file says beyond the claims that `verify` checks.
    remarks: Mapping[str, object]


class Verdict(NamedTuple):
    frustration_free: bool | None
    notes: tuple[str, ...]
    instance: Instance
    result: Result
    justification: Justification

    @property
    def headline(self) -> str:
        frustrated = "frustrated" if self.justification.evidence is None else "frustrated on its bonds"
        return {True: "frustration-free", False: frustrated, None: "unknown"}[self.frustration_free]


@isolated
def verdict_on(
    terms: Terms, backend: BackendLike, tolerance: float, any_sharing: bool, progress: SearchProgress
) -> Verdict:
    """Unless `any_sharing` will do, it is about the one that was written."""
    exact = registry.resolve_backend(backend).field(FieldRequest((), not terms.exact, tolerance)).exact
    model, cleaned = pauli_model_for(terms, exact, tolerance)
    solver = DecompositionSolver(model, backend, exact, tolerance, progress)
    outcome = best_decomposition(solver, progress) if any_sharing else solver.term_by_term()
    with progress.enforced():
        local, result, used, evidence, reason = outcome = confirmed(solver, outcome, any_sharing)
    refuted = evidence is not None or (not any_sharing and result.status == Status.UNSAT)
    shared = not any_sharing and len(model.bonds.lone) < len(model.bonds.sites)
    notes = local.note, _SHARING_NOTE if shared and refuted else None, reason, None if refuted else result.reason
    decomposition = local.decomposition._replace(rounding=cleaned.level)
    bound = local.lower_bound if decomposition.exact else to_double(local.lower_bound)
    return Verdict(
        True if outcome.free else False if refuted else None,
        (*cleaned.notes, *filter(None, notes)),
        local.instance,
        result,
        Justification(decomposition, evidence, used, bound, {}),
    )
