"""The summed model in doubles, with a bound on what the rounding changed.

The terms are summed in arrays, one Pauli string at a time. A sum of k doubles is off by at most k roundings of the sum
of their sizes, which gives the bound. Where large terms cancel, `accurate` rounds the exact sums instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2.errors import LimitError
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Complexes, Floats, Indices
from qsat2.hamiltonians.terms.bonds import Bonds, bonds_of
from qsat2.hamiltonians.terms.couplings import Couplings
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, SWAPPED, coefficients_of, expansions_of, pauli_action
from qsat2.hamiltonians.terms.sums import Listed, summed
from qsat2.hamiltonians.terms.term_store import Batch, Scaled, Terms

BEYOND_DOUBLES = "the energy is beyond the range of doubles: rescale the Hamiltonian"
# Numbers between these can be summed and divided freely.
SMALLEST, LARGEST = 2.0**-900, 2.0**900
_UNDERFLOW = 2.0**-1060
# Roundings that a term meets before it is summed, with room to spare.
_ROUNDINGS = 24
# The order in which the strings are summed, so that the couplings, and the fields inside bonds, are each one slice.
_STRINGS = [*BOTH, *SHARES, 0]


@dataclass(frozen=True, eq=False)
class Doubles:
    """A traceless Hamiltonian. Axes 0, 1, 2 are X, Y, Z.

    `couplings[e, a, b]` multiplies Pauli `a` on `pairs[e, 0]` and Pauli `b` on `pairs[e, 1]`, the higher qubit.
    `fields[q, a]` multiplies Pauli `a` on qubit `q`.
    """

    pairs: Indices
    couplings: Floats
    fields: Floats

    @property
    def num_qubits(self) -> int:
        return len(self.fields)

    def weight(self) -> float:
        """The sum of the absolute coefficients, which no energy exceeds."""
        return float(np.abs(self.couplings).sum() + np.abs(self.fields).sum())

    def is_real(self) -> bool:
        """Whether no string has just one Y."""
        return not (self.fields[:, 1].any() or self.couplings[:, 1, ::2].any() or self.couplings[:, ::2, 1].any())

    def matrix(self) -> Complexes | Floats:
        """The whole of it, for a few qubits. Qubit `q` is bit `q` of an index."""
        (flips, phases), states = pauli_action(self.num_qubits), np.arange(2**self.num_qubits)
        matrix = np.zeros((len(states), len(states)), complex)
        q, a = np.nonzero(self.fields)
        np.add.at(matrix, (states ^ flips[q, a, None], states), self.fields[q, a, None] * phases[q, a])
        e, a, b = np.nonzero(self.couplings)
        u, v = self.pairs[e].T
        rows = states ^ flips[u, a, None] ^ flips[v, b, None]
        np.add.at(matrix, (rows, states), self.couplings[e, a, b, None] * phases[u, a] * phases[v, b])
        return np.ascontiguousarray(matrix.real) if self.is_real() else matrix


@dataclass(frozen=True, eq=False)
class RoundedSums(Doubles):
    """With the record of how they were summed: H is within `error`, in operator norm, of them plus `constant`.

    The fields are the sum of `inside[e, end, a]`, which was written inside two-qubit matrices, and of `alone[q, a]`.
    `sizes` has, for each bond and then each site of `Bonds`, the sum of the absolute coefficients of its terms before
    any cancelled, with the identity only if it was rounded into the rest, as in a stack. `traces` has each one's
    multiple of the identity, which is part of `constant`. `traceless_error` is the part of `error` that is not in that.

    The sums were `faithful` if each bond and site came right to about 13 digits of its own size, identity apart.
    """

    constant: float
    error: float
    inside: Floats
    sizes: Floats
    alone: Floats
    traces: Floats
    faithful: bool
    traceless_error: float


def to_double(entry: Entry) -> float:
    """The real part."""
    try:
        return float(entry if type(entry) is mpq else mpq(approximate_entry(entry, 60)[0]))
    except OverflowError:
        raise LimitError(BEYOND_DOUBLES) from None


def to_doubles(entries: Iterable[Entry]) -> Floats:
    # A fraction is rounded sooner than it is looked up.
    remembered = cache(to_double)
    return np.fromiter((to_double(a) if type(a) is mpq else remembered(a) for a in entries), float)


def coupling_values(couplings: Couplings, numbers: Floats) -> Floats:
    """`numbers` are its own, in doubles."""
    return couplings.factors * (numbers[0] if couplings.places is None else numbers[couplings.places])


def expansions_in(batch: Batch, listed: Floats) -> tuple[Floats, Indices | slice]:
    """Rows of 16 coefficients, no more than the batch has terms, and each term's. `listed` has those of the store."""
    if not isinstance(batch, Scaled):
        return expansions_of(batch.matrices), slice(None)
    return (listed, batch.choices) if len(listed) < len(batch.choices) else (listed[batch.choices], slice(None))


def in_doubles(terms: Terms, bonds: Bonds | None = None) -> RoundedSums:
    """Raises `LimitError` if a sum is beyond their range."""
    with np.errstate(all="ignore"):
        model = _summed(terms, bonds or bonds_of(terms))
    if not math.isfinite(model.error + model.constant):
        raise LimitError(BEYOND_DOUBLES)
    return model


def accurate(model: RoundedSums, terms: Terms) -> RoundedSums:
    """Summed exactly and then rounded, if sums in doubles lost what is left where large terms cancel."""
    if model.faithful:
        return model
    sums = summed(terms)
    return replace(
        model,
        couplings=rounded(sums.couplings, 3, 3),
        fields=rounded(sums.fields, 3),
        inside=rounded(sums.inside, 2, 3),
        alone=rounded(sums.alone, 3),
    )


def rounded(listed: Listed, *shape: int) -> Floats:
    """An array of this shape for each item. The pages of a number that is zero in all are never touched."""
    table = to_doubles(a for row in listed.rows for a in row).reshape(-1, math.prod(shape))
    columns = np.zeros((table.shape[1], len(listed.kinds)))
    for place in np.flatnonzero(table.any(axis=0)).tolist():
        columns[place] = table[:, place][listed.kinds]
    return columns.T.reshape(-1, *shape)


def largest(rows: Floats) -> Floats:
    """The largest absolute value in each row. NumPy's own reduction is slow along a short axis."""
    found = np.zeros(len(rows))
    for column in rows.T:
        np.maximum(found, np.abs(column), out=found)
    return found


def _summed(terms: Terms, bonds: Bonds) -> RoundedSums:
    num_bonds, num_places = len(bonds.pairs), len(bonds.pairs) + len(bonds.sites)
    exact = [a for matrix in terms.matrices for a in coefficients_of(matrix)]
    listed = to_doubles(exact).reshape(-1, 16)
    # A row for each string, so that the pages of the unused ones are never touched.
    sums, sizes, start, underflow = np.zeros((16, num_places)), np.zeros(num_places), 0, _UNDERFLOW
    traceless, in_range = np.zeros(num_places), _in_range(listed, exact)
    for batch in terms.batches:
        stop, numbers = start + len(batch.qubits), to_doubles(batch.couplings.numbers)
        values = coupling_values(batch.couplings, numbers)
        places, flipped = bonds.places[start:stop], bonds.flipped[start:stop]
        table, choices = expansions_in(batch, listed)
        backwards = np.flatnonzero(flipped)
        for string in np.flatnonzero((used := np.asarray(table.any(axis=0))) | used[SWAPPED]).tolist():
            parts = table[:, string][choices] * values
            rows = backwards if isinstance(choices, slice) else choices[backwards]
            parts[backwards] = table[:, SWAPPED[string]][rows] * values[backwards]
            if parts.any():
                np.add.at(sums[_STRINGS.index(string)], places, parts)
                np.add.at(traceless if string else sizes, places, np.abs(parts))
        largest = [float(np.abs(array).max()) for array in (table, values, batch.couplings.factors.astype(float))]
        underflow += len(values) * (16 * _UNDERFLOW * (1 + largest[0]) * (1 + largest[2]) + _UNDERFLOW * largest[1])
        in_range &= (
            _in_range(numbers, batch.couplings.numbers) and _in_range(batch.couplings.factors) and _in_range(table)
        )
        start = stop

    sizes += traceless
    left = sum((np.abs(row) for row in sums[:-1] if row.any()), np.zeros(num_places))
    faithful = in_range and bool((traceless <= 2**8 * left).all())
    couplings, inside, traces = sums[:9, :num_bonds], sums[9:15, :num_bonds].reshape(2, 3, num_bonds), sums[-1]
    fields, alone = np.zeros((2, terms.num_qubits, 3))
    for axis, at_sites in enumerate(sums[9:12, num_bonds:]):
        if at_sites.any():
            fields[bonds.sites, axis] = alone[bonds.sites, axis] = at_sites
        for end in (0, 1):
            if inside[end, axis].any():
                np.add.at(fields[:, axis], bonds.pairs[:, end], inside[end, axis])
    # A sum of k numbers is off by less than k * EPSILON / 2 times the sum of their sizes.
    steps = np.bincount(bonds.places, minlength=num_places) + _ROUNDINGS
    steps += np.concatenate(
        [bonds.degrees[bonds.pairs[:, 0]] + bonds.degrees[bonds.pairs[:, 1]], bonds.degrees[bonds.sites]]
    )
    given = to_double(terms.constant)
    error = float((EPSILON * sizes) @ steps) + 2 * EPSILON * abs(given) + underflow
    identity = math.fsum(traces.tolist()) if math.isfinite(sizes.sum()) and traces.any() else 0.0
    error = error if math.isfinite(sizes.sum()) else math.inf
    blurred = traceless if all(isinstance(batch, Scaled) for batch in terms.batches) else sizes
    return RoundedSums(
        bonds.pairs,
        couplings.T.reshape(-1, 3, 3),
        fields,
        given + identity,
        error,
        inside.transpose(2, 0, 1),
        blurred,
        alone,
        traces,
        faithful,
        float((EPSILON * blurred) @ steps) + underflow,
    )


def _in_range(values: NDArray[Any], exact: Iterable[Entry] | None = None) -> bool:
    """Whether products of three such numbers are safe. `exact` has what they were rounded from."""
    sizes = np.abs(values)
    nonzero = np.count_nonzero(sizes) if exact is None else sum(map(bool, exact))
    return bool(np.count_nonzero((sizes > 2.0**-300) & (sizes < 2.0**300)) == nonzero)
