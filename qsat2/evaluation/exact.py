"""Exact arithmetic on entries themselves, for checking input before a backend is chosen."""

import math
from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from qsat2.errors import LimitError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Element, Entry, FieldRequest
from qsat2.numbers.algebra.monomials import collect, expand
from qsat2.numbers.expression import Parameter, gaussian, generators, has_parameter, is_constant
from qsat2.numbers.parameters import at_sample_point, missing_values
from qsat2.registry import resolve_backend


def exact_field(entries: Iterable[Entry]) -> tuple[Arithmetic, Evaluator]:
    """A field that holds the entries and has square roots, and the map into it."""
    found = generators(entries)
    if unknown := [generator.name for generator in found if type(generator) is Parameter]:
        raise missing_values(dict.fromkeys(unknown))
    field = Arithmetic(resolve_backend("tower").field(FieldRequest(found)))
    return field, Evaluator(field)


def approximate_entry(entry: Entry, bits: int) -> tuple[mpq, mpq]:
    """Its real and imaginary parts, to that relative accuracy."""
    try:
        field, evaluate = exact_field([entry])
        real, imag = field.field.approximate(evaluate(entry), bits)
        return mpq(real), mpq(imag)
    except LimitError:
        from qsat2.numbers.algebra.enclosure import approximate_by_balls

        if (parts := approximate_by_balls(entry, bits)) is not None:
            return parts
        # It is zero or nearly so, and some of its generators may just cancel.
        if len(generators([collected := collect(expand(entry))])) >= len(generators([entry])):
            raise
        return approximate_entry(collected, bits)


def are_all_zero(entries: Sequence[Entry]) -> bool:
    """Every entry is evaluated, so that a division by zero is found here. Parameters may have any value."""
    if all(map(is_constant, entries)):
        return not any(entries)
    if any(map(has_parameter, entries)):
        return are_all_zero(list(map(at_sample_point, entries)))
    try:
        field, evaluate = exact_field(entries)
        return all(map(field.is_zero, [evaluate(entry) for entry in entries]))
    except LimitError:
        return not any(part for parts in [approximate_entry(entry, 2) for entry in entries] for part in parts)


def real_sign(field: Arithmetic, value: Element) -> int:
    """The sign of an element that is known to be real."""
    real = field.field.approximate(value, 8)[0]
    return int(real > 0) - int(real < 0)


def rounded_entry(entry: Entry, field: Arithmetic) -> Entry:
    """The entry as a fraction, to the precision of an approximate field."""
    if is_constant(entry):
        return entry
    return gaussian(*approximate_entry(entry, 8 - math.frexp(field.epsilon)[1]))
