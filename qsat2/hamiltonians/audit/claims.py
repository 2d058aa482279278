"""All that a `GroundState` says, checked in order: the division, its bound, and then the state or the evidence."""

from __future__ import annotations

import math
from dataclasses import replace

from qsat2 import limits
from qsat2.checking.verification import verify
from qsat2.errors import InputError, VerificationError, counted
from qsat2.field import DEFAULT_TOLERANCE, Entry
from qsat2.hamiltonians.audit.bond_matching import check_owners
from qsat2.hamiltonians.audit.evidence import check_patches, margin_tolerance
from qsat2.hamiltonians.audit.exact_audit import ExactAudit
from qsat2.hamiltonians.audit.float_audit import FloatAudit
from qsat2.hamiltonians.audit.rounded_model import rounded_model
from qsat2.hamiltonians.division.record import Balanced, Margin, Patches
from qsat2.hamiltonians.ground import GroundState, basis_of
from qsat2.hamiltonians.terms.sums import summed
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.instance import check_instance, table_of
from qsat2.numbers import expression as ex
from qsat2.numbers.convert import to_entry
from qsat2.numbers.exact import exact_field
from qsat2.results.result import Status, StoredResult

_WRONG_BOUND = "the lower bound is not the sum of the local terms' lowest eigenvalues"
# Doubles cannot check a sum or an eigenvalue more finely.
_FINEST = 1e-12


def check_ground(model: Terms, ground: GroundState, tolerance: float | None) -> None:
    check_instance(ground.instance, DEFAULT_TOLERANCE if tolerance is None else tolerance)
    division, evidence = basis_of(ground).division, basis_of(ground).evidence
    for size in (division.num_qubits, ground.instance.num_qubits):
        if size != model.num_qubits:
            raise VerificationError(
                f"the result is for {counted(size, 'qubit')}, but the Hamiltonian has {model.num_qubits:,}"
            )
    if not ground.exact == division.exact == ground.result.exact:
        raise VerificationError("the result does not agree with itself on whether it is exact")
    if ground.energy != (ground.lower_bound if ground.frustration_free else None):
        raise VerificationError("the energy must be the lower bound if the model is frustration-free, and else none")
    check_owners(division, table_of(ground.instance).qubits)
    terms = _exact_audit(model, ground) if ground.exact else _float_audit(model, ground, tolerance)
    if ground.frustration_free is None:
        return
    needed = Status.SAT if ground.frustration_free else None if isinstance(evidence, Patches) else Status.UNSAT
    if needed not in (None, ground.result.status):
        raise VerificationError(f"the verdict does not follow from a result that is {ground.result.status}")
    if ground.frustration_free:
        verify(ground.instance, replace(ground.result, state=ground.state), tolerance)
        if isinstance(terms, FloatAudit) and ground.state is not None:
            terms.check_state(ground.state)
        return
    if isinstance(evidence, Patches | Margin):
        if not isinstance(terms, FloatAudit):
            raise VerificationError("evidence in floats does not make an exact result")
        if isinstance(evidence, Patches):
            check_patches(terms, evidence)
            return
        tolerance = ground.result.tolerance or DEFAULT_TOLERANCE
        if not margin_tolerance(terms, evidence) <= tolerance * (1 + 1e-3) <= limits.TOLERANCE:
            raise VerificationError("the conflict is small enough that a better division might remove it")
    elif isinstance(evidence, Balanced):
        terms.check_balanced()
    verify(ground.instance, ground.result, tolerance)
    if isinstance(terms, FloatAudit):
        _check_beyond_slips(terms, ground, tolerance or ground.result.tolerance or DEFAULT_TOLERANCE)


def _check_beyond_slips(terms: FloatAudit, ground: GroundState, checked: float) -> None:
    """The refutation must also cover the true lowest eigenspaces, which the constraints only approximate."""
    if (slip := terms.slip(ground.result.core or [])) > limits.TOLERANCE:
        raise VerificationError("a constraint forbids a level that rounding cannot tell from the lowest")
    if slip > checked:
        verify(ground.instance, ground.result, slip)


def _exact_audit(model: Terms, ground: GroundState) -> ExactAudit:
    terms = ExactAudit(summed(model), basis_of(ground).division, table_of(ground.instance))
    terms.check_sum()
    if not _is_exactly(ground.lower_bound, terms.total()):
        raise VerificationError(_WRONG_BOUND)
    terms.check_constraints()
    return terms


def _is_exactly(claimed: object, total: Entry) -> bool:
    from qsat2.numbers.symbolic import to_sympy

    if claimed == to_sympy(total):
        return True
    try:
        difference = ex.add(total, ex.negate(to_entry(claimed, {})[0]))
    except InputError:
        return False
    field, evaluate = exact_field([difference])
    return bool(field.is_zero(evaluate(difference)))


def energy_tolerance(ground: GroundState, tolerance: float | None) -> float:
    """A `Margin` has a wide tolerance of its own, which is for its refutation alone."""
    if tolerance is None:
        own = None if isinstance(basis_of(ground).evidence, Margin) else ground.result.tolerance
        tolerance = own or DEFAULT_TOLERANCE
        if not 0 < tolerance <= (limits.STORED_TOLERANCE if isinstance(ground.result, StoredResult) else math.inf):
            raise VerificationError(f"the result's own tolerance, {tolerance:g}, is not taken on trust: pass one")
    return max(tolerance, _FINEST)


def _float_audit(model: Terms, ground: GroundState, tolerance: float | None) -> FloatAudit:
    division, evidence = basis_of(ground).division, basis_of(ground).evidence
    terms = FloatAudit(rounded_model(model), division, energy_tolerance(ground, tolerance))
    terms.check_sum()
    if not terms.has_total(float(ground.lower_bound)):
        raise VerificationError(_WRONG_BOUND)
    terms.check_constraints(table_of(ground.instance), evidence.step if isinstance(evidence, Margin) else 0)
    return terms
