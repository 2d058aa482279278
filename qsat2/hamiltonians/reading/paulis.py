"""Hamiltonians from sums of Pauli strings."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, excerpt, located
from qsat2.field import Entry
from qsat2.hamiltonians.terms.store import TermStore
from qsat2.instances.constraint import ROUNDING_SLACK, Vectors, require_hermitian
from qsat2.instances.qubits import checked_qubits, checked_size
from qsat2.numbers import expression as ex
from qsat2.numbers.convert import to_entry
from qsat2.results.observables import PAULI


class PauliTerm(NamedTuple):
    factors: tuple[tuple[int, str], ...]
    coefficient: Entry
    approximate: bool
    # Where it stands in a file, with ": " after it.
    place: str = ""

    @property
    def name(self) -> str:
        return f"{self.place}the term {excerpt('[' + ' '.join(f'{p}{q}' for q, p in self.factors) + ']')[1:-1]}"


def from_terms(terms: Iterable[PauliTerm], num_qubits: int | None) -> TermStore:
    """Equal strings are summed first, because only their sum has to be Hermitian and two-local."""
    summed: dict[Any, PauliTerm] = {}
    used, exact = 0, True
    for term in terms:
        with located(term.name):
            for qubit, _ in term.factors:
                used = max(used, checked_qubits(qubit, limits.QUBITS if num_qubits is None else num_qubits)[0] + 1)
            if len({qubit for qubit, _ in term.factors}) < len(term.factors):
                raise InputError("a qubit is repeated")
        factors = tuple(sorted(factor for factor in term.factors if factor[1] != "I"))
        earlier = summed.get(factors, term._replace(factors=factors, coefficient=ex.ZERO))
        summed[factors] = earlier._replace(coefficient=ex.add(earlier.coefficient, term.coefficient))
        exact &= not term.approximate

    store = TermStore(checked_size(used if num_qubits is None else num_qubits))
    store.exact = exact
    constants = (term.coefficient for term in summed.values() if ex.is_constant(term.coefficient))
    noise = 0 if exact else max((abs(ex.parts(c)[0]) for c in constants), default=0) * mpq(1, 2**48)
    for term in summed.values():
        with located(term.name):
            coefficient = _real(term.coefficient, noise, exact)
            if coefficient == 0:
                continue
            if len(term.factors) > 2:
                raise InputError(f"it acts on {len(term.factors)} qubits, and at most two are supported")
            if not term.factors:
                store.add_constant(coefficient)
                continue
            qubits, letters = zip(*term.factors, strict=True)
            store.add_one(qubits[0], (*qubits, -1)[1], store.number(_matrix(letters, coefficient)))
    return store


def _real(coefficient: Entry, noise: Any, exact: bool) -> Entry:
    if type(coefficient) is ex.Gaussian and not exact:
        real, imag = coefficient
        coefficient = real if abs(imag) <= max(noise, ROUNDING_SLACK * abs(real)) else coefficient
    if type(coefficient) is not mpq:
        try:
            require_hermitian(((coefficient,),), not exact)
        except InputError as error:
            raise (
                InputError("its coefficient is not real, so it is not Hermitian")
                if "Hermitian" in str(error)
                else error
            ) from None
    return coefficient


@lru_cache(maxsize=1024)
def _matrix(letters: tuple[str, ...], coefficient: Entry) -> Vectors:
    rows = reduce(np.kron, (PAULI[letter] for letter in letters)).tolist()
    return tuple(
        tuple(ex.multiply(coefficient, ex.gaussian(mpq(a.real), mpq(a.imag))) if a else ex.ZERO for a in row)
        for row in rows
    )


def _term(factors: Iterable[tuple[int, str]], coefficient: Any) -> PauliTerm:
    term = PauliTerm(tuple(factors), ex.ZERO, False)
    with located(term.name):
        return PauliTerm(term.factors, *to_entry(coefficient, {}))


def from_qiskit(op: Any) -> TermStore:
    if not (hasattr(op, "paulis") and hasattr(op, "coeffs")):
        raise InputError(f"expected a Qiskit SparsePauliOp, not {type(op).__name__}")
    terms = []
    # Column q of these arrays is qubit q, whereas Qiskit's labels put qubit 0 last.
    for x, z, phase, coefficient in zip(op.paulis.x, op.paulis.z, op.paulis.phase, op.coeffs, strict=True):
        factors = [(qubit, "IXZY"[int(x[qubit]) + 2 * int(z[qubit])]) for qubit in np.flatnonzero(x | z).tolist()]
        terms.append(_term(factors, coefficient * (1, -1j, -1, 1j)[phase] if phase else coefficient))
    return from_terms(terms, op.num_qubits)


def from_openfermion(op: Any, num_qubits: int | None) -> TermStore:
    terms = getattr(op, "terms", None)
    if not isinstance(terms, dict) or not set(getattr(op, "actions", "?")) <= set(PAULI):
        raise InputError(f"expected an OpenFermion QubitOperator, not {type(op).__name__}")
    return from_terms((_term(factors, coefficient) for factors, coefficient in terms.items()), num_qubits)
