"""The best sharing of a diagonal model: its roof dual, from one maximum flow. Z stands here for each qubit's own axis.

Conjugating by Z on any qubits leaves such a model as it is, and takes a sharing to one with the same bound. The mean of
those is diagonal, and by concavity no worse. So diagonal shares are enough.

A bond J ZZ keeps its lowest energy -|J| with a share f at one end and f sign(J) at the other, while |f| <= |J|. The
best shares of this form leave the least of the fields over, in absolute value. With one vertex for each spin and one
for its negative, f is a flow along the bond, and the fields are its sources and sinks. What is left of a field may then
go to any bond of its qubit. The minimum cut shows that nothing does better: see `MinimumCut` in `record`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2.evaluation.arithmetic import object_array
from qsat2.formats.text import without_collection
from qsat2.graphs.buffers import Bools, Floats, Indices, int_array
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import ExactShares
from qsat2.hamiltonians.decomposition.local_terms.real_numbers import Real, entry_of, real_of
from qsat2.hamiltonians.decomposition.proposing.push_relabel import maximum_flow
from qsat2.hamiltonians.decomposition.record import MinimumCut
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums import Listed, numbered
from qsat2.hamiltonians.terms.sums_in_doubles import to_doubles
from qsat2.numbers import expression as ex

# Up to this length, a common denominator makes the flow several times quicker than it is in fractions.
_DENOMINATOR_BITS = 2048


class RoofDual:
    """Vertex `2q` stands for spin `q` and `2q + 1` for its negative. Each bond is two edges."""

    def __init__(self, model: PauliModel, step: Callable[[], None]) -> None:
        self._model = model
        if model.by_kinds:
            sums = model.sums
            of_bond, of_qubit = sums.couplings.kinds, sums.fields.kinds
            couplings = _reals(map(real_of, sums.couplings.at(model.bond_axes)))
            fields = _reals(map(real_of, sums.fields.at(model.axes)))
        else:
            couplings, fields = (_reals(map(mpq, a.sum(axis=1).tolist())) for a in (model.couplings, model.fields))
            of_bond, of_qubit = np.arange(len(couplings), dtype=np.int32), np.arange(len(fields), dtype=np.int32)
        denominator, (couplings, fields) = _in_whole_numbers(couplings, fields)
        self._unit = mpq(1, 2 * denominator)
        self._opposed: Bools = np.asarray(couplings > 0, bool)[of_bond]
        first = 2 * model.pairs + np.column_stack([np.zeros_like(self._opposed), self._opposed])
        edges = int_array(np.hstack([first, first ^ 1])).reshape(-1, 2)
        excesses = np.column_stack([fields, -fields])[of_qubit].ravel().tolist()
        self._flow = maximum_flow(edges, np.abs(couplings)[of_bond].repeat(2).tolist(), excesses, step)

    def cut(self) -> MinimumCut:
        sides = self._flow.source_side.astype(np.int32)
        return MinimumCut(sides[1::2] - sides[::2])

    @cached_property
    def _shares(self) -> NDArray[Any]:
        """Two for each bond, in `_unit`. The flow may treat a spin and its negative differently: these add both."""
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
        order = np.arange(model.pairs.size) if model.by_kinds else np.argsort(model.strengths.repeat(2))
        ranks = np.full(len(model.degrees), -1)
        np.maximum.at(ranks, model.pairs.ravel()[order], np.arange(len(order)))
        return int_array(np.append(order, -1)[ranks])

    def rounded(self) -> Floats:
        axes = self._model.axes[self._model.pairs.ravel()]
        shares = np.zeros((len(axes), 3))
        shares[np.arange(len(axes)), axes] = to_doubles(entry_of(a * self._unit) for a in self._shares.tolist())
        return shares.reshape(-1, 6)

    @without_collection()
    def exact(self) -> ExactShares:
        shares, axes = self._shares, self._model.bond_axes.tolist()
        kinds, distinct = numbered(zip(shares[::2].tolist(), shares[1::2].tolist(), axes, strict=True))
        rows, along_axes = [], [(a * self._unit, b * self._unit) for a, b, _ in distinct]
        for (a, b), (_, _, place) in zip(along_axes, distinct, strict=True):
            row = [ex.ZERO] * 6
            row[place // 3], row[3 + place % 3] = entry_of(a), entry_of(b)
            rows.append(tuple(row))
        return ExactShares(Listed(kinds, tuple(rows)), along_axes=along_axes)


def _in_whole_numbers(*arrays: NDArray[Any]) -> tuple[int, tuple[NDArray[Any], ...]]:
    """A common denominator and the numerators. If there is no short one, 1 and the numbers as they are."""
    common = 1
    for denominator in {a.denominator if type(a) is mpq else 0 for array in arrays for a in array.tolist()}:
        if not 0 < (common := math.lcm(common, denominator)).bit_length() <= _DENOMINATOR_BITS:
            return 1, arrays
    return common, tuple(_reals(map(int, (array * mpq(common)).tolist())) for array in arrays)


def _reals(numbers: Iterable[Real]) -> NDArray[Any]:
    return object_array(list(numbers))
