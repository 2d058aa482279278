"""Evidence in doubles that no decomposition beats the one at hand. The classes in `record` give the arguments.

This is weak duality: density matrices that agree on every qubit have an energy that no decomposition's bound exceeds.
The given ones are made valid and charged for their disagreement, so false evidence can only be too weak. The patches
are assembled here, apart from the search's own code.
"""

from __future__ import annotations

import math

import numpy as np

from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Floats, Indices
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.audit.float_audit import FloatAudit, spins_of
from qsat2.hamiltonians.decomposition.record import DualCertificate, Margin, Patches
from qsat2.hamiltonians.terms.pauli_basis import BOTH, STRINGS

_PATCH_QUBITS = 12
_RANK_ONE = 1e-12


def gaps(terms: FloatAudit, certificate: DualCertificate, parts: Indices) -> Floats:
    """For each part, how far any decomposition's bound can exceed this one's. No bond joins two `parts`."""
    bonds = terms.qubits[:, 1] >= 0
    if len(certificate.kinds) != bonds.sum() or not np.isfinite(certificate.densities).all():
        raise VerificationError("the evidence does not have a density matrix for each bond")
    # Whatever was given becomes a density matrix, so the bound is always true, if perhaps useless.
    weights, vectors = np.linalg.eigh(certificate.densities)
    weights = np.maximum(weights, 1e-300)
    densities = (vectors * (weights / weights.sum(axis=1, keepdims=True))[:, None]) @ vectors.conj().transpose(0, 2, 1)
    correlations = np.einsum("sab,eba->es", STRINGS[BOTH], densities).real[certificate.kinds]

    qubits, couplings, spins = terms.qubits[bonds], terms.couplings[bonds], spins_of(densities)[certificate.kinds]
    degrees = np.bincount(qubits.ravel(), minlength=len(terms.fields))
    mean, distance = np.zeros_like(terms.fields), np.zeros(len(degrees))
    np.add.at(mean, qubits, spins / degrees[qubits, None])
    np.maximum.at(distance, qubits, np.linalg.norm(spins - mean[qubits], axis=2))
    # This is the operator norm of a bond's two-qubit part.
    norms = np.linalg.svd(couplings.reshape(-1, 3, 3), compute_uv=False).sum(axis=1)
    at_bonds = (correlations * couplings).sum(axis=1) + 2 * distance[qubits].sum(axis=1) * norms
    at_qubits = (mean * terms.fields).sum(axis=1) + distance * np.hypot.reduce(terms.fields, axis=1)
    total = np.bincount(parts[qubits[:, 0]], at_bonds - terms.levels[bonds, 0], len(parts))
    return np.asarray(np.maximum(total + np.bincount(parts, at_qubits, len(parts)), 0))


def _parts(terms: FloatAudit, *links: Indices) -> Indices:
    """The connected part of each qubit, if these pairs are joined too."""
    return component_labels(len(terms.fields), np.vstack([terms.qubits[terms.qubits[:, 1] >= 0], *links]))


def check_patches(terms: FloatAudit, patches: Patches) -> None:
    labels = patches.labels
    if len(labels) > len(terms.qubits) or (terms.qubits[: len(labels), 1][labels >= 0] < 0).any():
        raise VerificationError("the patches are not made of the bonds")
    order = np.flatnonzero(labels >= 0)
    order = order[np.argsort(labels[order], kind="stable")]
    firsts, same = terms.qubits[order, 0], np.diff(labels[order]) == 0
    parts = _parts(terms, np.column_stack([firsts[:-1], firsts[1:]])[same])
    needed = gaps(terms, patches.certificate, parts) + terms.rounding(parts)
    for patch in np.split(order, np.flatnonzero(~same) + 1) if len(order) else ():
        part = parts[terms.qubits[patch[0], 0]]
        needed[part] -= _lowest_energy(terms, patch) - terms.levels[patch, 0].sum()
        if needed[part] < 0:
            return
    raise VerificationError("the conflicts in the patches cost no more energy than a better division might gain")


def _lowest_energy(terms: FloatAudit, patch: Indices) -> float:
    """Less what rounding may have added."""
    qubits, places = np.unique(terms.qubits[patch], return_inverse=True)
    if len(qubits) > _PATCH_QUBITS:
        raise VerificationError(f"a patch has more than {_PATCH_QUBITS} qubits")
    states = np.arange(2 ** len(qubits))
    total = np.zeros((len(states), len(states)), complex)
    for (first, second), matrix in zip(places.reshape(-1, 2).tolist(), terms.matrices(patch), strict=True):
        local, rest = 2 * (states >> first & 1) + (states >> second & 1), states & ~(1 << first | 1 << second)
        for row in range(4):
            total[rest | row >> 1 << first | (row & 1) << second, states] += matrix[row, local]
    levels = np.linalg.eigvalsh(total if total.imag.any() else total.real)
    return float(levels[0] - len(states) * np.finfo(float).eps * np.abs(levels).max())


def margin_tolerance(terms: FloatAudit, margin: Margin, cited: Indices) -> float:
    """The least tolerance at which a refutation from the `cited` terms is too strong for their gap to explain."""
    if not margin.step > 0:
        raise VerificationError("the step of the evidence is not positive")
    parts = _parts(terms)
    involved = np.isin(parts, parts[terms.qubits[cited, 0]])
    gap = (gaps(terms, margin.certificate, parts) + terms.mismatch().sum(axis=1))[involved].sum()
    residual = math.sqrt(gap * terms.unit / margin.step)
    values = np.linalg.svd(
        terms.couplings[(terms.qubits[:, 1] >= 0) & involved[terms.qubits[:, 0]]].reshape(-1, 3, 3), compute_uv=False
    )
    return 3 * math.sqrt(residual) if (values[:, 1] <= _RANK_ONE * values[:, 0]).any() else residual
