"""Floats hold numbers whose exact field is too large."""

import math

import pytest
import sympy

import qsat2

ORDERS = [23, 29]
PRIMES = list(sympy.primerange(2, 140))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" + ".join(f"cos(pi/{n})" for n in ORDERS), sum(math.cos(math.pi / n) for n in ORDERS)),
        (f"i/sqrt({' + '.join(f'sqrt({p})' for p in PRIMES)})", 1j / sum(map(math.sqrt, PRIMES)) ** 0.5),
    ],
    ids=["cosines", "roots"],
)
def test_too_many_generators_in_one_entry(text, value):
    up, down = qsat2.solve(qsat2.parse(f"allow 0 : 1, {text}"), "complex").state[0].to_numpy()
    assert down / up == pytest.approx(value, rel=1e-14)


def test_a_hidden_zero_is_not_rounded_to_something():
    total = " + ".join(f"cos(pi/{n})" for n in ORDERS)
    with pytest.raises(qsat2.InputError, match="ket is zero"):
        qsat2.parse(f"allow 0 : 0, {total} - ({total})")
