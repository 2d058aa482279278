"""K(x): rational functions of a real parameter x, or of x = exp(it) for an angle t.

An element is a polynomial over K, divided by a monic rational one, in lowest terms. It is zero only as a function. To
make this a field of complex numbers, x is given a transcendental value, at which no other element vanishes: cos(1), or
exp(i). That value shows in `approximate` and in the sign of a square root, and in no verdict.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpq

from qsat2.algebraic import Entry, ball_parts, refine, sum_text, times
from qsat2.field import SMALL_BITS, Field, Root, Vector
from qsat2_backends.generic import polynomials as poly
from qsat2_backends.generic.conjugates import Enclosure, conjugate_sets
from qsat2_backends.generic.polynomials import ONE, Polynomial, Polynomials, X
from qsat2_backends.generic.residue_field import ResidueField
from qsat2_backends.number_fields.numberfield import NumberField
from qsat2_backends.towers.tower import Tower


class Function(NamedTuple):
    above: Polynomial
    # A polynomial has `ONE` itself here.
    below: fmpq_poly = ONE


class _AlgebraicFunctions(Tower):
    def __init__(self, functions: FunctionField) -> None:
        super().__init__(functions)
        self.from_parameter = functions.from_parameter


class FunctionField:
    """`text` is what entries call x. Beyond `qsat2.Field`, it has what a scan needs to find where elements vanish."""

    name = "generic"
    exact = True

    def __init__(self, numbers: NumberField, text: str, is_angle: bool) -> None:
        self._ring, self._numbers = Polynomials(numbers), numbers
        self._text, self._is_angle = text, is_angle
        self.named_roots = numbers.named_roots

    def from_rational(self, numerator: int, denominator: int) -> Function:
        return Function(self._ring.lift(fmpq_poly([numerator], denominator)))

    def from_root(self, root: Root) -> Function | None:
        number = self._numbers.from_root(root)
        return None if number is None else Function(self._ring.constant(number))

    def from_parameter(self, parameter: Entry) -> Function:
        return Function(self._ring.lift(X))

    def add(self, a: Function, b: Function) -> Function:
        if a.below is b.below:
            return _lowest(poly.add(a.above, b.above), a.below)
        return _lowest(poly.add(_scaled(a.above, b.below), _scaled(b.above, a.below)), poly.times(a.below, b.below))

    def neg(self, a: Function) -> Function:
        return Function(poly.neg(a.above), a.below)

    def sub(self, a: Function, b: Function) -> Function:
        if a.below is b.below:
            return _lowest(poly.sub(a.above, b.above), a.below)
        return self.add(a, self.neg(b))

    def mul(self, a: Function, b: Function) -> Function:
        return _lowest(self._ring.mul(a.above, b.above), b.below if a.below is ONE else poly.times(a.below, b.below))

    def div(self, a: Function, b: Function) -> Function:
        cofactor, norm, _ = self._ring.cofactor(b.above)
        return self.mul(a, _lowest(_scaled(cofactor, b.below), norm))

    def conj(self, a: Function) -> Function:
        above = self._ring.conj(a.above)
        if not self._is_angle:
            return Function(above, a.below)
        degree = max(poly.degree(above), a.below.degree())
        return _lowest(tuple(_reversed(part, degree) for part in above), _reversed(a.below, degree))

    def is_zero(self, a: Function) -> bool:
        return not any(a.above)

    def key(self, a: Function) -> Hashable:
        return poly.key(a.above if a.below is ONE else (*a.above, a.below))

    def bits(self, a: Function) -> int:
        """Each coefficient counts as much as the largest."""
        return poly.bits(a.above if a.below is ONE else (*a.above, a.below))

    def approximate(self, a: Function, bits: int) -> tuple[mpq, mpq | int]:
        if poly.degree(a.above) < 1 and a.below is ONE:
            return self._numbers.approximate(self._ring.coefficient(a.above, 0), bits)

        above, below = self._ring.evaluator(a.above), self._ring.evaluator(self._ring.lift(a.below))

        def ball(working: int) -> acb:
            x = acb(0, 1).exp() if self._is_angle else acb(arb(1).cos())
            return above(x, working) / below(x, working)

        return ball_parts(refine(ball, bits))

    def with_square_roots(self) -> Field:
        """Algebraic functions, each on the branch that is principal at the transcendental value."""
        return _AlgebraicFunctions(self)

    def exact_sqrt(self, a: Function) -> Function | None:
        if self.is_zero(a):
            return a
        if (above := self._ring.square_root(_scaled(a.above, a.below))) is None:
            return None
        root = _lowest(above, a.below)
        real = self.add(root, self.conj(root))
        side = self.approximate(root, 4)[1] if self.is_zero(real) else self.approximate(real, 4)[0]
        return root if side > 0 else self.neg(root)

    def to_text(self, a: Function) -> str:
        above = self._polynomial_text(a.above)
        return above if a.below is ONE else f"({above})/({self._polynomial_text(self._ring.lift(a.below))})"

    def _polynomial_text(self, a: Polynomial) -> str:
        terms = []
        for power in range(poly.degree(a) + 1):
            if any(part[power] for part in a):
                number = self._numbers.to_text(self._ring.coefficient(a, power))
                terms.append(times(number, self._text + f"^{power}" * (power > 1)) if power else number)
        return sum_text(terms)

    def rescale(self, vector: Vector) -> Vector:
        vector = self.without_content(vector)[1]
        lead = next((a.above for a in vector if any(a.above)), ())
        if any(lead[1:]) and (size := max(map(self.bits, vector))) <= SMALL_BITS:
            # Only division removes a common factor that is not rational.
            cofactor = Function(self._ring.cofactor(lead).cofactor)
            divided = self.without_content(tuple(self.mul(a, cofactor) for a in vector))[1]
            if max(map(self.bits, divided)) <= size:
                return divided
        return vector

    def without_content(self, vector: Vector) -> tuple[Function, Vector]:
        """A common factor, and polynomials. Their product is the vector times its common denominator."""
        below = reduce(lambda x, y: x * (y // x.gcd(y)), (a.below for a in vector if a.below is not ONE), ONE)
        cleared = [a.above if a.below is below else _scaled(a.above, below // a.below) for a in vector]
        factor = poly.common_factor(part for a in cleared for part in a)
        if factor.degree() > 0:
            cleared = [tuple(part // factor for part in a) for a in cleared]
        return Function(self._ring.lift(factor)), tuple(map(Function, poly.integral(cleared)))

    def norm(self, a: Function) -> fmpz_poly:
        """An integer polynomial that vanishes at each real value where `a` does. `a` is not zero."""
        norm = self._ring.cofactor(a.above).norm.numer()
        if self._is_angle:
            return norm.gcd(fmpz_poly(norm.coeffs()[::-1]))
        # A real zero is also one of the conjugate.
        return norm if self.conj(a) == a else norm.gcd(norm.derivative())

    def multiple(self, a: Function) -> fmpz_poly:
        """An integer polynomial that vanishes wherever `a` does, at complex values too. `a` is not zero."""
        return self._ring.cofactor(a.above).norm.numer()

    def conjugate_sets(self, minimal: fmpz_poly, roots: Sequence[Enclosure], witness: Function) -> list[list[int]]:
        """Sets of roots at which the same elements vanish, among them all those at which the `witness` does."""
        return conjugate_sets(self._ring, minimal, roots, witness.above)

    def at(self, minimal: fmpz_poly, root: Enclosure) -> ResidueField:
        """The field in which x is a root of an irreducible polynomial: a real one, or one on the unit circle."""
        return ResidueField(self._ring, fmpq_poly(minimal), root, self._is_angle)


def _scaled(a: Polynomial, factor: fmpq_poly) -> Polynomial:
    return a if factor is ONE else tuple(poly.times(part, factor) for part in a)


def _lowest(above: Polynomial, below: fmpq_poly) -> Function:
    if below is ONE:
        return Function(above)
    factor = poly.common_factor([below, *above]) * fmpq(below.leading_coefficient())
    if not factor.is_one():
        above, below = tuple(part // factor for part in above), below // factor
    return Function(above, ONE if below.is_one() else below)


def _reversed(a: fmpq_poly, degree: int) -> fmpq_poly:
    """x^degree * a(1/x)."""
    return fmpq_poly(a.numer().coeffs()[::-1], a.denom()).left_shift(degree - a.degree()) if a else a
