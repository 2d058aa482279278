"""Q[x]/p with its embedding in C. An element is an `fmpq_poly` in the primitive element.

The modulus p is irreducible, so each element has one remainder, and a test for zero only looks at it. Which root of p
is meant matters for conjugates, principal square roots and approximations: ball arithmetic settles those.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Iterator
from functools import cached_property, reduce

import flint
from flint import acb, fmpq, fmpq_mat, fmpq_poly, fmpz
from gmpy2 import mpq

from qsat2 import LimitError, algebraic
from qsat2.algebraic import Entry, ball_parts, escalate, precision, refine, sum_text, times
from qsat2.field import Root, Vector
from qsat2_backends import capacity
from qsat2_backends.number_fields.hensel_lifting import SquareRoots
from qsat2_backends.rationals.rational import rational_root

# Looking for a square root or a common factor pays only in small fields.
_SMALL_DEGREE = 16
# A number that is no square passes for one at each of these primes half of the time.
_RESIDUE_PRIMES = 24


class NumberField:
    """`primitive_element.py` builds these.

    `enclose(bits)` gives a ball around the primitive element at that working precision. `known` holds the
    elements for entries, and `steps` each generator with its degree over those before it.
    """

    name = "numberfield"
    exact = True

    def __init__(
        self,
        modulus: fmpq_poly,
        enclose: Callable[[int], acb],
        known: dict[Entry, fmpq_poly],
        steps: list[tuple[Entry, int]],
    ) -> None:
        self.modulus = modulus
        self.degree: int = modulus.degree()
        self.known = known
        self.steps = steps
        self.conjugate_of_primitive: fmpq_poly | None = None
        self._enclose = enclose
        self._enclosures: dict[int, acb] = {}
        self._square_roots: dict[tuple[fmpz, ...], fmpq_poly] = {}
        self._split_primes: list[tuple[int, int]] = []
        self.add, self.sub, self.neg = operator.add, operator.sub, operator.neg
        self.is_zero = fmpq_poly.is_zero
        self.mul = lambda a, b: a * b % modulus

    @property
    def named_roots(self) -> tuple[Root, ...]:
        return tuple(entry for entry in self.known if type(entry) is Root)

    def from_rational(self, numerator: int, denominator: int) -> fmpq_poly:
        return fmpq_poly([numerator], denominator)

    def from_root(self, root: Root) -> fmpq_poly | None:
        return self.known.get(root)

    def div(self, a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
        return a / b[0] if b.degree() < 1 else self.mul(a, b.xgcd(self.modulus)[1])

    def conj(self, a: fmpq_poly) -> fmpq_poly:
        if a.degree() < 1 or self._conjugation is None:
            return a
        return sum(map(operator.mul, self._conjugation, a.coeffs()), fmpq_poly())

    @cached_property
    def _conjugation(self) -> list[fmpq_poly] | None:
        image = self.conjugate_of_primitive
        if image is None:
            raise LimitError(
                "with its complex conjugates, the field is above the limit for exact arithmetic "
                f"(degree {capacity.COMPOSITE_DEGREE} at most); the backend 'complex' can hold it"
            )
        if image == fmpq_poly([0, 1]):
            return None
        return list(itertools.accumulate([image] * (self.degree - 1), self.mul, initial=fmpq_poly([1])))

    def key(self, a: fmpq_poly) -> tuple[fmpz, ...]:
        return a.denom(), *a.numer().coeffs()

    def bits(self, a: fmpq_poly) -> int:
        return int(a.numer().height_bits() + a.denom().bit_length() - 1)

    def rescale(self, vector: Vector) -> Vector:
        vector = _without_content(vector)
        lead = next((a for a in vector if not a.is_zero()), None)
        if lead is not None and lead.degree() > 0 and self.degree <= _SMALL_DEGREE:
            # Only division removes a common factor that is itself irrational.
            adjugate = self._adjugate(lead)
            divided = _without_content(tuple(self.mul(a, adjugate) for a in vector))
            if max(map(self.bits, divided)) <= max(map(self.bits, vector)) + 1:
                return divided
        return vector

    def _adjugate(self, a: fmpq_poly) -> fmpq_poly:
        """A rational multiple of the inverse, by Faddeev and LeVerrier: for large numbers, Euclid is far slower."""
        b = fmpq_poly([1])
        for step in range(1, self.degree):
            b = self.mul(a, b)
            b -= self.trace(b) / step
        return b

    def trace(self, a: fmpq_poly) -> fmpq:
        return sum(map(operator.mul, self._traces, a.coeffs()), fmpq())

    @cached_property
    def _traces(self) -> list[fmpq]:
        """Of the powers of the primitive element."""
        x, degree = fmpq_poly([1]), self.degree
        return [sum((x.left_shift(j + k) % self.modulus)[j] for j in range(degree)) for k in range(degree)]

    def approximate(self, a: fmpq_poly, bits: int) -> tuple[mpq, mpq | int]:
        if a.degree() < 1:
            return _fraction(a[0]), 0
        return ball_parts(refine(lambda working: self.ball(a, working), bits))

    def ball(self, a: fmpq_poly, bits: int) -> acb:
        bits = 1 << (bits - 1).bit_length()
        with precision(bits):
            if bits not in self._enclosures:
                self._enclosures[bits] = self._enclose(bits)
            return flint.acb_poly(a.numer())(self._enclosures[bits]) / a.denom()

    def root_ball(self, a: fmpq_poly, bits: int) -> acb:
        """A ball around the principal square root of a nonzero element."""
        ball = refine(lambda working: self.ball(a, working), bits)
        with precision(bits):
            if ball.real < 0 and ball.imag.contains(0) and self._is_real(a):
                ball = acb(ball.real)
            return ball.sqrt()

    def _is_real(self, a: fmpq_poly) -> bool:
        if self.conjugate_of_primitive is not None:
            return bool(self.conj(a) == a)
        # A field lacks conjugation while it is being built.
        polynomial = self._characteristic(a).numer()

        def attempt(bits: int) -> bool | None:
            hits = [ball for ball, _ in polynomial.complex_roots() if ball.overlaps(self.ball(a, bits))]
            return bool(hits[0].imag.is_zero()) if len(hits) == 1 else None

        return escalate(attempt, 64)

    def _characteristic(self, a: fmpq_poly) -> fmpq_poly:
        return self.multiplication_matrix(a).charpoly()

    def multiplication_matrix(self, a: fmpq_poly) -> fmpq_mat:
        return self.matrix([a.left_shift(k) % self.modulus for k in range(self.degree)])

    def matrix(self, elements: list[fmpq_poly]) -> fmpq_mat:
        return fmpq_mat([[a[k] for k in range(self.degree)] for a in elements])

    def exact_sqrt(self, a: fmpq_poly) -> fmpq_poly | None:
        if a.degree() < 1 and (root := rational_root(_fraction(a[0]))) is not None:
            return self.from_rational(int(root.numerator), int(root.denominator))
        if (known := self._square_roots.get(self.key(a))) is not None:
            return known
        return self.find_sqrt(a) if self.degree <= _SMALL_DEGREE else None

    def remember_sqrt(self, root: fmpq_poly) -> None:
        self._square_roots[self.key(self.mul(root, root))] = root

    def find_sqrt(self, a: fmpq_poly) -> fmpq_poly | None:
        """The principal root, or None if it is not in the field."""
        if a.is_zero():
            return a
        for prime, image in self.split_primes(_RESIDUE_PRIMES):
            if (residue := residue_at(a, prime, image)) and pow(residue, prime // 2, prime) != 1:
                return None
        if (root := self._root_finder.find(a)) is None:
            return None
        principal = refine(lambda bits: self.root_ball(a, bits), 8)
        return root if principal.overlaps(refine(lambda bits: self.ball(root, bits), 8)) else -root

    @cached_property
    def _root_finder(self) -> SquareRoots:
        return SquareRoots(self.modulus)

    def _primes_from(self, start: int) -> Iterator[tuple[int, int]]:
        """Primes at which the modulus has a simple root, each with that root."""
        for prime in (n for n in itertools.count(start | 1, 2) if fmpz(n).is_probable_prime()):
            x, reduced = flint.nmod_poly([0, 1], prime), flint.nmod_poly(self.modulus.numer(), prime)
            # Keeping the linear factors first is much cheaper than factoring.
            roots = (x.pow_mod(prime, reduced) - x).gcd(reduced).roots()
            simple = [int(root) for root, _ in roots if reduced.derivative()(root) != 0]
            if simple:
                yield prime, min(simple)

    def split_primes(self, count: int) -> list[tuple[int, int]]:
        """Most non-squares are not squares at one of these, which is much cheaper to see than a search for a root."""
        if len(self._split_primes) < count:
            self._split_primes = list(itertools.islice(self._primes_from(1000), count))
        return self._split_primes[:count]

    @cached_property
    def _large_prime(self) -> tuple[int, int]:
        return next(self._primes_from(2**61))

    @property
    def prime(self) -> int:
        return self._large_prime[0]

    def residue(self, a: fmpq_poly) -> int | None:
        return residue_at(a, *self._large_prime)

    @cached_property
    def basis(self) -> dict[tuple[tuple[Entry, int], ...], fmpq_poly]:
        """Products of powers of the generators, which is how elements are printed."""
        basis: dict[tuple[tuple[Entry, int], ...], fmpq_poly] = {(): fmpq_poly([1])}
        for generator, degree in self.steps:
            lower, power = list(basis.items()), fmpq_poly([1])
            for exponent in range(1, degree):
                power = self.mul(power, self.known[generator])
                basis |= {(*monomial, (generator, exponent)): self.mul(value, power) for monomial, value in lower}
        return basis

    @cached_property
    def basis_texts(self) -> list[str]:
        return list(map(algebraic.monomial_text, self.basis))

    @cached_property
    def to_basis(self) -> fmpq_mat:
        return self.matrix(list(self.basis.values())).inv()

    def coordinates(self, a: fmpq_poly) -> list[fmpq]:
        return list((self.matrix([a]) * self.to_basis).entries())

    def to_text(self, a: fmpq_poly) -> str:
        if a.degree() < 1:
            return str(_fraction(a[0]))
        return sum_text(
            str(_fraction(c)) if monomial == "1" else times(str(_fraction(c)), monomial)
            for monomial, c in zip(self.basis_texts, self.coordinates(a), strict=True)
            if c != 0
        )


def residue_at(a: fmpq_poly, prime: int, image: int) -> int | None:
    denominator = int(a.denom() % prime)
    if not denominator:
        return None
    return int(flint.nmod_poly(a.numer(), prime)(image)) * pow(denominator, -1, prime) % prime


def _without_content(vector: Vector) -> Vector:
    multiple = reduce(fmpz.lcm, (a.denom() for a in vector))
    divisor = reduce(fmpz.gcd, (a.numer().content() for a in vector))
    if divisor == 0:
        return vector
    if next(a for a in vector if not a.is_zero()).leading_coefficient() < 0:
        divisor = -divisor
    return vector if divisor == multiple else tuple(a * fmpq(multiple, divisor) for a in vector)


def _fraction(value: fmpq) -> mpq:
    return mpq(int(value.p), int(value.q))
