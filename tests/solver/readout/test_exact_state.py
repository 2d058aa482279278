"""Reading exact states."""

import numpy as np
import pytest
from gmpy2 import mpz

import families
import qsat2
from qsat2.solver.readout import doubles
from qsat2_plugins import OperationCounter


def counted(instance, **options):
    counter = OperationCounter()
    return qsat2.solve(instance, observers=[counter], **options), counter


def test_numbers_past_the_limit_of_str():
    big = 7**6000
    instance = qsat2.Instance(1)
    instance.allow(0, [1, big])
    copy = qsat2.parse(instance.to_text())
    result = qsat2.Result.from_json(qsat2.solve(copy).to_json())
    assert result.state[0].amplitudes[1].startswith(f"{mpz(big)}/sqrt(")
    qsat2.verify(instance, result)


def test_one_factor_costs_nearly_linear_bits():
    costs = []
    for n in (1000, 8000):
        result, counter = counted(qsat2.generate("integer", n, graph="ring"))
        result.state[2 * n // 3]
        costs.append(counter.bit_operations)
    assert 8 < costs[1] / costs[0] < 20


@pytest.mark.parametrize("order", ["forward", "backward", "shuffled"])
def test_all_ways_of_reading_agree(order, monkeypatch):
    monkeypatch.setattr("qsat2.solver.core.lazy.values._KEPT_BITS", 2**17)
    n = 400
    labels = {
        "forward": np.arange(n),
        "backward": np.arange(n)[::-1],
        "shuffled": np.random.default_rng(0).permutation(n),
    }
    pairs, kets = labels[order][families.ring_pairs(n)], families.entangled_kets(n, 1)
    instance = qsat2.Instance.from_arrays(n, pairs, kets)
    streamed = np.array([factor.to_numpy() for factor in qsat2.solve(instance).state])
    assert families.residual(pairs, kets, streamed) < 1e-14
    state = qsat2.solve(instance).state
    assert np.abs((state.to_array().conj() * streamed).sum(axis=1)) == pytest.approx(1, abs=1e-14)
    assert all(abs(np.vdot(state[q].to_numpy(), streamed[q])) == pytest.approx(1) for q in (7, 399, 200, 201))


@pytest.mark.parametrize("n", [30, 300, 3000])
def test_doubles_stay_right_where_errors_grow(n):
    """The state 1/3 : 1 is a fixed point that every link pushes away from, fourfold."""
    instance = qsat2.Instance.from_arrays(n, families.ring_pairs(n)[:-1], [0, 4, -1, -1])
    instance.allow(0, [1, 3])
    rows = qsat2.solve(instance).state.to_array()
    assert np.abs(rows[:, 1] / rows[:, 0] - 3).max() < 1e-10


def test_output_too_large_is_refused_first(tmp_path):
    result = qsat2.solve(qsat2.generate("binary-chain", 200_000))
    with pytest.raises(qsat2.LimitError, match=r"about \d+\.\d GB.*--only"):
        result.write(tmp_path / "state.json")
    assert not list(tmp_path.iterdir())
    assert len(result.to_json(only=[199_999])) > 100_000
    with pytest.raises(qsat2.LimitError, match="2\\^200000"):
        result.state.to_numpy()


@pytest.mark.parametrize("backend", ["auto", "tower"])
def test_factors_are_written_in_bulk_as_they_are_singly(backend, monkeypatch):
    """Lone qubits and pairs, with numbers on both sides of a word, zeros, and norms that are whole."""
    monkeypatch.setattr("qsat2.solver.readout.exact_state._SPELT_SINGLY", 4)
    rng, instance = np.random.default_rng(3), qsat2.Instance(90)
    for qubits in [*range(30), *np.arange(30, 90).reshape(-1, 2).tolist()]:
        parts = rng.integers(-9, 10, (2 * np.size(qubits), 2)).tolist()
        parts[0][0] = 2 ** int(rng.choice([2, 2, 2, 30, 32, 52, 54, 62, 64, 300])) + int(rng.integers(3))
        parts = [[3, 0], [0, 4], [0, 0], [12, 0]][: len(parts)] if np.min(qubits) % 10 == 8 else parts
        instance.allow(qubits, [f"{a} + ({b})*i" for a, b in parts])
    result = qsat2.solve(instance, backend)
    stored = qsat2.Result.from_json(result.to_json())
    qsat2.verify(instance, stored)
    fresh = qsat2.solve(instance, backend).state
    for qubit in range(90):
        assert stored.state[qubit] == fresh[qubit]
        assert stored.state[qubit].to_numpy() == pytest.approx(fresh[qubit].to_numpy(), abs=1e-15)


def test_a_contracting_ring_repeats_only_short_stretches(monkeypatch):
    n, repeated, refine = 20_000, [], doubles.refine
    monkeypatch.setattr(doubles, "refine", lambda on, way, *rest: repeated.append(len(way)) or refine(on, way, *rest))
    kets = np.random.default_rng(0).integers(-9, 10, (2 * n, 4))
    kets = kets[kets[:, 0] * kets[:, 3] != kets[:, 1] * kets[:, 2]][:n]
    pairs = np.column_stack([np.arange(n), (np.arange(n) + 1) % n])
    rows = qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets)).state.to_array()
    assert np.abs(np.einsum("mab,ma,mb->m", kets.reshape(-1, 2, 2), rows, rows[pairs[:, 1]])).max() < 1e-10
    assert 0 < sum(repeated) < n / 2
