"""Rounding many decimals at once, against Python's own `float`."""

import random
from decimal import Decimal, localcontext

import numpy as np

from qsat2.conversion.term_arrays import Basis, Terms
from qsat2.numbers.notation.decimals import nearest_doubles


def rounded(texts):
    stops = np.cumsum([len(text) + 1 for text in texts]) - 1
    starts = np.append(0, stops[:-1] + 1)
    values, read = Terms(",".join(texts).encode(), starts[:, None], stops[:, None]).doubles(Basis({}))
    assert not [text for text, done in zip(texts, read, strict=True) if not done]
    return values.real.ravel().tolist()


def test_decimals_at_and_beside_the_midpoints_of_doubles():
    generator, texts = random.Random(0), ["0.0", "5e-324", "1e-400", "1.7976931348623157e308", "9007199254740993.0"]
    with localcontext(prec=400):
        for _ in range(1000):
            value = generator.uniform(-1, 1) * 10.0 ** generator.randint(-40, 40)
            middle = (Decimal(value) + Decimal(np.nextafter(value, 0))) / 2
            texts += [repr(value), f"{Decimal(value):e}", f"{middle:e}", f"{middle:.16e}", f"{middle:.17e}"]
            texts += [f"{middle * (1 + sign * Decimal('1e-30')):.40e}" for sign in (1, -1)]
    assert rounded(texts) == list(map(float, texts))


def test_ordinary_decimals_need_no_second_look():
    generator = np.random.default_rng(0)
    digits, exponents = generator.integers(-(10**17), 10**17, 5000), generator.integers(-250, -10, 5000, np.int32)
    values, certain = nearest_doubles(digits, exponents)
    assert certain.all()
    assert values.tolist() == [float(f"{d}e{e}") for d, e in zip(digits, exponents, strict=True)]
