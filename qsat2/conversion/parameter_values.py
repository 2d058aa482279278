"""The values that users give to parameters, and entries at those values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import gmpy2
from gmpy2 import mpq

from qsat2.conversion.convert import to_entry
from qsat2.errors import InputError, excerpt, located
from qsat2.evaluation.exact import approximate_entry, are_all_zero, exact_field, real_sign
from qsat2.field import Entry
from qsat2.numbers import angles
from qsat2.numbers import expression as ex
from qsat2.numbers.expression import Parameter
from qsat2.numbers.notation.parser import parse_real
from qsat2.numbers.parameters import Names, find_declared, replaced
from qsat2.numbers.wide_floats import context

if TYPE_CHECKING:
    import sympy

# What is not algebraic at a float is rounded to this many bits more than the float has.
_SPARE_BITS = 100


class PoleError(InputError):
    """An entry divides by zero at the values given."""


class Value:
    """A real number: an algebraic `number`, plus a fraction of pi, plus fractions of arc cosines.

    An `approximate` one is a fraction alone. With `exactly`, a decimal counts as the fraction that it spells.
    """

    def __init__(self, given: object, roots: Names | None = None, exactly: bool = False) -> None:
        entry, has_decimal = _read(given, roots or {})
        self.approximate = has_decimal and not exactly
        self.size = ex.size(entry)
        self.text = excerpt(str(given).strip())[1:-1]
        self.number, self._multiple, self._arcs = ex.ZERO, ex.ZERO, list[tuple[mpq, Entry]]()
        for atom, weight in angles.linear_form(entry).items():
            is_arc = type(atom) is ex.Node and atom.operation == "acos"
            if not (is_arc or atom == angles.PI):
                if angles.is_transcendental(atom):
                    raise InputError(f"{self.text} cannot be held exactly: give a decimal")
                self.number = ex.add(self.number, ex.multiply(weight, atom))
            elif type(weight) is not mpq or (is_arc and not _is_cosine(atom.operands[0])):
                raise InputError(f"{self.text} is not real")
            elif is_arc:
                self._arcs.append((weight, atom.operands[0]))
            else:
                self._multiple = weight
        if not _is_real(self.number):
            raise InputError(f"{self.text} is not real")
        if self.approximate and (self._multiple or self._arcs or type(self.number) is not mpq):
            self.number, self._multiple, self._arcs = self.rounded(self.size + _SPARE_BITS), ex.ZERO, []

    def rounded(self, bits: int) -> mpq:
        """A fraction near it."""
        rounding = context(bits)
        total = approximate_entry(self.number, bits)[0] + self._multiple * mpq(rounding.const_pi())
        arcs = (k * mpq(rounding.acos(gmpy2.mpfr(approximate_entry(c, 2 * bits)[0], 2 * bits))) for k, c in self._arcs)
        return sum(arcs, total)

    def to_sympy(self) -> sympy.Expr:
        """Its exact value, even if it is `approximate`."""
        import sympy

        from qsat2.conversion.symbolic import to_sympy

        arcs = (to_sympy(k) * sympy.acos(to_sympy(cosine)) for k, cosine in self._arcs)
        return sympy.Add(to_sympy(self.number), to_sympy(self._multiple) * sympy.pi, *arcs)

    def of(self, parameter: Parameter) -> Entry:
        """The parameter, or a harmonic of it, at this value."""
        name, function, k = parameter
        if not function:
            if self._multiple or self._arcs:
                raise InputError(
                    f"{name} stands outside cos, sin and exp, where {self.text} is not exact: give a decimal"
                )
            return self.number
        if self.approximate:
            bits = ex.size(self.number) + _SPARE_BITS
            angle, rounding = gmpy2.mpfr(k * self.number, 2 * bits), context(bits)
            return angles.harmonic(function, mpq(rounding.cos(angle)), mpq(rounding.sin(angle)))
        if self._has_algebraic_part:
            raise InputError(
                f"{name} is an angle, whose cosine at {self.text} is not exact: "
                "give a fraction of pi such as pi/6, or a decimal with a point"
            )
        if any((k * count).denominator > 1 for count, _ in self._arcs):
            return angles.harmonic(function, *angles.multiplied(self._divided_point, k))
        return angles.harmonic(function, *self._point(k))

    def _point(self, k: int) -> angles.Point:
        points = (angles.multiplied(angles.upper_point(cosine), int(k * count)) for count, cosine in self._arcs)
        return reduce(angles.rotated, points, angles.point_at(k * self._multiple / 2 % 1))

    @cached_property
    def _divided_point(self) -> angles.Point:
        """Of an angle with fractions of arc cosines. Its cosine is a root of T_m(x) = cos(m*t), for Chebyshev's T."""
        from qsat2.conversion.symbolic import divided_cosine

        m, rounding = math.lcm(*(int(count.denominator) for count, _ in self._arcs)), context(self.size + _SPARE_BITS)
        angle = gmpy2.mpfr(self.rounded(2 * rounding.precision), 2 * rounding.precision)
        cosine, sine = angles.upper_point(divided_cosine(self._point(m)[0], m, mpq(rounding.cos(angle))))
        return cosine, sine if rounding.sin(angle) > 0 else ex.negate(sine)

    @cached_property
    def _has_algebraic_part(self) -> bool:
        return not are_all_zero([self.number])


class Substitution:
    """A map from entries to what they are at some values of their `parameters`. The others are `remaining`."""

    def __init__(self, values: Mapping[str, object], parameters: Iterable[str], roots: Names | None = None) -> None:
        known = tuple(parameters)
        self.values: dict[str, Value] = {}
        for given, value in values.items():
            name = find_declared(given, known)
            with located(f"the value of {name}"):
                self.values[name] = value if isinstance(value, Value) else Value(value, roots)
        self.remaining = tuple(name for name in known if name not in self.values)
        self._known: dict[Entry, tuple[Entry, bool]] = {}
        self._harmonics: dict[Parameter, Entry] = {}

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value.text}" for name, value in self.values.items())

    def __call__(self, entry: Entry) -> tuple[Entry, bool]:
        """The new entry, and whether a float went into it. At a pole this raises `PoleError`."""
        if ex.is_constant(entry):
            return entry, False
        if entry not in self._known:
            used = (self.values.get(p.name) for p in ex.generators([entry]) if type(p) is Parameter)
            approximate = any(value and value.approximate for value in used)
            self._known[entry] = replaced(entry, self._value, self._check_divisor), approximate
        return self._known[entry]

    def vectors(self, vectors: Iterable[Iterable[Entry]]) -> tuple[tuple[tuple[Entry, ...], ...], bool]:
        """The same for kets, or for the rows of a matrix."""
        pairs = [list(map(self, vector)) for vector in vectors]
        return tuple(tuple(a for a, _ in row) for row in pairs), any(flag for row in pairs for _, flag in row)

    def _value(self, parameter: Parameter) -> Entry:
        if parameter.name not in self.values:
            return parameter
        if parameter not in self._harmonics:
            self._harmonics[parameter] = self.values[parameter.name].of(parameter)
        return self._harmonics[parameter]

    def _check_divisor(self, divisor: Entry) -> None:
        if are_all_zero([divisor]):
            raise PoleError(f"an entry has a pole at {self}: it divides by zero there")


def _read(given: object, roots: Names) -> tuple[Entry, bool]:
    if isinstance(given, str):
        return parse_real(given.strip(), roots)
    if str(type(given).__module__).startswith("sympy."):
        from qsat2.conversion.symbolic import real_from_sympy

        return real_from_sympy(given)
    return to_entry(given, {})


def _is_real(number: Entry) -> bool:
    if ex.is_constant(number):
        return type(number) is mpq
    field, evaluate = exact_field([number])
    return bool(field.is_zero(field.sub(evaluate(number), field.conj(evaluate(number)))))


def _is_cosine(number: Entry) -> bool:
    if angles.is_transcendental(number) or not _is_real(number):
        return False
    field, evaluate = exact_field([number])
    return real_sign(field, field.sub(field.one, field.mul(evaluate(number), evaluate(number)))) >= 0
