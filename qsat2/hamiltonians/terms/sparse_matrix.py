"""The whole matrix of a small Hamiltonian.

Strings that flip the same bits have their entries in the same places, one in each row, so they are summed as a vector.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from qsat2 import limits
from qsat2.errors import LimitError
from qsat2.hamiltonians.terms.sums_in_doubles import accurate, in_doubles
from qsat2.hamiltonians.terms.term_store import Terms

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# For X, Y and Z: whether it flips its bit, whether its sign depends on the row's bit, and its entry in row 0.
_ACTIONS = ((1, 0, 1), (1, 1, -1j), (0, 1, 1))


def whole_matrix(terms: Terms) -> csr_array:
    from scipy.sparse import csr_array

    n = terms.num_qubits
    if n > limits.SPARSE_QUBITS:
        raise LimitError(f"the whole matrix of {n:,} qubits is too large: the limit is {limits.SPARSE_QUBITS}")
    groups = _strings_by_flips(terms)
    is_real = not any(value.imag for strings in groups.values() for _, value in strings)
    rows, dtype = np.arange(2**n, dtype=np.int32), float if is_real else complex
    parities = np.ones(1, np.int8)
    for _ in range(n):
        parities = np.concatenate([parities, -parities])
    parts = []
    for flips, strings in groups.items():
        entries = np.zeros(2**n, dtype)
        for signs, value in strings:
            entries += (value.real if is_real else value) * parities[rows & signs].astype(float)
        kept = rows[entries != 0]
        parts.append((entries[kept], kept, kept ^ flips))
    values, first, second = map(np.concatenate, zip(*parts, strict=True))
    return csr_array((values, (first, second)), shape=(2**n, 2**n))


def _strings_by_flips(terms: Terms) -> dict[int, list[tuple[int, complex]]]:
    """For each string, the bits that it flips; the bits of a row that change its sign, and its entry in row 0."""
    model = accurate(in_doubles(terms), terms)
    groups: dict[int, list[tuple[int, complex]]] = defaultdict(list, {0: [(0, complex(model.constant))]})

    def add(value: complex, *factors: tuple[int, int]) -> None:
        flips = signs = 0
        for qubit, axis in factors:
            (flip, sign, entry), bit = _ACTIONS[axis], terms.num_qubits - 1 - qubit
            flips, signs, value = flips | flip << bit, signs | sign << bit, value * entry
        groups[flips].append((signs, value))

    for qubit, axis in np.argwhere(model.fields).tolist():
        add(complex(model.fields[qubit, axis]), (qubit, axis))
    for bond, a, b in np.argwhere(model.couplings).tolist():
        first, second = model.pairs[bond].tolist()
        add(complex(model.couplings[bond, a, b]), (first, a), (second, b))
    return groups
