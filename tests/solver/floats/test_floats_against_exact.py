"""Floats may say unknown or refuse to count, but must never contradict exact arithmetic."""

import itertools
import json
import random

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import distorted
import qsat2
import samples

seeds = st.integers(0, 2**48).map(random.Random)
# An example takes a dozen solves, so there are few unless QSAT2_EXAMPLES is raised.
EXAMPLES = settings().max_examples if settings().max_examples > 1000 else 50


def assert_no_contradiction(instance, dimension, counts=True):
    result = qsat2.solve(instance, "complex")
    event(f"{result.status} in floats, {'sat' if dimension else 'unsat'} exactly")
    assert not (dimension and result.status == "unsat")
    if result.status != "unknown":
        qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
    try:
        assert not counts or qsat2.count(instance, "complex") == dimension
    except qsat2.UndecidedError:
        event("no count")


def assert_rejected(instance, refutation, tolerance):
    claim = json.loads(refutation.to_json()) | {"exact": False, "backend": "complex", "tolerance": tolerance}
    with pytest.raises(qsat2.VerificationError):
        qsat2.verify(instance, qsat2.Result.from_json(json.dumps(claim)))


@settings(max_examples=EXAMPLES)
@given(seeds)
def test_mixed_scales_and_contracting_paths(rng):
    (n, plain), base = distorted.sample(rng), rng.choice([2, 10])
    if rng.random() < 0.6:
        n, plain = distorted.with_contracting_paths(rng, n, plain)
    changed = distorted.with_tiny_changes(rng, plain, base) if rng.random() < 0.6 else plain
    constraints = distorted.with_mixed_scales(rng, n, changed, base) if rng.random() < 0.7 else changed
    exact, doubles = samples.build(n, constraints), samples.build(n, samples.rounded(constraints))
    dimension = qsat2.count(exact)
    assert_no_contradiction(exact, dimension)
    # Doubles that have lost digits stand for many instances. They must not be refuted if this one is satisfiable.
    assert_no_contradiction(doubles, dimension, counts=all(map(distorted.is_short, constraints)))
    # These have the same graph and nearly the same numbers, so a proof for one very nearly holds for another.
    others = plain, distorted.with_tiny_changes(rng, constraints, base)
    results = [(i, qsat2.solve(i, "rational")) for i in (exact, doubles, *(samples.build(n, c) for c in others))]
    for (instance, result), (_, refutation) in itertools.permutations(results, 2):
        if (result.status, refutation.status) == ("sat", "unsat"):
            event("a false proof was tried")
            assert_rejected(instance, refutation, rng.choice([1e-3, 1e-9, 1e-14, 1e-300]))


@settings(max_examples=max(EXAMPLES // 2, 1))
@given(seeds)
def test_contracting_paths_in_a_random_basis(rng):
    n, constraints = distorted.with_contracting_paths(rng, *distorted.sample(rng))
    turned = samples.rotated(n, samples.rounded(constraints), np.random.default_rng(rng.getrandbits(32)))
    assert_no_contradiction(samples.build(n, turned), qsat2.count(samples.build(n, constraints)))
