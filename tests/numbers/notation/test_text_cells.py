"""Doubles written in bulk must have the digits that Python gives them."""

import os
from decimal import Decimal

import numpy as np

from qsat2.numbers.notation.decimals import shortest_digits
from qsat2.numbers.notation.text_cells import exact_cells, joined, repr_cells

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
        assert joined([repr_cells(sizes), " "]).split() == list(map(repr, sizes.tolist()))
    assert shortest_digits(np.random.default_rng(1).random(1000))[2].sum() > 990


def test_every_digit_is_that_of_the_binary_value():
    for sizes in _samples():
        cells, long = exact_cells(sizes)
        expected = [f"{Decimal(x):f}" + ".0" * x.is_integer() for x in sizes.tolist()]
        assert (joined([cells, " "]) % tuple(long)).split() == expected
