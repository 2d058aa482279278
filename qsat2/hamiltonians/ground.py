"""`ground_state`: the ground energy and a ground state, where the model is frustration-free."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from gmpy2 import mpq

from qsat2 import registry
from qsat2.counting.dimension import count
from qsat2.display.latex import lines, state_latex, text
from qsat2.errors import InputError, UndecidedError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike, Entry, FieldRequest
from qsat2.hamiltonians.division.meter import Meter
from qsat2.hamiltonians.division.network import Network
from qsat2.hamiltonians.division.record import Division, Evidence
from qsat2.hamiltonians.division.search import Search
from qsat2.hamiltonians.hamiltonian import Hamiltonian, as_hamiltonian, terms_of
from qsat2.hamiltonians.terms.doubles import to_double
from qsat2.instances.instance import Instance, check_instance
from qsat2.numbers.ambient import isolated
from qsat2.results.result import Result, Status
from qsat2.results.state import State

SHARINGS = ("best", "even")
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
    """What `ground_state` found. Energies are SymPy numbers if `exact`, and floats if not.

    Attributes:
        frustration_free: True if some division of H into terms on its bonds has a state that minimises them all, False
            if none has, and None if neither was shown. With `sharing="even"`, it is about that one division.
        energy: If frustration-free, the ground energy.
        lower_bound: The sum of the lowest eigenvalues of the terms, in the division that was used.
        state: If frustration-free, a ground state.
        exact: Whether the answer is free of rounding.
        notes: Its caveats, such as why floats were used or why there is no verdict.
        instance: The quantum 2-SAT instance of that division: each bond must lie in its term's lowest eigenspace.
        result: What `solve` found for that instance.

    Example:
        >>> h = qsat2.Hamiltonian(3)
        >>> h.add_bonds([(0, 1), (1, 2), (2, 0)], "ZZ")
        >>> qsat2.ground_state(h)
        <GroundState: frustrated on its bonds, energy above -3, exact>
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
        """Count the ground states of a frustration-free model.

        Args:
            time_limit: Seconds after which to give up.

        Returns:
            The dimension of the ground space.

        Raises:
            UndecidedError: The model is not known to be frustration-free, time ran out, or rounding leaves a doubt.
        """
        if not self.frustration_free:
            raise UndecidedError("the degeneracy is known only for a frustration-free model")
        return count(self.instance, self._basis.backend, self.result.tolerance or DEFAULT_TOLERANCE, time_limit)

    def _headline(self) -> str:
        frustrated = "frustrated" if self._basis.evidence is None else "frustrated on its bonds"
        return {True: "frustration-free", False: frustrated, None: "unknown"}[self.frustration_free]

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


def basis_of(ground: GroundState) -> Basis:
    """The other modules read what a ground state rests on through this value."""
    return ground._basis


@isolated
def ground_state(
    hamiltonian: Hamiltonian | object,
    backend: BackendLike = "auto",
    tolerance: float = DEFAULT_TOLERANCE,
    sharing: str = "best",
    time_limit: float | None = None,
) -> GroundState:
    """Decide whether one state minimises every bond at once, and if so give it and its energy.

    A qubit's field can be divided among its bonds in many ways, and the answer depends on the division. By default
    all of them are considered, so that it depends on the Hamiltonian alone. docs/hamiltonians.md gives the method.

    Args:
        hamiltonian: A `Hamiltonian`, or an operator of Qiskit or OpenFermion.
        backend: The arithmetic, as for `solve`. "auto" is exact unless the Hamiltonian has a float or a decimal.
        tolerance: In floats, how large a residual counts as zero.
        sharing: "best" looks for a division that is frustration-free. "even" tries only the one of `to_instance`.
        time_limit: Seconds after which the search for a division ends, and the verdict is None.

    Returns:
        A `GroundState`.

    Example:
        A chain whose end fields hold a kink, which can sit anywhere:

        >>> h = qsat2.Hamiltonian(4)
        >>> h.add_bonds([(0, 1), (1, 2), (2, 3)], "-XX - YY - 5/4 ZZ")
        >>> h.add_fields([0, 3], "Z", ["-3/4", "3/4"])
        >>> ground = qsat2.ground_state(h)
        >>> ground.frustration_free, ground.energy, ground.degeneracy()
        (True, -15/4, 5)
        >>> qsat2.ground_state(h, sharing="even").frustration_free
        False
    """
    terms, meter = terms_of(as_hamiltonian(hamiltonian)), Meter(time_limit)
    if sharing not in SHARINGS:
        raise InputError(f"unknown sharing {sharing!r}; choose from {', '.join(SHARINGS)}")
    check_instance(Instance(0), tolerance)
    exact = registry.resolve_backend(backend).field(FieldRequest((), not terms.exact, tolerance)).exact
    network = Network(terms, exact)
    search = Search(network, backend, exact, tolerance)
    local, result, used, evidence, reason = search.best(meter) if sharing == "best" else search.evenly()
    refuted = evidence is not None or (sharing == "even" and result.status == Status.UNSAT)
    free = True if result.status == Status.SAT else False if refuted else None
    shared = sharing == "even" and len(network.bonds.lone) < len(network.bonds.sites)
    notes = local.note, SHARING_NOTE if shared and refuted else None, reason, None if refuted else result.reason
    bound = _number(local.lower_bound, local.division.exact)
    return GroundState(
        free,
        bound if free else None,
        bound,
        result.state,
        local.division.exact,
        tuple(filter(None, notes)),
        local.instance,
        result,
        Basis(local.division, evidence, used),
    )


def _number(value: Entry, exact: bool) -> Any:
    if not exact:
        return to_double(value)
    from qsat2.numbers.symbolic import to_sympy

    return to_sympy(value)
