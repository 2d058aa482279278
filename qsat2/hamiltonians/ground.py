"""`ground_state`: the ground energy and a ground state, where the model is frustration-free."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gmpy2 import mpq

from qsat2 import limits
from qsat2.display.latex import lines, state_latex, text
from qsat2.errors import InputError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike, Entry
from qsat2.formats.file_kinds import Document, given_text, read_document
from qsat2.formats.files import PathName, write_text
from qsat2.hamiltonians.decomposition.conclusion import Justification, Verdict, verdict_on
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.ground_json import StoredGround, ground_chunks, parse_ground
from qsat2.hamiltonians.ground_space import answered, remember_model
from qsat2.hamiltonians.hamiltonian import Hamiltonian, as_hamiltonian, terms_of
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.instance import Instance, check_tolerance
from qsat2.numbers.aliases import OperatorLike
from qsat2.numbers.isolation import isolated
from qsat2.results.result import Result
from qsat2.results.state import State
from qsat2.solution_space.averaging.averages import average
from qsat2.solution_space.dimension import count
from qsat2.solution_space.enumeration.basis import solutions
from qsat2.solution_space.enumeration.one_magnon import EntangledState

SHARINGS = ("best", "even")


@dataclass(frozen=True, eq=False, repr=False)
class GroundState:
    """What `ground_state` found. Energies are SymPy numbers if `exact`, and floats if not.

    Attributes:
        frustration_free: True if some decomposition of H into terms on its bonds has a state that minimises them all,
            False if none has, and None if neither was shown. With `sharing="even"`, it is about that one.
        energy: If frustration-free, the ground energy.
        lower_bound: The sum of the lowest eigenvalues of the terms, in the decomposition that was used.
        state: If frustration-free, a ground state.
        exact: Whether the answer is free of rounding.
        notes: Its caveats, such as why floats were used or why there is no verdict.
        instance: The quantum 2-SAT instance of that decomposition: each bond must lie in its term's lowest eigenspace.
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
    _justification: Justification
    _labels: Sequence[Hashable] | None = None

    @property
    def labels(self) -> Sequence[Hashable]:
        """Those of the Hamiltonian: what its source calls each qubit. They are not stored in JSON."""
        return range(self.instance.num_qubits) if self._labels is None else self._labels

    def degeneracy(self, time_limit: float | None = None) -> int:
        """Count the ground states of a frustration-free model.

        Args:
            time_limit: Seconds after which to give up.

        Returns:
            The dimension of the ground space.

        Raises:
            UndecidedError: The model is not known to be frustration-free, time ran out, or rounding leaves a doubt.
        """
        return answered(self, _verdict_of(self), "the degeneracy", time_limit, partial(count, time_limit=time_limit))

    def states(self) -> Iterator[State | EntangledState]:
        """A basis of the ground space of a frustration-free model.

        Returns:
            An iterator over `degeneracy()` independent states, as `solutions` gives them.

        Raises:
            UndecidedError: The model is not known to be frustration-free, or rounding leaves a doubt.
        """
        return answered(self, _verdict_of(self), "the ground space", None, solutions)

    def average(self, pauli: str | Mapping[int, str], time_limit: float | None = None) -> float:
        """The value at zero temperature of a product of Pauli matrices, in a frustration-free model.

        Args:
            pauli: "X0 Z3", or {0: "X", 3: "Z"}, or "XIIZ" with qubit 0 on the left.
            time_limit: Seconds after which to give up.

        Returns:
            Its expectation value in the even mixture of all ground states.

        Raises:
            UndecidedError: The model is not known to be frustration-free, or for the reasons of `qsat2.average`.
        """
        return answered(
            self,
            _verdict_of(self),
            "the ground space",
            time_limit,
            lambda instance, backend, tolerance: average(instance, pauli, backend, tolerance, time_limit),
        )

    def to_json(self, only: Iterable[int] | None = None, max_bytes: int | None = limits.OUTPUT_BYTES) -> str:
        """All that `verify` needs beside the Hamiltonian, as JSON.

        Args:
            only: Give just the factors of these qubits. Such a ground state does not verify.
            max_bytes: Refuse a state whose estimated size is above this. None for no limit.

        Returns:
            JSON text.
        """
        return "".join(ground_chunks(stored_form(self), only, max_bytes))

    def write(
        self, path: PathName, only: Iterable[int] | None = None, max_bytes: int | None = limits.OUTPUT_BYTES
    ) -> None:
        """Write the JSON to a file, whole or not at all.

        Args:
            path: Its name, or "-" for standard output. It is compressed if the name ends in .gz, .xz or .bz2.
            only: As for `to_json`.
            max_bytes: As for `to_json`.
        """
        write_text(path, ground_chunks(stored_form(self), only, max_bytes))

    @classmethod
    def from_json(cls, text: str | bytes) -> GroundState:
        """Read a ground state from text.

        Args:
            text: What `to_json` gave.

        Returns:
            What the text claims. Only `verify` says whether that is right.
        """
        with given_text(text, "<ground state>", "JSON text", "qsat2.GroundState.read") as document:
            return ground_from(document)

    @classmethod
    def read(cls, path: PathName) -> GroundState:
        """Read a ground state from a file.

        Args:
            path: Its name, or "-" for standard input.

        Returns:
            What the file claims. Only `verify` says whether that is right.
        """
        return ground_from(read_document(path))

    def __repr__(self) -> str:
        relation = {True: "", False: "above ", None: "at least "}[self.frustration_free]
        remarks = "".join(f"; {note}" for note in self.notes)
        kind = "exact" if self.exact else "approximate"
        return f"<GroundState: {headline(self)}, energy {relation}{bound_text(self)[:200]}, {kind}{remarks}>"

    def _repr_latex_(self) -> str:
        import sympy

        relation = {True: "=", False: r"\gt", None: r"\ge"}[self.frustration_free]
        rows = [text(f"{headline(self)}, ") + f"E_0 {relation} {sympy.latex(self.lower_bound)}"]
        return lines(
            [*rows, *([] if self.state is None else [state_latex(self.state, self.labels)]), *map(text, self.notes)]
        )


def note_verified(ground: GroundState, terms: Terms, tolerance: float | None) -> None:
    remember_model(ground, _verdict_of(ground), terms, tolerance)


def justification_of(ground: GroundState) -> Justification:
    """The other modules read what a ground state rests on through this value."""
    return ground._justification  # noqa: SLF001


def _verdict_of(ground: GroundState) -> Verdict:
    return Verdict(ground.frustration_free, ground.notes, ground.instance, ground.result, justification_of(ground))


def headline(ground: GroundState) -> str:
    return _verdict_of(ground).headline


def bound_text(ground: GroundState) -> str:
    bound = ground.lower_bound
    if not ground.exact:
        return f"{bound:.12g}"
    exact = str(mpq(bound.p, bound.q) if bound.is_Rational else bound)
    return exact if bound.is_Integer else f"{exact} (about {bound.evalf(12)})"


def stored_form(ground: GroundState) -> StoredGround:
    decomposition, evidence, _, bound, remarks = justification_of(ground)
    free = ground.frustration_free
    return StoredGround(
        free,
        bound if free else None,
        bound,
        ground.notes,
        remarks,
        decomposition,
        evidence,
        ground.instance,
        ground.result,
    )


@isolated
def ground_from(document: Document) -> GroundState:
    stored = parse_ground(document)
    exact = stored.decomposition.exact
    justification = Justification(
        stored.decomposition, stored.evidence, "auto" if exact else "complex", stored.lower_bound, stored.remarks
    )
    verdict = Verdict(stored.frustration_free, stored.notes, stored.instance, stored.result, justification)
    # The file's own energy is kept, for `verify` to check.
    return replace(_presented(verdict), energy=None if stored.energy is None else _number(stored.energy, exact))


@isolated
def ground_state(
    hamiltonian: Hamiltonian | OperatorLike,
    backend: BackendLike = "auto",
    tolerance: float = DEFAULT_TOLERANCE,
    sharing: str = "best",
    time_limit: float | None = None,
) -> GroundState:
    """Decide whether one state minimises every bond at once, and if so give it and its energy.

    A qubit's field can be divided among its bonds in many ways, and the answer depends on the decomposition. By default
    all of them are considered, so that it depends on the Hamiltonian alone. docs/hamiltonians.md gives the method.

    Args:
        hamiltonian: A `Hamiltonian`, or whatever its `from_operator` takes.
        backend: The arithmetic, as for `solve`. "auto" is exact unless the Hamiltonian has a float or a decimal.
        tolerance: In floats, how large a residual counts as zero.
        sharing: "best" looks for a decomposition that is frustration-free. "even" tries only the one of `to_instance`.
        time_limit: Seconds after which the search for a decomposition ends, and the verdict is None.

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
    hamiltonian = as_hamiltonian(hamiltonian)
    terms, progress = terms_of(hamiltonian), SearchProgress(time_limit)
    if sharing not in SHARINGS:
        raise InputError(f"unknown sharing {sharing!r}; choose from {', '.join(SHARINGS)}")
    check_tolerance(tolerance)
    return _presented(verdict_on(terms, backend, tolerance, sharing == "best", progress), hamiltonian.labels)


def _presented(verdict: Verdict, labels: Sequence[Hashable] | None = None) -> GroundState:
    free, notes, instance, result, justification = verdict
    exact = justification.decomposition.exact
    bound = _number(justification.lower_bound, exact)
    energy, state = (bound, result.state) if free else (None, None)
    return GroundState(free, energy, bound, state, exact, notes, instance, result, justification, labels)


def _number(value: Entry | float, exact: bool) -> Any:
    if not exact:
        return value
    from qsat2.conversion.symbolic import to_sympy

    return to_sympy(value)
