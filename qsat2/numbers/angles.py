"""Cosines and sines of rational multiples of pi, and of parameters, as exact entries.

An angle is split into one for each prime power q in its denominator, and each of those is a multiple of 2*pi/q. So
however many angles an input has, they share two generators a prime power: its cosine, and its sine.
"""

from __future__ import annotations

import itertools
import math
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, LimitError
from qsat2.field import Entry, Root
from qsat2.numbers import expression as ex

# Stands for pi while an angle is being read. It is in no finished entry.
PI = Root("pi", (1,), ex.ZERO)
FUNCTIONS = ("cos", "sin", "tan", "exp")
INVERSES = ("acos", "asin", "atan")
# The cosine and the sine of an angle.
Point: TypeAlias = tuple[Entry, Entry]

_HALF = mpq(1, 2)
_COSINE_NAME = "cos(2*pi/{})"


def apply(function: str, argument: Entry) -> Entry:
    """One of `FUNCTIONS`, at an entry that is written in terms of `PI` and parameters."""
    point, phases = (ex.ONE, ex.ZERO), list[ex.Parameter]()
    for atom, weight in linear_form(argument).items():
        real, imag = ex.parts(weight)
        multiple, stray = (imag, real) if function == "exp" else (real, imag)
        if atom == PI and not stray:
            turned = point_at(multiple / 2 % 1)
            point = rotated(point, turned) if phases else turned
        elif type(atom) is not ex.Parameter or atom.function or stray or multiple.denominator > 1:
            raise _not_exact(argument)
        elif function == "exp":
            phases.append(ex.Parameter(atom.name, "exp", int(multiple)))
        elif len(phases) == limits.PARAMETERS_IN_ANGLE:
            raise LimitError(f"an angle has too many parameters: the limit is {limits.PARAMETERS_IN_ANGLE}")
        else:
            phases.append(atom)
            cosine, sine = (ex.Parameter(atom.name, part, abs(int(multiple))) for part in ("cos", "sin"))
            point = rotated(point, (cosine, sine if multiple > 0 else ex.negate(sine)))
    value = harmonic(function, *point)
    return ex.multiply(value, *phases) if phases and function == "exp" else value


def inverse(function: str, argument: Entry) -> Entry:
    """One of `INVERSES`, in terms of `PI` and an arc cosine. Like `PI`, that is in no finished entry."""
    if function == "atan":
        argument = _product(argument, ex.power(ex.add(ex.ONE, ex.power(argument, mpq(2))), -_HALF))
    arc = ex.Node("acos", (argument,))
    return arc if function == "acos" else ex.add(ex.multiply(_HALF, PI), ex.negate(arc))


def is_transcendental(entry: Entry) -> bool:
    """Whether it is written with `PI` or an arc cosine."""
    if type(entry) is ex.Node:
        return entry.operation == "acos" or any(map(is_transcendental, entry.operands))
    return bool(entry == PI)


def linear_form(entry: Entry) -> dict[Entry, Entry]:
    """The entry as a sum of weight times key. A weight is a constant that is not zero, and a key no such multiple."""
    if ex.is_constant(entry):
        return {ex.ONE: entry} if entry else {}
    if type(entry) is ex.Node and entry.operation == "sum":
        total: dict[Entry, Entry] = {}
        for atom, weight in (pair for term in entry.operands for pair in linear_form(term).items()):
            total[atom] = ex.add(total.get(atom, ex.ZERO), weight)
    elif type(entry) is ex.Node and entry.operation == "product" and ex.is_constant(entry.operands[0]):
        rest = linear_form(ex.multiply(*entry.operands[1:]))
        total = {atom: ex.multiply(entry.operands[0], weight) for atom, weight in rest.items()}
    else:
        total = {entry: ex.ONE}
    return {atom: weight for atom, weight in total.items() if weight}


def harmonic(function: str, cosine: Entry, sine: Entry) -> Entry:
    """One of `FUNCTIONS` at the angle that has this cosine and sine."""
    if function == "exp":
        return ex.add(cosine, _product(ex.IMAGINARY_UNIT, sine))
    if function == "tan":
        return _product(sine, ex.power(cosine, ex.MINUS_ONE))
    return cosine if function == "cos" else sine


def rotated(first: Point, second: Point) -> Point:
    """The point at the sum of two angles."""
    (cosine, sine), (c, s) = first, second
    return (
        ex.add(_product(cosine, c), _product(ex.MINUS_ONE, sine, s)),
        ex.add(_product(sine, c), _product(cosine, s)),
    )


def multiplied(point: Point, count: int) -> Point:
    """The point at a whole multiple of an angle."""
    cosine, sine = point if count >= 0 else (point[0], ex.negate(point[1]))
    if not count or (ex.is_constant(cosine) and ex.is_constant(sine)):
        return ex.repeated(rotated, (cosine, sine), abs(count), (ex.ONE, ex.ZERO))
    return _at(_chebyshev(abs(count), 1), cosine), _product(_at(_chebyshev(abs(count) - 1, 2), cosine), sine)


def upper_point(cosine: Entry) -> Point:
    """The point at an arc cosine."""
    return cosine, ex.square_root(_at([1, 0, -1], cosine))


def root_of_unity(multiple: mpq) -> Entry:
    """exp(i*pi*multiple), which is also the principal value of (-1)^multiple."""
    return apply("exp", ex.multiply(ex.IMAGINARY_UNIT, multiple, PI))


def phase(multiple: mpq) -> Entry:
    """The same, unopened. It is for showing: no field can evaluate it."""
    return ex.Node("phase", (multiple,))


def turn_of(root: Root) -> int | None:
    """q, if the root is cos(2*pi/q). Its name is then that entry itself."""
    return int(root.name.rpartition("/")[2][:-1]) if root.name.endswith(")") else None


def _not_exact(argument: Entry) -> InputError:
    if ex.has_parameter(argument):
        return InputError(
            "an angle with parameters must be a sum of their whole multiples and a fraction of pi, as in "
            "cos(2*t + pi/3) or exp(i*t); for t/2, make the half angle the parameter"
        )
    return InputError(
        "only cos, sin and tan of a fraction times pi, and exp of i times such an angle, are exact: "
        "write any other value as a decimal"
    )


@lru_cache(maxsize=1024)
def point_at(turns: mpq) -> Point:
    """The cosine and the sine of a fraction of a whole turn."""
    order = int(turns.denominator)
    point = ex.ONE, ex.ZERO
    for prime, power in _prime_powers(order):
        steps = int(turns.numerator) * pow(order // power, -1, power) % power
        point = rotated(point, _even_point(steps, power) if prime == 2 else _odd_point(steps, prime, power))
    return point


def _prime_powers(order: int) -> list[tuple[int, int]]:
    found, rest = [], order
    for prime in range(2, 2 * limits.FIELD_DEGREE + 2) if order < 2**32 else ():
        power = 1
        while rest % prime == 0:
            rest, power = rest // prime, power * prime
        if power > 1:
            found.append((prime, power))
    if rest > 1 or math.prod(power - power // prime for prime, power in found) > 2 * limits.FIELD_DEGREE:
        raise LimitError(
            f"the cosine of this angle has a degree above the limit of {limits.FIELD_DEGREE}: write it as a decimal"
        )
    return found


def _even_point(steps: int, power: int) -> tuple[Entry, Entry]:
    if power == 2:
        return ex.MINUS_ONE, ex.ZERO
    doubled = ex.ZERO
    for _ in range(power.bit_length() - 3):
        doubled = ex.square_root(ex.add(mpq(2), doubled))

    def cosine(count: int) -> Entry:
        count = min(count % power, -count % power)
        if 4 * count > power:
            return _product(ex.MINUS_ONE, cosine(power // 2 - count))
        return _at(_chebyshev(count, 1), _product(_HALF, doubled))

    return cosine(steps), cosine(power // 4 - steps)


def _odd_point(steps: int, prime: int, power: int) -> tuple[Entry, Entry]:
    if power == 3:
        cosine, sine = -_HALF, ex.square_root(mpq(3, 4))
    elif power == 5:
        five = ex.square_root(mpq(5))
        cosine = ex.add(mpq(-1, 4), _product(mpq(1, 4), five))
        sine = _product(mpq(1, 4), ex.square_root(ex.add(mpq(10), _product(mpq(2), five))))
    else:
        cosine = _cosine_root(prime, power)
        sine = ex.square_root(_at([1, 0, -1], cosine))
    count = min(steps, power - steps)
    sign = ex.ONE if count == steps else ex.MINUS_ONE
    return _at(_chebyshev(count, 1), cosine), _product(sign, _at(_chebyshev(count - 1, 2), cosine), sine)


@lru_cache(maxsize=64)
def _cosine_root(prime: int, power: int) -> Root:
    """The roots of unity of the prime's order add up to zero, which gives the polynomial."""
    multiples = [_chebyshev(k * power // prime, 1) for k in range(1, prime // 2 + 1)]
    coefficients = [2 * sum(column) for column in itertools.zip_longest(*multiples, fillvalue=0)]
    coefficients[0] += 1
    near = mpq(round(math.cos(math.tau / power) * 10**6), 10**6)
    return Root(_COSINE_NAME.format(power), tuple(coefficients), near)


def _chebyshev(degree: int, kind: int) -> list[int]:
    """Coefficients, from the constant up, of cos(n*x) (kind 1) or sin((n+1)*x)/sin(x) (kind 2) in cos(x)."""
    current, following = [1], [0, kind]
    for _ in range(degree):
        pairs = itertools.zip_longest([0, *following], current, fillvalue=0)
        current, following = following, [2 * a - b for a, b in pairs]
    return current


def _at(coefficients: list[int], x: Entry) -> Entry:
    return ex.add(*(_product(mpq(c), ex.power(x, mpq(k)) if k else ex.ONE) for k, c in enumerate(coefficients) if c))


def _product(*factors: Entry) -> Entry:
    """A factor of zero takes the others with it, so that they bring no generators."""
    return ex.ZERO if any(factor == 0 for factor in factors) else ex.multiply(*factors)
