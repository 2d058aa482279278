"""From a Hamiltonian to an instance: sum the terms of each bond, and keep its lowest eigenspace."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import LimitError
from qsat2.field import Entry
from qsat2.graphs.buffers import int_array
from qsat2.hamiltonians.spectra import exact_lowest, number_field, rounded_lowest, shifted
from qsat2.instances.constraint import Constraint, Vectors, without_disguised_zeros
from qsat2.instances.instance import Instance, instance_of
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex

if TYPE_CHECKING:
    from qsat2.hamiltonians.hamiltonian import Hamiltonian


class LocalTerms(NamedTuple):
    instance: Instance
    lower_bound: Entry
    exact: bool
    # Whether one-qubit terms were shared among bonds, and why floats were used for exact input.
    shared: bool
    note: str | None


def local_terms(hamiltonian: Hamiltonian, exact: bool) -> LocalTerms:
    bonds, sites = hamiltonian._bonds, hamiltonian._sites
    pairs = np.array(list(bonds), np.int32).reshape(-1, 2)
    degree = np.bincount(pairs.ravel(), minlength=hamiltonian.num_qubits).tolist() if sites else []
    # Each share is numbered once: a hub's would otherwise be hashed again for every bond.
    distinct: dict[Any, int] = {}
    shares = {q: distinct.setdefault((terms, degree[q]), len(distinct)) for q, terms in sites.items() if degree[q]}
    share_of = {number: share for share, number in distinct.items()}
    lone = [qubit for qubit in sites if qubit not in shares]

    recipes: dict[Any, int] = {}
    kinds = [recipes.setdefault((terms, shares.get(u), shares.get(v)), len(recipes)) for (u, v), terms in bonds.items()]
    kinds += [recipes.setdefault((sites[qubit], None, None), len(recipes)) for qubit in lone]
    matrices = [_summed(hamiltonian._matrices, terms, share_of.get(u), share_of.get(v)) for terms, u, v in recipes]

    note = None
    if exact:
        try:
            spectra = _exact_spectra(matrices)
        except LimitError:
            exact = False
            note = f"the local eigenvalues need a degree above {limits.HAMILTONIAN_DEGREE}, so floats were used"
    if not exact:
        spectra = [rounded_lowest(matrix, noisy=not hamiltonian._exact) for matrix in matrices]
    listed = [Constraint("projector", without_disguised_zeros(rows), not exact) for _, rows in spectra]
    qubits = np.concatenate([pairs, int_array([(qubit, -1) for qubit in lone]).reshape(-1, 2)])
    instance = instance_of(Table(hamiltonian.num_qubits, qubits, int_array(kinds), listed=tuple(listed)))
    minima = (ex.multiply(mpq(times), spectra[kind][0]) for kind, times in Counter(kinds).items())
    return LocalTerms(instance, ex.add(hamiltonian._constant, *minima), exact, bool(shares), note)


def _summed(matrices: list[Vectors], terms: tuple[int, ...], *shares: tuple[tuple[int, ...], int] | None) -> Vectors:
    """A bond's own terms, plus each end's one-qubit terms divided by that qubit's number of bonds."""

    def entry(r: int, c: int) -> Entry:
        parts = [matrices[term][r][c] for term in terms]
        for side, share in enumerate(shares):
            own, other = 1 - side, side
            if share is not None and r >> other & 1 == c >> other & 1:
                values = (matrices[term][r >> own & 1][c >> own & 1] for term in share[0])
                parts.append(ex.multiply(mpq(1, share[1]), ex.add(*values)))
        return ex.add(*parts)

    size = len(matrices[terms[0]])
    return tuple(tuple(entry(r, c) for c in range(size)) for r in range(size))


def _exact_spectra(matrices: list[Vectors]) -> list[tuple[Entry, Vectors]]:
    spectra = []
    generators: dict[Entry, None] = {}
    checked = 0
    for index, matrix in enumerate(matrices, 1):
        lowest = exact_lowest(matrix)
        spectra.append((lowest, shifted(matrix, lowest)))
        generators |= dict.fromkeys(ex.generators(entry for row in spectra[-1][1] for entry in row))
        # Looking at the degree as the list doubles gives up early on many unrelated eigenvalues.
        if len(generators) > (checked if index == len(matrices) else 2 * checked):
            number_field(generators)
            checked = len(generators)
    return spectra
