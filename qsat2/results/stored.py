"""A state as a file gave it, which need not be complete or right."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from qsat2.errors import InputError
from qsat2.field import Root
from qsat2.graphs.buffers import Ints
from qsat2.results.factor import Factor, amplitudes_of
from qsat2.results.listing import Listing
from qsat2.results.state import BackedState


class StoredState(BackedState):
    def __init__(self, num_qubits: int, factors: list[Factor], roots: Mapping[str, Root]) -> None:
        self.num_qubits = num_qubits
        self._factors = factors
        self.roots = roots

    def __iter__(self) -> Iterator[Factor]:
        return iter(self._factors)

    def __len__(self) -> int:
        return len(self._factors)

    @cached_property
    def _by_qubit(self) -> dict[int, Factor]:
        return {qubit: factor for factor in self._factors for qubit in factor.qubits}

    def _factor(self, qubit: int) -> Factor:
        if qubit not in self._by_qubit:
            raise _no_factor(qubit)
        return self._by_qubit[qubit]

    def leading_factors(self, most: int) -> list[Factor]:
        return self._factors[:most]

    def pairs(self) -> list[Factor]:
        return [factor for factor in self._factors if len(factor.qubits) == 2]

    def to_array(self) -> NDArray[np.complex128]:
        factors = map(self._factor, range(self.num_qubits))
        rows = [amplitudes_of(f).floats if len(f.qubits) == 1 else (np.nan, np.nan) for f in factors]
        return np.array(rows, np.complex128).reshape(-1, 2)

    def written_bytes(self) -> int:
        return sum(sum(map(len, amplitudes_of(factor).texts)) for factor in self._factors)


class ListedState(BackedState):
    """The same for a large file, with no object for each factor."""

    def __init__(self, num_qubits: int, listing: Listing) -> None:
        self.num_qubits, self.roots = num_qubits, listing.roots
        self._listing = listing

    def listing(self) -> Listing:
        return self._listing

    def __iter__(self) -> Iterator[Factor]:
        return map(self._listing.factor, range(len(self)))

    def __len__(self) -> int:
        return len(self._listing.numbers)

    @cached_property
    def _owners(self) -> Ints:
        """One more than the last factor that has each qubit."""
        owners = np.zeros(self.num_qubits, np.int32)
        for qubits in self._listing.qubits.T:
            factors = np.flatnonzero((qubits >= 0) & (qubits < self.num_qubits)).astype(np.int32)
            np.maximum.at(owners, qubits[factors], factors + 1)
        return owners

    def _factor(self, qubit: int) -> Factor:
        if not self._owners[qubit]:
            raise _no_factor(qubit)
        return self._listing.factor(int(self._owners[qubit]) - 1)

    def leading_factors(self, most: int) -> list[Factor]:
        return list(islice(self, most))

    def pairs(self) -> list[Factor]:
        return list(map(self._listing.factor, np.flatnonzero(self._listing.qubits[:, 1] >= 0).tolist()))

    def to_array(self) -> NDArray[np.complex128]:
        if not self._owners.all():
            raise _no_factor(int(self._owners.argmin()))
        rows = np.vstack([self._listing.floats, np.full(2, np.nan)])
        return rows.take(self._listing.numbers[self._owners - 1], axis=0, mode="clip")

    def written_bytes(self) -> int:
        listing = self._listing
        sizes = [
            np.fromiter(map(len, texts), np.int64).reshape(floats.shape).sum(axis=1)
            for _, texts, floats in listing.tables
        ]
        others = np.array([sum(map(len, listing.amplitudes(number).texts)) for number in listing.others], np.int64)
        return int(np.concatenate([*sizes, others])[listing.numbers].sum())


def _no_factor(qubit: int) -> InputError:
    return InputError(f"the stored result has no factor for qubit {qubit}")
