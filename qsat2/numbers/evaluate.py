"""Entries as elements of a field."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

from gmpy2 import mpq

from qsat2.errors import BackendError, InputError, excerpt
from qsat2.field import Element, Vector
from qsat2.numbers import expression as ex
from qsat2.numbers.arithmetic import Arithmetic
from qsat2.numbers.expression import Entry, Gaussian, Root
from qsat2.numbers.printer import format_entry

_REMEMBERED = 2**17


class Evaluator:
    """Equal subexpressions get the same element, so a lazy field sees each square root once."""

    def __init__(self, field: Arithmetic) -> None:
        self._field = field
        self._known: dict[Entry, Element] = {}
        self._generators: dict[Entry, Element] = {}

    def __call__(self, entry: Entry) -> Element:
        value = self._known.get(entry)
        if value is None:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            value = self._known[entry] = self._evaluate(entry)
        return value

    def vectors(self, vectors: Sequence[Sequence[Entry]], jointly: bool) -> list[Vector]:
        """The vectors up to positive factors: one for each, or with `jointly` one for all."""
        if self._field.exact:
            return [tuple(map(self, vector)) for vector in vectors]
        if not jointly:
            return [self._scaled(vector) for vector in vectors]
        flat, width = self._scaled([entry for vector in vectors for entry in vector]), len(vectors[0])
        return [flat[start : start + width] for start in range(0, len(flat), width)]

    def rounded(self, entry: Entry) -> Entry:
        """The entry as a fraction, to the precision of the approximate field."""
        if ex.is_constant(entry):
            return entry
        from qsat2.numbers.exact import approximate_entry

        bits = 8 - math.frexp(self._field.epsilon)[1]
        return ex.gaussian(*map(mpq, approximate_entry(entry, bits)))

    def _scaled(self, vector: Sequence[Entry]) -> Vector:
        """Rounding only the final values keeps cancellation out, and scaling first keeps overflow out."""
        values = list(map(self.rounded, vector))
        largest = max(abs(part) for value in values for part in ex.parts(value))
        shift = largest.numerator.bit_length() - largest.denominator.bit_length()
        if abs(shift) > 64:
            values = [ex.multiply(value, mpq(2) ** -shift) for value in values]
        return tuple(map(self._evaluate, values))

    def _evaluate(self, entry: Entry) -> Element:
        field = self._field
        if type(entry) is mpq:
            return self._rational(entry)
        if type(entry) is Gaussian:
            imaginary = field.mul(self._rational(entry.imag), self._generator(ex.IMAGINARY_UNIT))
            return field.add(self._rational(entry.real), imaginary) if entry.real else imaginary
        if type(entry) is Root or entry.operation == "sqrt":
            return self._generator(entry)
        if entry.operation != "power":
            return reduce(field.add if entry.operation == "sum" else field.mul, map(self, entry.operands))
        base, exponent = self(entry.operands[0]), int(entry.operands[1])
        if exponent < 0:
            if field.is_zero(base):
                raise InputError("division by zero")
            base = field.div(field.one, base)
        return ex.repeated(field.mul, base, abs(exponent), field.one)

    def _rational(self, value: Any) -> Element:
        return self._field.from_rational(int(value.numerator), int(value.denominator))

    def _generator(self, entry: Entry) -> Element:
        value = self._generators.get(entry)
        if value is not None:
            return value
        field = self._field
        if type(entry) is Root:
            value = field.from_root(entry)
        else:
            radicand = self(ex.MINUS_ONE if type(entry) is Gaussian else entry.operands[0])
            value = (field.sqrt or field.exact_sqrt)(radicand)
        if value is None:
            raise BackendError(f"{excerpt(format_entry(entry))} is not in its field")
        self._generators[entry] = value
        return value
