"""A faint term leaves roots that agree to many digits."""

import flint
import pytest
import sympy
from gmpy2 import mpq

from qsat2.conversion.symbolic import to_sympy
from qsat2.evaluation import roots
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import escalate, precision, to_fmpq


def close_pair(square, gap):
    """The polynomial of +-sqrt(square) +- sqrt(3) gap."""
    x = flint.fmpq_poly([0, 1])
    return (x**2 + square - 3 * to_fmpq(gap) ** 2) ** 2 - 4 * square * x**2


@pytest.mark.parametrize("digits", [1, 12, 25])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("square", [2, -2])
def test_a_root_is_narrowed_apart_from_its_neighbour(square, side, digits):
    gap = mpq(1, 10**digits)
    with precision(20_000):
        true = flint.acb(square).sqrt() + side * flint.arb(3).sqrt() * to_fmpq(gap)
    root = roots.make_root("w", close_pair(square, gap), ex.gaussian(*roots.ball_parts(true)))
    for bits in (200, 3000):
        ball = roots.enclose_root(root, bits)
        assert ball.contains(true) and ball.rel_accuracy_bits() > bits and ball.imag.is_zero() == (square > 0)
    assert roots.real_rank(root) == (None if square < 0 else 3 if side > 0 else 2)
    if square > 0 and digits < 25:
        assert abs((to_sympy(root) - sympy.sqrt(2) - side * sympy.sqrt(3) / 10**digits).evalf(2, maxn=40)) < 1e-30


def test_escalate_doubles_the_precision_and_takes_a_false_answer():
    seen = []
    assert escalate(lambda bits: seen.append(flint.ctx.prec) or (False if bits > 200 else None), 64) is False
    assert seen == [64, 128, 256]
