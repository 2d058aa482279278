"""A tower's arrays keep the input's roots in words, redundant ones too. SymPy has the values."""

import random

import numpy as np
import pytest
import sympy

import qsat2
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import table_of
from qsat2.numbers.notation.parser import parse_entry
from qsat2_backends import TowerBackend

# With sqrt(6) beside sqrt(2) and sqrt(3) in disguise, and a root whose conjugate is another root.
BASES = [["i"], ["sqrt(8)", "sqrt(-3)"], ["sqrt(2)", "sqrt(3 + 2*sqrt(2))"], ["sqrt(1 + 2*i)"]]


def embedded(roots):
    instance = qsat2.parse("\n".join(f"allow 0 : 1, {root}" for root in roots))
    embedding = Embedding(table_of(instance), TowerBackend(), 1e-9)
    return embedding.field, lambda text: embedding.evaluate(parse_entry(text, {})[0])


@pytest.mark.parametrize("roots", BASES, ids=str)
def test_arrays_agree_with_single_elements_and_with_sympy(roots):
    (f, element), rng = embedded(roots), random.Random(0)
    arrays, values = f.arrays, [complex(sympy.sympify(root, {"i": sympy.I})) for root in ["1", *roots]]
    for bits in (3, 30, 31, 32, 53, 54, 62, 63, 64):
        rows = [[rng.choice([0, 2**bits - 1, -rng.getrandbits(bits)]) for _ in values] for _ in range(6)]
        xs = [element(" + ".join(f"({w})*{root}" for w, root in zip(row, ["1", *roots], strict=True))) for row in rows]
        left, right = arrays.pack(xs[:3]), arrays.pack(xs[3:])
        assert bits > 54 or not left.dtype.hasobject
        assert np.allclose(arrays.to_numpy(arrays.pack(xs)), np.array(rows, float) @ values, 0, 2.0 ** (bits - 48))
        for name, count in (("add", 2), ("sub", 2), ("mul", 2), ("neg", 1), ("conj", 1)):
            found = arrays.unpack(getattr(arrays, name)(*(left, right)[:count]))
            assert all(map(f.is_zero, map(f.sub, found, map(getattr(f, name), *(xs[:3], xs[3:])[:count]))))
        for a, b, (c, d) in zip(xs[:3], xs[3:], arrays.to_vectors(arrays.rescale((left, right))), strict=True):
            assert f.is_zero(f.sub(f.mul(a, d), f.mul(b, c)))
            assert (f.is_zero(a), f.is_zero(b)) == (f.is_zero(c), f.is_zero(d))


@pytest.mark.parametrize("size", [1, 2**31 - 1, 3**20, 2**53 + 1, 2**61, 2**70])
def test_a_row_that_is_zero_in_disguise(size):
    f, element = embedded(BASES[2])
    zero, divisor = (f"{size}*(sqrt(3 + 2*sqrt(2)) {sign} (1 + sqrt(2)))" for sign in "-+")
    column = f.arrays.pack(list(map(element, [zero, f"{zero} + 1", divisor, "0"])))
    assert f.arrays.is_zero(column).tolist() == [True, False, False, True]
    nothing = f.arrays.rescale((column[:1], f.arrays.pack([f.zero])))
    assert all(f.arrays.is_zero(part).all() for part in nothing)
    # The third is a divisor of zero among the rows, so nothing may be multiplied by its adjugate.
    rescaled = f.arrays.rescale((column, f.arrays.pack([f.one] * 4)))
    assert [f.arrays.is_zero(part).tolist() for part in rescaled] == [[True, False, False, True], [False] * 4]
