"""Entries in ball arithmetic, for those whose exact field is too large to build.

Balls cannot show that a number is zero, or on which side of a square root's branch cut it lies when it is on the cut.
"""

from __future__ import annotations

import math

import flint
from gmpy2 import mpq

from qsat2.field import Entry, Root
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import ball_parts, precision, to_fmpq

_SPARE_BITS = (64, 512, 4096)


def approximate_by_balls(entry: Entry, bits: int) -> tuple[mpq, mpq] | None:
    """Its real and imaginary parts to that relative accuracy, or None if too many digits cancel."""
    for spare in _SPARE_BITS:
        with precision(bits + spare):
            ball = _ball(entry, bits + spare)
            if ball.is_finite() and ball.rel_accuracy_bits() > bits + 1:
                return ball_parts(ball)
    return None


def _ball(entry: Entry, bits: int) -> flint.acb:
    if ex.is_constant(entry):
        return flint.acb(*map(to_fmpq, ex.parts(entry)))
    if type(entry) is Root:
        real, imag = entry.approximate(bits + 2)
        error = flint.arb(0, (1, -bits))
        return _ball(ex.gaussian(real, imag), bits) * flint.acb(1 + error, error if imag else 0)
    if entry.operation == "power":
        return _ball(entry.operands[0], bits) ** int(entry.operands[1])
    balls = [_ball(operand, bits) for operand in entry.operands]
    if entry.operation == "sqrt":
        return balls[0].sqrt()
    return sum(balls) if entry.operation == "sum" else math.prod(balls)
