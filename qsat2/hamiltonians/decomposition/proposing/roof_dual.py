"""The best sharing of a model that is diagonal in Z: its roof dual, from one maximum flow.

Conjugating by Z on any qubits leaves such a model as it is, and takes a sharing to one with the same bound. The mean of
those is diagonal, and by concavity no worse. So diagonal shares are enough.

A bond J ZZ keeps its lowest energy -|J| with a share f at one end and f sign(J) at the other, while |f| <= |J|. The
best shares of this form leave the least of the fields over, in absolute value. With one vertex for each spin and one
for its negative, f is a flow along the bond, and the fields are its sources and sinks. What is left of a field may then
go to any bond of its qubit. The minimum cut shows that nothing does better: see `MinimumCut` in `record`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2.evaluation.arithmetic import object_array
from qsat2.evaluation.exact import are_all_zero
from qsat2.graphs.buffers import Bools, Floats, Indices, int_array
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import ExactShares
from qsat2.hamiltonians.decomposition.local_terms.real_numbers import Real, entry_of, real_of
from qsat2.hamiltonians.decomposition.proposing.push_relabel import maximum_flow
from qsat2.hamiltonians.decomposition.record import MinimumCut
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums import Listed, numbered
from qsat2.hamiltonians.terms.sums_in_doubles import to_double
from qsat2.numbers import expression as ex

_HALF = mpq(1, 2)


def diagonal_qubits(model: PauliModel) -> Bools:
    """Those of the connected parts that have nothing but Z and ZZ."""
    if _in_doubles(model):
        bonds, qubits = (_any_but_last(array) for array in (model.couplings, model.fields))
    else:
        bonds, qubits = (
            np.array([any(row[:-1]) and not are_all_zero(row[:-1]) for row in rows], bool)[kinds]
            for kinds, rows in (model.sums.couplings, model.sums.fields)
        )
    if len(bonds) and bonds.all():
        return np.asarray(~qubits & (model.degrees == 0))
    qubits[model.pairs[bonds, 0]] = True
    parts = component_labels(len(qubits), model.pairs)
    return np.asarray(np.bincount(parts[qubits], minlength=len(parts))[parts] == 0)


def _in_doubles(model: PauliModel) -> bool:
    return not model.literal and model.in_range


def _any_but_last(rows: Floats) -> Bools:
    found = np.zeros(len(rows), bool)
    for column in rows.T[:-1]:
        if not found.all():
            found |= column != 0
    return found


class RoofDual:
    """Vertex `2q` stands for spin `q` and `2q + 1` for its negative. Each bond is two edges."""

    def __init__(self, model: PauliModel, step: Callable[[], None]) -> None:
        self._model = model
        if _in_doubles(model):
            couplings, fields = (_reals(map(mpq, a[:, -1].tolist())) for a in (model.couplings, model.fields))
            of_bond, of_qubit = np.arange(len(couplings), dtype=np.int32), np.arange(len(fields), dtype=np.int32)
        else:
            (of_bond, bonds), (of_qubit, qubits) = model.sums.couplings, model.sums.fields
            couplings, fields = (_reals(real_of(row[-1]) for row in rows) for rows in (bonds, qubits))
        self._opposed: Bools = np.asarray(couplings > 0, bool)[of_bond]
        first = 2 * model.pairs + np.column_stack([np.zeros_like(self._opposed), self._opposed])
        edges = int_array(np.hstack([first, first ^ 1])).reshape(-1, 2)
        excesses = np.column_stack([fields, -fields])[of_qubit].ravel().tolist()
        self._flow = maximum_flow(edges, np.abs(couplings)[of_bond].repeat(2).tolist(), excesses, step)

    def cut(self) -> MinimumCut:
        sides = self._flow.source_side.astype(np.int32)
        return MinimumCut(sides[1::2] - sides[::2])

    @cached_property
    def _doubled_shares(self) -> NDArray[Any]:
        """Two for each bond. The flow need not treat a spin and its negative alike, so these add up both."""
        room, left = _reals(self._flow.room), _reals(self._flow.left)
        shares = (room[1::2] - room[::2]).repeat(2)
        np.negative(shares[1::2], out=shares[1::2], where=~self._opposed)
        # A qubit whose two vertices are on one side has nothing left.
        spins, ends = self.cut().spins, self._strongest_ends()
        for spin, operation in ((1, np.subtract), (-1, np.add)):
            qubits = np.flatnonzero((spins == spin) & (ends >= 0))
            shares[ends[qubits]] = operation(shares[ends[qubits]], left[2 * qubits] + left[2 * qubits + 1])
        return np.asarray(shares)

    def _strongest_ends(self) -> Indices:
        """One for each qubit, or -1. In floats, a large share would drown a weak bond."""
        model = self._model
        order = np.argsort(model.strengths.repeat(2)) if _in_doubles(model) else np.arange(model.pairs.size)
        ranks = np.full(len(model.degrees), -1)
        np.maximum.at(ranks, model.pairs.ravel()[order], np.arange(len(order)))
        return int_array(np.append(order, -1)[ranks])

    def rounded(self) -> Floats:
        shares = np.zeros((len(self._model.pairs), 6))
        shares[:, 2::3] = np.reshape([to_double(entry_of(a)) for a in self._doubled_shares.tolist()], (-1, 2)) / 2
        return shares

    def exact(self) -> ExactShares:
        doubled = self._doubled_shares
        kinds, distinct = numbered(zip(doubled[::2].tolist(), doubled[1::2].tolist(), strict=True))
        rows = ((ex.ZERO, ex.ZERO, entry_of(a * _HALF), ex.ZERO, ex.ZERO, entry_of(b * _HALF)) for a, b in distinct)
        return ExactShares(Listed(kinds, tuple(rows)), diagonal=True)


def _reals(numbers: Iterable[Real]) -> NDArray[Any]:
    return object_array(list(numbers))
