"""`ground_state`: the ground energy and a ground state, where the model is frustration-free."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any, NamedTuple

from gmpy2 import mpq

from qsat2 import registry
from qsat2.counting.dimension import count
from qsat2.display.latex import lines, state_latex, text
from qsat2.errors import InputError, LimitError, UndecidedError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike, FieldRequest
from qsat2.hamiltonians.division.even import local_terms
from qsat2.hamiltonians.division.record import Division, Evidence
from qsat2.hamiltonians.hamiltonian import Hamiltonian, terms_of
from qsat2.instances.instance import Instance
from qsat2.numbers.ambient import isolated
from qsat2.numbers.exact import approximate_entry
from qsat2.results.result import Result, Status
from qsat2.results.state import State
from qsat2.solving.solver import solve

SHARING_NOTE = (
    "one-qubit terms were shared evenly among each qubit's bonds, and 'frustrated' holds for this sharing; "
    "to choose another, put them inside the two-qubit matrices"
)


class Basis(NamedTuple):
    """`evidence` is there if the model was shown to be frustrated for every division, and not just for this one."""

    division: Division
    evidence: Evidence | None
    backend: BackendLike


@dataclass(frozen=True, eq=False, repr=False)
class GroundState:
    """Energies are SymPy numbers if `exact`, and floats if not. `frustration_free` is None if it is unknown.

    `lower_bound` is the sum of the local minima, and `energy` equals it if the model is frustration-free.
    `instance` and `result` are the quantum 2-SAT problem behind the answer, and `notes` are its caveats.
    """

    frustration_free: bool | None
    energy: Any
    lower_bound: Any
    state: State | None
    exact: bool
    notes: tuple[str, ...]
    instance: Instance
    result: Result
    _basis: Basis

    def degeneracy(self, time_limit: float | None = None) -> int:
        """The number of ground states of a frustration-free model."""
        if not self.frustration_free:
            raise UndecidedError("the degeneracy is known only for a frustration-free model")
        return count(self.instance, self._basis.backend, self.result.tolerance or DEFAULT_TOLERANCE, time_limit)

    def _headline(self) -> str:
        return {True: "frustration-free", False: "frustrated", None: "unknown"}[self.frustration_free]

    def _bound_text(self) -> str:
        if not self.exact:
            return f"{self.lower_bound:.12g}"
        exact = str(mpq(self.lower_bound.p, self.lower_bound.q) if self.lower_bound.is_Rational else self.lower_bound)
        return exact if self.lower_bound.is_Integer else f"{exact} (about {self.lower_bound.evalf(12)})"

    def __repr__(self) -> str:
        relation = {True: "", False: "above ", None: "at least "}[self.frustration_free]
        remarks = "".join(f"; {note}" for note in self.notes)
        kind = "exact" if self.exact else "approximate"
        return f"<GroundState: {self._headline()}, energy {relation}{self._bound_text()[:200]}, {kind}{remarks}>"

    def _repr_latex_(self) -> str:
        import sympy

        relation = {True: "=", False: r"\gt", None: r"\ge"}[self.frustration_free]
        rows = [text(f"{self._headline()}, ") + f"E_0 {relation} {sympy.latex(self.lower_bound)}"]
        return lines([*rows, *([] if self.state is None else [state_latex(self.state)]), *map(text, self.notes)])


@isolated
def basis_of(ground: GroundState) -> Basis:
    """The other modules read what a ground state rests on through this value."""
    return ground._basis


def ground_state(
    hamiltonian: Hamiltonian, backend: BackendLike = "auto", tolerance: float = DEFAULT_TOLERANCE
) -> GroundState:
    """Decide whether one state minimises every bond at once, and if so give it and its energy."""
    if not isinstance(hamiltonian, Hamiltonian):
        raise InputError(f"expected a Hamiltonian, not {type(hamiltonian).__name__}")
    terms = terms_of(hamiltonian)
    exact_backend = registry.resolve_backend(backend).field(FieldRequest((), not terms.exact, tolerance)).exact
    local = local_terms(terms, exact_backend)
    if not local.exact and (exact_backend or backend == "auto"):
        backend = "complex"
    result = solve(local.instance, backend, tolerance=tolerance)
    if local.exact:
        from qsat2.numbers.symbolic import to_sympy

        bound = to_sympy(local.lower_bound)
    else:
        value = mpq(approximate_entry(local.lower_bound, 55)[0])
        if abs(value) > sys.float_info.max:
            raise LimitError("the energy is beyond the range of doubles: rescale the Hamiltonian")
        bound = float(value)
    free = None if result.status == Status.UNKNOWN else result.status == Status.SAT
    notes = tuple(filter(None, [local.note, SHARING_NOTE if local.shared and free is False else None, result.reason]))
    return GroundState(
        free,
        bound if free else None,
        bound,
        result.state,
        local.exact,
        notes,
        local.instance,
        result,
        Basis(local.division, None, backend),
    )
