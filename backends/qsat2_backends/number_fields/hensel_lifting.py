"""Square roots in Q[x]/f by Hensel lifting, in time nearly linear in the length of the coordinates.

Modulo a prime the field splits into finite fields, and a non-residue in any of them proves that there is no root.
Otherwise Newton's iteration lifts a root to a high power of the prime, but with an arbitrary sign in each finite field.
Only the right signs give coordinates far below that power. That is a knapsack problem in their leading bits, which
lattice reduction solves on short numbers, as in van Hoeij's algorithm. The root is checked by squaring it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cached_property

import flint
from flint import fmpq_poly, fmpz, fmpz_mat, fmpz_poly

_FIRST_PRIMES = 4
_FIRST_KNAPSACK_BITS = 32


class SquareRoots:
    def __init__(self, modulus: fmpq_poly) -> None:
        self._modulus = modulus
        self._splittings: list[_Splitting] = []
        # Times this derivative, every algebraic integer has whole coordinates.
        self._derivative = fmpq_poly(modulus.numer().derivative())
        self._over_derivative = self._derivative.xgcd(modulus)[1]

    def find(self, a: fmpq_poly) -> fmpq_poly | None:
        """Either root of a nonzero element, or None if the field has none."""
        modulus = self._modulus
        scale = a.denom() * modulus.numer().leading_coefficient() ** modulus.degree()
        integral = a * scale**2
        # More primes expose any non-square in the end, and more bits give any root.
        for effort in (1 << step for step in itertools.count()):
            starts = []
            for splitting in self._first_splittings(_FIRST_PRIMES * effort):
                residues = splitting.residues(integral)
                if not any(residue.is_zero() for residue in residues):
                    if not all(residue.is_square() for residue in residues):
                        return None
                    starts.append((splitting, residues))
            if starts:
                splitting, residues = min(starts, key=lambda start: len(start[1]))
                root = self._lifted(integral, splitting, residues, effort) * self._over_derivative % modulus
                if root * root % modulus == integral:
                    return root / scale
        raise AssertionError

    def _first_splittings(self, count: int) -> list[_Splitting]:
        prime, integral = self._splittings[-1].prime if self._splittings else 2**20 + 1, self._modulus.numer()
        while len(self._splittings) < count:
            prime += 2
            if fmpz(prime).is_prime():
                reduced = flint.nmod_poly(integral, prime)
                if reduced.degree() == integral.degree() and reduced.gcd(reduced.derivative()).degree() == 0:
                    self._splittings.append(_Splitting(reduced))
        return self._splittings[:count]

    def _lifted(self, a: fmpq_poly, splitting: _Splitting, residues: list[flint.fq_default], effort: int) -> fmpq_poly:
        """The root times the derivative, if there is a root and the effort suffices."""
        modulus, prime, leading_bits = self._modulus, fmpz(splitting.prime), _FIRST_KNAPSACK_BITS * effort
        margin = 2 * effort * (modulus.numer().height_bits() + modulus.degree()) + leading_bits
        exponents = [(a.numer().height_bits() // 2 + margin) // (prime.bit_length() - 1) + 1]
        while exponents[-1] > 1:
            exponents.append((exponents[-1] + 1) // 2)
        powers = [prime**exponent for exponent in reversed(exponents)]

        def times(x: fmpq_poly, y: fmpq_poly, power: fmpz) -> fmpq_poly:
            return _modulo(x * y % modulus, power)

        def newton(x: fmpq_poly, step: Callable[[fmpq_poly, fmpz], fmpq_poly]) -> fmpq_poly:
            for power in powers[1:]:
                x = step(x, power)
            return x

        inverse = newton(
            splitting.element([residue.sqrt().inverse() for residue in residues]),
            lambda y, power: times(y, (3 - times(_modulo(a, power), times(y, y, power), power)) / 2, power),
        )
        power = powers[-1]
        root = times(a * self._derivative % modulus, inverse, power)
        parts = [
            times(root, newton(_rational(unit), lambda e, power: times(times(e, e, power), 3 - 2 * e, power)), power)
            for unit in splitting.idempotents[1:]
        ]
        parts.append(_modulo(root - sum(parts, fmpq_poly()), power))
        signs = _signs([part.numer() for part in parts], modulus.degree(), power, leading_bits)
        return _modulo(sum((sign * part for sign, part in zip(signs, parts, strict=True)), fmpq_poly()), power)


class _Splitting:
    """The finite fields into which the field splits modulo a prime. Each idempotent is 1 in one, and 0 in the rest."""

    def __init__(self, reduced: flint.nmod_poly) -> None:
        self.prime = int(reduced.modulus())
        self._reduced = reduced
        self._factors = [factor for factor, _ in reduced.factor()[1]]
        ring = flint.fmpz_mod_poly_ctx(self.prime)
        self._fields = [flint.fq_default_ctx(modulus=ring(_integers(factor))) for factor in self._factors]

    @cached_property
    def idempotents(self) -> list[flint.nmod_poly]:
        cofactors = [self._reduced // factor for factor in self._factors]
        return [c * c.xgcd(factor)[1] % self._reduced for c, factor in zip(cofactors, self._factors, strict=True)]

    def residues(self, a: fmpq_poly) -> list[flint.fq_default]:
        """Of an element with whole coordinates."""
        reduced = flint.nmod_poly(a.numer(), self.prime)
        return [field(_integers(reduced % factor)) for field, factor in zip(self._fields, self._factors, strict=True)]

    def element(self, residues: list[flint.fq_default]) -> fmpq_poly:
        total = flint.nmod_poly([], self.prime)
        for residue, unit in zip(residues, self.idempotents, strict=True):
            total += flint.nmod_poly(list(map(int, residue.to_list())), self.prime) * unit
        return _rational(total % self._reduced)


def _signs(parts: list[fmpz_poly], degree: int, power: fmpz, bits: int) -> list[int]:
    """Small weights with which the parts add up to something far below `power`, modulo `power`."""
    count = len(parts)
    rows = [
        [int(j == k) for k in range(count)] + [(part[k] << bits) // power for k in range(degree)]
        for j, part in enumerate(parts)
    ]
    rows += [[0] * count + [int(j == k) << bits for k in range(degree)] for j in range(degree)]
    shortest = fmpz_mat(rows).lll()
    return [int(shortest[0, k]) for k in range(count)]


def _modulo(a: fmpq_poly, power: fmpz) -> fmpq_poly:
    """With whole coordinates of least absolute value. The denominator is short, and prime to the odd `power`."""
    denominator, half = a.denom(), power >> 1
    coefficients = a.numer().coeffs()
    if denominator != 1:
        # Adding a multiple of the power makes each divisible, which spares a long product.
        inverse = pow(int(power % denominator), -1, int(denominator))
        coefficients = [(c - c * inverse % denominator * power) // denominator for c in coefficients]
    return fmpq_poly(fmpz_poly([(c + half) % power - half for c in coefficients]))


def _integers(a: flint.nmod_poly) -> list[int]:
    return list(map(int, a.coeffs()))


def _rational(a: flint.nmod_poly) -> fmpq_poly:
    return fmpq_poly(_integers(a))
