"""Entries as elements of a field."""

from __future__ import annotations

from functools import reduce

from gmpy2 import mpq

from qsat2.errors import BackendError, InputError, excerpt
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Element, Entry, Root
from qsat2.numbers import expression as ex
from qsat2.numbers.expression import Gaussian
from qsat2.numbers.notation.printer import format_entry
from qsat2.numbers.parameters import missing_values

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
            value = self._known[entry] = self.afresh(entry)
        return value

    def afresh(self, entry: Entry) -> Element:
        """The element, without remembering it."""
        field = self._field
        if type(entry) is mpq:
            return self._rational(entry)
        if type(entry) is Gaussian:
            imaginary = field.mul(self._rational(entry.imag), self._generator(ex.IMAGINARY_UNIT))
            return field.add(self._rational(entry.real), imaginary) if entry.real else imaginary
        if type(entry) is ex.Parameter:
            return self._of_parameter(entry)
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

    def _of_parameter(self, entry: ex.Parameter) -> Element:
        if (from_parameter := getattr(self._field.field, "from_parameter", None)) is None:
            raise missing_values([entry.name])
        if entry == entry.variable:
            return from_parameter(entry)
        from qsat2.numbers.algebra.rational_functions import powers_of

        powers = powers_of(entry).items()
        return self(ex.add(*(ex.multiply(weight, ex.power(entry.variable, mpq(k))) for k, weight in powers)))

    def _rational(self, value: mpq) -> Element:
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
