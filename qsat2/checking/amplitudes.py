"""Reading one factor's amplitudes from their text, and checking that they are a unit vector."""

from __future__ import annotations

import math
from functools import reduce

from qsat2.checking.rows import ROUNDING, dot, length
from qsat2.errors import LimitError, VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import rounded_entry
from qsat2.field import Entry, Vector
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.wide_floats import unit_vector
from qsat2.results.factor import Amplitudes

APPROX_AGREES = 1e-12


def fault(qubits: tuple[int, ...], error: Exception) -> Exception:
    """What is wrong with a factor, as `verify` raises it."""
    kind = LimitError if isinstance(error, LimitError) else VerificationError
    return kind(f"the factor on {list(qubits[:3])}: {error}")


class AmplitudeReader:
    def __init__(self, f: Arithmetic) -> None:
        self._f = f
        self._evaluate = Evaluator(f)

    def vector(self, amplitudes: Amplitudes) -> Vector:
        """The amplitudes, or in an exact field a nonzero multiple."""
        if not len(amplitudes.texts) == len(amplitudes.floats) in (2, 4):
            raise VerificationError("it has the wrong number of amplitudes")
        entries = [parse_entry(text, amplitudes.roots)[0] for text in amplitudes.texts]
        vector, values = self._exact(entries) if self._f.exact else self._rounded(entries)
        slack = APPROX_AGREES + self._f.tolerance
        if not all(
            math.hypot((a - b).real, (a - b).imag) <= slack for a, b in zip(values, amplitudes.floats, strict=True)
        ):
            raise VerificationError("its 'approx' differs from its amplitudes")
        return vector

    def _exact(self, entries: list[Entry]) -> tuple[Vector, list[complex]]:
        """A shared denominator is checked against the norm, and never divided by."""
        f = self._f
        fractions = [ex.as_fraction(entry) for entry in entries]
        denominators = {below for above, below in fractions if above != 0}
        denominator = denominators.pop() if len(denominators) == 1 else ex.ONE
        vector = tuple(map(self._evaluate, entries if denominator == ex.ONE else [above for above, _ in fractions]))
        divisor = self._evaluate(denominator)
        if f.is_zero(divisor):
            raise VerificationError("division by zero")
        if not f.is_zero(f.sub(dot(f, vector, [f.conj(a) for a in vector]), f.mul(divisor, f.conj(divisor)))):
            raise VerificationError("it does not have unit norm")
        [phase] = unit_vector([f.to_mpc(divisor, 64)])
        return vector, [complex(a) / complex(phase) for a in unit_vector([f.to_mpc(a, 64) for a in vector])]

    def _rounded(self, entries: list[Entry]) -> tuple[Vector, list[complex]]:
        f = self._f
        values = [rounded_entry(entry, f) for entry in entries]
        if any(abs(part) > 2 for value in values for part in ex.parts(value)):
            raise VerificationError("it does not have unit norm")
        vector = tuple(map(self._evaluate, values))
        square = reduce(f.add, (f.mul(a, f.conj(a)) for a in vector))
        if not length(f, [f.sub(square, f.one)]) <= 2 * (f.tolerance + ROUNDING * f.epsilon):
            raise VerificationError("it does not have unit norm")
        return vector, list(map(f.to_complex, vector))
