"""Entries as expression trees: an `mpq`, a `Gaussian`, a `Root`, a `Parameter` or a `Node`.

Arithmetic on fractions and `i` is done at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import gmpy2
from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, LimitError
from qsat2.field import Entry, Root

if TYPE_CHECKING:
    from fractions import Fraction

_Factor = TypeVar("_Factor")

ZERO = mpq(0)
ONE = mpq(1)
MINUS_ONE = mpq(-1)
# The denominators of exponents that square roots can express.
ROOT_ORDERS = (1, 2, 4, 8, 16)
_TRIED_BITS = 4096
_SMALL_PRIMES = gmpy2.primorial(2000)


class Gaussian(NamedTuple):
    """A fraction with a nonzero imaginary part."""

    real: mpq
    imag: mpq


class Node(NamedTuple):
    """A "sum", a "product", a "power" (base and integer exponent) or a "sqrt"."""

    operation: str
    operands: tuple[Entry, ...]


class Parameter(NamedTuple):
    """A real number t with no value, or a *harmonic* of it: cos(k*t), sin(k*t) or exp(i*k*t) for the `multiple` k."""

    name: str
    function: str = ""
    multiple: int = 1

    @property
    def variable(self) -> Parameter:
        """What this is a rational function of: t itself, or exp(i*t)."""
        return Parameter(self.name, "exp") if self.function else self


IMAGINARY_UNIT = Gaussian(ZERO, ONE)


def gaussian(real: mpq, imag: mpq) -> Entry:
    return Gaussian(real, imag) if imag else real


def is_constant(entry: Entry) -> bool:
    """Whether the entry is a fraction, with or without an imaginary part."""
    return type(entry) is mpq or type(entry) is Gaussian


def parts(constant: Entry) -> tuple[mpq, mpq]:
    return constant if type(constant) is Gaussian else (constant, ZERO)


def add(*terms: Entry) -> Entry:
    real = imag = ZERO
    rest = []
    for term in _flattened("sum", terms):
        if is_constant(term):
            a, b = parts(term)
            real, imag = real + a, imag + b
        else:
            rest.append(term)
    return _node("sum", gaussian(real, imag), ZERO, rest)


def multiply(*factors: Entry) -> Entry:
    constant = ONE
    rest = []
    for factor in _flattened("product", factors):
        if is_constant(factor):
            constant = _times(constant, factor)
        else:
            rest.append(factor)
    return _node("product", constant, ONE, rest)


def negate(entry: Entry) -> Entry:
    return -entry if type(entry) is mpq else multiply(MINUS_ONE, entry)


def power(base: Entry, exponent: Entry) -> Entry:
    if type(exponent) is not mpq and has_parameter(exponent):
        raise InputError("a parameter cannot stand in an exponent, except as in exp(i*t)")
    if type(exponent) is not mpq or exponent.denominator not in ROOT_ORDERS:
        raise InputError(
            "an exponent must be an integer, or a fraction that square roots can express, such as 1/2; "
            "name other roots in a 'field' line"
        )
    for _ in range(exponent.denominator.bit_length() - 1):
        base = square_root(base)
    count = int(exponent.numerator)
    if count == 1:
        return base
    if abs(count) > 1 and abs(count) * size(base) > limits.POWER_BITS:
        raise LimitError(f"a power is too large: the limit is {limits.POWER_BITS:,} bits")
    if type(base) is Node and base.operation == "power" and base.operands[1] > 0:
        return power(base.operands[0], base.operands[1] * count)
    if not is_constant(base):
        return Node("power", (base, mpq(count)))
    if count < 0:
        real, imag = parts(base)
        if not (real or imag):
            raise InputError("division by zero")
        base = gaussian(real / (real**2 + imag**2), -imag / (real**2 + imag**2)) if imag else 1 / real
    return repeated(_times, base, abs(count), ONE)


def square_root(radicand: Entry) -> Entry:
    if type(radicand) is not mpq:
        if has_parameter(radicand):
            raise InputError("a parameter cannot stand under a root: make the root the parameter, and square it")
        return Node("sqrt", (radicand,))
    outside, inside = split_square(radicand)
    return multiply(outside, ONE if inside == 1 else IMAGINARY_UNIT if inside == -1 else Node("sqrt", (mpq(inside),)))


def split_square(value: int | Fraction | gmpy2.mpz | mpq) -> tuple[mpq, gmpy2.mpz]:
    """Take the evident squares out of a fraction. Only small primes are tried, so some may stay.

    Args:
        value: An integer or a fraction, of Python or of gmpy2.

    Returns:
        A fraction `a` that is not negative and an integer `b`, with `value = a^2 b`.
    """
    if not value:
        return ZERO, gmpy2.mpz(1)
    rest = gmpy2.mpz(abs(value.numerator) * value.denominator)
    outside, inside = mpq(1, value.denominator), gmpy2.mpz(1 if value > 0 else -1)
    primes = _SMALL_PRIMES if rest.bit_length() <= _TRIED_BITS else 1
    while (once := gmpy2.gcd(rest, primes)) > 1:
        primes = gmpy2.gcd(rest // once, once)
        rest, outside, inside = rest // (once * primes), outside * primes, inside * (once // primes)
    return (outside * gmpy2.isqrt(rest), inside) if gmpy2.is_square(rest) else (outside, inside * rest)


def as_fraction(entry: Entry) -> tuple[Entry, Entry]:
    """The numerator and the denominator, if the entry ends in a division; else itself and 1."""
    factors = entry.operands if type(entry) is Node and entry.operation == "product" else (entry,)
    last = factors[-1]
    if type(last) is Node and last.operation == "power" and last.operands[1] == -1:
        return multiply(*factors[:-1]), last.operands[0]
    return entry, ONE


def repeated(times: Callable[[_Factor, _Factor], _Factor], base: _Factor, count: int, one: _Factor) -> _Factor:
    """`base` to a power that is not negative, by squaring."""
    result = base if count else one
    for digit in bin(count)[3:]:
        result = times(result, result)
        if digit == "1":
            result = times(result, base)
    return result


def size(entry: Entry) -> int:
    """About how many bits the entry takes when it is multiplied out."""
    if type(entry) is mpq:
        return int(max((abs(entry.numerator) - 1).bit_length(), (entry.denominator - 1).bit_length(), 1))
    if type(entry) is Gaussian:
        return size(entry.real) + size(entry.imag)
    if type(entry) is Root:
        return _root_size(entry.coefficients)
    if type(entry) is Parameter:
        return 1
    if entry.operation == "power":
        return size(entry.operands[0]) * abs(int(entry.operands[1]))
    return sum(map(size, entry.operands)) + 1


@lru_cache(maxsize=256)
def _root_size(coefficients: tuple[int, ...]) -> int:
    """Each of a power's coordinates grows by the root's denominator, and by the size of its largest conjugate."""
    *rest, lead = (abs(c).bit_length() for c in coefficients)
    largest = max(((bits - lead + 1) // (len(rest) - k) for k, bits in enumerate(rest)), default=0)
    return len(coefficients) * (max(largest, 0) + root_denominator(coefficients).bit_length())


def root_denominator(coefficients: tuple[int, ...]) -> int:
    """A multiplier that makes the polynomial's roots algebraic integers. For a cosine, 2 is enough."""
    *rest, lead = coefficients
    fitting = (d for d in range(1, 13) if all(c * d ** (len(rest) - k) % lead == 0 for k, c in enumerate(rest)))
    return next(fitting, abs(lead))


def generators(entries: Iterable[Entry]) -> tuple[Entry, ...]:
    """The irrational numbers that entries are built from: `i`, square roots, named roots and parameters.

    Args:
        entries: Exact numbers of the input.

    Returns:
        Each generator once, after those inside it. It is empty if all the entries are fractions.
    """
    found: dict[Entry, None] = {}

    def visit(entry: Entry) -> None:
        if type(entry) is Gaussian:
            found[IMAGINARY_UNIT] = None
        elif type(entry) is Root:
            found[entry] = None
        elif type(entry) is Node:
            for operand in entry.operands:
                visit(operand)
            if entry.operation == "sqrt":
                found[entry] = None
        elif type(entry) is Parameter:
            if entry.function == "sin":
                found[IMAGINARY_UNIT] = None
            found[entry.variable] = None

    for entry in entries:
        if type(entry) is not mpq:
            visit(entry)
    return tuple(found)


def has_parameter(entry: Entry) -> bool:
    if type(entry) is Node:
        return entry.operation != "sqrt" and any(map(has_parameter, entry.operands))
    return type(entry) is Parameter


def _times(a: Entry, b: Entry) -> Entry:
    if type(a) is mpq and type(b) is mpq:
        return a * b
    (p, q), (r, s) = parts(a), parts(b)
    return gaussian(p * r - q * s, p * s + q * r)


def _flattened(operation: str, entries: Iterable[Entry]) -> Iterable[Entry]:
    for entry in entries:
        if type(entry) is Node and entry.operation == operation:
            yield from entry.operands
        else:
            yield entry


def _node(operation: str, constant: Entry, neutral: Entry, rest: list[Entry]) -> Entry:
    operands = rest if rest and constant == neutral else [constant, *rest]
    return operands[0] if len(operands) == 1 else Node(operation, tuple(operands))
