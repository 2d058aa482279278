"""Maximising a sum of lowest eigenvalues, a semidefinite programme, by Clarabel: for energy bounds and for scans.

A block's lowest eigenvalue is the largest t for which the block less t is positive semidefinite. Clarabel's cones are
real, so a complex matrix A + iB enters as [[A, -B], [B, A]], which has the same eigenvalues. The answers are only
proposals: the bounds are proved afterwards.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.runtime.deadline import Deadline
from qsat2.runtime.interrupts import interruptibly

if TYPE_CHECKING:
    from scipy.sparse import csr_array, sparray

# With these Clarabel gives its last iterate, which is a fair proposal even if it has not converged. With any other, it
# gives a certificate of infeasibility in the same arrays, or nothing.
_ENDS_AT_A_POINT = frozenset(
    {"Solved", "AlmostSolved", "CallbackTerminated", "MaxIterations", "InsufficientProgress", "NumericalError"}
)


class Blocks(NamedTuple):
    """Hermitian matrices of one size: number `c` is `constants[c]`, plus `(placement @ x)[c * k + j] * basis[j]` for
    each of the k matrices of `basis`."""

    constants: Complexes
    basis: Complexes
    placement: csr_array
    weights: Floats


class Optimum(NamedTuple):
    """`densities` is the dual solution: for each `Blocks`, a matrix of trace near 1 for each block."""

    x: Floats
    minima: list[Floats]
    densities: list[Complexes]
    multipliers: Floats


def maximise_minima(
    families: Sequence[Blocks],
    equations: sparray,
    targets: Floats,
    deadline: Deadline,
    on_step: Callable[[float], None] = lambda gap: None,
    accuracy: float = 1e-9,
) -> Optimum | None:
    """Maximise the weighted sum of the blocks' lowest eigenvalues, over x with `equations @ x == targets`.

    Scale the numbers to about 1 first. At the deadline the answer is the best so far. It is None if Clarabel has no
    point to offer. `on_step` hears the relative gap now and then.
    A family whose matrices are all real gets cones of half the size.
    """
    import clarabel
    from scipy import sparse

    num_minima, width = sum(len(family.weights) for family in families), equations.shape[1]
    rows, right = [sparse.hstack([equations, sparse.coo_array((len(targets), num_minima))])], [targets]
    cones, start = [clarabel.ZeroConeT(len(targets))], 0
    for family in families:
        count, size = family.constants.shape[:2]
        real = _is_real(family)
        each = sparse.eye_array(count, format="csr")
        shares = sparse.kron(each, sparse.csr_array(_packed(family.basis, real).T), "csr") @ family.placement
        identity = sparse.csr_array(_packed(np.eye(size, dtype=complex)[None], real).T)
        rows.append(
            sparse.hstack([-shares, sparse.kron(sparse.eye_array(count, num_minima, k=start), identity, "csr")])
        )
        right.append(_packed(family.constants, real).ravel())
        cones += [clarabel.PSDTriangleConeT(size if real else 2 * size)] * count
        start += count
    weights = np.concatenate([family.weights for family in families])

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.chordal_decomposition_enable, settings.max_threads = False, False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = accuracy
    costs, matrix = np.concatenate([np.zeros(width), -weights]), sparse.vstack(rows, "csc")
    problem = sparse.csc_array((len(costs), len(costs))), costs, matrix, np.concatenate(right), cones, settings
    solution = _solved(problem, deadline, on_step)

    x, z = np.array(solution.x), np.array(solution.z)
    if str(solution.status) not in _ENDS_AT_A_POINT or not (np.isfinite(x).all() and np.isfinite(z).all()):
        return None
    minima = np.split(x[width:], np.cumsum([len(family.weights) for family in families])[:-1])
    multipliers, *duals = np.split(z, np.cumsum([len(part) for part in right])[:-1])
    densities = [_unpacked(dual, family) for dual, family in zip(duals, families, strict=True)]
    return Optimum(x[:width], minima, densities, multipliers)


def _solved(problem: tuple[object, ...], deadline: Deadline, on_step: Callable[[float], None]) -> Any:
    """Clarabel prints whatever its callback raises and carries on, so nothing may be raised there."""
    import clarabel

    abandoned, gap = threading.Event(), math.inf

    def should_stop(info: Any) -> bool:
        nonlocal gap
        gap = info.gap_rel
        return abandoned.is_set() or deadline.passed

    def solve() -> Any:
        solver = clarabel.DefaultSolver(*problem)
        solver.set_termination_callback(should_stop)
        return solver.solve()

    return interruptibly(solve, lambda: on_step(gap), abandoned.set)


def _is_real(family: Blocks) -> bool:
    return not (family.constants.imag.any() or family.basis.imag.any())


def _triangle(size: int) -> tuple[Indices, Indices, Floats]:
    """Clarabel takes the upper triangle by columns, with the entries off the diagonal times sqrt(2)."""
    columns, rows = np.tril_indices(size)
    return rows, columns, np.where(rows == columns, 1, math.sqrt(2))


def _packed(matrices: Complexes, real: bool) -> Floats:
    a, b = matrices.real, matrices.imag
    symmetric = a if real else np.block([[a, -b], [b, a]])
    rows, columns, factors = _triangle(symmetric.shape[-1])
    return np.asarray(symmetric[:, rows, columns] * factors)


def _unpacked(dual: Floats, family: Blocks) -> Complexes:
    (count, size), real = family.constants.shape[:2], _is_real(family)
    order = size if real else 2 * size
    rows, columns, factors = _triangle(order)
    full = np.zeros((count, order, order), complex)
    full[:, rows, columns] = full[:, columns, rows] = dual.reshape(count, len(rows)) / factors / family.weights[:, None]
    if real:
        return full
    top, bottom = full[:, :size], full[:, size:]
    return np.asarray(top[..., :size] + bottom[..., size:] + 1j * (bottom[..., :size] - top[..., size:]))
