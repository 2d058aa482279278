"""From exact shares to an instance, where every local term is diagonal.

The eigenvalues are then the four diagonal entries, and need no number field. The constraint only says which of them
are the lowest, so there are at most 15 different ones on bonds with the same axes.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

import numpy as np

from qsat2.formats.text import without_collection
from qsat2.graphs.buffers import int_array
from qsat2.hamiltonians.decomposition.local_terms.real_numbers import Real, entry_of, real_of
from qsat2.hamiltonians.decomposition.local_terms.spectra import listed_matrix
from qsat2.hamiltonians.decomposition.record import Decomposition, LocalTerms
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.pauli_basis import LETTERS
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.quick_arithmetic import sum_in_pairs
from qsat2.hamiltonians.terms.sums import NO_FIELD, Listed, numbered
from qsat2.instances.constraint import Constraint
from qsat2.instances.instance import instance_of
from qsat2.instances.table import Table


@without_collection()
def diagonal_terms(model: PauliModel, shares: Listed, along_axes: Sequence[tuple[Real, Real]]) -> LocalTerms:
    sums, lone = model.sums, model.sums.fields.kinds[model.bonds.lone]
    columns = (
        np.append(sums.couplings.kinds, np.full(len(lone), -1)),
        np.append(shares.kinds, lone),
        np.append(model.bond_axes, 3 * model.axes[model.bonds.lone]),
    )
    kinds, firsts = number_columns(*columns)
    couplings = list(map(real_of, sums.couplings.at(model.bond_axes)))
    rows, minima, excited = [], [], []
    for coupling, share, axes in zip(*(column[firsts].tolist() for column in columns), strict=True):
        if coupling >= 0:
            rows.append(shares.rows[share])
            zz, (a, b) = couplings[coupling], along_axes[share]
            # The fields on the second qubit while the first is up, and while it is down.
            up, down = b + zz, b - zz
            levels = [a + up, a - up, down - a, -(down + a)]
        else:
            rows.append(sums.fields.rows[share] + NO_FIELD)
            levels = [field := real_of(rows[-1][axes // 3]), -field]
        minima.append(lowest := min(levels))
        excited.append((axes, tuple([lowest < level for level in levels])))
    chosen, patterns = numbered(excited)
    size, listed = model.terms.num_qubits, tuple(_projector(*pattern) for pattern in patterns)
    instance = instance_of(Table(size, model.rows, int_array(chosen[kinds]), listed=listed))
    parts = [lowest * uses for lowest, uses in zip(minima, np.bincount(kinds).tolist(), strict=True)]
    bound = entry_of(sum_in_pairs([real_of(sums.constant), *parts], operator.add))
    owners, entries = np.arange(len(kinds), dtype=np.int32), tuple(map(entry_of, minima))
    decomposition = Decomposition(size, model.rows, kinds, tuple(rows), entries, sums.constant, True, owners)
    return LocalTerms(instance, decomposition, bound, None)


def _projector(axes: int, excited: tuple[bool, ...]) -> Constraint:
    """The projector on the `excited` basis states, of one qubit or two."""
    first, second = ([np.eye(2) + sign * LETTERS[1 + axis] for sign in (1, -1)] for axis in divmod(axes, 3))
    states = np.array(first if len(excited) == 2 else [np.kron(a, b) for a in first for b in second])
    total = states[list(excited)].sum(axis=0)
    return Constraint("projector", listed_matrix(total / len(excited)))
