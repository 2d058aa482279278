"""FLINT's balls (a midpoint and a bound on its error) and fractions. Importing this does not load FLINT."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gmpy2 import mpq

_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """FLINT has one working precision for the whole process."""
    import flint

    with _PRECISION_LOCK, flint.ctx.workprec(bits):
        yield


def refine(compute: Callable[[int], Any], bits: int) -> Any:
    """Raise the precision until `compute` gives a ball of that relative accuracy. It must not be zero."""
    working = bits + 32
    while True:
        with precision(working):
            ball = compute(working)
            if ball.rel_accuracy_bits() > bits + 1:
                return ball
        working *= 2


def ball_parts(ball: Any) -> tuple[Any, Any]:
    (a, p), (b, q) = ball.real.mid().man_exp(), ball.imag.mid().man_exp()
    return int(a) * mpq(2) ** int(p), int(b) * mpq(2) ** int(q)


def to_fmpq(value: Any) -> Any:
    import flint

    return flint.fmpq(int(value.numerator), int(value.denominator))


def from_fmpq(value: Any) -> Any:
    return mpq(int(value.p), int(value.q))
