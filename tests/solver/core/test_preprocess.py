"""Pairs that are reduced all at once, and the states that they force, against a field that has no arrays."""

import numpy as np
import pytest

import planting
import qsat2


def crowded(seed, degree, bits):
    """A ladder with one to five kets on each pair, in either direction."""
    generator = np.random.default_rng(seed)
    n, pairs = planting.grid(2, 40)
    pairs = generator.permuted(np.repeat(pairs, generator.integers(1, 6, len(pairs)), axis=0), axis=1)
    return n, pairs, planting.planted_kets(generator, n, pairs, degree, "edge", bits)


@pytest.mark.parametrize("spoiled", [False, True])
@pytest.mark.parametrize(("degree", "bits"), [(1, 3), (1, 18), (1, 31), (1, 53), (1, 63), (2, 3), (2, 32), (2, 62)])
def test_pairs_of_any_rank(degree, bits, spoiled):
    n, pairs, kets = crowded(bits, degree, bits)
    kets[len(kets) // 2, 1, 0] += spoiled * 2**bits
    instance = planting.instance_of(n, pairs, kets)
    result, plain = qsat2.solve(instance), qsat2.solve(instance, planting.RequiredAndI())
    assert result.status == plain.status and (spoiled or result.status == "sat")
    qsat2.verify(instance, result)
    if bits == 3:
        rounded = qsat2.solve(instance, "complex")
        assert rounded.status == result.status
        qsat2.verify(instance, rounded)


@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(("link", "status"), [([0, 0, 1, 0], "sat"), ([0, 1, -1, 0], "unsat")])
def test_entangled_pairs_force_their_neighbours(link, status, shared, backend):
    """Pair k is left |00> + w|11>, and an edge leads from it to a third qubit."""
    count = 50
    weights = np.full(count, 2) if shared else np.arange(1, count + 1)
    pairs = (3 * np.arange(count)[:, None, None] + [[0, 1], [0, 1], [1, 0], [1, 2]]).reshape(-1, 2)
    kets = [ket for w in weights for ket in ([0, 1, 0, 0], [w, 1, 0, -1], [0, 1, 0, 0], link)]
    instance = qsat2.Instance.from_arrays(3 * count, pairs, np.array(kets))
    result = qsat2.solve(instance, backend)
    assert result.status == status
    qsat2.verify(instance, result)
    if status == "sat":
        states = np.array([factor.to_numpy() for factor in result.state.pairs()])
        assert states[:, 3] / states[:, 0] == pytest.approx(weights)
        assert np.abs(result.state.to_array()[2::3, 1]) == pytest.approx(1)


@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize("clash", [None, "unit", "edge"])
def test_many_one_qubit_constraints(clash, backend):
    n = 100
    kets = [[0, q + 1, -q, 0] for q in range(1, n)]
    kets[70][0] += clash == "edge"
    instance = qsat2.Instance.from_arrays(n, np.column_stack([np.zeros(n - 1, int), np.arange(1, n)]), np.array(kets))
    instance.allow(0, [1, 1])
    for q in range(1, n):
        instance.allow(q, [q + 1, q])
        instance.forbid(q, [3 * q + (clash == "unit" and q == 70), -3 * q - 3])
    result = qsat2.solve(instance, backend)
    assert result.status == ("unsat" if clash else "sat")
    qsat2.verify(instance, result)
