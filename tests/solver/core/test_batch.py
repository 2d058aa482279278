"""Arithmetic in bulk gives what arithmetic one number at a time gives."""

import os

import numpy as np
import pytest

import families
import planting
import qsat2
from qsat2_plugins import OperationCounter

EXAMPLES = int(os.environ.get("QSAT2_EXAMPLES", "24"))


@pytest.mark.parametrize("seed", range(min(EXAMPLES, 2000)))
def test_words_and_single_numbers_agree(seed):
    generator = np.random.default_rng(seed)
    n, pairs = planting.graph(generator, round(50 * (100 if EXAMPLES > 200 else 30) ** generator.random()))
    degree, spoiled = 1 + (seed % 4 == 3), seed % 3 == 0
    style, bits = generator.choice(["edge", "growing"]), int(generator.choice([15, 31, 32, 58, 62, 63, 70]))
    kets = planting.planted_kets(generator, n, pairs, degree, style, bits)
    if spoiled:
        # Wrapped arithmetic would not see the last two.
        kets[generator.integers(len(kets)), generator.integers(4), 0] += [101, 2**32, 2**62, 2**64][seed // 3 % 4]
    instance = planting.instance_of(n, pairs, kets)
    result = qsat2.solve(instance)
    single = qsat2.solve(instance, planting.RequiredAndI() if degree == 2 else planting.RequiredOnly())
    assert result.status == single.status and (spoiled or result.status == "sat")
    qsat2.verify(instance, result)
    if result.status == "unsat":
        qsat2.verify(instance, single)
        return
    values = kets.astype(float) @ [1, 1j][:degree]
    assert all(families.residual(pairs, values, found.state.to_array()) < 1e-11 for found in (result, single))


def planted(n, pairs, degree=1):
    return planting.instance_of(n, pairs, planting.planted_kets(np.random.default_rng(0), n, pairs, degree))


@pytest.mark.parametrize("cache", [True, False])
@pytest.mark.parametrize("width", [2, None])
def test_counts_stay_linear(width, cache):
    rates = []
    for side in (40, 120):
        instance, counter = planted(*planting.grid(width or side, side**2 // (width or side))), OperationCounter()
        assert qsat2.solve(instance, observers=[counter], cache=cache).status == "sat"
        rates.append(counter.total / len(instance))
        # Each edge needs a determinant, and a step or a check.
        assert counter.counts["mul"] > 5 * len(instance)
    assert rates[1] == pytest.approx(rates[0], rel=0.15)


@pytest.mark.parametrize(("backend", "degree"), [("rational", 1), ("tower", 1), ("numberfield", 2)])
def test_a_wide_instance_is_solved_on_arrays(backend, degree):
    calls = []

    class Spy:
        def qsat2_attach(self, probe):
            probe.wrap_field(self.wrap)

        def wrap(self, field):
            self.field = field
            return self

        def __getattr__(self, name):
            return getattr(self.field, name)

        def mul(self, a, b):
            calls.append(None)
            return self.field.mul(a, b)

    instance, spy = planted(*planting.grid(150, 150), degree), Spy()
    spy.field = None
    assert qsat2.solve(instance, backend, observers=[spy]).status == "sat"
    assert 0 < len(calls) < len(instance) / 2


def test_observers_hear_of_states_that_are_computed_in_bulk():
    class Listener(dict):
        def qsat2_attach(self, probe):
            probe.on("state", lambda side, qubit, ket: self.update({qubit: ket}))

    instance, heard = planted(*planting.grid(60, 60)), Listener()
    rows = qsat2.solve(instance, observers=[heard]).state.to_array()
    agree = [abs(int(x) * rows[qubit, 1] - int(y) * rows[qubit, 0]) < 1e-9 for qubit, (x, y) in heard.items()]
    assert sum(agree) > 3400


@pytest.mark.parametrize("n", [2000, 40_000])
def test_a_small_solution_behind_a_long_cycle_stays_small(n):
    generator = np.random.default_rng(1)
    pairs = np.concatenate([families.ring_pairs(n), [[n // 7, n // 2]]])
    # Take each edge's first entangled ket among several.
    choices = planting.planted_kets(generator, n, np.repeat(pairs, 4, axis=0), 2).astype(np.int64)
    values = choices @ [1, 1j]
    first = (values[:, 0] * values[:, 3] != values[:, 1] * values[:, 2]).reshape(-1, 4).argmax(axis=1)
    instance = planting.instance_of(n, pairs, choices[4 * np.arange(n + 1) + first])
    result = qsat2.solve(instance)
    assert max(len(text) for qubit in range(0, n, 97) for text in result.state[qubit].amplitudes) < 40
    if n == 2000:
        assert len(result.to_json()) < 200 * n
        qsat2.verify(instance, result)


@pytest.mark.parametrize(("degree", "bits"), [(1, 0), (1, 12), (1, 31), (1, 53), (1, 63), (2, 0), (2, 22), (2, 62)])
@pytest.mark.parametrize("width", [2, 50])
def test_contracted_levels_give_a_solution(width, degree, bits):
    n, pairs = planting.grid(width, 2000 // width)
    kets = planting.entangled_kets(np.random.default_rng(bits), n, pairs, degree, "growing" if bits else "digits", bits)
    instance = planting.instance_of(n, pairs, kets)
    result = qsat2.solve(instance)
    qsat2.verify(instance, result)
    assert families.residual(pairs, kets.astype(float) @ [1, 1j][:degree], result.state.to_array()) < 1e-11


def test_pairs_of_two_edges_in_bulk():
    """Some second edges repeat the first, and a few pairs have a third."""
    n, pairs = planting.grid(2, 150)
    pairs = np.concatenate([pairs, pairs[:, ::-1], pairs[::50]])
    kets = planting.planted_kets(np.random.default_rng(2), n, pairs, 1)
    instance = planting.instance_of(n, np.concatenate([pairs, pairs[::3]]), np.concatenate([kets, 3 * kets[::3]]))
    result = qsat2.solve(instance)
    assert result.status == "sat"
    qsat2.verify(instance, result)
