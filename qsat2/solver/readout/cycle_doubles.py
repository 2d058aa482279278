"""Doubles for the eigenvectors of many short cycles, without adjoining the square root that each one needs.

A cycle's matrix has the eigenvectors (h + r, c) or (b, r - h), where r^2 = h^2 + b c. So an eigenvector is a few
columns over the input's field, with one more for the discriminant. Those are exact, and only r is taken in doubles.
Of the two formulas, one does not cancel. The sign of r is that which `linear.eigenvectors` puts first.
"""

from __future__ import annotations

import numpy as np

from qsat2.field import SMALL_BITS
from qsat2.graphs.buffers import Bools, Complexes, Indices, Ints, int_array
from qsat2.solver.core.assignment import SHORT_CYCLE, Assignment
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.lazy.walk_matrix import taken, walk_matrices

# A bound on the sine of the error, from a dozen roundings.
EIGENVECTOR_ERROR = 2.0**-48
# Relative gaps between the eigenvalues' sizes that `outweighs` surely takes for a tie, and surely does not.
_TIE, _NO_TIE = 2.0**-44, 2.0**-30
_BLOCK = 2**12


def irrational_eigenvectors(solution: Assignment) -> tuple[Indices, Complexes]:
    """Some roots whose cycles are not resolved, and a unit vector for each."""
    states, numbers = solution.states, dict[bytes, int]()
    short = {root: arcs for root, arcs in solution.cycles.items() if len(arcs) <= SHORT_CYCLE}
    kinds = int_array([numbers.setdefault(arcs.tobytes(), len(numbers)) for arcs in short.values()])
    if len(numbers) < WIDE or not states.in_bulk or states.problem.field is states.field:
        return np.arange(0), np.zeros((0, 2), complex)
    cycles = [np.frombuffer(key, np.int32) for key in numbers]
    blocks = [_eigenvectors(states, cycles[start : start + _BLOCK]) for start in range(0, len(cycles), _BLOCK)]
    found, rows = map(np.concatenate, zip(*blocks, strict=True))
    return int_array(list(short))[found[kinds]], rows[kinds[found[kinds]]]


def _eigenvectors(states: StatePool, cycles: list[Ints]) -> tuple[Bools, Complexes]:
    field, f = states.problem.field, states.problem.field.arrays
    found, rows = np.zeros(len(cycles), bool), np.zeros((len(cycles), 2), complex)
    m = walk_matrices(states.problem, np.concatenate(cycles), int_array(list(map(len, cycles))))
    # Within the range of doubles, and scaled as a single one is: in a tie, that decides the sign of the root.
    places = np.flatnonzero(np.maximum.reduce(list(map(f.bits, m))) <= SMALL_BITS)
    m = f.to_columns(list(map(states.field.rescale, f.to_vectors(taken(m, places)))), 4)
    trace, h, b, c = f.add(m[0], m[3]), f.sub(m[0], m[3]), f.add(m[1], m[1]), f.add(m[2], m[2])
    discriminant = f.add(f.mul(h, h), f.mul(b, c))
    irrational = np.array([field.exact_sqrt(a) is None for a in f.unpack(discriminant)], bool)
    is_real = f.is_zero(f.sub(discriminant, f.conj(discriminant)))
    trace, h, b, c, square = map(f.to_numpy, (trace, h, b, c, discriminant))
    # Where coordinates cancel, a short element can still be tiny.
    usable = irrational & (np.abs(square) > 1e-200) & (np.abs(square) < 1e200)
    square = np.where(usable, np.where(is_real, square.real + 0j, square), 1)
    root = np.sqrt(square)
    plus, minus = np.abs(trace + root), np.abs(trace - root)
    gap = np.abs(plus - minus) / (plus + minus)
    is_principal = is_real | (square.real > 0) | (np.abs(square.imag) > _NO_TIE * np.abs(square))
    found[places] = usable & ((gap > _NO_TIE) | ((gap < _TIE) & is_principal))
    root = np.where((gap > _NO_TIE) & (minus > plus), -root, root)
    vectors = np.where(np.abs(h + root) >= np.abs(root - h), [h + root, c], [b, root - h])
    rows[places] = (vectors / np.hypot(*np.abs(vectors))).T
    return found, rows
