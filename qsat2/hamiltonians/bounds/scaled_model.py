"""The model that both bounds work on: scaled to about 1, with no constant and no idle qubit."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qsat2.graphs.buffers import Floats, Indices
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles


class SpinModel(NamedTuple):
    """`couplings[e, a, b]` multiplies Paulis `a` and `b` on `pairs[e]`, lower qubit first, and `fields[q, a]` Pauli `a`
    on qubit `q`. Axes 0, 1, 2 are X, Y, Z."""

    pairs: Indices
    couplings: Floats
    fields: Floats

    @property
    def num_qubits(self) -> int:
        return len(self.fields)

    def weight(self) -> float:
        """The sum of the absolute coefficients, which no energy exceeds."""
        return float(np.abs(self.couplings).sum() + np.abs(self.fields).sum())

    def strengths(self) -> Floats:
        """For each qubit, about the size of the field that it feels."""
        squares = np.einsum("eab,eab->e", self.couplings, self.couplings).repeat(2)
        total = np.bincount(self.pairs.ravel(), squares, self.num_qubits) + np.square(self.fields).sum(axis=1)
        return np.asarray(np.sqrt(total))

    def is_real(self) -> bool:
        """Whether no string has just one Y."""
        return not (self.fields[:, 1].any() or self.couplings[:, 1, ::2].any() or self.couplings[:, ::2, 1].any())

    def breadth(self) -> float:
        """The part of all qubits that the longest bond spans, once they are put in a good order."""
        from scipy.sparse import csgraph, csr_array

        graph = csr_array((np.ones(len(self.pairs)), tuple(self.pairs.T)), shape=(self.num_qubits,) * 2)
        places = np.argsort(csgraph.reverse_cuthill_mckee(graph))
        return float(np.abs(np.diff(places[self.pairs])).max(initial=0) / self.num_qubits)

    def copies(self, count: int) -> SpinModel:
        """Side by side, so that one pass over arrays works on them all."""
        pairs = (self.pairs + self.num_qubits * np.arange(count)[:, None, None]).reshape(-1, 2)
        return SpinModel(pairs, np.tile(self.couplings, (count, 1, 1)), np.tile(self.fields, (count, 1)))


class Expectations(NamedTuple):
    """The expectation value of each string of a model, in the shapes of its `couplings` and `fields`."""

    correlations: Floats
    spins: Floats


class Scaling(NamedTuple):
    """Qubit `q` and bond `e` of the model are `qubits[q]` and `bonds[e]` of H, with coefficients over 2^`exponent`."""

    qubits: Indices
    bonds: Indices
    exponent: int


def scaled(doubles: Doubles) -> tuple[SpinModel, Scaling]:
    bonds = np.flatnonzero(doubles.couplings.any(axis=(1, 2)))
    active = np.asarray(doubles.fields.any(axis=1))
    active[doubles.pairs[bonds]] = True
    qubits = np.flatnonzero(active)
    couplings, fields = np.ascontiguousarray(doubles.couplings[bonds]), doubles.fields[qubits]
    exponent = math.frexp(max(np.abs(couplings).max(initial=0), np.abs(fields).max(initial=0)))[1]
    pairs = (np.cumsum(active) - 1)[doubles.pairs[bonds]]
    model = SpinModel(pairs, np.ldexp(couplings, -exponent), np.ldexp(fields, -exponent))
    return model, Scaling(qubits, bonds, exponent)
