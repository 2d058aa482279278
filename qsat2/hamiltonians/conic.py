"""The semidefinite programme behind sharings and energy bounds, solved by Clarabel. Its answers are only proposals."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats


class Blocks(NamedTuple):
    """Hermitian matrices of one size: number `c` is `constants[c]`, plus `(placement @ x)[c * k + j] * basis[j]` for
    each of the k matrices of `basis`. `placement` is a sparse matrix of SciPy's."""

    constants: Complexes
    basis: Complexes
    placement: Any
    weights: Floats


class Optimum(NamedTuple):
    """`densities` is the dual solution: for each `Blocks`, a matrix of trace near 1 for each block.

    `status` is Clarabel's, such as "Solved", "AlmostSolved" or "PrimalInfeasible". Out of time, it is "Stopped".
    """

    x: Floats
    minima: list[Floats]
    densities: list[Complexes]
    multipliers: Floats
    status: str


def maximise_minima(
    families: Sequence[Blocks],
    equations: Any,
    targets: Floats,
    deadline: float = math.inf,
    on_step: Callable[[float], None] | None = None,
    accuracy: float = 1e-9,
) -> Optimum:
    """Maximise the weighted sum of the blocks' lowest eigenvalues, over x with `equations @ x == targets`.

    Scale the numbers to about 1 first. `deadline` is on `time.monotonic`, and `on_step` hears the relative gap.
    A family whose matrices are all real gets cones of half the size.
    """
    import clarabel
    from scipy import sparse

    num_minima, width = sum(len(family.weights) for family in families), equations.shape[1]
    rows, right = [sparse.hstack([equations, sparse.coo_matrix((len(targets), num_minima))])], [targets]
    cones, start = [clarabel.ZeroConeT(len(targets))], 0
    for family in families:
        count, size = family.constants.shape[:2]
        real = _is_real(family)
        each = sparse.identity(count, format="csr")
        shares = sparse.kron(each, sparse.csr_matrix(_packed(family.basis, real).T), "csr") @ family.placement
        identity = sparse.csr_matrix(_packed(np.eye(size, dtype=complex)[None], real).T)
        rows.append(sparse.hstack([-shares, sparse.kron(sparse.eye(count, num_minima, start), identity, "csr")]))
        right.append(_packed(family.constants, real).ravel())
        cones += [clarabel.PSDTriangleConeT(size if real else 2 * size)] * count
        start += count
    weights = np.concatenate([family.weights for family in families])

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.chordal_decomposition_enable, settings.max_threads = False, False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = accuracy
    costs, matrix = np.concatenate([np.zeros(width), -weights]), sparse.vstack(rows, "csc")
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((len(costs), len(costs))), costs, matrix, np.concatenate(right), cones, settings
    )
    solution = _solved(solver, deadline, on_step)

    x, z = np.array(solution.x), np.array(solution.z)
    minima = np.split(x[width:], np.cumsum([len(family.weights) for family in families])[:-1])
    multipliers, *duals = np.split(z, np.cumsum([len(part) for part in right])[:-1])
    densities = [_unpacked(dual, family) for dual, family in zip(duals, families, strict=True)]
    status = str(solution.status).replace("CallbackTerminated", "Stopped")
    return Optimum(x[:width], minima, densities, multipliers, status)


def _solved(solver: Any, deadline: float, on_step: Callable[[float], None] | None) -> Any:
    raised: list[BaseException] = []

    def should_stop(info: Any) -> bool:
        # Clarabel would print an exception and carry on, even after Ctrl-C.
        try:
            if on_step is not None:
                on_step(info.gap_rel)
        except BaseException as error:
            raised.append(error)
        return bool(raised) or time.monotonic() > deadline

    solver.set_termination_callback(should_stop)
    solution = solver.solve()
    if raised:
        raise raised[0]
    return solution


def _is_real(family: Blocks) -> bool:
    return not (family.constants.imag.any() or family.basis.imag.any())


def _triangle(size: int) -> tuple[Any, Any, Floats]:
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
