"""The rationals. Integers stay `mpz`, so that arithmetic on them never computes a gcd."""

import operator
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from qsat2.algebraic import split_square
from qsat2.field import Vector

_WORD = 2**62


def _same(a: Any) -> Any:
    return a


def _lowest(value: Any) -> Any:
    return value.numerator if value.denominator == 1 else value


class Rationals:
    name = "rational"
    exact = True
    prime = 2**61 - 1

    def __init__(self) -> None:
        self.add, self.sub, self.mul, self.neg = operator.add, operator.sub, operator.mul, operator.neg
        self.is_zero = operator.not_
        self.conj = self.key = _same
        self.to_text = str
        self.arrays = _IntegerArrays()

    def from_rational(self, numerator: int, denominator: int) -> Any:
        return mpz(numerator) if denominator == 1 else mpq(numerator, denominator)

    def div(self, a: Any, b: Any) -> Any:
        return _lowest(mpq(a) / b)

    def approximate(self, a: Any, bits: int) -> tuple[Any, Any]:
        return a, 0

    def exact_sqrt(self, a: Any) -> Any:
        root = rational_root(a)
        return None if root is None else _lowest(root)

    def split_square(self, a: Any) -> tuple[Any, Any]:
        outside, inside = split_square(a)
        return _lowest(outside), inside

    def bits(self, a: Any) -> int:
        return int(a.bit_length() if type(a) is mpz else a.numerator.bit_length() + a.denominator.bit_length())

    def residue(self, a: Any) -> int | None:
        denominator = int(a.denominator % self.prime)
        return int(a.numerator * pow(denominator, -1, self.prime) % self.prime) if denominator else None

    def rescale(self, vector: Vector) -> Vector:
        return _coprime(vector)


def _coprime(vector: Vector) -> Vector:
    """Coprime integers, the first nonzero one positive."""
    if mpq in map(type, vector):
        multiple = gmpy2.lcm(*(a.denominator for a in vector))
        vector = tuple(a.numerator * (multiple // a.denominator) for a in vector)
    divisor = gmpy2.gcd(*vector)
    if next(filter(None, vector), 0) < 0:
        divisor = -divisor
    return vector if divisor in (0, 1) else tuple(gmpy2.divexact(a, divisor) for a in vector)


class _IntegerArrays:
    """int64 while no result can overflow, and arrays of gmpy2 numbers from then on."""

    def from_numpy(self, values: Any) -> Any:
        return values if values.dtype == np.int64 and _height(values) < _WORD else None

    def pack(self, elements: list[Any]) -> Any:
        if all(type(a) is mpz and -_WORD < a < _WORD for a in elements):
            return np.fromiter(map(int, elements), np.int64, len(elements))
        return _objects(elements)

    def unpack(self, array: Any) -> list[Any]:
        return list(array) if array.dtype == object else list(map(mpz, array.tolist()))

    def to_numpy(self, array: Any) -> Any:
        return array.astype(np.complex128)

    def add(self, a: Any, b: Any) -> Any:
        return self._combine(operator.add, operator.add, a, b)

    def sub(self, a: Any, b: Any) -> Any:
        return self._combine(operator.sub, operator.add, a, b)

    def mul(self, a: Any, b: Any) -> Any:
        return self._combine(operator.mul, operator.mul, a, b)

    def _combine(self, operation: Any, bound: Any, a: Any, b: Any) -> Any:
        if a.dtype == b.dtype == np.int64 and bound(_height(a), _height(b)) < _WORD:
            return operation(a, b)
        a, b = (array if array.dtype == object else _objects(self.unpack(array)) for array in (a, b))
        return operation(a, b)

    def neg(self, a: Any) -> Any:
        return -a

    def conj(self, a: Any) -> Any:
        return a

    def is_zero(self, a: Any) -> Any:
        return ~a.astype(bool)

    def rescale(self, columns: Vector) -> Vector:
        if all(column.dtype == np.int64 for column in columns):
            divisor = np.maximum(np.gcd.reduce(columns), 1)
            return tuple(column // divisor for column in columns)
        vectors = [_coprime(vector) for vector in zip(*map(self.unpack, columns), strict=True)]
        return tuple(self.pack([vector[index] for vector in vectors]) for index in range(len(columns)))


def _height(array: Any) -> int:
    return max(int(array.max(initial=0)), -int(array.min(initial=0)))


def rational_root(value: Any) -> Any:
    """The square root of a fraction if that is a fraction too, else None."""
    if gmpy2.is_square(value.denominator) and gmpy2.is_square(value.numerator):
        return mpq(gmpy2.isqrt(value.numerator), gmpy2.isqrt(value.denominator))
    return None


def _objects(elements: list[Any]) -> Any:
    return np.fromiter(elements, dtype=object, count=len(elements))
