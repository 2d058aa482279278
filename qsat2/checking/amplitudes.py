"""Reading a state's amplitudes from their text, and checking that they form a unit product state."""

from __future__ import annotations

import math
from functools import reduce
from typing import Any

import numpy as np

from qsat2.checking.rows import ROUNDING, dot, length
from qsat2.errors import InputError, LimitError, VerificationError
from qsat2.field import Entry, Vector
from qsat2.numbers import expression as ex
from qsat2.numbers.arithmetic import Arithmetic
from qsat2.numbers.evaluate import Evaluator
from qsat2.numbers.exact import rounded_entry
from qsat2.numbers.floats import unit_vector
from qsat2.numbers.parser import parse_entry
from qsat2.results.factor import Amplitudes, Factor, amplitudes_of
from qsat2.results.state import BackedState

_APPROX_AGREES = 1e-12


def state_elements(state: BackedState, f: Arithmetic) -> tuple[Any, Vector, dict[tuple[int, int], Vector]]:
    """The state as `check_residuals` takes it."""
    reader = _Reader(f)
    if (shared := state.classes()) is not None:
        return shared[0], f.arrays.to_columns([reader.vector(factor) for factor in shared[1]], 2), {}
    classes = [-1] * state.num_qubits
    singles: list[Vector] = [(f.one, f.zero)]
    numbers: dict[int, int] = {}
    pairs = {}
    for factor in state:
        vector = reader.vector(factor)
        if len(factor.qubits) == 2:
            pairs[factor.qubits[0], factor.qubits[1]] = vector
        elif numbers.setdefault(id(vector), len(singles)) == len(singles):
            singles.append(vector)
        for qubit in factor.qubits:
            if not 0 <= qubit < state.num_qubits:
                raise VerificationError(f"a factor is on qubit {qubit}, which the instance does not have")
            if classes[qubit] >= 0:
                raise VerificationError(f"qubit {qubit} has two factors")
            classes[qubit] = numbers[id(vector)] if len(factor.qubits) == 1 else 0
    if -1 in classes:
        raise VerificationError(f"qubit {classes.index(-1)} has no factor")
    return np.array(classes, np.int64), f.arrays.to_columns(singles, 2), pairs


class _Reader:
    def __init__(self, f: Arithmetic) -> None:
        self._f = f
        self._evaluate = Evaluator(f)
        self._read: dict[Amplitudes, Vector] = {}

    def vector(self, factor: Factor) -> Vector:
        vector = self._read.get(amplitudes_of(factor))
        try:
            if vector is None:
                vector = self._read[amplitudes_of(factor)] = self._checked(amplitudes_of(factor))
            if len(vector) != 2 * len(factor.qubits):
                raise VerificationError("it has the wrong number of amplitudes")
        except (InputError, VerificationError) as error:
            kind = LimitError if isinstance(error, LimitError) else VerificationError
            raise kind(f"the factor on {list(factor.qubits[:3])}: {error}") from None
        return vector

    def _checked(self, amplitudes: Amplitudes) -> Vector:
        if not len(amplitudes.texts) == len(amplitudes.floats) in (2, 4):
            raise VerificationError("it has the wrong number of amplitudes")
        entries = [parse_entry(text, amplitudes.roots)[0] for text in amplitudes.texts]
        vector, values = self._exact(entries) if self._f.exact else self._rounded(entries)
        slack = _APPROX_AGREES + self._f.tolerance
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
