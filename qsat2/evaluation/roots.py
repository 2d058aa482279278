"""Named roots of polynomials: defining one, enclosing it, and naming its conjugate.

A root is an irreducible integer polynomial and a point that is clearly nearest to one of its zeros. FLINT isolates that
zero in a ball, and the interval Newton method narrows the ball without losing it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, reduce
from operator import add, mul

import flint
import gmpy2
from gmpy2 import mpq, mpz

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry, Root
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import ball_parts, escalate, from_fmpq, precision, to_fmpq
from qsat2.numbers.expression import Node
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.notation.printer import format_root

CONJUGATE_SUFFIX = "_conj"
_RESERVED = ("", "i", "sqrt", "near", "nan", "inf")
_AMBIGUOUS_RATIO = mpq(99, 100)
_ISOLATING_BITS, _MOST_ISOLATING_BITS = 128, 4096
# A slope that is known this well makes each step of Newton's method gain about as much.
_NEWTON_BITS = 8
_DEFINITION = re.compile(r"\s*([^:]*?)\s*:(.*?)\bnear\b(.*)", re.IGNORECASE | re.DOTALL)


def parse_root(definition: str) -> Root:
    """Read `w : w^3 - 2 near -0.63 + 1.09*i`."""
    if not (match := _DEFINITION.fullmatch(definition.strip())):
        raise InputError("expected 'field NAME : POLYNOMIAL near NUMBER'")
    name, polynomial, near = match.groups()
    if name.startswith("cos("):
        return _restated_cosine(name, match[0])
    if not re.fullmatch(r"[^\W\d]\w*", name) or name.lower().removesuffix(CONJUGATE_SUFFIX) in _RESERVED:
        raise InputError(f"{excerpt(name)} cannot name a root")
    variable = Root(name, (1,), ex.ZERO)
    expanded = _polynomial(parse_entry(polynomial.strip(), {name: variable})[0])
    return make_root(name, expanded, parse_entry(near.strip(), {})[0])


def _restated_cosine(name: str, definition: str) -> Root:
    """Writers state the polynomial of every root, even of one that the grammar knows by itself."""
    root = parse_entry(name, {})[0]
    if type(root) is not Root or format_root(root).split() != definition.split():
        raise InputError(f"{excerpt(name)} has a value already, and needs no 'field' line")
    return root


def make_root(name: str, polynomial: flint.fmpq_poly, near: Entry) -> Root:
    integers = polynomial.numer()
    _check_size(integers.degree(), integers.height_bits())
    if integers.degree() < 1:
        raise InputError("the polynomial is constant, so it names no root")
    _, factors = integers.factor()
    if len(factors) > 1 or factors[0][1] > 1:
        factor = str(factors[0][0]).replace("x", name)
        raise InputError(f"the polynomial is reducible: it has the factor {excerpt(factor)}")
    if not ex.is_constant(near):
        near = ex.gaussian(*approximate_entry(near, 64))
    root = Root(name, tuple(map(int, factors[0][0].coeffs())), near)
    _isolate(root)
    return root


def unnamed_root(polynomial: flint.fmpq_poly, near: Entry) -> Root:
    """A root under a name of its own, the same in every run. `near` is cut to the digits that it needs."""
    precise = make_root("w", polynomial, near)
    for places in (3, 6, 12, 24, None):
        scale = 10**places if places else None
        short = ex.gaussian(*(mpq(round(part * scale), scale) for part in ex.parts(near))) if scale else near
        with suppress(InputError):
            if _isolate(precise._replace(near=short)).overlaps(_isolate(precise)):
                break
    # It loads OpenSSL, which start-up need not wait for.
    import hashlib

    digest = hashlib.sha256(repr((list(map(mpz, precise.coefficients)), short)).encode()).hexdigest()
    return Root(f"r{digest[:8]}", precise.coefficients, short)


def enclose_root(root: Root, bits: int) -> flint.acb:
    """A ball around the root. A real root gets an imaginary part of exactly zero."""
    isolated = _isolate(root)
    if isolated.rel_accuracy_bits() > bits + 1:
        return isolated
    return _narrowed(root, 1 << (bits + 8).bit_length())


@lru_cache(maxsize=1024)
def _narrowed(root: Root, bits: int) -> flint.acb:
    """By Newton's method on balls. Finding all roots anew is slow if some are close, as a faint term makes them."""
    polynomial = flint.fmpz_poly(list(root.coefficients))
    isolated = ball = _isolate(root)

    def attempt(working: int) -> flint.acb | None:
        nonlocal ball
        values = flint.acb_poly(polynomial)
        slopes = values.derivative()
        while ball.rel_accuracy_bits() < bits:
            # The slope from the midpoint to the root is a mean of slopes within the ball, so the root is kept.
            middle = ball.mid()
            stepped = middle - values(middle) / slopes(ball)
            if not (stepped.is_finite() and stepped.rel_accuracy_bits() > ball.rel_accuracy_bits() + 1):
                break
            ball = flint.acb(stepped.real) if isolated.imag.is_zero() else stepped
        else:
            return ball
        if slopes(ball).rel_accuracy_bits() < _NEWTON_BITS:
            # Another root is too near for a ball of this size.
            alike = [other for other in all_roots(root.coefficients, working) if other.overlaps(isolated)]
            ball = alike[0] if len(alike) == 1 else ball
        return ball if ball.rel_accuracy_bits() >= bits else None

    return escalate(attempt, 2 * bits)


def real_rank(root: Root) -> int | None:
    """How many real roots of its polynomial are smaller, or None if it is not real."""
    if not (own := _isolate(root)).imag.is_zero():
        return None

    def attempt(bits: int) -> int | None:
        reals = [ball.real for ball in all_roots(root.coefficients, bits) if ball.imag.is_zero()]
        return sum(x < own.real for x in reals) if sum(x.overlaps(own.real) for x in reals) == 1 else None

    return escalate(attempt, _ISOLATING_BITS)


@isolated
def approximate_root(root: Root, bits: int) -> tuple[mpq, mpq]:
    return ball_parts(enclose_root(root, bits))


@lru_cache(maxsize=256)
def conjugate_root(root: Root) -> Entry:
    """The conjugate, in terms of the root itself where that is simple, else as a root of its own."""
    if _isolate(root).imag.is_zero():
        return root
    real, imag = ex.parts(root.near)
    flipped = root.name.removesuffix(CONJUGATE_SUFFIX)
    mirror = Root(
        flipped if flipped != root.name else root.name + CONJUGATE_SUFFIX, root.coefficients, ex.gaussian(real, -imag)
    )
    for candidate, enclose in _other_roots(root):
        if _is_root(mirror, enclose, root):
            return candidate
    return mirror


def _other_roots(root: Root) -> Iterator[tuple[Entry, Callable[[flint.acb], flint.acb]]]:
    """Expressions in the root that are roots too, each with the same map on balls."""
    monic = [mpq(c, root.coefficients[-1]) for c in root.coefficients]
    degree = len(monic) - 1
    polynomial = flint.fmpq_poly([to_fmpq(c) for c in monic])

    centre = -2 * monic[-2] / degree
    if polynomial(flint.fmpq_poly([to_fmpq(centre), -1])) == polynomial:
        yield ex.add(centre, ex.negate(root)), lambda w: to_fmpq(centre) - w

    square = monic[0] ** 2
    radius = mpq(gmpy2.iroot(square.numerator, degree)[0], gmpy2.iroot(square.denominator, degree)[0])
    if all(c * radius**k == monic[0] * monic[degree - k] for k, c in enumerate(monic)):
        yield ex.multiply(radius, ex.power(root, ex.MINUS_ONE)), lambda w: to_fmpq(radius) / w

    if degree == 3:
        # The other two roots differ by sqrt(discriminant) / p'(w).
        a, b = monic[2], monic[1]
        discriminant = from_fmpq(polynomial.discriminant())
        slope = ex.add(ex.multiply(mpq(3), ex.power(root, mpq(2))), ex.multiply(2 * a, root), b)
        gap = ex.multiply(ex.square_root(discriminant), ex.power(slope, ex.MINUS_ONE))
        for sign in (1, -1):

            def enclose(w: flint.acb, sign: int = sign) -> flint.acb:
                slope = (3 * w + to_fmpq(2 * a)) * w + to_fmpq(b)
                return (sign * flint.acb(to_fmpq(discriminant)).sqrt() / slope - w - to_fmpq(a)) / 2

            yield ex.multiply(mpq(1, 2), ex.add(ex.multiply(mpq(sign), gap), ex.negate(root), -a)), enclose


def _is_root(target: Root, enclose: Callable[[flint.acb], flint.acb], source: Root) -> bool:
    """Whether `enclose(source)`, which is some root of the target's polynomial, is the target."""

    def attempt(bits: int) -> bool | None:
        value = enclose(enclose_root(source, bits))
        hits = [ball for ball in all_roots(target.coefficients, bits) if ball.overlaps(value)]
        return bool(hits[0].overlaps(enclose_root(target, 2 * bits))) if len(hits) == 1 else None

    return escalate(attempt, _ISOLATING_BITS)


@lru_cache(maxsize=256)
def all_roots(coefficients: tuple[int, ...], bits: int) -> list[flint.acb]:
    with precision(bits):
        return [ball for ball, _ in flint.fmpz_poly(list(coefficients)).complex_roots()]


@lru_cache(maxsize=256)
def _isolate(root: Root) -> flint.acb:
    def nearest(bits: int) -> flint.acb | None:
        near = flint.acb(*map(to_fmpq, ex.parts(root.near)))
        ranked = sorted(all_roots(root.coefficients, bits), key=lambda ball: abs(ball - near).mid())
        if len(ranked) == 1:
            return ranked[0]
        best, second = (abs(ball - near) for ball in ranked[:2])
        if best < second * to_fmpq(_AMBIGUOUS_RATIO):
            return ranked[0]
        if best > second * to_fmpq(_AMBIGUOUS_RATIO) or bits > _MOST_ISOLATING_BITS:
            first, other = (f"{complex(ball):.6g}".replace("j", "*i") for ball in ranked[:2])
            raise InputError(f"the root is ambiguous: {first} and {other} are about equally near")
        return None

    return escalate(nearest, _ISOLATING_BITS)


def _polynomial(entry: Entry) -> flint.fmpq_poly:
    if type(entry) is mpq:
        return flint.fmpq_poly([to_fmpq(entry)])
    if type(entry) is Root:
        return flint.fmpq_poly([0, 1])
    if type(entry) is not Node or entry.operation == "sqrt":
        raise InputError("the polynomial's coefficients must be rational")
    if entry.operation == "power":
        base, exponent = _polynomial(entry.operands[0]), int(entry.operands[1])
        if exponent < 0:
            raise InputError("a polynomial cannot divide by its variable")
        _check_size(base.degree() * exponent, 0)
        return base**exponent
    operands = [_polynomial(operand) for operand in entry.operands]
    if entry.operation == "product":
        _check_size(sum(max(operand.degree(), 0) for operand in operands), 0)
    return reduce(add if entry.operation == "sum" else mul, operands)


def _check_size(degree: int, height_bits: int) -> None:
    if degree > limits.FIELD_DEGREE:
        raise LimitError(f"the polynomial has degree {mpz(degree)}: the limit is {limits.FIELD_DEGREE}")
    if degree**2 * height_bits > limits.POLYNOMIAL_WEIGHT:
        most = limits.POLYNOMIAL_WEIGHT // degree**2
        raise LimitError(f"the coefficients are too large: the limit at this degree is {most:,} bits")


def add_root(roots: dict[str, Root], root: Root) -> None:
    for other in roots.values():
        if other.name.lower() == root.name.lower():
            raise InputError(f"the name {root.name} is already defined")
        stems = {r.name.lower().removesuffix(CONJUGATE_SUFFIX) for r in (root, other)}
        if len(stems) == 1 and conjugate_root(other) != root:
            raise InputError(f"the name {root.name} is reserved for the conjugate of {other.name}")
    roots[root.name] = root
