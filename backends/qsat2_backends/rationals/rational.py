"""The rationals. Integers stay `mpz`, so that arithmetic on them never computes a gcd."""

import operator
from typing import Any

import gmpy2
from gmpy2 import mpq, mpz

from qsat2.algebraic import split_square
from qsat2.field import Vector
from qsat2_backends.rationals.integer_arrays import IntegerArrays
from qsat2_backends.rationals.lattice_reduction import integer_relation

_gcd, _lcm, _divexact = gmpy2.gcd, gmpy2.lcm, gmpy2.divexact


def _same(a: Any) -> Any:
    return a


def _lowest(value: Any) -> Any:
    return value.numerator if value.denominator == 1 else value


def _bits(a: Any) -> int:
    bits: int = a.bit_length() if type(a) is mpz else a.numerator.bit_length() + a.denominator.bit_length()
    return bits


class Rationals:
    name = "rational"
    exact = True
    prime = 2**61 - 1

    def __init__(self) -> None:
        self.add, self.sub, self.mul, self.neg = operator.add, operator.sub, operator.mul, operator.neg
        self.is_zero = operator.not_
        self.conj = self.key = _same
        self.to_text = str
        self.rescale, self.bits = _coprime, _bits
        self.arrays = IntegerArrays(_coprime, _bits)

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

    def short_relation(self, vector: Vector) -> Vector | None:
        weights = integer_relation([[a] for a in _coprime(vector)])
        return None if weights is None else tuple(map(mpz, weights))

    def residue(self, a: Any) -> int | None:
        denominator = int(a.denominator % self.prime)
        return int(a.numerator * pow(denominator, -1, self.prime) % self.prime) if denominator else None


def _coprime(vector: Vector) -> Vector:
    """Coprime integers, the first nonzero one positive."""
    for a in vector:
        if type(a) is not mpz:
            multiple = _lcm(*[b.denominator for b in vector])
            vector = tuple([b.numerator * (multiple // b.denominator) for b in vector])
            break
    divisor = _gcd(*vector)
    for a in vector:
        if a:
            divisor = -divisor if a < 0 else divisor
            return vector if divisor == 1 else tuple([_divexact(b, divisor) for b in vector])
    return vector


def rational_root(value: Any) -> Any:
    """The square root of a fraction if that is a fraction too, else None."""
    if gmpy2.is_square(value.denominator) and gmpy2.is_square(value.numerator):
        return mpq(gmpy2.isqrt(value.numerator), gmpy2.isqrt(value.denominator))
    return None
