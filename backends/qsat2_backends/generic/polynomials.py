"""K[x] for a number field K. A polynomial is a tuple with an `fmpq_poly` for each number of K's basis, 1 first.

FLINT has no division or factoring over K. Both go through the norm, the product of a polynomial's conjugates, whose
coefficients are rational. The Faddeev-LeVerrier recurrence gives it from traces alone, with the cofactor.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, reduce
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, fmpq, fmpq_poly, fmpz

from qsat2 import LimitError
from qsat2.algebraic import precision
from qsat2_backends import capacity
from qsat2_backends.number_fields.numberfield import NumberField

Polynomial: TypeAlias = tuple[fmpq_poly, ...]

ZERO, ONE, X = fmpq_poly(), fmpq_poly([1]), fmpq_poly([0, 1])
_LOW_DEGREE = 64


class Cofactor(NamedTuple):
    """Of some `a`, with `a * cofactor = norm + annihilator` and `a * annihilator = 0`. The norm is not zero."""

    cofactor: Polynomial
    norm: fmpq_poly
    annihilator: Polynomial


class Polynomials:
    def __init__(self, numbers: NumberField) -> None:
        self.numbers, self.width = numbers, numbers.degree
        self._basis = list(numbers.basis.values())
        self._padding = (ZERO,) * (self.width - 1)
        self.zero, self.one = self.lift(ZERO), self.lift(ONE)
        self._product = cache(lambda j, k: self._terms(self._basis[j] * self._basis[k] % numbers.modulus))
        self._mirror = cache(lambda j: self._terms(numbers.conj(self._basis[j])))
        self._balls = cache(lambda bits: [numbers.ball(number, bits) for number in self._basis])

    def _terms(self, number: fmpq_poly) -> list[tuple[int, fmpq]]:
        return [(place, weight) for place, weight in enumerate(self.numbers.coordinates(number)) if weight]

    def lift(self, rational: fmpq_poly) -> Polynomial:
        return (rational, *self._padding)

    def constant(self, number: fmpq_poly) -> Polynomial:
        return tuple(fmpq_poly([weight]) for weight in self.numbers.coordinates(number))

    def coefficient(self, a: Polynomial, power: int) -> fmpq_poly:
        """As an element of K."""
        return sum((part[power] * number for part, number in zip(a, self._basis, strict=True)), ZERO)

    def mul(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if self.width == 1:
            return (times(a[0], b[0]),)
        total = [ZERO] * self.width
        for j, x in enumerate(a):
            for k, y in enumerate(b if x else ()):
                if y:
                    product = times(x, y)
                    for place, weight in self._product(j, k):
                        term = product if weight == 1 else product * weight
                        total[place] = term if total[place] is ZERO else total[place] + term
        return tuple(total)

    def conj(self, a: Polynomial) -> Polynomial:
        """Of the coefficients."""
        total = [a[0], *self._padding]
        for j, part in enumerate(a[1:], 1):
            for place, weight in self._mirror(j) if part else ():
                total[place] = total[place] + part * weight
        return tuple(total)

    @cached_property
    def _traces(self) -> list[fmpq]:
        places = range(self.width)
        return [sum((w for k in places for place, w in self._product(j, k) if place == k), fmpq()) for j in places]

    def cofactor(self, a: Polynomial, mul: Callable[[Polynomial, Polynomial], Polynomial] | None = None) -> Cofactor:
        """`a` is not zero. `mul` may work modulo an irreducible rational polynomial: only then is there an annihilator.

        A rational polynomial counts as its own norm.
        """
        if not any(a[1:]):
            return Cofactor(self.one, a[0], self.zero)
        cofactor, product, step = self.one, a, 1
        while True:
            norm = sum(map(operator.mul, product, self._traces), ZERO) / step
            following = (product[0] - norm, *product[1:])
            if not any(product := (mul or self.mul)(a, following)):
                return Cofactor(cofactor, norm, following)
            cofactor, step = following, step + 1

    def evaluator(self, a: Polynomial) -> Callable[[acb, int], acb]:
        """What gives a ball around its value at a point, for a working precision.

        Horner's rule widens a complex ball at each step, so a polynomial in a power of x is evaluated at that power.
        """
        terms = []
        for j, part in enumerate(a):
            if part:
                low = next(power for power in range(part.length()) if part[power])
                terms.append((j, *part.numer().right_shift(low).deflation(), low, part.denom()))

        def ball(point: acb, bits: int) -> acb:
            with precision(bits):
                balls = self._balls(bits)
                values = (acb_poly(f)(point**step) * point**low * balls[j] / below for j, f, step, low, below in terms)
                return sum(values, acb(0))

        return ball

    def square_root(self, a: Polynomial) -> Polynomial | None:
        """One of the two, if they are polynomials over K and cheap to find. `a` is not zero."""
        half, odd = divmod(degree(a), 2)
        lead = self.coefficient(a, 2 * half)
        if odd or (top := self.numbers.exact_sqrt(lead)) is None:
            return None
        rest = self.mul(a, self.constant(self.numbers.div(ONE, lead)))
        if not any(rest[1:]):
            monic = reduce(operator.mul, (f ** (count // 2) for f, count in rest[0].factor_squarefree()[1]), ONE)
            root = self.lift(monic / monic.leading_coefficient())
        else:
            # Each term of the root cancels the highest that is left over.
            root = self.lift(ONE.left_shift(half))
            while half <= _LOW_DEGREE and (power := degree(left := sub(rest, self.mul(root, root)))) >= half:
                root = add(root, tuple(ONE.left_shift(power - half) * part[power] / 2 for part in left))
        return self.mul(root, self.constant(top)) if self.mul(root, root) == rest else None


def times(x: fmpq_poly, y: fmpq_poly) -> fmpq_poly:
    first, second = x.degree(), y.degree()
    if (total := first + second) > capacity.FUNCTION_DEGREE:
        raise LimitError(f"the degree in the parameter is above the limit of {capacity.FUNCTION_DEGREE:,}")
    # Measuring costs as much as a product with a short factor.
    is_long = first > _LOW_DEGREE and second > _LOW_DEGREE
    if is_long and total * (x.numer().height_bits() + y.numer().height_bits()) > capacity.FUNCTION_BITS:
        raise LimitError(f"a polynomial in the parameter is above the limit of {capacity.FUNCTION_BITS:,} bits")
    return x * y


def add(a: Polynomial, b: Polynomial) -> Polynomial:
    return tuple(map(operator.add, a, b))


def sub(a: Polynomial, b: Polynomial) -> Polynomial:
    return tuple(map(operator.sub, a, b))


def neg(a: Polynomial) -> Polynomial:
    return tuple(map(operator.neg, a))


def degree(a: Polynomial) -> int:
    """It is -1 for zero."""
    return int(max(map(fmpq_poly.degree, a)))


def bits(a: Polynomial) -> int:
    return sum(part.length() * part.numer().height_bits() + part.denom().bit_length() - 1 for part in a if part)


def key(a: Polynomial) -> tuple[tuple[int, ...], ...]:
    return tuple((int(part.denom()), *map(int, part.numer().coeffs())) if part else () for part in a)


def common_factor(parts: Iterable[fmpq_poly]) -> fmpq_poly:
    """Their monic greatest common divisor, or zero if all are zero."""
    factor = ZERO
    for part in parts:
        if (factor := factor.gcd(part)).is_one():
            break
    return factor


def integral(vector: Sequence[Polynomial]) -> tuple[Polynomial, ...]:
    """A rational multiple whose coefficients are coprime integers, with the first leading one positive."""
    if not (parts := [part for a in vector for part in a if part]):
        return tuple(vector)
    multiple = reduce(fmpz.lcm, [part.denom() for part in parts])
    divisor = reduce(fmpz.gcd, [part.numer().content() for part in parts])
    scale = fmpq(multiple, divisor if parts[0].leading_coefficient() > 0 else -divisor)
    return tuple(vector) if scale == 1 else tuple(tuple(part * scale for part in a) for a in vector)
