"""Doubles on a graph with many cycles, where the order of the qubits decides whether errors stay small."""

from __future__ import annotations

from pathlib import Path

import numpy as np

import qsat2
from workloads import Job, Row, lattice_pairs, residual


def planted_doubles(size: int, scratch: Path) -> Job:
    """Each ket is Gaussian, less its part along the hidden product state."""
    (n, pairs), generator = lattice_pairs(size), np.random.default_rng(11)
    states = generator.normal(size=(n, 4)).view(complex)
    states /= np.linalg.norm(states, axis=1, keepdims=True)
    hidden = np.einsum("ma,mb->mab", *states[pairs.T]).reshape(-1, 4)
    kets = generator.normal(size=(len(pairs), 8)).view(complex)
    kets -= hidden * np.einsum("mk,mk->m", hidden.conj(), kets)[:, None]
    return Job(
        lambda: qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets)),
        lambda result: result.status == "sat" and residual(pairs, kets, result.state.to_array()) < 1e-9,
    )


ROWS = {"planted-doubles": Row("planted lattice in complex doubles", planted_doubles, target=15, repeats=3)}
