"""The rationals in bulk."""

from collections.abc import Callable
from functools import cache

import numpy as np
from gmpy2 import mpz

from qsat2.algebraic import object_array
from qsat2.field import Element, Vector
from qsat2_backends.array_loops import make_primitive, step_in_turn
from qsat2_backends.rationals.machine_words import WORD, Column, bit_lengths, height

_FEW, _READY_MADE = 64, 2**12


@cache
def _small_integers() -> Column:
    """Looking one up is many times as quick as making it. A negative index counts from the end."""
    return object_array([*map(mpz, range(_READY_MADE)), *map(mpz, range(-_READY_MADE, 0))])


class IntegerArrays:
    """int64 while no result can overflow, and arrays of gmpy2 numbers from then on."""

    def __init__(self, rescale: Callable[[Vector], Vector], bits: Callable[[Element], int]) -> None:
        self._rescale_one = rescale
        self._bits_of_one = bits

    def from_numpy(self, values: Column) -> Column | None:
        if values.dtype != np.int64:
            return None
        return values if height(values) < WORD else object_array(self.unpack(values))

    def pack(self, elements: list[Element]) -> Column:
        if all(type(a) is mpz and a.bit_length() <= 62 for a in elements):
            return np.fromiter(map(int, elements), np.int64, len(elements))
        return object_array(elements)

    def unpack(self, array: Column) -> list[Element]:
        if len(array) > _FEW and not array.dtype.hasobject and height(array) < _READY_MADE:
            array = _small_integers().take(array)
        return list(array.tolist() if array.dtype.hasobject else map(mpz, array.tolist()))

    def to_coordinates(self, array: Column) -> tuple[Column, list[Element]] | None:
        return None if array.dtype.hasobject else (array[:, None], [mpz(1)])

    def to_numpy(self, array: Column) -> Column:
        return array.astype(np.complex128)

    def to_text(self, array: Column) -> list[str]:
        return list(map(str, array.tolist()))

    def add(self, a: Column, b: Column) -> Column:
        return self._sum(np.add, a, b)

    def sub(self, a: Column, b: Column) -> Column:
        return self._sum(np.subtract, a, b)

    def _sum(self, operation: np.ufunc, a: Column, b: Column) -> Column:
        """The sum of two words cannot overflow, so only the result needs a look."""
        if not (a.dtype.hasobject or b.dtype.hasobject) and height(total := operation(a, b)) < WORD:
            return np.asarray(total)
        return np.asarray(operation(self._widened(a), self._widened(b)))

    def mul(self, a: Column, b: Column) -> Column:
        if a.dtype.hasobject or b.dtype.hasobject or height(a) * height(b) >= WORD:
            a, b = self._widened(a), self._widened(b)
        return np.asarray(a * b)

    def _widened(self, a: Column) -> Column:
        return a if a.dtype.hasobject else object_array(self.unpack(a))

    def neg(self, a: Column) -> Column:
        return -a

    def conj(self, a: Column) -> Column:
        return a

    def is_zero(self, a: Column) -> Column:
        return ~a.astype(bool)

    def bits(self, a: Column) -> Column:
        return np.fromiter(map(self._bits_of_one, a), np.int64, len(a)) if a.dtype == object else bit_lengths(a)

    def propagate(self, matrices: Vector, sources: Column, starts: Vector) -> Vector | None:
        if any(column.dtype.hasobject for column in (*matrices, *starts)):
            return None
        first = len(starts[0])
        states = np.empty((2, first + len(sources)), np.int64)
        states[:, :first] = starts
        fits = step_in_turn(np.array(matrices).data, sources.data, states.data, first)
        return tuple(states[:, first:]) if fits else None

    def rescale(self, columns: Vector) -> Vector:
        if all(column.dtype == np.int64 for column in columns):
            words = np.array(columns)
            make_primitive(words.data, len(columns), len(columns[0]), len(columns) == 2)
            return tuple([words[entry] for entry in range(len(columns))])
        vectors = list(map(self._rescale_one, zip(*map(self.unpack, columns), strict=True)))
        return tuple(self.pack([vector[index] for vector in vectors]) for index in range(len(columns)))
