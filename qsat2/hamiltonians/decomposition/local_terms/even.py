"""The decomposition as it was written, term by term: each qubit's own terms are shared evenly among its bonds."""

from __future__ import annotations

import numpy as np
from gmpy2 import mpq

from qsat2.errors import LimitError
from qsat2.field import Entry
from qsat2.graphs.buffers import Ints, Longs, int_array
from qsat2.hamiltonians.decomposition.local_terms.spectra import degree_note, exact_minima, rounded_lowest, shifted
from qsat2.hamiltonians.decomposition.record import Decomposition, LocalTerms
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.distinct_terms import times
from qsat2.hamiltonians.terms.pauli_basis import SHARES, coefficients_of
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums_in_doubles import to_double, to_doubles
from qsat2.hamiltonians.terms.term_store import Terms
from qsat2.instances.constraint import Constraint, Vectors, without_disguised_zeros
from qsat2.instances.instance import instance_of
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex


def local_terms(model: PauliModel, exact: bool) -> LocalTerms:
    terms, bonds = model.terms, model.bonds
    distinct_terms, pairs, lone = model.distinct_terms, bonds.pairs, bonds.lone
    own, at_site = distinct_terms.groups.kinds[: len(pairs)], np.full(terms.num_qubits, -1, np.int64)
    at_site[bonds.sites] = distinct_terms.groups.kinds[len(pairs) :]
    shares = np.where(at_site < 0, -1, at_site << 32 | bonds.degrees)
    none = np.full(len(lone), -1, np.int64)
    columns: list[Longs] = [
        np.concatenate(parts)
        for parts in ((own, at_site[lone]), (shares[pairs[:, 0]], none), (shares[pairs[:, 1]], none))
    ]
    kinds, firsts = number_columns(*columns)
    parts = distinct_terms.matrices()
    matrices = [
        _summed(parts[summands], *(None if share < 0 else (parts[share >> 32], share & 0xFFFFFFFF) for share in ends))
        for summands, *ends in zip(*(column[firsts].tolist() for column in columns), strict=True)
    ]

    note = None
    if exact:
        try:
            spectra = [
                (value, shifted(rows, value)) for rows, value in zip(matrices, exact_minima(matrices), strict=True)
            ]
        except LimitError:
            exact, note = False, degree_note()
    if not exact:
        spectra = list(map(rounded_lowest, matrices))
    listed = [Constraint("projector", without_disguised_zeros(rows), not exact) for _, rows in spectra]
    qubits = model.rows
    instance = instance_of(Table(terms.num_qubits, qubits, int_array(kinds), listed=tuple(listed)))
    minima = (ex.multiply(mpq(uses), spectra[kind][0]) for kind, uses in enumerate(np.bincount(kinds).tolist()))
    decomposition = _decomposition(terms, qubits, kinds, matrices, [lowest for lowest, _ in spectra], exact)
    return LocalTerms(instance, decomposition, ex.add(terms.constant, *minima), note)


def _decomposition(
    terms: Terms, qubits: Ints, kinds: Ints, matrices: list[Vectors], lowest: list[Entry], exact: bool
) -> Decomposition:
    rows = list(map(coefficients_of, matrices))
    shares = tuple(tuple(row[k] for k in SHARES) for row in rows)
    minima = tuple(ex.add(value, ex.negate(row[0])) for value, row in zip(lowest, rows, strict=True))
    traces = (times(mpq(uses), row[0]) for uses, row in zip(np.bincount(kinds).tolist(), rows, strict=True))
    constant, owners = ex.add(terms.constant, *traces), np.arange(len(kinds), dtype=np.int32)
    if exact:
        return Decomposition(terms.num_qubits, qubits, kinds, shares, minima, constant, True, owners)
    rounded = to_doubles(a for row in shares for a in row).reshape(-1, 6)
    return Decomposition(
        terms.num_qubits, qubits, kinds, rounded, to_doubles(minima), to_double(constant), False, owners
    )


def _summed(terms: list[Vectors], *shares: tuple[list[Vectors], int] | None) -> Vectors:
    """A bond's own terms, plus each end's one-qubit terms divided by that qubit's number of bonds."""

    def entry(r: int, c: int) -> Entry:
        parts = [term[r][c] for term in terms]
        for side, share in enumerate(shares):
            own, other = 1 - side, side
            if share is not None and r >> other & 1 == c >> other & 1:
                values = (term[r >> own & 1][c >> own & 1] for term in share[0])
                parts.append(ex.multiply(mpq(1, share[1]), ex.add(*values)))
        return ex.add(*parts)

    size = len(terms[0])
    return tuple(tuple(entry(r, c) for c in range(size)) for r in range(size))
