"""Python's number types as entries."""

from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import sympy

import qsat2


def ratio(factor):
    up, down = factor.to_sympy()
    return sympy.simplify(down / up)


@pytest.mark.parametrize(
    "half",
    [
        Fraction(1, 2),
        "1/2",
        sympy.Rational(1, 2),
        gmpy2.mpq(1, 2),
        flint.fmpq(1, 2),
        0.5,
        0.5 + 0j,
        "0.5",
        np.float32(0.5),
        np.array(0.5),
        np.complex128(0.5),
        np.longdouble(0.5),
        sympy.Float(0.5),
        gmpy2.mpfr(0.5),
        gmpy2.mpc(0.5),
        flint.arb(0.5),
        flint.acb(0.5),
        Decimal("0.5"),
    ],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize(
    "one", [1, True, np.int8(1), gmpy2.mpz(1), flint.fmpz(1), sympy.S.One], ids=lambda v: type(v).__name__
)
def test_number_types(one, half):
    instance = qsat2.Instance(1)
    instance.allow(0, [one, half])
    assert instance.exact == (str(half) == "1/2")
    assert ratio(qsat2.solve(instance, "rational").state[0]) == sympy.Rational(1, 2)


def nearly_one():
    with mpmath.workprec(300):
        tiny = mpmath.mpf(2) ** -200
        yield from (1 + tiny, mpmath.mpc(1, tiny))
    tiny = sympy.Float(2, 80) ** -200
    yield from (1 + tiny, 1 + sympy.I * tiny, 1 + sympy.pi * tiny)
    yield gmpy2.mpfr(1 + gmpy2.mpq(1, 2**200), 300)
    yield Decimal("1." + "0" * 59 + "1")
    yield np.longdouble(1) + np.finfo(np.longdouble).eps
    yield np.clongdouble(1) + np.finfo(np.longdouble).eps


@pytest.mark.parametrize("number", list(nearly_one()), ids=lambda value: type(value).__name__)
@pytest.mark.parametrize("container", [list, np.array])
def test_every_digit_is_kept(number, container):
    instance = qsat2.Instance(1)
    instance.forbid(0, [1, 1])
    instance.forbid(0, container([1, number]))
    assert qsat2.solve(instance, "tower").status == "unsat"


@pytest.mark.parametrize("number", [mpmath.inf, mpmath.nan, gmpy2.inf(), mpmath.mpf("1e100000000000")], ids=str)
def test_floats_without_a_value(number):
    with pytest.raises(qsat2.InputError, match=r"infinity|too large"):
        qsat2.Instance(1).forbid(0, [1, number])


def test_a_large_denominator_is_not_a_large_degree():
    number = sympy.cbrt(1 + sympy.sqrt(2) / 1000)
    instance = qsat2.Instance(1)
    instance.allow(0, [1, number])
    up, down = qsat2.solve(instance).state[0].to_numpy()
    assert down / up == pytest.approx(float(number))
    with pytest.raises(qsat2.LimitError, match="degree"):
        instance.allow(0, [1, sympy.root(2, 1001)])
