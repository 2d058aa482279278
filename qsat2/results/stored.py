"""A state as a file gave it, which need not be complete or right."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qsat2.errors import InputError
from qsat2.field import Root
from qsat2.results.factor import Factor, amplitudes_of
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
            raise InputError(f"the stored result has no factor for qubit {qubit}")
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
