"""The one rule for which bonds and fields of a model in floats are rounding. docs/hamiltonians.md states it.

All that was written on one bond, or on one qubit alone, is summed and judged as a whole, by its largest Pauli
coefficient. Rounding is small beside the numbers that it came from, and stands far below the terms around it. A weak
term that was meant is reached by gentle steps from the strong ones, or lies far below what their rounding leaves.
"""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from qsat2.errors import counted
from qsat2.graphs.buffers import Bools, Floats, Ints
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.terms.bonds import Bonds, bonds_of
from qsat2.hamiltonians.terms.input_precision import EPSILON, ROUNDINGS, apparent_precision, rounding_level
from qsat2.hamiltonians.terms.pauli_basis import coefficients_of
from qsat2.hamiltonians.terms.sums_in_doubles import (
    RoundedSums,
    accurate,
    coupling_values,
    expansions_in,
    in_doubles,
    largest,
    to_doubles,
)
from qsat2.hamiltonians.terms.term_store import Scaled, Terms
from qsat2.numbers import expression as ex

# These are multiples of the rounding level. An identity takes only a few roundings, and is often huge on purpose.
_OF_IDENTITY = 1 / 8
# Rounding is hardly ever below the first, and a long calculation can take it up to the second.
_LEAST, _MOST = 2.0**-17, 2.0**10
_SAMPLE = 32
_Sizes = TypeVar("_Sizes", Floats, mpq)


class Cleaned(NamedTuple):
    """`level` is the rounding level if a term was dropped, and 0 if not."""

    terms: Terms
    level: float
    notes: tuple[str, ...]


def is_leftover(left: _Sizes, total: _Sizes, smallest: _Sizes, level: float) -> Bools:
    """Whether terms with this `total` size cancelled. What is `left` of 1e20 + 1 - 1e20 is a term of its own."""
    return np.asarray((left <= level * total) & (left <= level**0.5 * smallest))


def without_rounding(
    terms: Terms, tolerance: float, bonds: Bonds | None = None, model: RoundedSums | None = None
) -> Cleaned:
    """Raises `LimitError` if a sum is beyond the range of doubles."""
    if terms.exact:
        return Cleaned(terms, 0.0, terms.notes)
    bonds = bonds or bonds_of(terms)
    model = accurate(model or in_doubles(terms, bonds), terms)
    at_bonds = np.maximum(largest(model.couplings.reshape(-1, 9)), largest(model.inside.reshape(-1, 6)))
    sizes = np.concatenate([at_bonds, largest(model.alone[bonds.sites])])
    ends = np.concatenate([bonds.pairs, np.column_stack([bonds.sites, bonds.sites])])
    apparent = max(terms.precision, _apparent_precision(terms))
    level = rounding_level(terms.precision, tolerance)

    dropped = np.zeros(len(sizes), bool)
    if not model.faithful or ((sizes > 0) & (sizes <= level * np.abs(model.traces))).any():
        total, smallest, identity = _parts(terms, bonds, len(sizes))
        dropped = is_leftover(sizes, total, smallest, rounding_level(apparent, tolerance))
        dropped = (dropped | (sizes <= _OF_IDENTITY * level * identity)) & (sizes > 0)
    dropped |= _are_negligible(np.where(dropped, 0.0, sizes), ends, terms.num_qubits, level)
    kept = np.where(dropped, 0.0, sizes)
    doubtful = (kept > 0) & (kept <= _MOST * rounding_level(EPSILON, 0) * kept.max(initial=0))

    notes = [*terms.notes]
    if dropped.any():
        notes.append(f"dropped as rounding: {_described(dropped, sizes, ends)}; exact numbers are never dropped")
    if doubtful.any():
        notes.append(f"kept, though weak enough to be rounding: {_described(doubtful, sizes, ends)}")
    if ROUNDINGS * apparent > rounding_level(apparent, tolerance):
        notes.append(
            f"the numbers have only about {-np.log10(apparent):.0f} digits; if they were rounded, that can frustrate "
            f"the model or split its levels, and a tolerance of {min(ROUNDINGS * apparent, 0.1):.0e} allows for it"
        )
    if not dropped.any():
        return Cleaned(terms, 0.0, tuple(notes))
    constant = ex.add(terms.constant, *map(mpq, model.traces[dropped & (model.traces != 0)].tolist()))
    return Cleaned(terms.chosen(~dropped[bonds.places])._replace(constant=constant), level, tuple(notes))


def _are_negligible(sizes: Floats, ends: Ints, num_qubits: int, level: float) -> Bools:
    """Which terms are rounding beside the others. A field has its qubit at both `ends`."""
    limit = level * sizes.max(initial=0)
    weak = (sizes > 0) & (sizes <= limit)
    if not weak.any():
        return np.zeros(len(sizes), bool)
    strongest = np.zeros(num_qubits)
    np.maximum.at(strongest, ends, sizes[:, None])
    beside, typical = largest(strongest[ends]), sizes > _LEAST * limit
    steep = weak & (sizes <= np.where(typical, level**0.5, level) * beside)
    rest = weak & ~steep
    groups = component_labels(num_qubits, ends[rest])[ends[:, 0]]
    attached, like_rounding, bonded = (
        np.bincount(groups[rest & marked], minlength=num_qubits)[groups] > 0
        for marked in (beside > limit, typical, ends[:, 0] != ends[:, 1])
    )
    return np.asarray(steep | (rest & ~attached & (like_rounding | ~bonded)))


def _parts(terms: Terms, bonds: Bonds, count: int) -> tuple[Floats, Floats, Floats]:
    """For each bond and site: the sum of its terms' sizes, the least of them, and the identity written inside them."""
    listed = to_doubles(a for matrix in terms.matrices for a in coefficients_of(matrix)).reshape(-1, 16)
    parts = [np.empty((2, 0))]
    for batch in terms.batches:
        table, choices = expansions_in(batch, listed)
        both = np.array([largest(table[:, 1:]), np.abs(table[:, 0])])[:, choices]
        parts.append(both * np.abs(coupling_values(batch.couplings, to_doubles(batch.couplings.numbers))))
    sizes, identities = np.concatenate(parts, axis=1)
    smallest = np.full(count, np.inf)
    np.minimum.at(smallest, bonds.places[sizes > 0], sizes[sizes > 0])
    total, identity = (np.bincount(bonds.places, a, count).astype(float) for a in (sizes, identities * (sizes > 0)))
    return total, smallest, identity


def _apparent_precision(terms: Terms) -> float:
    """From a sample of the numbers. A matrix may have been typed by its entries or by its Pauli coefficients."""
    found = [
        max(apparent_precision(a for row in matrix for a in row), apparent_precision(coefficients_of(matrix)))
        if apparent_precision(coefficients_of(matrix))
        else 0.0
        for matrix in terms.matrices[:_SAMPLE]
    ]
    for batch in islice(terms.batches, _SAMPLE):
        floats = batch.couplings.factors[:_SAMPLE].tolist()
        if not isinstance(batch, Scaled):
            floats += batch.matrices[:2].view(float).ravel().tolist()
        found.append(apparent_precision([*batch.couplings.numbers[:_SAMPLE], *map(mpq, floats)]))
    return min(filter(None, found), default=EPSILON)


def _described(marked: Bools, sizes: Floats, ends: Ints) -> str:
    place = int(np.argmax(np.where(marked, sizes, -1)))
    first, second = ends[place].tolist()
    where = f"qubit {first}" if first == second else f"qubits {first}, {second}"
    return f"{counted(int(marked.sum()), 'term')} of up to {sizes[place]:.1e} (on {where})"
