"""Checking that a state's text gives each qubit one unit factor, and that their product meets every constraint."""

from __future__ import annotations

import numpy as np

from qsat2.checking.amplitudes import fault
from qsat2.checking.factor_vectors import FactorVectors
from qsat2.checking.kind_rows import KindRows
from qsat2.checking.quadratic_residuals import confirmed
from qsat2.checking.residuals import Pairs, check_residuals
from qsat2.errors import VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.graphs.buffers import Indices
from qsat2.instances.embedding import Embedding
from qsat2.results.factor import Amplitudes, amplitudes_of
from qsat2.results.listing import Listing
from qsat2.results.state import BackedState


def check_product(embedding: Embedding, closure: Arithmetic, state: BackedState) -> None:
    listing = state.listing() or _listed(state)
    owners = _owners(listing, state.num_qubits)
    vectors = FactorVectors(embedding, closure, listing)
    numbers, (first, second) = listing.numbers[owners], listing.qubits.T
    if (wrong := vectors.is_pair[listing.numbers] != (second >= 0)).any():
        raise fault(
            listing.factor(int(wrong.argmax())).qubits, VerificationError("it has the wrong number of amplitudes")
        )
    paired, rows = np.flatnonzero(second >= 0), KindRows(embedding)

    # A few large numbers, or new square roots, must not take all other constraints out of machine words.
    wide = np.append(vectors.is_wide[numbers], False)
    touched = wide[embedding.qubits[:, 0]] | wide[embedding.qubits[:, 1]] if wide.any() else None
    narrow = paired[~wide[first[paired]]]
    pairs = Pairs(listing.qubits[narrow], vectors.rows[listing.numbers[narrow]], vectors.pair_columns)
    classes = (vectors.rows * ~(vectors.is_pair | vectors.is_wide))[numbers]
    among: Indices | None = None if touched is None else np.flatnonzero(~touched)
    check_residuals(embedding, embedding.field, classes, vectors.columns, pairs, among, rows)
    if touched is None or not len(among := _unconfirmed(embedding, rows, vectors, numbers, np.flatnonzero(touched))):
        return
    needed, ends = np.zeros(len(vectors.rows), bool), embedding.qubits[among]
    needed[numbers[ends[ends >= 0]]] = True
    singles, doubles = needed & ~vectors.is_pair, needed & vectors.is_pair
    columns = closure.arrays.to_columns([(closure.one, closure.zero), *vectors.unpacked(singles, 2)], 2)
    paired = paired[doubles[listing.numbers[paired]]]
    pair_columns = closure.arrays.to_columns(vectors.unpacked(doubles, 4), 4)
    pairs = Pairs(listing.qubits[paired], np.cumsum(doubles)[listing.numbers[paired]] - 1, pair_columns)
    check_residuals(embedding, closure, (np.cumsum(singles) * singles)[numbers], columns, pairs, among, rows)


def _unconfirmed(
    embedding: Embedding, rows: KindRows, vectors: FactorVectors, numbers: Indices, among: Indices
) -> Indices:
    """Those of the constraints that need the closure. Qubit `q` has the amplitudes `numbers[q]`."""
    if not vectors.is_quadratic.any():
        return among
    f, narrow = embedding.field, vectors.columns
    zeros = f.arrays.pack([f.zero]).repeat(len(narrow[0]))
    states = f.arrays.join_columns([(*narrow, zeros, zeros, zeros), vectors.quadratic_columns])
    places = np.where(vectors.is_wide | vectors.is_pair, -1, vectors.rows)
    places[vectors.is_quadratic] = len(zeros) + vectors.rows[vectors.is_quadratic]
    # The first state is |0>, in which a missing second qubit is held.
    ends = np.append(places[numbers], 0)[embedding.qubits[among]]
    tried = np.flatnonzero((ends[:, 0] >= 0) & (ends[:, 1] >= 0))
    return np.delete(among, tried[confirmed(f.arrays, rows, embedding.kinds[among[tried]], ends[tried], states)])


def _listed(state: BackedState) -> Listing:
    numbers: dict[Amplitudes, int] = {}
    rows = []
    for factor in state:
        qubits = factor.qubits
        if len(qubits) not in (1, 2):
            raise fault(qubits, VerificationError("it has the wrong number of amplitudes"))
        for qubit in qubits:
            if not 0 <= qubit < state.num_qubits:
                raise _not_a_qubit(qubit)
        rows.append(
            (qubits[0], -1 if len(qubits) == 1 else qubits[1], numbers.setdefault(amplitudes_of(factor), len(numbers)))
        )
    table = np.array(rows, np.int64).reshape(-1, 3)
    return Listing(
        table[:, :2], table[:, 2], [], np.empty((0, 2), complex), state.roots, len(numbers), list(numbers).__getitem__
    )


def _not_a_qubit(qubit: int) -> VerificationError:
    return VerificationError(f"a factor is on qubit {qubit}, which the instance does not have")


def _owners(listing: Listing, num_qubits: int) -> Indices:
    """Each qubit's factor."""
    paired = np.flatnonzero(listing.qubits[:, 1] >= 0)
    qubits = np.append(listing.qubits[:, 0], listing.qubits[paired, 1])
    if (outside := (qubits < 0) | (qubits >= num_qubits)).any():
        raise _not_a_qubit(int(qubits[outside.argmax()]))
    # If any qubit has no factor, one of these has none.
    size = min(num_qubits, len(qubits) + 1)
    counts = np.bincount(qubits[qubits < size], minlength=size)
    if (counts > 1).any():
        raise VerificationError(f"qubit {(counts > 1).argmax()} has two factors")
    if not counts.all():
        raise VerificationError(f"qubit {counts.argmin()} has no factor")
    owners = np.empty(num_qubits, np.int64)
    owners[qubits] = np.append(np.arange(len(listing.qubits)), paired)
    return owners
