"""A number field of low degree in coordinates, where one operation is a few steps through a multiplication table.

The basis is the products of the field's generators, scaled so that the table is integral. What is rare or long is
handed to the same field in polynomials.
"""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

from flint import fmpq_mat, fmpq_poly, fmpz_mat
from gmpy2 import mpq, mpz

from qsat2.field import Root, Vector
from qsat2_backends.number_fields.numberfield import NumberField, residue_at
from qsat2_backends.number_fields.roots_from_embeddings import ShortRoots, dot
from qsat2_backends.rationals.lattice_reduction import integer_relation
from qsat2_backends.structure_constants.coordinate_arrays import CoordinateArrays, fixed_point
from qsat2_backends.structure_constants.coordinates import Algebra, Number
from qsat2_backends.structure_constants.multiplication_table import MOST_DEGREE, MOST_TERMS, MultiplicationTable

# Longer elements are approximated, and their roots found, in polynomials.
_SHORT_BITS = 1024
# Above this degree, FLINT multiplies long polynomials as single integers, which beats the table.
_SCHOOLBOOK_DEGREE = 8
# How many bits may cancel in a sum in fixed point, at least.
_GUARD_BITS = 64
# Few numbers that are no squares get past this many primes, and the polynomials see to those.
_RESIDUE_PRIMES = 6
# Above this degree, lattice reduction costs more than the solve that it serves.
_REDUCED_DEGREE = 4


def in_coordinates(field: NumberField) -> CoordinateField | None:
    """None if the table is too dense, or its entries too long."""
    if field.degree > MOST_DEGREE:
        return None
    monomials, count = list(field.basis.values()), 0
    products: list[fmpq_mat] = []
    # The last rows are the densest, and products can be dear.
    for a in reversed(monomials):
        products.insert(0, field.matrix([field.mul(a, b) for b in monomials]) * field.to_basis)
        if (count := count + sum(map(bool, products[0].entries()))) > MOST_TERMS:
            return None
    # With this factor on all but the first, products of the basis have integer coordinates.
    scale = int(fmpq_mat([rows.entries() for rows in products]).numer_denom()[1])
    factors = [1, *[scale] * (field.degree - 1)]
    terms = [
        (i, j, k, int(weight * factors[i] * factors[j] / factors[k]))
        for i, rows in enumerate(products)
        for j, row in enumerate(rows.tolist())
        for k, weight in enumerate(row)
        if weight
    ]
    try:
        return CoordinateField(field, MultiplicationTable(field.degree, terms, is_field=True), scale)
    except OverflowError:
        return None


class _ChangeOfBasis:
    def __init__(self, field: NumberField, basis: list[fmpq_poly]) -> None:
        self._field, self._to_powers = field, field.matrix(basis)
        self._from_powers = self._to_powers.inv()

    def polynomial(self, numerators: Sequence[int], denominator: int) -> fmpq_poly:
        row = fmpq_mat(fmpz_mat([list(map(int, numerators))])) * self._to_powers
        return fmpq_poly(row.entries()) / int(denominator)

    def coordinates(self, a: fmpq_poly) -> tuple[list[int], int]:
        numerators, denominator = (self._field.matrix([a % self._field.modulus]) * self._from_powers).numer_denom()
        return list(map(int, numerators.entries())), int(denominator)

    def product(self, x: Sequence[int], y: Sequence[int]) -> list[int]:
        return list(map(mpz, self.coordinates(self.polynomial(x, 1) * self.polynomial(y, 1))[0]))


class CoordinateField:
    name = "numberfield"
    exact = True

    def __init__(self, polynomials: NumberField, table: MultiplicationTable, scale: int) -> None:
        self.polynomials, self.degree = polynomials, polynomials.degree
        one, *monomials = polynomials.basis.values()
        self._basis = [one, *(scale * a for a in monomials)]
        change = _ChangeOfBasis(polynomials, self._basis)
        if self.degree > _SCHOOLBOOK_DEGREE:
            table.long_product = change.product
        self._algebra = algebra = Algebra(table, change.polynomial, change.coordinates)
        self.add, self.sub, self.mul, self.div = algebra.add, algebra.sub, algebra.mul, algebra.div
        self.from_rational, self.is_zero, self.bits = algebra.from_rational, algebra.is_zero, algebra.bits
        self.neg, self.key, self.rescale = algebra.neg, algebra.own, algebra.rescale
        self.to_text = partial(algebra.to_text, polynomials.basis_texts, scale)
        # A field that is too large with its conjugates can still mirror its rational elements.
        closed = polynomials.conjugate_of_primitive is not None
        mirror = [algebra.own(polynomials.conj(a)) for a in self._basis] if closed else None
        self.conj = (mirror and algebra.linear_map(mirror)) or self._conjugate_in_polynomials
        self.arrays = CoordinateArrays(algebra, self, mirror)
        self._fixed_points: dict[int, list[list[int]]] = {}

    def __getattr__(self, name: str) -> Any:
        """Such as `modulus` and `basis`. The methods there take these elements too."""
        return getattr(object.__getattribute__(self, "polynomials"), name)

    def _polynomial(self, a: Number) -> fmpq_poly:
        polynomial: fmpq_poly = self._algebra.export(self._algebra.coordinates(a), self._algebra.own(a).denominator)
        return polynomial

    def _conjugate_in_polynomials(self, a: Number) -> Number:
        return self._algebra.own(self.polynomials.conj(self._polynomial(a)))

    def from_root(self, root: Root) -> Number | None:
        known = self.polynomials.from_root(root)
        return None if known is None else self._algebra.own(known)

    def approximate(self, a: Number, bits: int) -> tuple[mpq, mpq | int]:
        numerators, denominator = self._algebra.coordinates(a), self._algebra.own(a).denominator
        if not any(numerators[1:]):
            return mpq(numerators[0], denominator), 0
        if self.bits(a) <= _SHORT_BITS:
            places = 1 << (bits + _GUARD_BITS).bit_length()
            reals, imaginaries = self._fixed_point(places)
            real, imaginary = dot(numerators, reals), dot(numerators, imaginaries)
            # Each part of the basis is off by less than 1.
            if max(abs(real), abs(imaginary)) >> (bits + 2) > sum(map(abs, numerators)):
                return mpq(real, denominator << places), mpq(imaginary, denominator << places)
        return self.polynomials.approximate(self._polynomial(a), bits)

    def _fixed_point(self, places: int) -> list[list[int]]:
        """The real and the imaginary parts of the basis, times 2^places."""
        if places not in self._fixed_points:
            approximate = self.polynomials.approximate
            size = max(int(abs(part)).bit_length() for a in self._basis for part in approximate(a, 8))
            values = [approximate(a, places + size + 4) for a in self._basis]
            self._fixed_points[places] = [fixed_point([value[k] for value in values], places) for k in (0, 1)]
        return self._fixed_points[places]

    def exact_sqrt(self, a: Number) -> Number | None:
        algebra = self._algebra
        if not (bits := algebra.bits(a)):
            return a
        # The root of n/d is that of n d, over d.
        numerators, denominator = algebra.coordinates(a), algebra.own(a).denominator
        whole = numerators if denominator == 1 else [c * denominator for c in numerators]
        for prime, images, squares in self._residue_tests:
            if not squares[dot(whole, images) % prime]:
                return None
        if bits <= _SHORT_BITS and self._short_roots is not None:
            for candidate, below in self._short_roots.candidates(whole):
                root = algebra.number(candidate, below * denominator)
                if algebra.mul(root, root) == a and (principal := self._principal(root)) is not None:
                    return principal
        found = self.polynomials.exact_sqrt(self._polynomial(a))
        return None if found is None else algebra.own(found)

    def _principal(self, root: Number) -> Number | None:
        """The root or its negative. None if that takes more than a glance."""
        reals, imaginaries = self._fixed_point(2 * _GUARD_BITS)
        [value] = self._algebra.to_doubles([root], reals, imaginaries, 2 * _GUARD_BITS)
        real, imaginary = self.approximate(root, 24) if cmath.isnan(value) else (value.real, value.imag)
        if abs(real) * 2**20 > abs(imaginary):
            return root if real > 0 else self.neg(root)
        if self.polynomials.conjugate_of_primitive is not None and self.conj(root) == self.neg(root):
            return root if imaginary > 0 else self.neg(root)
        return None

    @cached_property
    def _short_roots(self) -> ShortRoots | None:
        return ShortRoots.of(self.polynomials, self._basis)

    @cached_property
    def _residue_tests(self) -> list[tuple[int, list[int], bytearray]]:
        """Primes, each with the residues of the basis and a flag for each residue that is a square."""
        tests = []
        for prime, image in self.polynomials.split_primes(_RESIDUE_PRIMES):
            images = [residue for a in self._basis if (residue := residue_at(a, prime, image)) is not None]
            if len(images) == self.degree:
                squares = bytearray(prime)
                for root in range(prime // 2 + 1):
                    squares[root * root % prime] = 1
                tests.append((prime, images, squares))
        return tests

    def short_relation(self, vector: Vector) -> Vector | None:
        algebra, degree = self._algebra, self.degree
        if degree > _REDUCED_DEGREE:
            return None
        basis = list(map(algebra.own, self._basis))
        products = [algebra.coordinates(algebra.mul(a, b)) for a in algebra.rescaled(vector, False) for b in basis]
        if (weights := integer_relation(products)) is None:
            return None
        return tuple(algebra.number(weights[start : start + degree], 1) for start in range(0, len(weights), degree))

    def residue(self, a: Number) -> int | None:
        prime, denominator = self.polynomials.prime, self._algebra.own(a).denominator
        if len(images := self._basis_residues) < self.degree or not denominator % prime:
            return None
        return int(dot(self._algebra.coordinates(a), images) * pow(denominator, -1, prime) % prime)

    @cached_property
    def _basis_residues(self) -> list[int]:
        return [residue for residue in map(self.polynomials.residue, self._basis) if residue is not None]
