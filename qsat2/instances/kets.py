"""Kets that are held as arrays, with no Python object for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from qsat2.errors import BackendError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry, Vector
from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices, Longs
from qsat2.instances.constraint import rounded_matrix
from qsat2.numbers import expression as ex
from qsat2.numbers.wide_floats import binary_value

_LEADING_BITS = 24


class Kets(Protocol):
    """Nonzero kets, all on the same number of qubits."""

    def __len__(self) -> int: ...

    @property
    def width(self) -> int:
        """How many entries each has."""

    @property
    def approximate(self) -> bool:
        """Whether any was given in floats or decimals."""

    def is_approximate(self, index: int) -> bool: ...

    def generators(self) -> tuple[Entry, ...]:
        """The irrational numbers that they are built from, inner ones first."""

    def ket(self, index: int) -> tuple[Entry, ...]:
        """One of them, exactly."""

    def multiple(self, index: int) -> tuple[Entry, ...]:
        """A nonzero multiple of it that is built from `generators` alone."""

    def take(self, indices: Indices) -> Kets: ...

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        """Multiples as an array of the field for each entry, or None if it must take the kets one by one."""


@dataclass(frozen=True, eq=False)
class IntegerKets:
    """Entry `a` of ket `k` is the sum over `j` of `coordinates[k, a, j] * basis[j]`, over any `denominators[k]`."""

    # Of any width, since a large file's take less time and memory if they are narrow.
    coordinates: Indices
    basis: tuple[Entry, ...] = (ex.ONE,)
    denominators: Longs | None = None
    approximate = False

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def width(self) -> int:
        return int(self.coordinates.shape[1])

    def is_approximate(self, index: int) -> bool:
        return False

    def generators(self) -> tuple[Entry, ...]:
        return ex.generators(self.basis)

    def ket(self, index: int) -> tuple[Entry, ...]:
        return self._over(index, 1 if self.denominators is None else int(self.denominators[index]))

    def multiple(self, index: int) -> tuple[Entry, ...]:
        return self._over(index, 1)

    def _over(self, index: int, below: int) -> tuple[Entry, ...]:
        if self.basis == (ex.ONE,):
            return tuple([mpq(w, below) for w in self.coordinates[index, :, 0].tolist()])
        return tuple(
            ex.add(*(ex.multiply(mpq(w, below), number) for w, number in zip(row, self.basis, strict=True) if w))
            for row in self.coordinates[index].tolist()
        )

    def take(self, indices: Indices) -> IntegerKets:
        denominators = None if self.denominators is None else self.denominators[indices]
        return IntegerKets(self.coordinates.take(indices, axis=0), self.basis, denominators)

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        if self.basis == (ex.ONE,) or not len(self):
            return columns_of(field, self.coordinates[:, :, 0])
        if not field.exact:
            return columns_of(field, self._in_doubles()) if field.epsilon >= 2.0**-53 else None
        try:
            # A ket's scale is free, so the basis can be cleared of denominators.
            basis = list(field.rescale((field.one, *map(evaluate, self.basis))))[1:]
        except BackendError:
            return None
        entries = (weights.astype(np.int64) for weights in self.coordinates.swapaxes(0, 1))
        columns = tuple(field.arrays.from_coordinates(weights, basis) for weights in entries)
        return columns if all(column is not None for column in columns) else None

    def _in_doubles(self) -> Complexes:
        """Each ket to the precision of doubles, up to a positive factor."""
        values, errors = basis_sums(self.coordinates, self.basis)
        for index in np.flatnonzero(errors.max(axis=1) > 2.0**-52 * np.abs(values).max(axis=1)).tolist():
            values[index] = rounded_matrix((self.ket(index),))[0]
        return values


def without_unused_numbers(kets: IntegerKets) -> IntegerKets:
    """A number that nothing uses must not enlarge the field. The first of the basis always stays."""
    weights = kets.coordinates
    used = [j for j in range(len(kets.basis)) if not j or weights[:64, :, j].any() or weights[:, :, j].any()]
    if len(used) == len(kets.basis):
        return kets
    return IntegerKets(weights.take(used, axis=2), tuple(kets.basis[j] for j in used), kets.denominators)


def has_constant_term(coordinates: Longs, basis: tuple[Entry, ...]) -> Bools:
    """A ket with no term free of roots may be a multiple of one with fewer roots, which only its expressions show."""
    found = np.zeros(len(coordinates), bool)
    for column, number in enumerate(basis):
        if ex.is_constant(number):
            found |= any_entry(coordinates[:, :, column] != 0)
    return found


def any_entry(flags: Bools) -> Bools:
    """For each ket. Its two or four flags make one word."""
    return np.asarray(np.ascontiguousarray(flags).view(f"u{flags.shape[1]}")[:, 0] != 0)


def basis_sums(weights: Indices, basis: tuple[Entry, ...]) -> tuple[Complexes, Floats]:
    """Sums over the last axis of weight times number, up to one positive factor, and bounds on their errors.

    The leading bits of the numbers are summed without rounding, so a mild cancellation loses nothing.
    """
    parts = [mpq(part) for number in basis for part in approximate_entry(number, 100)]
    largest = max(map(abs, parts)) or ex.ONE
    scale = mpq(2) ** (_LEADING_BITS - largest.numerator.bit_length() + largest.denominator.bit_length())
    leading = [int(part * scale) for part in parts]
    rest = [float(part * scale - whole) for part, whole in zip(parts, leading, strict=True)]
    given = weights.astype(float)
    totals = given @ np.array(leading, float).reshape(-1, 2) + given @ np.reshape(rest, (-1, 2))
    spans = np.abs(given) @ np.ones(len(basis))
    errors = (
        (len(basis) + 3)
        * 2.0**-52
        * spans
        * np.where(spans < 2.0 ** (51 - _LEADING_BITS), 1, 2.0 ** (_LEADING_BITS + 1))
    )
    return totals.view(complex)[..., 0], errors


@dataclass(frozen=True, eq=False)
class FloatKets:
    """Each entry is exactly the complex double that stands for it."""

    values: Complexes
    approximate = True

    def __len__(self) -> int:
        return len(self.values)

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def is_approximate(self, index: int) -> bool:
        return True

    def generators(self) -> tuple[Entry, ...]:
        return (ex.IMAGINARY_UNIT,) if np.count_nonzero(self.values.imag) else ()

    def ket(self, index: int) -> tuple[Entry, ...]:
        return tuple(ex.gaussian(binary_value(a.real), binary_value(a.imag)) for a in self.values[index].tolist())

    multiple = ket

    def take(self, indices: Indices) -> FloatKets:
        return FloatKets(self.values[indices])

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        return columns_of(field, self.values)


NO_KETS = IntegerKets(np.empty((0, 4, 1), np.int64))


def columns_of(field: Arithmetic, rows: Indices | Complexes) -> Vector | None:
    """The columns as arrays of the field, if it takes such numbers in bulk."""
    dtype = np.int64 if rows.dtype.kind == "i" else complex
    (count, width), joined = rows.shape, field.arrays.from_numpy(np.ascontiguousarray(rows.T, dtype).ravel())
    return None if joined is None else tuple([joined[entry * count : (entry + 1) * count] for entry in range(width)])
