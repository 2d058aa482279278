"""What an exact backend needs to hold the input's radicals and roots, and to print its elements.

An *entry* is an exact number of the input, and is opaque. Its *generators* are the irrational numbers that it is
built from: each is a `Root`, or the principal square root of another entry. docs/plugins.md has an example.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from qsat2.evaluation.arithmetic import Arithmetic, object_array
from qsat2.evaluation.contract import to_mpc
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import exact_field, real_sign
from qsat2.field import Element, Entry, Field, Root
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import ball_parts, escalate, precision, refine
from qsat2.numbers.expression import generators, split_square
from qsat2.numbers.notation.printer import format_entry, sum_text, times

__all__ = [
    "Entry",
    "ball_parts",
    "conjugate",
    "denominator",
    "escalate",
    "evaluate",
    "generators",
    "monomial_text",
    "object_array",
    "precision",
    "radicand",
    "refine",
    "split_square",
    "sum_text",
    "times",
    "to_mpc",
]


def radicand(generator: Entry) -> Entry:
    """What a generator is the square root of.

    Args:
        generator: One that is not a `Root`.

    Returns:
        An entry. For `i` it is -1.
    """
    return ex.MINUS_ONE if type(generator) is ex.Gaussian else generator.operands[0]


def evaluate(entry: Entry, field: Field) -> Element:
    """An entry as an element of a field.

    Args:
        entry: The number.
        field: An exact field that holds the entry's generators, through `exact_sqrt` and `from_root`.

    Returns:
        The element.

    Raises:
        BackendError: The field lacks a generator.
    """
    return Evaluator(Arithmetic(field))(entry)


def conjugate(entry: Entry) -> Entry:
    """The complex conjugate, which a field must hold too.

    Args:
        entry: The number.

    Returns:
        An entry, which may have generators that the given one has not.
    """
    if ex.is_constant(entry):
        real, imag = ex.parts(entry)
        return ex.gaussian(real, -imag)
    if type(entry) is Root:
        from qsat2.evaluation.roots import conjugate_root

        return conjugate_root(entry)
    if type(entry) is ex.Parameter:
        return entry._replace(multiple=-entry.multiple) if entry.function == "exp" else entry
    mirrored = ex.Node(entry.operation, tuple(map(conjugate, entry.operands)))
    if entry.operation != "sqrt":
        return mirrored
    field, value = exact_field([entry.operands[0], mirrored.operands[0]])
    inside = value(entry.operands[0])
    if not field.is_zero(field.sub(inside, value(mirrored.operands[0]))):
        return mirrored
    return ex.negate(entry) if real_sign(field, inside) < 0 else entry


def denominator(entry: Entry) -> int:
    """A hint for keeping numbers small.

    Args:
        entry: The number.

    Returns:
        A positive integer whose product with the entry is an algebraic integer, unless the entry has a division.
    """
    if ex.is_constant(entry):
        return math.lcm(*(int(part.denominator) for part in ex.parts(entry)))
    if type(entry) is Root:
        return ex.root_denominator(entry.coefficients)
    inner = list(map(denominator, entry.operands))
    if entry.operation == "power":
        return int(inner[0] ** max(0, int(entry.operands[1])))
    return math.lcm(*inner) if entry.operation == "sum" else math.prod(inner)


def monomial_text(powers: Iterable[tuple[Entry, int]]) -> str:
    """A product of generators in the grammar of entries.

    Args:
        powers: Each generator with its exponent.

    Returns:
        Text such as "i*sqrt(2)*w^2", or "1" for the empty product.
    """
    return format_entry(ex.multiply(*(ex.power(base, ex.ONE * exponent) for base, exponent in powers if exponent)))
