"""The shortest way that can be found cheaply to write exact amplitudes.

Each method only proposes. A proposal is taken once exact arithmetic has shown it equal to what it replaces.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from gmpy2 import gcd, mpq, mpz

from qsat2.errors import InputError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.exact import approximate_entry, exact_field
from qsat2.field import Element, Entry, Root
from qsat2.numbers import angles
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.lowest_terms import length, lowest_terms
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.notation.printer import format_for_reading


class Effort(NamedTuple):
    """The longest expression that is rewritten, and the highest degree at which a number is recognised."""

    characters: int
    degree: int


# For a line that shows only short amplitudes exactly, and for amplitudes that were asked for.
QUICK = Effort(250, 4)
THOROUGH = Effort(1500, 8)

# Nothing that is past these would come out short.
_MOST_CHARACTERS = 6000
_MOST_GENERATORS = 9
_LONG_INTEGER = re.compile("[0-9]{41,}")
_FINEST_ANGLE = 64

_SHORT_ENOUGH = 24
# Amplitudes over one denominator read well, so a few characters are no reason to part them.
_LEAST_SAVING = 8
# A state over the rationals has the root of one eigenvalue and that of its norm. It never loads FLINT.
_PLAIN_GENERATORS = 2
_INTEGER_DIVISOR = re.compile(r"/sqrt\(([0-9]+)\)$")
_PLAIN = re.compile(r"-?[0-9]+(/[0-9]+|/sqrt\([0-9]+\))?")


def simplified(texts: Sequence[str], roots: Mapping[str, Root], effort: Effort) -> tuple[Entry, ...] | None:
    """Entries to show, which may hold an `angles.phase`. None if the texts are rounded, huge or as short already."""
    if any(len(text) > _MOST_CHARACTERS or "." in text for text in texts) or all(map(_PLAIN.fullmatch, texts)):
        return None
    # Long integers can only go by cancelling each other.
    if 0 < gcd(0, *map(mpz, _LONG_INTEGER.findall(" ".join(texts)))) < 2**64:
        return None
    return _vector(tuple(texts), tuple(roots.values()), effort)


def simplified_texts(texts: Sequence[str], roots: Mapping[str, Root], effort: Effort) -> list[str]:
    entries = simplified(texts, roots, effort)
    return list(texts if entries is None else map(format_for_reading, entries))


@lru_cache(maxsize=1024)
@isolated
def _vector(texts: tuple[str, ...], roots: tuple[Root, ...], effort: Effort) -> tuple[Entry, ...] | None:
    try:
        parsed = [parse_entry(text, {root.name: root for root in roots}) for text in texts]
        if any(decimal or not _is_within_reach(entry) for entry, decimal in parsed):
            return None
        entries = tuple(_amplitude(entry, effort) for entry, _ in parsed)
    except InputError:
        return None
    saving = sum(map(len, texts)) - sum(len(format_for_reading(entry)) for entry in entries)
    divisors = [mpq(divisor) for text in texts for divisor in _INTEGER_DIVISOR.findall(text)]
    if any(ex.split_square(divisor)[0] != 1 for divisor in divisors):
        # 5/sqrt(50) is short, but hardly simple.
        return entries
    return entries if saving >= (_LEAST_SAVING if divisors else 1) else None


def _is_within_reach(entry: Entry) -> bool:
    return ex.size(entry) <= 4 * _MOST_CHARACTERS and len(ex.generators([entry])) <= _MOST_GENERATORS


def _amplitude(entry: Entry, effort: Effort) -> Entry:
    best = _in_radicals(entry, effort)
    return best if length(best) <= _SHORT_ENOUGH else min([best, *_with_phase(best, effort)], key=length)


def _in_radicals(entry: Entry, effort: Effort) -> Entry:
    if ex.is_constant(entry):
        return entry
    best = _shortest_equal(entry, _rewritten(entry)) if length(entry) <= QUICK.characters else entry
    if length(best) > _SHORT_ENOUGH and len(ex.generators([entry])) > _PLAIN_GENERATORS:
        best = _shortest_equal(best, _recognised(best, effort.degree))
    # Rewriting a long expression is slower than recognising it, and gains less.
    if QUICK.characters < length(best) <= effort.characters:
        best = _shortest_equal(best, _rewritten(best))
    return best


def _shortest_equal(entry: Entry, candidates: Iterable[Entry]) -> Entry:
    shorter = sorted((candidate for candidate in candidates if length(candidate) < length(entry)), key=length)
    return next((candidate for candidate in shorter if _are_equal(candidate, entry)), entry)


def _are_equal(first: Entry, second: Entry) -> bool:
    """False too if showing it would pass a limit."""
    with suppress(InputError):
        field, value = exact_field([first, second])
        return bool(field.is_zero(field.sub(value(first), value(second))))
    return False


def _entry_of(field: Arithmetic, element: Element) -> Entry:
    roots = {root.name: root for root in getattr(field.field, "named_roots", ())}
    return parse_entry(field.to_text(element), roots)[0]


def _rewritten(entry: Entry) -> Iterator[Entry]:
    """Arithmetic in a field clears denominators, and squaring merges the roots above and below the line."""
    yield lowest_terms(entry)
    field, evaluate = exact_field([entry])
    value = evaluate(entry)
    yield lowest_terms(_entry_of(field, value))
    root = lowest_terms(ex.square_root(_entry_of(field, field.mul(value, value))))
    yield from (root, ex.negate(root))


def _recognised(entry: Entry, degree: int) -> Iterator[Entry]:
    """From minimal polynomials: by real and imaginary part, and by modulus and direction."""
    from qsat2.numbers.algebra.surd_guesses import BITS, in_square_roots

    def from_parts(real: mpq, imag: mpq) -> Entry | None:
        if (a := in_square_roots(real, degree)) is None or (b := in_square_roots(imag, degree)) is None:
            return None
        return lowest_terms(ex.add(a, ex.multiply(ex.IMAGINARY_UNIT, b)))

    real, imag = approximate_entry(entry, BITS)
    if (whole := from_parts(real, imag)) is not None:
        yield whole
    if real and imag:
        modulus = approximate_entry(ex.square_root(real**2 + imag**2), BITS)[0]
        direction = from_parts(real / modulus, imag / modulus)
        if direction is not None and (size := in_square_roots(modulus, degree)) is not None:
            yield ex.multiply(direction, size)


def _with_phase(entry: Entry, effort: Effort) -> Iterator[Entry]:
    """A modulus times exp(i*pi*k/n), as the spins of a helix are."""
    real, imag = approximate_entry(entry, 60)
    largest = max(abs(real), abs(imag)) or ex.ONE
    angle = math.atan2(imag / largest, real / largest) / math.pi
    multiple = mpq(Fraction(angle).limit_denominator(_FINEST_ANGLE))
    if multiple.denominator > 2 and abs(float(multiple) - angle) < 1e-13:
        with suppress(InputError):
            modulus = _in_radicals(ex.multiply(entry, angles.root_of_unity(-multiple)), effort)
            yield ex.multiply(angles.phase(multiple), modulus)
