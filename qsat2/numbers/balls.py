"""FLINT's balls (a midpoint and a bound on its error) and fractions. Importing this does not load FLINT."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gmpy2 import mpq

_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set FLINT's working precision for a block. The whole process shares it, so other threads wait.

    Args:
        bits: The precision.

    Yields:
        Nothing.
    """
    import flint

    with _PRECISION_LOCK, flint.ctx.workprec(bits):
        yield


def refine(compute: Callable[[int], Any], bits: int) -> Any:
    """Raise FLINT's precision until a computation is accurate.

    Args:
        compute: Given the working precision, returns an `acb`, which is a midpoint with a bound on its error.
            Its true value must not be zero.
        bits: The relative accuracy wanted.

    Returns:
        The first ball that is as accurate as that.
    """
    working = bits + 32
    while True:
        with precision(working):
            ball = compute(working)
            if ball.rel_accuracy_bits() > bits + 1:
                return ball
        working *= 2


def ball_parts(ball: Any) -> tuple[Any, Any]:
    """A ball's midpoint, as `Field.approximate` gives it.

    Args:
        ball: A FLINT `acb`.

    Returns:
        The real and imaginary parts, as gmpy2 fractions.
    """
    (a, p), (b, q) = ball.real.mid().man_exp(), ball.imag.mid().man_exp()
    return int(a) * mpq(2) ** int(p), int(b) * mpq(2) ** int(q)


def to_fmpq(value: Any) -> Any:
    import flint

    return flint.fmpq(int(value.numerator), int(value.denominator))


def from_fmpq(value: Any) -> Any:
    return mpq(int(value.p), int(value.q))
