"""`verify`, for an instance and its result, or a Hamiltonian and its ground state."""

from __future__ import annotations

from typing import TYPE_CHECKING, overload

from qsat2.checking import verification
from qsat2.errors import wrong_type
from qsat2.instances.instance import Instance
from qsat2.numbers.isolation import isolated
from qsat2.results.result import Result

if TYPE_CHECKING:
    from qsat2.hamiltonians.ground import GroundState
    from qsat2.hamiltonians.hamiltonian import Hamiltonian
    from qsat2.numbers.aliases import OperatorLike
    from qsat2.results.state import State


@overload
def verify(instance: Instance, result: Result | State, tolerance: float | None = None) -> None: ...
@overload
def verify(instance: Hamiltonian | OperatorLike, result: GroundState, tolerance: float | None = None) -> None: ...
@isolated
def verify(
    instance: Instance | Hamiltonian | OperatorLike,
    result: Result | State | GroundState,
    tolerance: float | None = None,
) -> None:
    """Check an answer, with none of the code that found it. It returns if the answer is right.

    For a `Result`, the state meets every constraint, or the proof refutes them. For a `GroundState`, the local terms
    add up to the Hamiltonian, each has the lowest eigenvalue that it claims, and the state reaches them all, or the
    evidence shows that none can. With `sharing="even"`, "frustrated" is a claim about that one decomposition.

    Args:
        instance: An `Instance`; or a `Hamiltonian`, or whatever its `from_operator` takes.
        result: Its `Result` or `GroundState`, fresh or read from JSON; or a `State` from `solutions`.
        tolerance: For an answer in floats. By default it is the answer's own. An exact answer is checked exactly.

    Raises:
        VerificationError: The answer does not hold. The message says where.

    Example:
        >>> instance = qsat2.parse("allow 0 : 3, 4")
        >>> qsat2.verify(instance, qsat2.solve(instance))
        >>> qsat2.verify(qsat2.parse("allow 0 : 4, 3"), qsat2.solve(instance))
        Traceback (most recent call last):
        qsat2.errors.VerificationError: ...
    """
    if isinstance(instance, Instance) or isinstance(result, Result):
        verification.verify(instance, result, tolerance)  # type: ignore[arg-type]
        return
    # These load much that a result does not need.
    from qsat2.hamiltonians.audit.claims import check_ground
    from qsat2.hamiltonians.ground import GroundState, note_verified
    from qsat2.hamiltonians.hamiltonian import as_hamiltonian, terms_of

    model = terms_of(as_hamiltonian(instance))
    if not isinstance(result, GroundState):
        raise wrong_type(result, "a GroundState")
    check_ground(model, result, tolerance)
    note_verified(result, model, tolerance)
