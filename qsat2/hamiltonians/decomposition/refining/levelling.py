"""Shares under which levels that the search left nearly equal are equal.

Where a level only just meets the lowest at the optimum, an interior-point method finds the shares to the square root
of its barrier. Gauss-Newton steps then solve two conditions together: each bond's low levels coincide, and a ground
state, which may turn a little, lies in them. The shares still add up to the fields, so a true splitting cannot vanish.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Complexes, Floats
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.local_terms.float_terms import local_matrices
from qsat2.hamiltonians.terms.pauli_basis import SHARES, STRINGS
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.results.state import State

_SPIN = STRINGS[SHARES[:3]][:, ::2, ::2]
# A bond's unknowns: its shares, its lowest level, and a complex angle for each of its qubits.
_UNKNOWNS = 11


def levelled(model: PauliModel, shares: Floats, state: State) -> Floats | None:
    """None if the levels cannot be made equal."""
    from scipy import sparse
    from scipy.sparse.linalg import lsmr

    pairs, couplings, count, n = model.pairs, model.couplings, len(shares), state.num_qubits
    scales = np.abs(np.hstack([couplings, shares])).max(axis=1, keepdims=True).clip(1e-300)
    # Each qubit's state is the first column. A qubit of an entangled pair occupies both.
    frames = np.linalg.eigh(-np.tensordot(state.bloch_vectors(), _SPIN, 1))[1]
    partners = np.full(n, -1)
    for factor in state.pairs():
        partners[list(factor.qubits)] = factor.qubits[::-1]
    occupied = np.column_stack([np.ones(n, bool), partners >= 0])[pairs]
    held = (occupied[:, 0, :, None] & occupied[:, 1, None]).reshape(-1, 4)
    held[partners[pairs[:, 0]] == pairs[:, 1]] = False

    places = np.arange(7 * count).reshape(-1, 7), 7 * count + (2 * pairs[..., None] + np.arange(2)).reshape(-1, 4)
    columns, width = np.hstack(places), 7 * count + 2 * n
    axes, sizes = (3 * pairs[..., None] + np.arange(3)).ravel(), scales.repeat(6)
    totals = np.bincount(axes, sizes)[axes]
    sums = sparse.csr_array((sizes / totals, (axes, columns[:, :6].ravel())), shape=(3 * n, width))
    for _ in range(constants.LEVELLING_STEPS):
        bases = np.einsum("eac,ebd->eabcd", frames[pairs[:, 0]], frames[pairs[:, 1]]).reshape(-1, 4, 4)
        slopes, errors = _conditions(local_matrices(couplings / scales, shares / scales), bases, held)
        if np.abs(errors).max() < constants.EQUAL_LEVEL:
            return shares
        slopes[..., 7:] *= (partners[pairs] < 0).repeat(2, axis=1)[:, None]
        bond, row, unknown = np.nonzero(slopes)
        entries = slopes[bond, row, unknown], (bond * errors.shape[1] + row, columns[bond, unknown])
        system = sparse.vstack([sparse.csr_array(entries, shape=(errors.size, width)), sums])
        size, right = np.abs(errors).max(), np.append(-errors.ravel(), np.zeros(3 * n))
        step = lsmr(system, right / size, damp=1e-5, atol=1e-8, btol=1e-8, maxiter=constants.LEVELLING_ITERATIONS)[0]
        step *= size
        moves = step[columns[:, :6]].ravel() * sizes
        shares = shares + (moves - np.bincount(axes, moves)[axes] * sizes / totals).reshape(-1, 6)
        angles = step[7 * count :].view(complex)[:, None]
        frames = frames + np.stack([angles * frames[..., 1], -angles.conj() * frames[..., 0]], axis=2)
    return None


def _conditions(matrices: Complexes, bases: Complexes, held: Bools) -> tuple[Floats, Floats]:
    """For each bond, how far each condition is from being met, after the derivatives of that by the unknowns.

    The columns of `bases` are the products of the two qubits' frames, and the state occupies those that are `held`.
    """
    values, vectors = np.linalg.eigh(matrices)
    heights, back = values - values[:, :1], vectors.conj().swapaxes(1, 2)
    low = heights <= constants.NEAR_LEVEL
    among_low, leaving = low[:, :, None] & low[:, None], ~low[:, :, None] & held[:, None]
    excess = heights[..., None] * (back @ bases)
    changes = back[:, None] @ np.concatenate([STRINGS[SHARES], -np.eye(4)[None]])
    # The last item holds the errors.
    table = np.zeros((len(matrices), _UNKNOWNS + 1, 2, 4, 4), complex)
    table[:, :7, 0], table[:, -1, 0] = changes @ vectors[:, None], heights[..., None] * np.eye(4)
    table[:, :7, 1], table[:, -1, 1] = changes @ bases[:, None], excess
    for unknown, flip in (7, 2), (9, 1):
        table[:, unknown, 1] = excess[..., np.arange(4) ^ flip]
        table[:, unknown + 1] = 1j * table[:, unknown]
    table *= np.stack([among_low, leaving], axis=1)[:, None]
    real = table.reshape(len(table), _UNKNOWNS + 1, -1).view(float).swapaxes(1, 2)
    return real[..., :-1], real[..., -1]
