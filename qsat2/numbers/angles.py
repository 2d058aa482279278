"""Cosines and sines of rational multiples of pi, as exact entries.

An angle is split into one for each prime power q in its denominator, and each of those is a multiple of 2*pi/q. So
however many angles an input has, they share two generators a prime power: its cosine, and its sine.
"""

from __future__ import annotations

import itertools
import math
from functools import lru_cache

from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, LimitError
from qsat2.field import Entry, Root
from qsat2.numbers import expression as ex

# Stands for pi while an angle is being read. It is in no finished entry.
PI = Root("pi", (1,), ex.ZERO)
FUNCTIONS = ("cos", "sin", "tan", "exp")

_HALF = mpq(1, 2)
_COSINE_NAME = "cos(2*pi/{})"


def apply(function: str, argument: Entry) -> Entry:
    """One of `FUNCTIONS`, at an entry that is written in terms of `PI`."""
    real, imag = ex.parts(_multiple_of_pi(argument))
    if real if function == "exp" else imag:
        raise _not_algebraic()
    cosine, sine = _point((real + imag) / 2 % 1)
    if function == "exp":
        return ex.add(cosine, _product(ex.IMAGINARY_UNIT, sine))
    if function == "tan":
        return _product(sine, ex.power(cosine, ex.MINUS_ONE))
    return cosine if function == "cos" else sine


def root_of_unity(multiple: mpq) -> Entry:
    """exp(i*pi*multiple), which is also the principal value of (-1)^multiple."""
    return apply("exp", ex.multiply(ex.IMAGINARY_UNIT, multiple, PI))


def phase(multiple: mpq) -> Entry:
    """The same, unopened. It is for showing: no field can evaluate it."""
    return ex.Node("phase", (multiple,))


def turn_of(root: Root) -> int | None:
    """q, if the root is cos(2*pi/q). Its name is then that entry itself."""
    return int(root.name.rpartition("/")[2][:-1]) if root.name.endswith(")") else None


def _not_algebraic() -> InputError:
    return InputError(
        "only cos, sin and tan of a fraction times pi, and exp of i times such an angle, are exact: "
        "write any other value as a decimal"
    )


def _multiple_of_pi(entry: Entry) -> Entry:
    if entry == PI:
        return ex.ONE
    if entry == 0:
        return ex.ZERO
    if type(entry) is ex.Node and entry.operation == "sum":
        return ex.add(*map(_multiple_of_pi, entry.operands))
    if type(entry) is ex.Node and entry.operation == "product" and ex.is_constant(entry.operands[0]):
        return ex.multiply(entry.operands[0], _multiple_of_pi(ex.multiply(*entry.operands[1:])))
    raise _not_algebraic()


@lru_cache(maxsize=1024)
def _point(turns: mpq) -> tuple[Entry, Entry]:
    """The cosine and the sine of a fraction of a whole turn."""
    order = int(turns.denominator)
    cosine, sine = ex.ONE, ex.ZERO
    for prime, power in _prime_powers(order):
        steps = int(turns.numerator) * pow(order // power, -1, power) % power
        c, s = _even_point(steps, power) if prime == 2 else _odd_point(steps, prime, power)
        cosine, sine = (
            ex.add(_product(cosine, c), _product(ex.MINUS_ONE, sine, s)),
            ex.add(_product(sine, c), _product(cosine, s)),
        )
    return cosine, sine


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
