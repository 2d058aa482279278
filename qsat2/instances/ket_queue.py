"""Constraints that are checked one at a time, and converted many at a time.

A call must raise its own error, but most of its cost is in making exact numbers and comparing them. So a constraint
whose numbers are plainly valid only leaves them in a queue, and a whole queue later becomes one stack.
"""

from __future__ import annotations

import cmath
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qsat2.conversion.convert import to_entry
from qsat2.conversion.number_arrays import DOUBLE_TYPES, RATIONAL_TYPES, to_coordinates, to_doubles
from qsat2.errors import InputError
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Ints
from qsat2.graphs.distinct import number_rows
from qsat2.instances.constraint import Constraint, Verb
from qsat2.instances.kets import FloatKets, IntegerKets, Kets, has_constant_term, without_unused_numbers
from qsat2.instances.stacks import FEWEST, Part, Stack
from qsat2.numbers import expression as ex
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import Names

_REMEMBERED = 2**17
_NUMBER_KINDS = "iufcUO"


class Shape(NamedTuple):
    verb: Verb
    width: int
    size: int
    approximate: bool


class PlainKets:
    """Accepts only kets that are valid. Whatever it declines goes the way that has every check and message."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._entries: dict[Hashable, Entry | None] = {}

    def numbers(self, kets: Sequence[Any], width: int) -> tuple[list[Any], bool] | None:
        """The amplitudes of all the kets in one list, and whether they are approximate."""
        if not 0 < len(kets) < width:
            return None
        values: list[Any] = []
        for ket in kets:
            if type(ket) is np.ndarray and ket.ndim == 1 and ket.dtype.kind in _NUMBER_KINDS:
                ket = ket.tolist()
            elif type(ket) is not list and type(ket) is not tuple:
                return None
            if len(ket) != width:
                return None
            values += ket
        approximate = False
        if not RATIONAL_TYPES.issuperset(map(type, values)):
            if approximate := DOUBLE_TYPES.issuperset(map(type, values)):
                try:
                    if not all(map(cmath.isfinite, values)):
                        return None
                except OverflowError:
                    return None
            elif type(None) in map(type, values := list(map(self._exact, values))):
                return None
        if len(kets) == 1:
            return (values, approximate) if any(values) else None
        nonzero = all(any(values[start : start + width]) for start in range(0, len(values), width))
        return (values, approximate) if nonzero else None

    def _exact(self, value: Any) -> Any:
        """A number that is false only if it is zero, or None."""
        if type(value) is not str:
            if type(value) in RATIONAL_TYPES:
                return value
            if not str(type(value).__module__).startswith("sympy.core"):
                return None
        if value not in self._entries:
            if len(self._entries) > _REMEMBERED:
                self._entries.clear()
            self._entries[value] = self._converted(value)
        return self._entries[value]

    @isolated
    def _converted(self, value: object) -> Entry | None:
        try:
            entry, approximate = to_entry(value, self._names)
            # This finds a division by zero, and a zero in disguise.
            return entry if not approximate and (ex.is_constant(entry) or any(approximate_entry(entry, 2))) else None
        except InputError:
            return None


@isolated
def packed(shape: Shape, values: list[Any]) -> tuple[Ints, list[Part]]:
    """Which of the distinct constraints each one is; and those, in a stack as far as its arrays hold their numbers."""
    length = shape.size * shape.width
    kinds, parts = np.full(len(values) // length, -1, np.int32), list[Part]()
    if len(kinds) >= FEWEST:
        kets, words, held = _in_arrays(shape, values)
        chosen = np.flatnonzero(held.reshape(-1, shape.size).all(axis=1))
        kinds[chosen], firsts = number_rows(words.reshape(len(kinds), -1)[chosen])
        distinct = kets.take(Stack(shape.verb, shape.size, kets).rows(chosen[firsts]))
        distinct = without_unused_numbers(distinct) if isinstance(distinct, IntegerKets) else distinct
        parts.append(Stack(shape.verb, shape.size, distinct))
    stacked, singles = sum(map(len, parts)), dict[Constraint, int]()
    for index in np.flatnonzero(kinds < 0).tolist():
        entries = [to_entry(value, {})[0] for value in values[index * length : (index + 1) * length]]
        vectors = tuple(tuple(entries[start : start + shape.width]) for start in range(0, length, shape.width))
        kinds[index] = stacked + singles.setdefault(Constraint(shape.verb, vectors, shape.approximate), len(singles))
    return kinds, [*parts, tuple(singles)]


def _in_arrays(shape: Shape, values: list[Any]) -> tuple[Kets, Any, Bools]:
    """The kets, a row of words that tells each from the others, and which of them are right."""
    if shape.approximate:
        doubles, held = to_doubles(values, shape.width)
        return FloatKets(doubles), doubles, held
    numerators, denominators, basis, held = to_coordinates(values, shape.width)
    kets = IntegerKets(numerators, basis, denominators if (denominators != 1).any() else None)
    words = np.column_stack([numerators.reshape(len(held), -1), denominators])
    return kets, words, held & has_constant_term(numerators, basis)
