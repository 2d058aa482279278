"""All that a `GroundState` says, checked in order: the decomposition, its bound, and then the state or the evidence."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qsat2 import limits
from qsat2.checking.verification import check_consistent, verify
from qsat2.conversion.convert import to_entry
from qsat2.errors import InputError, UndecidedError, VerificationError, counted
from qsat2.field import DEFAULT_TOLERANCE, Entry
from qsat2.graphs.buffers import Bools, Indices
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.audit.bond_matching import check_owners, place
from qsat2.hamiltonians.audit.constraint_rows import ConstraintRows
from qsat2.hamiltonians.audit.cut import BasisStates, check_cut
from qsat2.hamiltonians.audit.evidence import check_patches, margin_tolerance
from qsat2.hamiltonians.audit.exact_audit import ExactAudit
from qsat2.hamiltonians.audit.float_audit import FloatAudit
from qsat2.hamiltonians.audit.polarised import check_polarised
from qsat2.hamiltonians.audit.signs import sign_of
from qsat2.hamiltonians.decomposition.record import Balanced, Margin, MinimumCut, Patches, Polarised
from qsat2.hamiltonians.ground import GroundState, justification_of
from qsat2.hamiltonians.terms.rounding import without_rounding
from qsat2.hamiltonians.terms.sums import summed
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.instance import check_instance, table_of
from qsat2.numbers import expression as ex
from qsat2.results.result import Status, StoredResult
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.dimension import analysed, count_alike
from qsat2.solution_space.implied_constraints import adds_no_solution

_WRONG_BOUND = "the lower bound is not the sum of the local terms' lowest eigenvalues"
# Doubles cannot check a sum or an eigenvalue more finely.
_FINEST = 1e-12
# The search leaves equal levels this far apart at most, relative to the terms around them, whatever the tolerance.
_RESOLUTION = 2.0**-36
_LISTING_SECONDS = 60


def check_ground(model: Terms, ground: GroundState, tolerance: float | None) -> None:
    check_instance(ground.instance, DEFAULT_TOLERANCE if tolerance is None else tolerance)
    decomposition, evidence = justification_of(ground).decomposition, justification_of(ground).evidence
    for size in (decomposition.num_qubits, ground.instance.num_qubits):
        if size != model.num_qubits:
            raise VerificationError(
                f"the result is for {counted(size, 'qubit')}, but the Hamiltonian has {model.num_qubits:,}"
            )
    if not ground.exact == decomposition.exact == ground.result.exact:
        raise VerificationError("the result does not agree with itself on whether it is exact")
    if ground.energy != (ground.lower_bound if ground.frustration_free else None):
        raise VerificationError("the energy must be the lower bound if the model is frustration-free, and else none")
    if ground.exact and not table_of(ground.instance).exact:
        raise VerificationError("the result says that it is exact, but its constraints have decimals")
    if ground.state is not None and not ground.frustration_free:
        raise VerificationError("there is a ground state, but the model is not said to be frustration-free")
    if evidence is not None and ground.frustration_free is not False:
        raise VerificationError("there is evidence of frustration, but the model is not said to be frustrated")
    if decomposition.rounding and not ground.exact:
        # The terms that were dropped must be rounding by the input's own precision, and within the tolerance.
        allowed = max(energy_tolerance(ground, tolerance), ground.result.tolerance or 0)
        model = without_rounding(model, min(decomposition.rounding, allowed)).terms
    check_owners(decomposition, table_of(ground.instance).qubits)
    terms = _exact_audit(model, ground) if ground.exact else _float_audit(model, ground, tolerance)
    if ground.frustration_free is None:
        _check_incidental_result(ground, tolerance)
        return
    if isinstance(evidence, Polarised):
        check_polarised(model, evidence)
        _check_incidental_result(ground, tolerance)
        return
    needed = Status.SAT if ground.frustration_free else None if isinstance(evidence, Patches) else Status.UNSAT
    if needed not in (None, ground.result.status):
        raise VerificationError(f"the verdict does not follow from a result that is {ground.result.status}")
    if ground.frustration_free:
        verify(ground.instance, replace(ground.result, state=ground.state), tolerance)
        if ground.result.state is not ground.state:
            verify(ground.instance, ground.result, tolerance)
        if isinstance(terms, FloatAudit) and ground.state is not None:
            terms.check_state(ground.state)
            _check_own_tolerance(ground, tolerance)
        return
    if isinstance(evidence, Patches | Margin):
        if not isinstance(terms, FloatAudit):
            raise VerificationError("evidence in floats does not make an exact result")
        if isinstance(evidence, Patches):
            check_patches(terms, evidence)
            _check_incidental_result(ground, tolerance)
            return
        tolerance = ground.result.tolerance or DEFAULT_TOLERANCE
        cited = decomposition.owners[np.isin(np.arange(len(decomposition.owners)), ground.result.core or [])]
        if not margin_tolerance(terms, evidence, cited) <= tolerance * (1 + 1e-3) <= limits.TOLERANCE:
            raise VerificationError("the conflict is small enough that a better division might remove it")
    elif isinstance(evidence, Balanced):
        terms.check_balanced(_cited_parts(ground))
    elif isinstance(evidence, MinimumCut):
        cited_terms = _cited_parts(ground)
        check_cut(decomposition, _lowest_for_cut(terms, cited_terms, tolerance), evidence, cited_terms)
    else:
        terms.check_even()
    verify(ground.instance, ground.result, tolerance)
    if isinstance(terms, FloatAudit):
        _check_true_eigenspaces(terms, ground, tolerance or ground.result.tolerance or DEFAULT_TOLERANCE)


def _lowest_for_cut(terms: ExactAudit | FloatAudit, cited: Bools, tolerance: float | None) -> BasisStates:
    """A flow is exact, so its shares are rounded only once. Any more room could break a tie, and so frustrate."""
    if isinstance(terms, ExactAudit):
        return terms.lowest_basis_states()
    if tolerance is None:
        terms.check_sum_to_rounding(cited)
    return terms.lowest_basis_states(to_rounding=tolerance is None)


def _cited_parts(ground: GroundState) -> Bools:
    """The local terms of the connected parts that the refutation draws on. One frustrated part is enough."""
    decomposition = justification_of(ground).decomposition
    qubits, owners = decomposition.qubits, decomposition.owners
    parts = component_labels(decomposition.num_qubits, qubits[qubits[:, 1] >= 0])[qubits[:, 0]]
    return np.isin(parts, parts[owners[np.isin(np.arange(len(owners)), ground.result.core or [])]])


def _check_incidental_result(ground: GroundState, tolerance: float | None) -> None:
    """The verdict does not rest on it, so it need not hold at a tolerance other than its own."""
    if ground.result.status == Status.UNKNOWN:
        check_consistent(ground.result)
    else:
        verify(ground.instance, ground.result, None if tolerance is None else ground.result.tolerance)


def _check_own_tolerance(ground: GroundState, tolerance: float | None) -> None:
    """The ground space is worked out at the result's own tolerance, even if the caller trusts only a finer one."""
    own = ground.result.tolerance or DEFAULT_TOLERANCE
    if tolerance is None or own <= max(tolerance, DEFAULT_TOLERANCE):
        return
    deadline, found = Deadline(_LISTING_SECONDS), []
    with suppress(UndecidedError):
        for each in (own, tolerance):
            found.append(analysed(ground.instance, "complex", each, deadline)[1])
        if found[0] and found[1] and count_alike(found[0], found[1], deadline):
            return
    # What is refused at its own tolerance is not answered wrongly.
    if found:
        raise VerificationError(f"the ground space holds only at the result's own tolerance, {own:g}")


def _check_true_eigenspaces(terms: FloatAudit, ground: GroundState, checked: float) -> None:
    """The refutation must also cover the true lowest eigenspaces, which the constraints only approximate."""
    if (residual := terms.residual(ground.result.core or [])) > limits.TOLERANCE:
        raise VerificationError("a constraint forbids a level that rounding cannot tell from the lowest")
    if residual > checked:
        verify(ground.instance, ground.result, residual)


def _exact_audit(model: Terms, ground: GroundState) -> ExactAudit:
    terms = ExactAudit(summed(model), justification_of(ground).decomposition, table_of(ground.instance))
    terms.check_sum()
    if not _is_exactly(ground.lower_bound, terms.total()):
        raise VerificationError(_WRONG_BOUND)
    terms.check_constraints()
    return terms


def _is_exactly(claimed: object, total: Entry) -> bool:
    from qsat2.conversion.symbolic import to_sympy

    if claimed == to_sympy(total):
        return True
    try:
        difference = ex.add(total, ex.negate(to_entry(claimed, {})[0]))
    except InputError:
        return False
    return sign_of(difference) == 0


def energy_tolerance(ground: GroundState, tolerance: float | None) -> float:
    """A `Margin` has a wide tolerance of its own, which is for its refutation alone."""
    if tolerance is None:
        own = None if isinstance(justification_of(ground).evidence, Margin) else ground.result.tolerance
        tolerance = own or DEFAULT_TOLERANCE
        if not 0 < tolerance <= (limits.STORED_TOLERANCE if isinstance(ground.result, StoredResult) else math.inf):
            raise VerificationError(f"the result's own tolerance, {tolerance:g}, is not taken on trust: pass one")
    return max(tolerance, _FINEST)


def _float_audit(model: Terms, ground: GroundState, tolerance: float | None) -> FloatAudit:
    decomposition, evidence = justification_of(ground).decomposition, justification_of(ground).evidence
    allowed = energy_tolerance(ground, tolerance)
    terms = FloatAudit(model, decomposition, allowed, allowed if tolerance else min(allowed, _RESOLUTION))
    terms.check_sum()
    if not terms.has_total(float(ground.lower_bound)):
        raise VerificationError(_WRONG_BOUND)
    rows = ConstraintRows(table_of(ground.instance), terms.tolerance)
    terms.check_constraints(rows, evidence.step if isinstance(evidence, Margin) else 0)
    if ground.frustration_free:
        terms.check_narrow_levels(rows)
    if not isinstance(evidence, Margin | MinimumCut) and len(loose := terms.loose_terms(rows)):
        _check_implied(terms, ground, loose)
    return terms


def _check_implied(terms: FloatAudit, ground: GroundState, loose: Indices) -> None:
    """A constraint may leave out a level only if the others keep every solution out of it."""
    owners, own = justification_of(ground).decomposition.owners, ground.result.tolerance or DEFAULT_TOLERANCE
    if ground.result.status == Status.SAT and ground.result.state is not None:
        verify(ground.instance, ground.result, max(terms.tolerance, own))
        terms.check_state(ground.result.state)
        constraints = np.unique(owners, return_index=True)[1][loose]
        energies = terms.matrices(loose) - terms.levels[loose, :1, None] * np.eye(4)
        with suppress(UndecidedError):
            if adds_no_solution(ground.instance, own, constraints, energies, terms.resolved[loose], _LISTING_SECONDS):
                return
    where = place(terms.qubits[loose[0]])
    raise VerificationError(f"on {where}, the constraints allow more than the lowest eigenspace")
