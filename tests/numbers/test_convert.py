"""Python's number types as entries."""

from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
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
