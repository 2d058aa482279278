"""Exact arithmetic on entries themselves, for checking input before a backend is chosen."""

import math
from collections.abc import Iterable
from typing import Any

from gmpy2 import mpq

from qsat2.field import Entry, FieldRequest
from qsat2.numbers.arithmetic import Arithmetic
from qsat2.numbers.evaluate import Evaluator
from qsat2.numbers.expression import gaussian, generators, is_constant
from qsat2.registry import resolve_backend


def exact_field(entries: Iterable[Entry]) -> tuple[Arithmetic, Evaluator]:
    """A field that holds the entries and has square roots, and the map into it."""
    field = Arithmetic(resolve_backend("tower").field(FieldRequest(generators(entries))))
    return field, Evaluator(field)


def approximate_entry(entry: Entry, bits: int) -> tuple[Any, Any]:
    field, evaluate = exact_field([entry])
    return field.field.approximate(evaluate(entry), bits)


def real_sign(field: Arithmetic, value: Any) -> int:
    """The sign of an element that is known to be real."""
    real = field.field.approximate(value, 8)[0]
    return int(real > 0) - int(real < 0)


def rounded_entry(entry: Entry, field: Arithmetic) -> Entry:
    """The entry as a fraction, to the precision of an approximate field."""
    if is_constant(entry):
        return entry
    return gaussian(*map(mpq, approximate_entry(entry, 8 - math.frexp(field.epsilon)[1])))
