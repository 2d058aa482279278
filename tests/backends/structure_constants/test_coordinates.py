"""Number fields in coordinates, singly and in arrays, against FLINT's polynomials, at the edges of machine words."""

import gc
import itertools
import os
import random
import weakref

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from gmpy2 import mpq

import planting
import qsat2
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import table_of
from qsat2_backends import NumberFieldBackend
from qsat2_backends.structure_constants.coordinates import Algebra

FIELDS = [
    "allow 0 : 1, 2",
    "allow 0 : 1, i",
    "allow 0 : 1, sqrt(5)",
    "allow 0 : i, sqrt(2)",
    "allow 0 : 1, sqrt(1 + sqrt(2))",
    "field w : 2*w^2 + w + 5 near i\nallow 0 : 1, w",
    "field w : w^3 - 2 near 1\nallow 0 : 1, w",
    "field w : w^3 - w - 1 near -i\nallow 0 : 1, w",
    "allow 0 : sqrt(2) + sqrt(3), sqrt(5) + i",
]
SIZES = [1, 4, 14, 20, 29, 30, 31, 32, 33, 52, 53, 54, 61, 62, 63, 64, 65, 600]
ROUNDS = max(1, int(os.environ.get("QSAT2_EXAMPLES", "150")) // 150)


@pytest.fixture(params=FIELDS, scope="module")
def field(request):
    return Embedding(table_of(qsat2.parse(request.param)), NumberFieldBackend(), 1e-9).field.field


def samples(field, bits, count, rng, denominator=1):
    """Extreme coordinates are likely, and so is zero."""
    choices = [0, 2**bits - 1, 1 - 2**bits, 2 ** (bits - 1)]
    rows = [[rng.choice([*choices, rng.getrandbits(bits)]) for _ in range(field.degree)] for _ in range(count)]
    return [field._algebra.number(row, denominator) for row in rows]


def polynomial(a):
    return a + fmpq_poly()


def are_parallel(field, u, v):
    mul, u, v = field.polynomials.mul, list(map(polynomial, u)), list(map(polynomial, v))
    same_zeros = [a.is_zero() for a in u] == [a.is_zero() for a in v]
    return same_zeros and all(mul(u[j], v[k]) == mul(u[k], v[j]) for j, k in itertools.combinations(range(len(u)), 2))


def test_single_elements(field):
    plain, rng = field.polynomials, random.Random(0)
    for bits in SIZES * ROUNDS:
        [a], [b] = samples(field, bits, 1, rng), samples(field, rng.choice([bits, 1]), 1, rng, rng.choice([1, 1, 6]))
        p, q = polynomial(a), polynomial(b)
        for name in ["add", "sub", "mul"] + ["div"] * (bool(b) and field.degree * bits < 2000):
            found, expected = getattr(field, name)(a, b), getattr(plain, name)(p, q)
            assert polynomial(found) == expected
            assert {field.key(found): name}[field.key(expected)] == name
        for x in (a, b):
            assert (field.neg(x), field.conj(x)) == (-polynomial(x), plain.conj(polynomial(x)))
            for name in ("is_zero", "to_text", "residue"):
                assert getattr(field, name)(x) == getattr(plain, name)(polynomial(x))


def test_long_products(field):
    a, b = samples(field, 5000, 2, random.Random(5), 3)
    assert polynomial(field.mul(a, b)) == field.polynomials.mul(polynomial(a), polynomial(b))


def test_arrays(field):
    arrays, rng = field.arrays, random.Random(1)
    for bits in SIZES * ROUNDS:
        left, right = samples(field, bits, 3, rng), samples(field, rng.choice([bits, 1]), 3, rng)
        columns = arrays.pack(left), arrays.pack(right)
        assert columns[0].dtype.hasobject == (max(map(field.bits, left)) > 62)
        for name, count in (("add", 2), ("sub", 2), ("mul", 2), ("neg", 1), ("conj", 1)):
            expected = map(getattr(field.polynomials, name), *[map(polynomial, c) for c in (left, right)][:count])
            assert arrays.unpack(getattr(arrays, name)(*columns[:count])) == list(expected)
        assert arrays.bits(columns[0]).tolist() == list(map(field.bits, left))
        values = [complex(*map(float, field.polynomials.approximate(polynomial(a), 60))) for a in left]
        assert np.allclose(arrays.to_numpy(columns[0]), values, rtol=1e-15, atol=0)


def test_rescaling_finds_a_short_state_behind_any_factor(field):
    rng, arrays = random.Random(2), field.arrays
    for bits in SIZES[: -1 if field.degree <= 4 else 5] * ROUNDS:
        state = field.from_rational(3, 1), *samples(field, 2, 1, rng)
        vectors = [tuple(field.mul(a, factor) for a in state) for factor in samples(field, bits, 2, rng)]
        vectors += [tuple(samples(field, bits, 2, rng)), (field.from_rational(0, 1), vectors[0][0])]
        rescaled = list(map(field.rescale, vectors))
        assert all(are_parallel(field, u, v) for u, v in zip(vectors, rescaled, strict=True))
        assert max(field.bits(a) for vector in rescaled[:2] for a in vector) <= 2
        columns = arrays.rescale(tuple(arrays.pack(list(column)) for column in zip(*vectors, strict=True)))
        assert list(zip(*map(arrays.unpack, columns), strict=True)) == rescaled
        wide = (*samples(field, bits, 4, rng), *samples(field, bits, 1, rng, 15))
        assert are_parallel(field, wide, field.rescale(wide))


def test_quotients_that_are_guessed_are_those_that_are_computed(field):
    """A third entry of zero keeps a vector from the guess in doubles."""
    rng, zero = random.Random(6), field.from_rational(0, 1)
    for state_bits, factor_bits in itertools.product([2, 5, 7, 12], [10, 20, 30, 45] * ROUNDS):
        [factor] = samples(field, factor_bits, 1, rng)
        state = tuple(field.mul(a, factor) for a in samples(field, state_bits, 2, rng))
        assert field.rescale(state) == field.rescale((*state, zero))[:2]


def test_square_roots(field):
    rng = random.Random(3)
    for bits in (SIZES if field.degree <= 4 else [1, 31]) * ROUNDS:
        [root] = samples(field, bits, 1, rng, rng.choice([1, 2, 35]))
        square = field.mul(root, root)
        for a in (square, field.neg(square), field.mul(square, field.from_rational(23, 1))):
            assert field.exact_sqrt(a) == field.polynomials.find_sqrt(polynomial(a))


def test_short_roots_need_no_lifting(field, monkeypatch):
    monkeypatch.setattr(field.polynomials, "exact_sqrt", None)
    rng = random.Random(4)
    for bits in (1, 10, 31, 53, 63):
        [root] = samples(field, bits, 1, rng)
        assert field.exact_sqrt(field.mul(root, root)) in (root, field.neg(root))


@pytest.mark.parametrize("power", [1, 10, 20, 24, 40, 100, 1000])
def test_approximations_survive_cancellation(power):
    field = Embedding(table_of(qsat2.parse("allow 0 : 1, sqrt(2)")), NumberFieldBackend(), 1e-9).field.field
    unit, tiny = field.sub(field.exact_sqrt(field.from_rational(2, 1)), one := field.from_rational(1, 1)), one
    for _ in range(power):
        tiny = field.mul(tiny, unit)
    exact = field.polynomials.approximate(polynomial(tiny), 300)[0]
    for bits in (8, 53, 200):
        real, imaginary = field.approximate(tiny, bits)
        assert abs(mpq(real) / exact - 1) * 2**bits < 1
        assert imaginary == 0
    assert field.arrays.to_numpy(field.arrays.pack([tiny]))[0] == pytest.approx(float(exact), rel=1e-15, abs=0)
    assert field.exact_sqrt(field.mul(tiny, tiny)) == tiny


def test_elements_still_act_as_polynomials():
    field = Embedding(table_of(qsat2.parse("allow 0 : 1, i")), NumberFieldBackend(), 1e-9).field.field
    i, half = field.exact_sqrt(field.from_rational(-1, 1)), field.from_rational(1, 2)
    assert (i.degree(), i.coeffs(), half[0], str(i), len(i)) == (1, [0, 1], fmpq(1, 2), "x", 2)
    assert i == fmpq_poly([0, 1]) != half
    assert field.to_text(field.add(i * i - 2 * half, (1 - i) / 2 + -(i**3))) == "-3/2 + 1/2*i"


def test_the_algebra_of_a_tower_is_freed_although_its_numbers_are_not_tracked():
    def algebras():
        return {item for item in gc.get_objects() if type(item) is Algebra}

    n, pairs = planting.grid(12, 12)
    instance = planting.instance_of(n, pairs, planting.planted_kets(np.random.default_rng(0), n, pairs, 2))
    before, result = algebras(), qsat2.solve(instance, "tower")
    assert result.to_json()
    [owner] = [weakref.ref(algebra.export.__self__) for algebra in algebras() - before]
    del result
    gc.collect()
    gc.collect()
    assert owner() is None
