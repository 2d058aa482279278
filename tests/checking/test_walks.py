"""Walks in floats, against products of matrices in NumPy."""

import itertools
import json

import numpy as np
import pytest

import qsat2
from qsat2.checking.walks import Ray, Walker
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import table_of
from qsat2_backends import ComplexBackend


def sine(x, y):
    x, y = np.ravel(x) / np.linalg.norm(x), np.ravel(y) / np.linalg.norm(y)
    return np.linalg.norm(y - x * np.vdot(x, y))


@pytest.mark.parametrize("steps", [1, 2, 7, 2**12, 2**13 + 3])
def test_a_walk_stays_within_its_error_bound(steps):
    generator = np.random.default_rng(steps)
    a, b = generator.standard_normal((2, 2 * steps)).view(complex)
    kets = np.array([[a, b], [-b.conj(), a.conj()]]).transpose(2, 0, 1) / np.hypot(abs(a), abs(b))[:, None, None]
    expected = np.eye(2)
    for ket in kets:
        expected = np.array([[0, -1], [1, 0]]) @ ket.conj().T @ expected
    pairs, turned = np.arange(steps)[:, None] + [0, 1], generator.random(steps) < 0.5
    pairs[turned], kets[turned] = pairs[turned, ::-1], kets[turned].transpose(0, 2, 1)
    instance = qsat2.Instance.from_arrays(steps + 1, pairs, kets.reshape(-1, 4))
    embedding = Embedding(table_of(instance), ComplexBackend(), 1e-13)
    walker = Walker(embedding, embedding.field)

    [(walk, end)] = walker.walks([(0, np.arange(steps, dtype=np.int64)[:, None] * np.array([1, 0], np.int64))])
    matrix, bound = walker.matrix(walk)
    [ray] = walker.carry([Ray((0.6 + 0j, 0.8j))], walk)
    assert end == steps
    assert sine(matrix, expected) < bound < 1e-5
    assert sine(ray.vector, expected @ [0.6, 0.8j]) < ray.radius < 1e-5
    assert min(bound, ray.radius) >= steps * 1e-13


@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize("shift", [-(2**63), -(2**32), -4, 4, 2**31, 2**32, 2**62])
def test_a_cited_number_is_not_wrapped_into_range(backend, shift):
    instance = qsat2.parse("forbid 0 : 0, 1\nforbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 : 1, 0")
    stored = qsat2.solve(instance, backend).to_json()
    for part, column in itertools.product(["premise", "steps"], range(2)):
        data = json.loads(stored)
        data["proof"]["conflicts"][0][0][part][0][column] += shift
        with pytest.raises(qsat2.VerificationError, match="does not have"):
            qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))
