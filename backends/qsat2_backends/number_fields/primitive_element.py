"""Building a number field from square roots and named roots, by the primitive element theorem.

If x generates the field so far and y is adjoined, then x + w y generates both for all but finitely many integers w.
Such a w is known by the powers of x + w y being a basis, and one linear solve then gives their minimal polynomial, and
x and y as polynomials. Where y's own polynomial splits, the factor that vanishes on a ball around the value is kept.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import lru_cache

from flint import acb, acb_poly, arb, fmpq, fmpq_mat, fmpq_poly

from qsat2 import LimitError, algebraic
from qsat2.algebraic import Entry, escalate, precision
from qsat2.field import Root
from qsat2_backends import capacity
from qsat2_backends.number_fields.coordinate_field import CoordinateField, in_coordinates
from qsat2_backends.number_fields.numberfield import NumberField


@lru_cache(maxsize=64)
def number_field(generators: tuple[Entry, ...], max_degree: int) -> CoordinateField | NumberField:
    """In coordinates if its multiplication table is small, and else in polynomials."""
    polynomials = polynomial_field(generators, max_degree)
    return in_coordinates(polynomials) or polynomials


def polynomial_field(generators: tuple[Entry, ...], max_degree: int) -> NumberField:
    """The smallest field that holds the generators and their complex conjugates.

    If only the conjugates are too much, the field comes without them, and raises when asked for one.
    """
    builder = _Builder(max_degree)
    for generator in generators:
        builder.include(generator)
    unclosed = builder.field
    try:
        builder.close()
    except LimitError:
        if any(type(generator) is not Root for generator in generators):
            raise
        return unclosed
    return builder.field


class _Builder:
    def __init__(self, max_degree: int) -> None:
        self.field = NumberField(fmpq_poly([0, 1]), lambda bits: acb(0), {}, [])
        self._max_degree = max_degree
        # The primitive element is the sum of these multiples of generators.
        self._summands: list[tuple[int, Entry]] = []

    def value(self, entry: Entry) -> fmpq_poly:
        for generator in algebraic.generators([entry]):
            self.include(generator)
        return algebraic.evaluate(entry, self.field)

    def include(self, generator: Entry) -> None:
        if generator in self.field.known:
            return
        if type(generator) is Root:
            polynomial = [fmpq_poly([c], generator.coefficients[-1]) for c in generator.coefficients]
            siblings = [r for r in self.field.named_roots if r.coefficients == generator.coefficients]
            for value in {self.field.key(v): v for v in map(self.field.known.get, siblings)}.values():
                if not self.field.ball(value, 512).overlaps(_enclose(generator, 256)):
                    polynomial = self._deflate(polynomial, value)
            self._adjoin(generator, polynomial, lambda bits: _enclose(generator, bits))
            return
        radicand = self.value(algebraic.radicand(generator))
        below = self.field
        if (root := below.find_sqrt(radicand)) is not None:
            below.known[generator] = root
            below.remember_sqrt(root)
        else:
            polynomial = [-radicand, fmpq_poly(), fmpq_poly([1])]
            self._adjoin(generator, polynomial, lambda bits: below.root_ball(radicand, bits))

    def close(self) -> None:
        done = 0
        while done < len(self._summands):
            self.value(algebraic.conjugate(self._summands[done][1]))
            done += 1
        images = [weight * self.value(algebraic.conjugate(generator)) for weight, generator in self._summands]
        self.field.conjugate_of_primitive = sum(images, fmpq_poly())

    def _deflate(self, polynomial: list[fmpq_poly], root: fmpq_poly) -> list[fmpq_poly]:
        horner = itertools.accumulate(reversed(polynomial[1:]), lambda total, c: self.field.mul(total, root) + c)
        return list(horner)[::-1]

    def _adjoin(self, generator: Entry, polynomial: list[fmpq_poly], enclose: Callable[[int], acb]) -> None:
        """Adjoin the root that `enclose` marks of a monic, square-free polynomial over the field."""
        below = self.field
        degree, scale = below.degree * (len(polynomial) - 1), algebraic.denominator(generator)
        if degree > self._max_degree:
            raise LimitError(f"the number field's degree is above the limit of {self._max_degree}")
        primitive_bits = max(below.bits(below.modulus) // below.degree, scale.bit_length(), 1)
        if degree**3 * primitive_bits > capacity.COMPOSITE_WEIGHT:
            raise LimitError(f"the number field's coefficients are above the limit for its degree of {degree}")
        weight = scale
        while (solved := _express(below, polynomial, weight)) is None:
            weight += scale
        modulus, *images = solved

        def enclose_primitive(bits: int) -> acb:
            return below.ball(fmpq_poly([0, 1]), bits) + weight * enclose(bits)

        if type(generator) is Root:
            modulus = _vanishing_factor(modulus, enclose_primitive)
        known = dict(zip([*below.known, generator], (image % modulus for image in images), strict=True))
        steps = [*below.steps, (generator, modulus.degree() // below.degree)]
        above = NumberField(modulus, enclose_primitive, known, steps)
        if above.degree == below.degree:
            terms = zip(above.coordinates(known[generator]), below.basis.values(), strict=True)
            below.known[generator] = sum((c * value for c, value in terms), fmpq_poly())
            return
        for entry, value in above.known.items():
            if type(entry) is not Root:
                above.remember_sqrt(value)
        self._summands.append((weight, generator))
        self.field = above


def _enclose(root: Root, bits: int) -> acb:
    """A ball around the root. A real root gets an imaginary part of exactly zero."""
    real, imag = (fmpq(int(part.numerator), int(part.denominator)) for part in root.approximate(bits))
    with precision(bits + 32):
        error = arb(0, (abs(real) + abs(imag)) / 2**bits)
        return acb(real + error, imag + error if imag else 0)


def _express(field: NumberField, polynomial: list[fmpq_poly], weight: int) -> list[fmpq_poly] | None:
    """In field[y]/polynomial, let t = x + weight*y. Return t's polynomial, then the known elements and y in t."""
    width = len(polynomial) - 1
    size = field.degree * width
    x = fmpq_poly([0, 1]) % field.modulus
    padding = [fmpq_poly()] * (width - 1)

    def times_y(element: list[fmpq_poly]) -> list[fmpq_poly]:
        shifted = [fmpq_poly(), *element[:-1]]
        return [a - field.mul(element[-1], c) for a, c in zip(shifted, polynomial, strict=False)]

    def columns(elements: list[list[fmpq_poly]]) -> fmpq_mat:
        return fmpq_mat([[a[k] for a in element for k in range(field.degree)] for element in elements]).transpose()

    powers = [[fmpq_poly([1]), *padding]]
    for _ in range(size):
        last = powers[-1]
        powers.append([field.mul(a, x) + weight * b for a, b in zip(last, times_y(last), strict=True)])
    wanted = [powers[-1], *([value, *padding] for value in field.known.values()), times_y(powers[0])]
    try:
        solution = columns(powers[:-1]).solve(columns(wanted))
    except ZeroDivisionError:
        return None
    top, *images = (fmpq_poly(row) for row in solution.transpose().tolist())
    return [fmpq_poly([1]).left_shift(size) - top, *images]


def _vanishing_factor(polynomial: fmpq_poly, enclose: Callable[[int], acb]) -> fmpq_poly:
    factors = [factor / factor.leading_coefficient() for factor, _ in polynomial.factor()[1]]

    def attempt(bits: int) -> fmpq_poly | None:
        point = enclose(bits)
        vanishing = [factor for factor in factors if acb_poly(factor.numer())(point).contains(0)]
        return vanishing[0] if len(vanishing) == 1 else None

    return factors[0] if len(factors) == 1 else escalate(attempt, 64)
