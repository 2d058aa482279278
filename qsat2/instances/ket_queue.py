"""Constraints that are checked one at a time, and converted many at a time.

A call must raise its own error, but most of its cost is in making exact numbers and comparing them. So a constraint
whose numbers are plainly valid only leaves them in a queue, and a whole queue later becomes one stack.
"""

from __future__ import annotations

import cmath
import threading
from collections.abc import Hashable, Sequence
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from qsat2.conversion.convert import to_entry
from qsat2.conversion.number_arrays import (
    DOUBLE_TYPES,
    RATIONAL_TYPES,
    Combination,
    combination_of,
    to_coordinates,
    to_doubles,
)
from qsat2.conversion.term_arrays import Basis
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
from qsat2.numbers.notation.term_scanner import entry_scanner
from qsat2.numbers.parameters import Names

_REMEMBERED = 2**17
# A sum in doubles is not zero if it is this large for its terms, and none of them is near an underflow.
_CLEAR, _TINY = 1e-9, 1e-100
_NUMBER_KINDS = "iufcUO"
_THREAD = threading.local()


class Shape(NamedTuple):
    verb: Verb
    width: int
    size: int
    approximate: bool


class PlainKets:
    """Accepts only kets that are valid. Whatever it declines goes the way that has every check and message."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._forget()

    def _forget(self) -> None:
        self._entries: dict[Hashable, Entry | Combination | None] = {}
        self._doubles: dict[Entry, complex] = {}
        self._basis = Basis(self._names)
        # For the tails of an entry's terms: what they mean, exactly and in doubles.
        self._meanings: dict[tuple[bytes, ...], tuple[tuple[Entry, ...], list[complex]] | None] = {}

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
                self._forget()
            # The first few keep their spelling, and may well be all.
            scans = type(value) is str and len(self._entries) > FEWEST
            self._entries[value] = (scans and self._scanned(value)) or self._converted(value)
        return self._entries[value]

    def _scanned(self, text: str) -> Combination | None:
        """As the reader of large files takes an entry: only the tails of its terms go to the parser."""
        if not hasattr(_THREAD, "scanner"):
            _THREAD.scanner = entry_scanner()
        if not text.isascii() or (terms := _THREAD.scanner.terms_of(text.encode())) is None:
            return None
        tails, weights, denominator = terms
        if tails not in self._meanings:
            self._meanings[tails] = self._meaning(tails)
        meaning = self._meanings[tails]
        return Combination(meaning[0], weights, denominator) if meaning and _is_clear(weights, meaning[1]) else None

    @isolated
    def _meaning(self, tails: tuple[bytes, ...]) -> tuple[tuple[Entry, ...], list[complex]] | None:
        numbers = tuple(self._basis.meaning(tail) if tail else ex.ONE for tail in tails)
        if any(number is None for number in numbers):
            return None
        try:
            return numbers, list(map(self._double, numbers))
        except (InputError, OverflowError):
            return None

    @isolated
    def _converted(self, value: object) -> Entry | None:
        try:
            entry, approximate = to_entry(value, self._names)
            if approximate or ex.is_constant(entry):
                return None if approximate else entry
            numbers, weights, _ = combination_of(entry)
            return entry if _is_clear(weights, list(map(self._double, numbers))) else None
        except (InputError, OverflowError):
            return None

    def _double(self, number: Entry) -> complex:
        """NaN if it is too large or too small to be trusted."""
        if number not in self._doubles:
            # This finds a division by zero.
            value = complex(*map(float, approximate_entry(number, 60)))
            self._doubles[number] = value if _TINY < abs(value) < 1 / _TINY else cmath.nan
        return self._doubles[number]


def _is_clear(weights: Sequence[int], numbers: list[complex]) -> bool:
    """Whether the sum of their products is surely not zero."""
    terms = list(map(mul, weights, numbers))
    return bool(abs(sum(terms)) > _CLEAR * sum(map(abs, terms)))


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
    entries = [value.entry() if type(value) is Combination else to_entry(value, {})[0] for value in values]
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
