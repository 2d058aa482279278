"""Two-qubit matrices as the 16 real coefficients of Pauli strings. String `4a + b` is letters `a`, `b` of IXYZ."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.hamiltonians.terms.quick_arithmetic import sum_of, times
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex

Coefficients: TypeAlias = tuple[Entry, ...]

LETTERS: Complexes = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
STRINGS: Complexes = np.array([np.kron(a, b) for a in LETTERS for b in LETTERS])
# The strings that act on the first qubit alone, on the second alone, on either, and on both.
FIRST, SECOND = [4, 8, 12], [1, 2, 3]
SHARES = FIRST + SECOND
BOTH = [4 * a + b for a in (1, 2, 3) for b in (1, 2, 3)]
# Each string with its qubits exchanged.
SWAPPED = [4 * b + a for a in range(4) for b in range(4)]


def _nonzero_cells(matrix: Complexes) -> list[tuple[int, int, Entry]]:
    rows = enumerate(matrix.tolist())
    return [(r, c, ex.gaussian(mpq(a.real), mpq(a.imag))) for r, row in rows for c, a in enumerate(row) if a]


# For each size of matrix: each string that it can hold, and that string's entries.
_CELLS = {
    2: {4 * a: _nonzero_cells(letter) for a, letter in enumerate(LETTERS)},
    4: dict(enumerate(map(_nonzero_cells, STRINGS))),
}


def coefficients_of(rows: Vectors) -> Coefficients:
    """Of a Hermitian matrix. A 2x2 one acts on the first qubit."""
    found, weight = [ex.ZERO] * 16, mpq(1, len(rows))
    for string, cells in _CELLS[len(rows)].items():
        if parts := [ex.multiply(weight, a, rows[c][r]) for r, c, a in cells if rows[c][r]]:
            found[string] = ex.add(*parts)
    return tuple(found)


def matrix_of(coefficients: Coefficients, size: int = 4) -> Vectors:
    parts: list[list[list[Entry]]] = [[[] for _ in range(size)] for _ in range(size)]
    for string, cells in _CELLS[size].items():
        for r, c, a in cells if coefficients[string] else ():
            parts[r][c].append(times(a, coefficients[string]))
    return tuple(tuple([sum_of(cell) if cell else ex.ZERO for cell in row]) for row in parts)


def local_matrix(identity: Entry, shares: Sequence[Entry], couplings: Sequence[Entry], size: int = 4) -> Vectors:
    """From the coefficients of the identity, of the `SHARES` and of the strings on `BOTH` qubits."""
    given = dict(zip([0, *SHARES, *BOTH], (identity, *shares, *couplings), strict=True))
    return matrix_of(tuple(map(given.__getitem__, range(16))), size)


@lru_cache(maxsize=32)
def string_matrix(string: int, size: int) -> Vectors:
    return matrix_of(tuple(ex.ONE if other == string else ex.ZERO for other in range(16)), size)


def expansions_of(matrices: Complexes | Floats) -> Floats:
    """Rows of 16 doubles, for the Hermitian parts of 2x2 or 4x4 matrices."""
    size = matrices.shape[-1]
    basis = np.zeros((16, size * size), complex)
    basis[:: 16 // size**2] = (STRINGS if size == 4 else LETTERS).reshape(size * size, -1) / size
    flat = np.ascontiguousarray(matrices).reshape(-1, size * size)
    weights = basis.view(float) if flat.dtype.kind == "c" else basis.real
    return np.asarray(weights @ flat.view(float).T).T


@lru_cache(maxsize=16)
def pauli_action(num_qubits: int) -> tuple[Indices, Complexes]:
    """Pauli `a` of XYZ on qubit `q` takes basis state `s` to `s ^ flips[q, a]`, times `phases[q, a, s]`."""
    bits = 1 << np.arange(num_qubits)[:, None]
    signs = np.where(np.arange(2**num_qubits) & bits, -1, 1)
    return bits * [1, 1, 0], np.stack([np.ones_like(signs), 1j * signs, signs], axis=1)
