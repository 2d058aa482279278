"""Single elements of an algebra over the rationals, as integer coordinates over one denominator.

Each is kept in lowest terms, so equal coordinates are equal elements. An operation on whole coordinates below 2^62 is
done in machine words, and repeated in unbounded integers if its result might not fit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import gmpy2

from qsat2.field import Element, Vector
from qsat2_backends.structure_constants.multiplication_table import MultiplicationTable

# The compiler reads this one directive from here and not from the .pxd file. Uncompiled, Cython need not be installed.
if TYPE_CHECKING:
    import cython
else:
    globals()["cython"] = SimpleNamespace(cclass=lambda cls: cls, no_gc=lambda cls: cls)

_WORD_BITS, _INLINE, _MOST_WORDS = 62, 4, 64
# Python's integers are the quicker up to this many bits, and GMP's beyond.
_PYTHON_BITS = 512
_mpz, _mpq = gmpy2.mpz, gmpy2.mpq


# An algebra holds no number, so none is on a reference cycle. Looking for one took a third of the time of arithmetic.
@cython.no_gc
@cython.cclass
class Number:
    """Up to four words lie in the object itself. Any other coordinates are the tuple `numerators`.

    Python's operators and any unknown attribute go to what the algebra exports it as, such as FLINT's polynomial.
    """

    algebra: Algebra
    words: list[int]
    numerators: tuple[int, ...] | None
    denominator: int
    bits: int
    fits_words: bool

    def __hash__(self) -> int:
        return _hash(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Number):
            return bool(self._exported() == other)
        return _are_equal(self, other)

    def _exported(self) -> Any:
        return self.algebra.export(self.algebra.coordinates(self), self.denominator)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._exported(), name)

    def __reduce__(self) -> Any:
        return self._exported().__reduce__()

    def __repr__(self) -> str:
        return repr(self._exported())

    def __bool__(self) -> bool:
        return self.bits != 0

    def __len__(self) -> int:
        return len(self._exported())

    def __iter__(self) -> Any:
        return iter(self._exported())

    def __getitem__(self, power: int) -> Any:
        return self._exported()[power]

    def __call__(self, point: Any) -> Any:
        return self._exported()(_plain(point))

    def __neg__(self) -> Any:
        return -self._exported()

    def __add__(self, other: Any) -> Any:
        return self._exported() + _plain(other)

    def __radd__(self, other: Any) -> Any:
        return other + self._exported()

    def __sub__(self, other: Any) -> Any:
        return self._exported() - _plain(other)

    def __rsub__(self, other: Any) -> Any:
        return other - self._exported()

    def __mul__(self, other: Any) -> Any:
        return self._exported() * _plain(other)

    def __rmul__(self, other: Any) -> Any:
        return other * self._exported()

    def __truediv__(self, other: Any) -> Any:
        return self._exported() / _plain(other)

    def __mod__(self, other: Any) -> Any:
        return self._exported() % _plain(other)

    def __pow__(self, exponent: int) -> Any:
        return self._exported() ** exponent


def _plain(value: Any) -> Any:
    return value._exported() if isinstance(value, Number) else value  # noqa: SLF001


def _hash(a: Number) -> int:
    if a.numerators is not None:
        return hash(a.numerators)
    mixed = 0
    for k in range(_INLINE):
        mixed = (mixed & 0xFFFFFFFF) * 1000003 + a.words[k]
    return mixed


def _are_equal(a: Number, b: Number) -> bool:
    if a.algebra is not b.algebra:
        return bool(_plain(a) == _plain(b))
    if a.numerators is not None or b.numerators is not None:
        return a.numerators == b.numerators and a.denominator == b.denominator
    return (
        a.words[0] == b.words[0] and a.words[1] == b.words[1] and a.words[2] == b.words[2] and a.words[3] == b.words[3]
    )


class Algebra:
    """`export(numerators, denominator)` gives an element in another form, and `adopt` gives those two back."""

    def __init__(
        self,
        table: MultiplicationTable,
        export: Callable[[Sequence[int], int], Element],
        adopt: Callable[[Element], tuple[list[int], int]],
    ) -> None:
        self.table, self.degree, self.export, self._adopt = table, table.degree, export, adopt

    def own(self, a: Element) -> Number:
        if isinstance(a, Number):
            return a
        numerators, denominator = self._adopt(a)
        return self.number(numerators, denominator)

    def number(self, numerators: list[int], denominator: int) -> Number:
        if denominator != 1:
            divisor = _gcd([denominator, *numerators]) * (-1 if denominator < 0 else 1)
            if divisor != 1:
                numerators, denominator = [c // divisor for c in numerators], denominator // divisor
        bits = _bits(numerators)
        if denominator == 1 and bits <= _WORD_BITS:
            x = [0] * 16
            for k in range(self.degree):
                x[k] = int(numerators[k])
            return self._stored(x, 0)
        a = Number.__new__(Number)
        a.algebra, a.fits_words, a.bits = self, False, bits + denominator.bit_length() - 1
        if a.bits > _PYTHON_BITS:
            numerators, denominator = [_mpz(c) for c in numerators], _mpz(denominator)
        a.numerators, a.denominator = tuple(numerators), denominator
        return a

    def _stored(self, x: list[int], at: int) -> Number:
        a = Number.__new__(Number)
        a.algebra, a.denominator, a.numerators = self, 1, None
        a.bits = self.table.bits(x, at)
        a.fits_words = a.bits <= _WORD_BITS
        if a.fits_words and self.degree <= _INLINE:
            a.words = [0] * 4
            for k in range(self.degree):
                a.words[k] = x[at + k]
        else:
            a.numerators = tuple([x[at + k] for k in range(self.degree)])
        return a

    def _load(self, a: Number, x: list[int], at: int) -> bool:
        if a.fits_words:
            for k in range(self.degree):
                x[at + k] = a.words[k] if a.numerators is None else a.numerators[k]
        return a.fits_words

    def coordinates(self, element: Element) -> Sequence[int]:
        """The numerators."""
        a = self.own(element)
        return [a.words[k] for k in range(self.degree)] if a.numerators is None else a.numerators

    def from_rational(self, numerator: int, denominator: int) -> Number:
        return self.number([numerator] + [0] * (self.degree - 1), denominator)

    def is_zero(self, a: Element) -> bool:
        return self.own(a).bits == 0

    def bits(self, a: Element) -> int:
        return self.own(a).bits

    def add(self, a: Element, b: Element) -> Number:
        return self._sum(self.own(a), self.own(b), 1)

    def sub(self, a: Element, b: Element) -> Number:
        return self._sum(self.own(a), self.own(b), -1)

    def _sum(self, a: Number, b: Number, sign: int) -> Number:
        x, y = [0] * 16, [0] * 16
        if self._load(a, x, 0) and self._load(b, y, 0):
            for k in range(self.degree):
                x[k] += sign * y[k]
            return self._stored(x, 0)
        if not b.bits:
            return a
        left, right, denominator = self.coordinates(a), self.coordinates(b), a.denominator
        if denominator != b.denominator:
            left, right = [c * b.denominator for c in left], [c * denominator for c in right]
            denominator = denominator * b.denominator
        sums = [left[k] + right[k] if sign > 0 else left[k] - right[k] for k in range(self.degree)]
        return self.number(sums, denominator)

    def neg(self, element: Element) -> Number:
        a, x = self.own(element), [0] * 16
        if not self._load(a, x, 0):
            return self.number([-c for c in self.coordinates(a)], a.denominator)
        for k in range(self.degree):
            x[k] = -x[k]
        return self._stored(x, 0)

    def mul(self, a: Element, b: Element) -> Number:
        return self._product(self.table, self.own(a), self.own(b))

    def _product(self, table: MultiplicationTable, a: Number, b: Number) -> Number:
        x, y, z = [0] * 16, [0] * 16, [0] * 16
        if self._load(a, x, 0) and self._load(b, y, 0) and table.product(x, 0, y, z, 0):
            return self._stored(z, 0)
        if not a.bits or not b.bits:
            return b if a.bits else a
        return self.number(
            table.unbounded_product(self.coordinates(a), self.coordinates(b)), a.denominator * b.denominator
        )

    def linear_map(self, images: list[Number]) -> Callable[[Element], Number] | None:
        """What takes the basis to the images, or None if they are too long for a table."""
        flat, degree = self._whole((self.from_rational(1, 1), *images)), self.degree
        terms = [(k // degree, 0, k % degree, int(weight)) for k, weight in enumerate(flat[degree:]) if weight]
        try:
            return partial(self._mapped, MultiplicationTable(degree, terms), self.from_rational(1, flat[0]))
        except OverflowError:
            return None

    def _mapped(self, table: MultiplicationTable, factor: Number, a: Element) -> Number:
        return self._product(table, self.own(a), factor)

    def div(self, dividend: Element, divisor: Element) -> Number:
        a, b = self.own(dividend), self.own(divisor)
        above, below = self.coordinates(a), self.coordinates(b)
        if any(below[1:]):
            adjugate = self.table.unbounded_adjugate(below)
            above, below = self.table.unbounded_product(above, adjugate), self.table.unbounded_product(below, adjugate)
        if not below[0]:
            raise ZeroDivisionError("division by zero")
        return self.number([c * b.denominator for c in above], below[0] * a.denominator)

    def rescale(self, vector: Vector) -> Vector:
        return self.rescaled(vector, True)

    def rescaled(self, vector: Vector, divide: bool) -> Vector:
        """As `MultiplicationTable.rescale`, for any numbers."""
        x, degree, width = [0] * 64, self.degree, len(vector)
        fits = width * degree <= _MOST_WORDS
        for index in range(width):
            fits = fits and self._load(self.own(vector[index]), x, index * degree)
        if fits and self.table.rescale(x, width * degree, divide):
            return tuple([self._stored(x, index * degree) for index in range(width)])
        flat = self._without_content(self._whole(vector))
        lead = self._lead(flat)
        if divide and any(flat[lead + 1 : lead + degree]):
            adjugate, divided = self.table.unbounded_adjugate(flat[lead : lead + degree]), []
            for index in range(width):
                divided += self.table.unbounded_product(flat[index * degree : (index + 1) * degree], adjugate)
            if divided[lead]:
                divided, bits = self._without_content(divided), _bits(flat)
                # The one bit more must not take the vector out of words.
                if _bits(divided) <= bits + (bits != _WORD_BITS):
                    flat = divided
        return tuple([self.number(flat[index * degree : (index + 1) * degree], 1) for index in range(width)])

    def _whole(self, vector: Vector) -> list[int]:
        """The coordinates of a multiple, one element after another."""
        multiple = 1
        flat: list[int] = []
        for a in vector:
            if (denominator := self.own(a).denominator) != 1:
                multiple = multiple // _gcd([multiple, denominator]) * denominator
        for a in vector:
            factor = multiple // self.own(a).denominator
            flat += self.coordinates(a) if factor == 1 else [c * factor for c in self.coordinates(a)]
        return flat

    def _lead(self, flat: list[int]) -> int:
        """Where the first nonzero element starts, or 0."""
        for k in range(len(flat)):
            if flat[k]:
                return k - k % self.degree
        return 0

    def _without_content(self, flat: list[int]) -> list[int]:
        if not (divisor := _gcd(flat)):
            return flat
        last = self._lead(flat) + self.degree - 1
        while not flat[last]:
            last -= 1
        divisor = -divisor if flat[last] < 0 else divisor
        return flat if divisor == 1 else [c // divisor for c in flat]

    def from_words(self, words: list[int]) -> list[Number]:
        x, numbers = [0] * 16, []
        for row in range(len(words) // self.degree):
            for k in range(self.degree):
                x[k] = words[row * self.degree + k]
            numbers.append(self._stored(x, 0))
        return numbers

    def to_words(self, elements: list[Element]) -> list[int] | None:
        """None unless all fit."""
        x, words = [0] * 16, []
        for a in elements:
            if not self._load(self.own(a), x, 0):
                return None
            for k in range(self.degree):
                words.append(x[k])
        return words

    def to_doubles(
        self, elements: list[Element], reals: list[int], imaginaries: list[int], places: int
    ) -> list[complex]:
        """From the parts of the basis times 2^places. NaN for an element that is long, or in which too much cancels."""
        values, scale = [], math.ldexp(1.0, -places)
        for element in elements:
            a = self.own(element)
            numerators, real, imaginary = self.coordinates(a), 0, 0
            if a.bits <= _PYTHON_BITS:
                for k in range(self.degree):
                    real, imaginary = real + numerators[k] * reals[k], imaginary + numerators[k] * imaginaries[k]
            if a.bits + 60 < _bits([real, imaginary]) < 1000:
                values.append(complex(real / a.denominator * scale, imaginary / a.denominator * scale))
            else:
                values.append(complex(math.nan if a.bits else 0))
        return values

    def to_text(self, monomials: list[str], scale: int, element: Element) -> str:
        """Each basis element but the first is `scale` times its monomial."""
        a, text = self.own(element), ""
        numerators = self.coordinates(a)
        for k in range(self.degree):
            if not (weight := numerators[k]):
                continue
            size = abs(weight) * scale if k and scale != 1 else abs(weight)
            term = str(size if a.denominator == 1 and scale == 1 else _mpq(size, a.denominator))
            if k:
                term = monomials[k] if term == "1" else f"{term}*{monomials[k]}"
            sign = "-" if weight < 0 else "+"
            text = f"{text} {sign} {term}" if text else f"-{term}" if weight < 0 else term
        return text or "0"


def _bits(integers: list[int]) -> int:
    bits = 0
    for c in integers:
        size = c.bit_length()
        bits = max(bits, size)
    return bits


def _gcd(integers: list[int]) -> int:
    return (math.gcd if _bits(integers) <= _PYTHON_BITS else gmpy2.gcd)(*integers)
