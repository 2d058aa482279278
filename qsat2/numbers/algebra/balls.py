"""FLINT's balls (a midpoint and a bound on its error) and fractions. Importing this does not load FLINT."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from gmpy2 import mpq

if TYPE_CHECKING:
    from flint import acb, arb, fmpq

_Ball = TypeVar("_Ball", bound="arb | acb")
_Answer = TypeVar("_Answer")
_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """A block in which python-flint works at a given precision.

    FLINT has one precision for the whole process, so such blocks in different threads take turns.

    Args:
        bits: The precision. The earlier one returns after the block.

    Returns:
        A context manager, for a `with` statement.
    """
    import flint

    with _PRECISION_LOCK, flint.ctx.workprec(bits):
        yield


def escalate(attempt: Callable[[int], _Answer | None], bits: int) -> _Answer:
    """Double FLINT's precision until balls are narrow enough to settle a question.

    Args:
        attempt: Takes the working precision, which is already set, and gives the answer, or None if it needs more.
        bits: The first precision.

    Returns:
        The first answer.
    """
    while True:
        with precision(bits):
            if (answer := attempt(bits)) is not None:
                return answer
        bits *= 2


def refine(compute: Callable[[int], _Ball], bits: int) -> _Ball:
    """Raise FLINT's precision until a number is known well enough.

    Args:
        compute: Takes the working precision, which is already set, and gives an `arb` or `acb` around the number.
            The number must not be zero, or this never ends.
        bits: The relative accuracy that is wanted.

    Returns:
        The first ball that is that accurate.
    """

    def if_accurate(working: int) -> _Ball | None:
        ball = compute(working)
        return ball if ball.rel_accuracy_bits() > bits + 1 else None

    return escalate(if_accurate, bits + 32)


def ball_parts(ball: arb | acb) -> tuple[mpq, mpq]:
    """The midpoint of a ball, in the form that `Field.approximate` returns.

    Args:
        ball: A finite `arb` or `acb`.

    Returns:
        Its real and imaginary parts, exactly, as gmpy2 fractions.
    """
    (a, p), (b, q) = ball.real.mid().man_exp(), ball.imag.mid().man_exp()
    return int(a) * mpq(2) ** int(p), int(b) * mpq(2) ** int(q)


def to_fmpq(value: mpq) -> fmpq:
    import flint

    return flint.fmpq(int(value.numerator), int(value.denominator))


def from_fmpq(value: fmpq) -> mpq:
    return mpq(int(value.p), int(value.q))
