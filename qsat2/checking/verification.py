"""`verify`: is this result right for this instance?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qsat2 import limits, registry
from qsat2.checking.products import check_product
from qsat2.checking.replay import check_proof
from qsat2.checking.residuals import check_residuals
from qsat2.errors import LimitError, VerificationError, counted, wrong_type
from qsat2.evaluation.arithmetic import Arithmetic, with_square_roots
from qsat2.field import DEFAULT_TOLERANCE, Field, FieldRequest, Root
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.instances.substitution import require_values
from qsat2.numbers.isolation import isolated
from qsat2.results.proof import contents_of
from qsat2.results.result import Result, Status, StoredResult
from qsat2.results.state import BackedState, State, backing_of

# Below this tolerance, doubles are too coarse to check a result.
_DOUBLES_REACH = 1e-14


@isolated
def verify(instance: Instance, result: Result | State, tolerance: float | None = None) -> None:
    """Return if the result is right for the instance, and raise `VerificationError` if not.

    An exact result is checked exactly. An approximate one is checked at `tolerance`, or else at its own.
    """
    check_instance(instance, DEFAULT_TOLERANCE if tolerance is None else tolerance)
    if isinstance(result, BackedState):
        result = result.as_result() or result
    if not isinstance(result, Result):
        raise wrong_type(result, "a Result")
    if result.status != Status.UNSAT or result.backend != "generic":
        # Only a proof can be checked for most values at once.
        require_values(table_of(instance))
    if result.num_qubits != instance.num_qubits:
        raise VerificationError(
            f"the result is for {counted(result.num_qubits, 'qubit')}, but the instance has {instance.num_qubits:,}"
        )
    if result.status == Status.UNKNOWN:
        raise VerificationError("the result is 'unknown', which claims nothing")
    if result.status == Status.SAT and (result.state is None or result.state.num_qubits != instance.num_qubits):
        raise VerificationError("the result says sat, but has no state for these qubits")
    if result.status != Status.SAT and (result.proof is None or result.core is None):
        raise VerificationError("the result says unsat, but has no core and proof")
    check_consistent(result)

    embedding = _embedding(instance, result, tolerance)
    closure = with_square_roots(embedding.field)
    if result.status == Status.SAT:
        assert result.state is not None
        _check_state(embedding, closure, backing_of(result.state))
        return
    assert result.proof is not None and result.core is not None
    cited = check_proof(embedding, closure, contents_of(result.proof))
    if min(result.core, default=0) < 0 or max(result.core, default=0) >= len(instance):
        raise VerificationError("the core has a constraint that the instance does not")
    in_core = np.zeros(len(instance), bool)
    in_core[np.array(result.core, np.int64)] = True
    if (missing := cited[~in_core[cited]]).size:
        raise VerificationError(f"the proof cites constraint {missing[0]}, which is not in the core")


def check_consistent(result: Result) -> None:
    """A result holds nothing that its status rules out, since nothing would check that."""
    if result.status != Status.SAT and result.state is not None:
        raise VerificationError(f"the result says {result.status}, but has a state")
    if result.status != Status.UNSAT and (result.core or result.proof is not None):
        raise VerificationError(f"the result says {result.status}, but has a core or a proof")


def _check_state(embedding: Embedding, closure: Arithmetic, state: BackedState) -> None:
    if (size := state.written_bytes()) > limits.OUTPUT_BYTES and closure.exact:
        raise LimitError(
            f"the state takes about {size / 1e9:,.0f} GB as text, too much to check exactly; "
            "solve with the backend 'complex', which checks residuals"
        )
    doubles = state.doubles() if embedding.name == "complex" else None
    if doubles is None:
        check_product(embedding, closure, state)
    else:
        check_residuals(embedding, closure, *doubles)


class _Exact:
    """The exact field of the instance, whatever its decimals, with any roots that the result names."""

    name = "auto"

    def __init__(self, roots: tuple[Root, ...]) -> None:
        self._roots = roots

    def field(self, request: FieldRequest) -> Field:
        generators = tuple(dict.fromkeys(request.generators + self._roots))
        backend = registry.resolve_backend("generic" if request.parameters else "auto")
        return backend.field(replace(request, generators=generators, approximate=False))


def _embedding(instance: Instance, result: Result, tolerance: float | None) -> Embedding:
    if result.exact:
        roots = () if result.state is None else tuple(backing_of(result.state).roots.values())
        return Embedding(table_of(instance), _Exact(roots), DEFAULT_TOLERANCE)
    if tolerance is None:
        tolerance = DEFAULT_TOLERANCE if result.tolerance is None else result.tolerance
        if not 0 < tolerance <= (limits.STORED_TOLERANCE if isinstance(result, StoredResult) else limits.TOLERANCE):
            raise VerificationError(f"the result's own tolerance, {tolerance:g}, is not taken on trust: pass one")
    finer = tolerance < _DOUBLES_REACH and result.backend.partition(":")[0] in registry.backends()
    embedding = Embedding(
        table_of(instance), registry.resolve_backend(result.backend if finer else "complex"), tolerance
    )
    if embedding.field.tolerance > tolerance:
        raise VerificationError(f"the backend {result.backend!r} cannot check at the tolerance {tolerance:g}")
    return embedding
