"""Multi-precision complex floats for qsat2, written with its public names only."""

from collections.abc import Callable
from typing import Any

import gmpy2

import qsat2

__all__ = ["MultiPrecision"]


class MultiPrecisionField:
    exact = False

    def __init__(self, precision: int, tolerance: float) -> None:
        self.tolerance = tolerance
        self.epsilon = 2.0 ** (2 - precision)
        self._precision = precision
        self._context = context = gmpy2.context(precision=precision)
        self.add, self.sub, self.mul, self.div = context.add, context.sub, context.mul, context.div

    def from_rational(self, numerator: int, denominator: int) -> Any:
        return gmpy2.mpc(gmpy2.mpq(numerator, denominator), 0, self._precision)

    def conj(self, a: Any) -> Any:
        return gmpy2.mpc(a.real, self._context.minus(a.imag), self._precision)

    def is_zero(self, a: Any) -> bool:
        return bool(self._context.abs(a) <= self.tolerance)

    def sqrt(self, a: Any) -> Any:
        # An imaginary part of -0 would select the lower branch.
        return self._context.sqrt(gmpy2.mpc(a.real, a.imag or 0, self._precision))

    def approximate(self, a: Any, bits: int) -> tuple[Any, Any]:
        return a.real, a.imag

    def to_text(self, a: Any) -> str:
        return f"{a.real} + {a.imag}*i".replace("+ -", "- ")


class MultiPrecision:
    """Approximate: complex floats with precision=BITS (default 128), on gmpy2."""

    def __init__(self, precision: int = 128) -> None:
        # qsat2 keeps error bounds in doubles, which end near 2^-1024.
        if not isinstance(precision, int) or not 53 <= precision <= 1024:
            raise ValueError("the precision must be a whole number of bits from 53 to 1024")
        self.name = f"multiprecision:precision={precision}"
        self._precision = precision

    def field(self, request: qsat2.FieldRequest) -> qsat2.Field:
        return MultiPrecisionField(self._precision, request.tolerance)


@qsat2.hookimpl
def qsat2_backends() -> dict[str, Callable[..., qsat2.Backend]]:
    return {"multiprecision": MultiPrecision}
