"""The coefficients of a Hamiltonian as polynomials in t: the parameter, or the tangent of half an angle.

With t = tan(p/2), the cosine and sine of p are rational in t, so every coefficient is a rational function. Writing t as
x/y over a common denominator makes them homogeneous polynomials, in which infinity and a half turn are values like any
other. Zeros are found among the real roots of a polynomial's norm, which has rational coefficients.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce

import sympy
from flint import fmpz_poly
from gmpy2 import mpq

from qsat2.conversion.parameter_values import Value
from qsat2.conversion.symbolic import to_sympy
from qsat2.field import Entry
from qsat2.numbers import angles
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import replaced
from qsat2.runtime.deadline import check_enforced
from qsat2.scanning.algebraic_values import check_count
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.proving.value_reconstruction import angle_of, number_of
from qsat2.scanning.real_roots import RealRoot, irreducible_factors, real_roots

VARIABLE = ex.Parameter("t")
T = to_sympy(VARIABLE)


def in_t(entry: Entry) -> tuple[sympy.Poly, sympy.Poly]:
    """Its numerator and denominator, in lowest terms."""
    check_enforced()
    square = ex.power(VARIABLE, mpq(2))
    inverse = ex.power(ex.add(ex.ONE, square), ex.MINUS_ONE)
    point = ex.multiply(ex.add(ex.ONE, ex.negate(square)), inverse), ex.multiply(mpq(2), VARIABLE, inverse)

    def value(p: ex.Parameter) -> Entry:
        return angles.harmonic(p.function, *angles.multiplied(point, p.multiple)) if p.function else VARIABLE

    above, below = (polynomial(part) for part in to_sympy(replaced(entry, value)).as_numer_denom())
    above, below = above.cancel(below, include=True)
    return polynomial(above.quo_ground(below.LC()).as_expr()), polynomial(below.monic().as_expr())


def polynomial(expression: sympy.Expr, *others: sympy.Symbol) -> sympy.Poly:
    return sympy.Poly(expression, *others, T, extension=True).to_field()


def _roots(given: sympy.Poly) -> Iterator[RealRoot]:
    """With those of its conjugates."""
    if given.domain.is_QQ_I:
        given = polynomial(given.as_expr() * given.as_expr().conjugate())
    integers = (given.norm() if given.domain.is_Algebraic else given).clear_denoms()[1]
    for factor in irreducible_factors(fmpz_poly([int(c) for c in reversed(integers.all_coeffs())])):
        yield from real_roots(factor)


def zeros(polynomials: Iterable[sympy.Poly], is_angle: bool, low: float, high: float) -> dict[sympy.Expr, float]:
    """Values of the parameter, among them all from about `low` to about `high` at which one of these vanishes."""
    found, room = {}, 1e-9 * (1 + min(abs(low), abs(high), 1e12))
    turns = range(math.floor(low / math.tau) - 1, math.ceil(high / math.tau) + 1) if is_angle else range(0)
    check_count(len(turns))
    for turn in turns:
        found[(2 * turn + 1) * sympy.pi] = (2 * turn + 1) * math.pi
    for root in (root for given in dict.fromkeys(polynomials) if given.degree() > 0 for root in _roots(given)):
        t = float(root.ball(64))
        if not is_angle and low - room <= t <= high + room:
            found[number_of(root)] = t
        for near in (2 * math.atan(t) + turn * math.tau for turn in turns):
            if low - room <= near <= high + room:
                found[angle_of(_cosine(root), near)] = near
    return {value: near for value, near in found.items() if low - room <= near <= high + room}


def _cosine(root: RealRoot) -> RealRoot:
    """Of twice its arc tangent."""
    c = sympy.Dummy()
    given = sympy.Poly([int(a) for a in reversed(root.polynomial.coeffs())], T).as_expr()
    cosines = _roots(sympy.Poly(sympy.resultant(given, c * (1 + T**2) - 1 + T**2, T), c))
    t = root.ball(256)
    return min(cosines, key=lambda cosine: abs(cosine.ball(256) * (1 + t * t) - 1 + t * t).mid())


class PolynomialCurve:
    """Function `k` of the curve is `numerators[k] / denominator`. They are forms of one `degree` in t = x/y."""

    def __init__(self, curve: CouplingCurve, name: str) -> None:
        self.curve, self._name = curve, name
        self.quotients = [in_t(function) for function in curve.functions]

    @cached_property
    def denominator(self) -> sympy.Poly:
        return reduce(sympy.lcm, {below for _, below in self.quotients})

    @cached_property
    def numerators(self) -> list[sympy.Poly]:
        return [above * self.denominator.quo(below) for above, below in self.quotients]

    @cached_property
    def degree(self) -> int:
        return int(max(each.degree() for each in (self.denominator, *self.numerators)))

    def sign(self, value: sympy.Expr) -> int:
        """That of the denominator, as a form, at a value that is no pole."""
        x, y = (to_sympy(a) for a in self.point(value))
        terms = (c * x**k * y ** (self.degree - k) for k, c in enumerate(reversed(self.denominator.all_coeffs())))
        return 1 if sympy.Add(*terms).evalf(30) > 0 else -1

    def point(self, value: sympy.Expr) -> tuple[Entry, Entry]:
        """A positive multiple of (t, 1), or of the sine and cosine of half the angle."""
        if not value.is_finite:
            return mpq(1 if value > 0 else -1), ex.ZERO
        if not self.curve.is_angle:
            return Value(value).of(ex.Parameter(self._name)), ex.ONE
        cosine, sine = (Value(value).of(ex.Parameter(self._name, part)) for part in ("cos", "sin"))
        half = float(value) / 2
        if abs(math.cos(half)) > 0.5:
            side, pair = math.cos(half), (sine, ex.add(ex.ONE, cosine))
        else:
            side, pair = math.sin(half), (ex.add(ex.ONE, ex.negate(cosine)), sine)
        return pair if side > 0 else (ex.negate(pair[0]), ex.negate(pair[1]))
