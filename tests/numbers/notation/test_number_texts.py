"""Doubles written in bulk must have the digits that Python gives them."""

import os
from decimal import Decimal

import numpy as np

from qsat2.numbers.notation.decimals import shortest_digits
from qsat2.numbers.notation.number_texts import exact_texts, repr_texts, whole_texts
from qsat2.numbers.notation.text_arrays import chained_texts, joined, text_array

COUNT = 10 * int(os.environ.get("QSAT2_EXAMPLES", "200"))


def _samples():
    generator = np.random.default_rng(0)
    edges = np.concatenate([2.0 ** np.arange(-340, 70), 10.0 ** np.arange(-110, 24), [0, 5e-324, 1.7e308]])
    yield from (edges, np.nextafter(edges, 0), np.nextafter(edges, np.inf), np.zeros(1), np.array([3.0, 10000.0]))
    yield generator.random(COUNT)
    yield generator.random(COUNT) * 10.0 ** generator.integers(-25, 20, COUNT)
    yield generator.integers(0, 0x7FF << 52, COUNT // 10).view(float)
    yield generator.integers(0, 2**20, COUNT) * 2.0 ** generator.integers(-40, 0, COUNT)
    for length in (1, 3, 15, 16):
        pairs = zip(generator.integers(0, 10**length, COUNT), generator.integers(0, 9, COUNT), strict=True)
        yield np.array([float(f"{digits}e-{length + shift}") for digits, shift in pairs])


def test_the_shortest_digits_are_those_of_repr():
    for sizes in _samples():
        assert joined([repr_texts(sizes), " "]).decoded().split() == list(map(repr, sizes.tolist()))
    assert shortest_digits(np.random.default_rng(1).random(1000))[2].sum() > 990


def test_every_digit_is_that_of_the_binary_value():
    for sizes in _samples():
        expected = [f"{Decimal(x):f}" + ".0" * x.is_integer() for x in sizes.tolist()]
        assert joined([exact_texts(sizes), " "]).decoded().split() == expected


def test_integers_of_every_length():
    values = [-1, 2**31, 2**63 - 1, *(10**k + step for k in range(19) for step in (-1, 0))]
    text = joined([whole_texts(np.array(values, np.int64)), ","]).decoded()
    assert text.split(",")[:-1] == ["", *map(str, values[1:])]


def test_texts_of_every_length_are_joined_whole():
    words = ["abcdefghijklmnopqrstuvwxyzθ"[:length] for length in range(28)]
    both = chained_texts([text_array(words[:5]), text_array(words[5:])])
    runs = joined([both, "θ", both.take(np.arange(28)[::-1])], 2)
    expected = [f"{first}θ{second}" for first, second in zip(words, words[::-1], strict=True)]
    assert joined([runs, "|"]).decoded() == "".join(text + "|" * (k % 2) for k, text in enumerate(expected))
