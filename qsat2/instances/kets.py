"""Forbidden two-qubit kets that are held as arrays, with no Python object for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from qsat2.field import Entry, Vector
from qsat2.graphs.buffers import Complexes, Indices, Longs
from qsat2.numbers import expression as ex
from qsat2.numbers.arithmetic import Arithmetic
from qsat2.numbers.evaluate import Evaluator


class Kets(Protocol):
    """Nonzero kets of four entries each."""

    def __len__(self) -> int: ...

    @property
    def approximate(self) -> bool:
        """Whether they were given as floats or decimals."""

    def generators(self) -> tuple[Entry, ...]:
        """The irrational numbers that they are built from, inner ones first."""

    def ket(self, index: int) -> tuple[Entry, ...]:
        """One of them, exactly."""

    def take(self, indices: Indices) -> Kets: ...

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        """Four arrays of the field, or None if it must take the kets one by one."""


@dataclass(frozen=True, eq=False)
class IntegerKets:
    """Entry `a` of ket `k` is the sum over `j` of `coordinates[k, a, j] * basis[j]`."""

    coordinates: Longs
    basis: tuple[Entry, ...] = (ex.ONE,)
    approximate = False

    def __len__(self) -> int:
        return len(self.coordinates)

    def generators(self) -> tuple[Entry, ...]:
        return ex.generators(self.basis)

    def ket(self, index: int) -> tuple[Entry, ...]:
        return tuple(
            ex.add(
                *(ex.multiply(mpq(weight), number) for weight, number in zip(row, self.basis, strict=True) if weight)
            )
            for row in self.coordinates[index].tolist()
        )

    def take(self, indices: Indices) -> IntegerKets:
        return IntegerKets(self.coordinates[indices], self.basis)

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        return columns_of(field, self.coordinates[:, :, 0]) if self.basis == (ex.ONE,) else None


@dataclass(frozen=True, eq=False)
class FloatKets:
    """Each entry is exactly the complex double that stands for it."""

    values: Complexes
    approximate = True

    def __len__(self) -> int:
        return len(self.values)

    def generators(self) -> tuple[Entry, ...]:
        return (ex.IMAGINARY_UNIT,) if self.values.imag.any() else ()

    def ket(self, index: int) -> tuple[Entry, ...]:
        return tuple(ex.gaussian(mpq(a.real), mpq(a.imag)) for a in self.values[index].tolist())

    def take(self, indices: Indices) -> FloatKets:
        return FloatKets(self.values[indices])

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        return columns_of(field, self.values)


NO_KETS = IntegerKets(np.empty((0, 4, 1), np.int64))


def columns_of(field: Arithmetic, rows: Longs | Complexes) -> Vector | None:
    """The four columns as arrays of the field, if it takes such numbers in bulk."""
    columns = tuple(field.arrays.from_numpy(np.ascontiguousarray(rows[:, k])) for k in range(4))
    return columns if all(column is not None for column in columns) else None
