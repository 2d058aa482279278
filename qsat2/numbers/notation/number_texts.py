"""The digits of many numbers at once. The inner loops take the usual ones, and Python spells the rest.

The loops write words of eight characters, the first in the lowest byte. Zeros in front and behind are written too, and
left outside the text's span.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qsat2.graphs.buffers import Floats, Indices, cells
from qsat2.numbers.notation.decimals import shortest_digits
from qsat2.numbers.notation.text_arrays import TextArray, joined, text_array

# A fraction is held in four limbs that can be multiplied by 10^8 within a word.
_LIMB_BITS = 36
_LIMB_MASK, _LIMB = 2**36 - 1, 2.0**36
# Between these, the fraction fits the limbs, and the whole part and the point fit two words.
_SMALLEST, _LARGEST = 2.0**-91, 1e15
# The most words that a number of each kind takes.
_WHOLE_WORDS, _REPR_WORDS, _EXACT_WORDS = 3, 3, 20
# From this power of ten down, `repr` writes an exponent.
_SCIENTIFIC = -5
_HUNDREDS, _TENS, _ZEROS = 0x7F0000007F, 0x000F000F000F000F, 0x3030303030303030
# Subtracting this from the character 0 leaves a point.
_TO_POINT = ord("0") - ord(".")


def whole_texts(values: Indices) -> TextArray:
    """Integers. A negative one gets no text."""
    return _written(_wholes, _WHOLE_WORDS, cells(values.astype(np.int64)))


def exact_texts(sizes: Floats) -> TextArray:
    """Every digit of doubles that are not negative."""
    unusual = ((sizes < _SMALLEST) & (sizes > 0)) | (sizes >= _LARGEST)
    texts, others = _written(_exacts, _EXACT_WORDS, cells(np.where(unusual, 0.0, sizes))), np.flatnonzero(unusual)
    return texts.replaced(others, list(map(_exact_text, sizes[others].tolist())))


def _exact_text(size: float) -> str:
    """A double has as many decimal places as binary ones."""
    return format(size, f".{max(size.as_integer_ratio()[1].bit_length() - 1, 1)}f")


def repr_texts(sizes: Floats) -> TextArray:
    """`repr` of doubles that are not negative. It is quick for those up to 1, as amplitudes are."""
    digits, powers, certain = shortest_digits(sizes)
    others = np.flatnonzero(~certain)
    digits[others] = powers[others] = 0
    texts, least = _written(_reprs, _REPR_WORDS, cells(digits), cells(powers)), int(powers.min(initial=0))
    if least <= _SCIENTIFIC:
        exponents = [f"e{power:03}" * (power <= _SCIENTIFIC) for power in range(0, least - 1, -1)]
        texts = joined([texts, text_array(exponents).take(-powers)])
    return texts.replaced(others, list(map(repr, sizes[others].tolist())))


def _written(loop: Callable[..., None], room: int, *numbers: memoryview) -> TextArray:
    words, (starts, stops) = np.empty(room * len(numbers[0]), np.uint64), np.empty((2, len(numbers[0])), np.int64)
    loop(*numbers, cells(words), cells(starts), cells(stops))
    return TextArray(words.astype("<u8", copy=False).view(np.uint8)[: stops.max(initial=0)], starts, stops)


def _wholes(values: memoryview, words: memoryview, starts: memoryview, stops: memoryview) -> None:
    for row in range(len(values)):
        value, at = values[row], _WHOLE_WORDS * (row + 1)
        starts[row], stops[row] = 8 * at - (_length(value) if value >= 0 else 0), 8 * at
        while 8 * at > starts[row]:
            at -= 1
            words[at], value = _eight_digits(value % 100_000_000), value // 100_000_000


def _exacts(sizes: memoryview, words: memoryview, starts: memoryview, stops: memoryview) -> None:
    """Multiplying the fraction by 10^8 carries out its next eight digits."""
    at = 0
    for row in range(len(sizes)):
        whole = int(sizes[row])
        if whole >= 10_000_000:
            words[at], at = _eight_digits(whole // 10_000_000), at + 1
        words[at], at = _eight_digits(whole % 10_000_000 * 10) - (_TO_POINT << 56), at + 1
        starts[row] = 8 * at - 1 - _length(whole)
        rest = (sizes[row] - whole) * _LIMB
        a = int(rest)
        rest = (rest - a) * _LIMB
        b = int(rest)
        rest = (rest - b) * _LIMB
        c = int(rest)
        d = int((rest - c) * _LIMB)
        while True:
            d = d * 100_000_000
            c = c * 100_000_000 + (d >> _LIMB_BITS)
            b = b * 100_000_000 + (c >> _LIMB_BITS)
            a = a * 100_000_000 + (b >> _LIMB_BITS)
            words[at], at = _eight_digits(a >> _LIMB_BITS), at + 1
            a, b, c, d = a & _LIMB_MASK, b & _LIMB_MASK, c & _LIMB_MASK, d & _LIMB_MASK
            if not a | b | c | d:
                break
        stops[row] = 8 * at - min(_zeros_behind(words[at - 1]), 7)


def _reprs(digits: memoryview, powers: memoryview, words: memoryview, starts: memoryview, stops: memoryview) -> None:
    """From 17 digits each, and the power of ten of the first, which is not above 0. An exponent is left out."""
    for row in range(len(digits)):
        upper, power, at = digits[row] // 100_000_000, powers[row], _REPR_WORDS * row
        words[at + 1], words[at + 2] = _eight_digits(upper % 100_000_000), _eight_digits(digits[row] % 100_000_000)
        first, zeros = upper // 100_000_000, _zeros_behind(words[at + 2])
        if zeros == 8:
            zeros += _zeros_behind(words[at + 1])
        if _SCIENTIFIC < power < 0:
            words[at], starts[row] = _eight_digits(first) - (_TO_POINT << 8 * (7 + power)), 8 * at + 6 + power
        else:
            words[at], starts[row] = _eight_digits(10 * first) - (_TO_POINT << 56), 8 * at + 6
            # It is 1.0, but 1e-07.
            if zeros == 16:
                zeros = 17 if power else 15
        stops[row] = 8 * (at + _REPR_WORDS) - zeros


def _eight_digits(value: int) -> int:
    """The word is split in halves, quarters and bytes. Each product and shift divides all of its parts at once."""
    word = value // 10_000 | (value % 10_000) << 32
    upper = (word * 10_486 >> 20) & _HUNDREDS
    word = upper | (word - 100 * upper) << 16
    upper = (word * 103 >> 10) & _TENS
    return upper | (word - 10 * upper) << 8 | _ZEROS


def _length(value: int) -> int:
    length = 1
    while value >= 10:
        value, length = value // 10, length + 1
    return length


def _zeros_behind(word: int) -> int:
    digits, zeros = word - _ZEROS, 0
    for place in range(8):
        zeros += digits >> 8 * place == 0
    return zeros
