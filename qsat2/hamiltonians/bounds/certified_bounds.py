"""Numbers that are proved to lie below a lowest eigenvalue, and the two bounds that need only one matrix.

An eigenvalue routine only proposes a shift. A Cholesky factorisation of the shifted matrix proves it positive, up to a
rounding error that is bounded and subtracted.
"""

from __future__ import annotations

import math

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats
from qsat2.hamiltonians.bounds.scaled_model import Expectations
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.pauli_basis import pauli_action
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles

# Far above all that can underflow, in matrices whose entries are scaled to about 1.
_TINY = 2.0**-400


def certified_lower_bounds(matrices: Complexes | Floats, estimates: Floats | None = None) -> Floats:
    """For each Hermitian matrix A, a number just below its spectrum.

    No eigenvalue routine is trusted. If Cholesky's method gets through A - s, its factor R is exact for a matrix
    that is off by at most (size + 1) roundings of |R*||R|, whose norm is at most the trace. So A - s is no more
    negative than that.
    """
    size = matrices.shape[-1]
    lowest = np.linalg.eigvalsh(matrices)[:, 0] if estimates is None else estimates
    margins = 4 * size * EPSILON * np.abs(matrices).sum(axis=2).max(axis=1) + _TINY
    while True:
        shifts = lowest - margins
        shifted = matrices - shifts[:, None, None] * np.eye(size)
        try:
            np.linalg.cholesky(shifted)
        except np.linalg.LinAlgError:
            margins *= 16
            continue
        slack = 2 * (size + 5) * EPSILON * np.einsum("kii->k", shifted).real + _TINY
        return np.asarray(np.nextafter(shifts - slack, -np.inf))


def diagonalised(model: Doubles) -> tuple[float, Expectations]:
    """The ground energy itself, rounded down, from the whole matrix. With it come the values in a ground state."""
    from scipy.linalg import eigh

    (flips, phases), states, given = pauli_action(model.num_qubits), np.arange(2**model.num_qubits), model.matrix()
    values, vectors = eigh(given, subset_by_index=[0, 0])
    rounding = (len(model.pairs) + model.num_qubits + 1) * 4 * EPSILON * model.weight()

    images = np.take_along_axis(phases * vectors[:, 0], states ^ flips[..., None], axis=2)
    correlations = np.einsum("eas,ebs->eab", images[model.pairs[:, 0]].conj(), images[model.pairs[:, 1]]).real
    expectations = Expectations(correlations, (images @ vectors[:, 0].conj()).real)
    return float(certified_lower_bounds(given[None], values)[0]) - rounding, expectations


def spectral_bound(model: Doubles) -> float:
    """The couplings are a quadratic form x^T M x in the Pauli matrices, so they give at least min(M) x^T x.

    Where every spin meets many others, this is far better than any sum over small clusters.
    """
    form = np.zeros((model.fields.size,) * 2)
    rows = 3 * model.pairs[..., None] + np.arange(3)
    form[rows[:, 0, :, None], rows[:, 1, None, :]] = model.couplings / 2
    form = form + form.T
    used = np.flatnonzero(form.any(axis=0))
    couplings = certified_lower_bounds(form[np.ix_(used, used)][None])[0] * len(used) if len(used) else 0
    fields = math.fsum((np.linalg.norm(model.fields, axis=1) + _TINY).tolist())
    return float((couplings - fields) * (1 + 8 * EPSILON))
