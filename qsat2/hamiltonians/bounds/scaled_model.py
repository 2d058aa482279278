"""The model that both bounds work on: scaled to about 1, with no constant and no idle qubit."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Floats, Indices
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles


class Expectations(NamedTuple):
    """The expectation value of each string of a model, in the shapes of its `couplings` and `fields`."""

    correlations: Floats
    spins: Floats


class Scaling(NamedTuple):
    """Qubit `q` and bond `e` of the model are `qubits[q]` and `bonds[e]` of H, with coefficients over 2^`exponent`."""

    qubits: Indices
    bonds: Indices
    exponent: int


def scaled(doubles: Doubles) -> tuple[Doubles, Scaling]:
    bonds = np.flatnonzero(doubles.couplings.any(axis=(1, 2)))
    active = np.asarray(doubles.fields.any(axis=1))
    active[doubles.pairs[bonds]] = True
    qubits = np.flatnonzero(active)
    couplings, fields = np.ascontiguousarray(doubles.couplings[bonds]), doubles.fields[qubits]
    exponent = math.frexp(max(np.abs(couplings).max(initial=0), np.abs(fields).max(initial=0)))[1]
    pairs = (np.cumsum(active) - 1)[doubles.pairs[bonds]]
    model = Doubles(pairs, np.ldexp(couplings, -exponent), np.ldexp(fields, -exponent))
    return model, Scaling(qubits, bonds, exponent)


def strengths(model: Doubles) -> Floats:
    """For each qubit, about the size of the field that it feels."""
    squares = np.einsum("eab,eab->e", model.couplings, model.couplings).repeat(2)
    total = np.bincount(model.pairs.ravel(), squares, model.num_qubits) + np.square(model.fields).sum(axis=1)
    return np.asarray(np.sqrt(total))


def relative_bandwidth(model: Doubles) -> float:
    """The part of all qubits that the longest bond spans, once they are put in a good order."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((np.ones(len(model.pairs)), tuple(model.pairs.T)), shape=(model.num_qubits,) * 2)
    places = np.argsort(csgraph.reverse_cuthill_mckee(graph))
    return float(np.abs(np.diff(places[model.pairs])).max(initial=0) / model.num_qubits)


def copies(model: Doubles, count: int) -> Doubles:
    """Side by side, so that one pass over arrays works on them all."""
    pairs = (model.pairs + model.num_qubits * np.arange(count)[:, None, None]).reshape(-1, 2)
    return Doubles(pairs, np.tile(model.couplings, (count, 1, 1)), np.tile(model.fields, (count, 1)))
