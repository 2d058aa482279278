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
from qsat2.conversion.number_arrays import DOUBLE_TYPES, RATIONAL_TYPES, terms_of, to_coordinates, to_doubles
from qsat2.errors import InputError
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Ints
from qsat2.graphs.distinct import number_rows
from qsat2.instances.constraint import Constraint, Verb
from qsat2.instances.kets import FloatKets, IntegerKets, Kets, has_constant_term
from qsat2.instances.stacks import FEWEST, Part, Stack, taken
from qsat2.numbers import expression as ex
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import Names

_REMEMBERED = 2**17
# A sum in doubles is not zero if it is this large for its terms, and none of them is near an underflow.
_CLEAR, _TINY = 1e-9, 1e-100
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
        self._doubles: dict[Entry, complex] = {}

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
                self._entries, self._doubles = {}, {}
            self._entries[value] = self._converted(value)
        return self._entries[value]

    @isolated
    def _converted(self, value: object) -> Entry | None:
        try:
            entry, approximate = to_entry(value, self._names)
            return entry if not approximate and (ex.is_constant(entry) or self._is_clearly_nonzero(entry)) else None
        except (InputError, OverflowError):
            return None

    def _is_clearly_nonzero(self, entry: Entry) -> bool:
        weights, terms = terms_of(entry), list[complex]()
        for number, weight in weights.items():
            if number not in self._doubles:
                # This finds a division by zero.
                self._doubles[number] = complex(*map(float, approximate_entry(number, 60)))
            terms.append(float(weight) * self._doubles[number])
        sizes = [abs(a) for a in (*terms, *map(float, weights.values()))]
        return all(_TINY < size < 1 / _TINY for size in sizes) and abs(sum(terms)) > _CLEAR * sum(map(abs, terms))


@isolated
def packed(shape: Shape, values: list[Any]) -> tuple[Ints, Part, list[Constraint]]:
    """Each constraint's place, counted through a stack of distinct ones and then those that are left out of it."""
    length = shape.size * shape.width
    which = np.full(len(values) // length, -1, np.int32)
    stack: Part = ()
    singles: list[int] = []
    if len(which) >= FEWEST:
        kets, words, held = _in_arrays(shape, values)
        chosen = np.flatnonzero(held.reshape(-1, shape.size).all(axis=1))
        which[chosen], firsts = number_rows(words.reshape(len(which), -1)[chosen])
        if len(firsts) < FEWEST:
            singles = chosen[firsts].tolist()
        else:
            stack = taken(Stack(shape.verb, shape.size, kets), chosen[firsts])
    left = np.flatnonzero(which < 0)
    which[left] = len(stack) + len(singles) + np.arange(len(left))
    return which, stack, [constraint_of(shape, values[k * length : (k + 1) * length]) for k in singles + left.tolist()]


@isolated
def constraint_of(shape: Shape, values: list[Any]) -> Constraint:
    entries = [to_entry(value, {})[0] for value in values]
    kets = (tuple(entries[start : start + shape.width]) for start in range(0, len(entries), shape.width))
    return Constraint(shape.verb, tuple(kets), shape.approximate)


def _in_arrays(shape: Shape, values: list[Any]) -> tuple[Kets, Any, Bools]:
    """The kets, a row of words that tells each from the others, and which of them are right."""
    if shape.approximate:
        doubles, held = to_doubles(values, shape.width)
        return FloatKets(doubles), doubles, held
    numerators, denominators, basis, held = to_coordinates(values, shape.width)
    kets = IntegerKets(numerators, basis, denominators if (denominators != 1).any() else None)
    words = np.column_stack([numerators.reshape(len(held), -1), denominators])
    return kets, words, held & has_constant_term(numerators, basis)
