"""A number field finds exactly the square roots that it holds, however long they are."""

import cmath
import math
import random

import pytest
from flint import fmpq_poly

import qsat2
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import table_of
from qsat2_backends import NumberFieldBackend
from qsat2_backends.number_fields.hensel_lifting import SquareRoots

# With one for which no prime stays whole, one that is not normal, and one whose generator is not integral.
MODULI = [[0, 1], [1, 0, 1], [-5, 0, 1], [1, 0, -10, 0, 1], [-2, 0, 0, 1], [1, *[0] * 15, 1], [5, 1, 0, 6]]


def element(rng, degree, bits):
    return fmpq_poly([rng.getrandbits(bits) - 2 ** (bits - 1) or 1 for _ in range(degree)], rng.getrandbits(bits) + 1)


@pytest.mark.parametrize("coefficients", MODULI, ids=str)
def test_squares_are_found_and_nothing_else(coefficients):
    modulus, rng = fmpq_poly(coefficients), random.Random(0)
    roots = SquareRoots(modulus)
    for bits in (1, 2, 3, 10, 64, 1000):
        root = element(rng, modulus.degree(), bits)
        assert roots.find(root * root % modulus) in (root, -root)
        assert roots.find(23 * root * root % modulus) is None


def test_a_unit_with_a_tiny_conjugate():
    modulus = fmpq_poly([-2, 0, 1])
    root = fmpq_poly([1, 1]) ** 1001 % modulus
    assert SquareRoots(modulus).find(root * root % modulus) in (root, -root)
    assert SquareRoots(modulus).find(root) is None


def test_numbers_that_mislead_the_first_primes():
    modulus = fmpq_poly([1, 0, 1])
    multiple = math.prod(range(2**20 + 1, 2**20 + 400, 2))
    assert SquareRoots(modulus).find(fmpq_poly([1, multiple])) is None
    assert SquareRoots(modulus).find(fmpq_poly([-(multiple**2)])) in (fmpq_poly([0, s * multiple]) for s in (1, -1))


def test_the_root_is_the_principal_one():
    instance = qsat2.parse("allow 0 : i, sqrt(2)")
    field = Embedding(table_of(instance), NumberFieldBackend(), 1e-9).field.field
    rng = random.Random(1)
    for root in [element(rng, 4, 20) for _ in range(10)] + list(field.known.values()):
        for square in (field.mul(root, root), -field.mul(root, field.conj(root)) * field.mul(root, field.conj(root))):
            square %= field.modulus
            real, imaginary = map(float, field.approximate(square, 60))
            expected = cmath.sqrt(complex(real, 0 if field.conj(square) == square else imaginary))
            assert complex(*map(float, field.approximate(field.find_sqrt(square), 60))) == pytest.approx(expected)
