"""The compiled rescaling of arrays, against Python's own integers and floats."""

import itertools
import math

import numpy as np
import pytest

import qsat2
from qsat2_backends import ComplexBackend, RationalBackend

WORDS = [0, 1, -1, 6, -(2**31), 3 * 2**31, 2**53 + 1, -3 * 2**53, 2**62 - 1, 1 - 2**62]


@pytest.mark.parametrize("width", [1, 2, 4])
def test_integer_vectors_lose_their_common_factor(width):
    vectors = list(itertools.product(WORDS, repeat=width))
    given = np.array(vectors, np.int64)
    found = RationalBackend().field(qsat2.FieldRequest()).arrays.rescale(tuple(given.T))
    expected = []
    for vector in vectors:
        sign = -1 if width == 2 and next(filter(None, vector), 0) < 0 else 1
        expected.append([a // (sign * math.gcd(*vector) or 1) for a in vector])
    assert np.array(found).T.tolist() == expected
    assert given.tolist() == list(map(list, vectors))


@pytest.mark.parametrize("scales", [[], [1.0, 3.0], [1.0, 0.0, 2.0**-1070, 2.0**-500, 2.0**500, 2.0**1020]])
def test_doubles_of_any_size_get_unit_norm(scales):
    arrays = ComplexBackend().field(qsat2.FieldRequest(approximate=True)).arrays
    ket = np.array([1 + 2j, 0, -2j, 4])
    given = np.outer(scales, ket)
    found = np.array(arrays.rescale(tuple(given.T))).T
    assert np.allclose(found, np.outer(np.sign(scales), ket / 5), rtol=0, atol=1e-15)
    assert (given == np.outer(scales, ket)).all()
