"""Factors with a square root for each cycle, written many at a time."""

import numpy as np
import pytest

import qsat2
from qsat2.solver.readout import exact_state, quadratic_states

# A triangle with a tail, and a square.
SHAPES = [(0, 1), (1, 2), (2, 0), (2, 3), (4, 5), (5, 6), (6, 7), (7, 4)]
COPIES = 24


def cycles(basis, long):
    pairs = (8 * np.arange(COPIES)[:, None, None] + SHAPES).reshape(-1, 2)
    kets = np.random.default_rng(5).integers(-30, 31, (len(pairs), 4, len(basis))).astype(object)
    for copy, bits in enumerate([30, 32, 52, 54, 62, 64, 300, 1200] * long):
        kets[8 * copy + 3, 0, 0] += 2**bits
        kets[8 * copy + 4, 1, 0] += 2 ** (bits // 4)
    return qsat2.Instance.from_arrays(8 * COPIES, pairs, kets, basis)


@pytest.mark.parametrize(("basis", "long"), [([1], False), ([1], True), ([1, "i"], True), ([1, "sqrt(2)"], False)])
def test_they_are_the_states_that_single_steps_give(basis, long, monkeypatch):
    instance = cycles(basis, long)
    singly = np.array([factor.to_numpy() for factor in qsat2.solve(instance).state])
    monkeypatch.setattr(exact_state, "_SPELT_SINGLY", 8)
    monkeypatch.setattr(quadratic_states, "_CYCLES_AT_ONCE", 44)
    result = qsat2.solve(instance)
    stored = qsat2.Result.from_json(result.to_json())
    assert len(result.state.solution.cycles) > 35
    qsat2.verify(instance, stored)
    rows = stored.state.to_array()
    assert np.abs(rows[:, 0] * singly[:, 1] - rows[:, 1] * singly[:, 0]).max() < 1e-14
    assert np.abs(rows) == pytest.approx(np.abs(singly), rel=1e-13)

    # What was read before changes nothing.
    fresh = qsat2.solve(instance).state
    assert fresh[3] == stored.state[3]
    fresh.to_array()
    fresh.solution.resolve_cycles()
    assert all(fresh[qubit] == stored.state[qubit] for qubit in range(8 * COPIES - 1, 0, -3))


@pytest.mark.parametrize("scale", [1, 2 + 1j, 1j])
def test_a_tail_that_is_left_to_single_steps_hangs_on_the_same_eigenvector(scale, monkeypatch):
    """A real matrix with a negative discriminant has eigenvalues of one size, and so has a multiple of it."""
    instance, generator = qsat2.Instance(4 * 40), np.random.default_rng(1)
    for first in range(0, instance.num_qubits, 4):
        for k, (a, b) in enumerate(generator.integers(1, 9, (3, 2)).tolist()):
            ket = np.array([a, b, -b, 2 * a]) * (1 if k else scale)
            instance.forbid((first + k, first + (k + 1) % 3), [f"{x.real:.0f} + {x.imag:.0f}*i" for x in ket])
        if first % 16 == 0:
            instance.forbid((first + 2, first + 3), [1, 2, 3, 5])
    monkeypatch.setattr(exact_state, "_SPELT_SINGLY", 8)
    result = qsat2.solve(instance)
    stored = qsat2.Result.from_json(result.to_json())
    assert 20 < len(result.state.solution.cycles) < 40
    qsat2.verify(instance, stored)
