"""Many components at once, against a field that has no arrays and so takes them in turn."""

import numpy as np
import pytest

import families
import planting
import qsat2
from qsat2.solver.core import solveq


@pytest.fixture
def left_over(monkeypatch):
    """For each batch, how many of its qubits it did not settle."""
    counts, settle = [], solveq.settle_components

    def watched(reaction, solution):
        expected = solution.size + reaction.size
        settle(reaction, solution)
        counts.append(expected - solution.size)

    monkeypatch.setattr(solveq, "settle_components", watched)
    return counts


def assert_same_states(first, second):
    overlaps = np.einsum("qa,qa->q", first.state.to_array().conj(), second.state.to_array())
    assert np.abs(overlaps) == pytest.approx(1)


@pytest.mark.parametrize("spoiled", [False, True])
@pytest.mark.parametrize(("degree", "bits"), [(1, 3), (1, 10), (1, 31), (1, 53), (1, 63), (2, 3), (2, 32), (2, 62)])
def test_cliques(degree, bits, spoiled, left_over):
    n, pairs = planting.cliques(4 + bits % 2, 24)
    kets = planting.entangled_kets(np.random.default_rng(bits), n, pairs, degree, "edge", bits)
    kets[-12, :, 0] += [spoiled * weight * 2**bits for weight in (1, 11, 13, 101)]
    instance = planting.instance_of(n, pairs, kets)
    result, plain = qsat2.solve(instance), qsat2.solve(instance, planting.RequiredAndI())
    assert result.status == plain.status == ("unsat" if spoiled else "sat")
    assert left_over == [spoiled * n // 24]
    qsat2.verify(instance, result)
    if not spoiled:
        assert_same_states(result, plain)
    if bits == 3:
        rounded = qsat2.solve(instance, "complex")
        assert rounded.status == result.status
        qsat2.verify(instance, rounded)


@pytest.mark.parametrize("backend", ["auto", "tower", "complex"])
@pytest.mark.parametrize(
    ("last", "status", "settled"),
    [
        ([[1, 0, 0, 1]] * 3, "sat", True),
        ([[1, 0, 0, 1], [1, 0, 0, 1], [2, 0, 1, 3]], "sat", True),
        ([[2, 1, 1, 2], [3, 1, 1, 3], [1, 1, 0, 2]], "sat", True),
        ([[1, 0, 1, 1], [1, 0, 2, 1], [1, 0, 0, 1]], "sat", True),
        ([[0, 2, 1, 0], [1, 2, 1, 1], [1, 0, 0, 1]], "sat", False),
        ([[2, 1, 1, 2], [3, 1, 1, 3], [1, 0, 0, 2]], "unsat", False),
    ],
    ids=["trivial", "late", "commuting", "defective", "irrational", "clashing"],
)
def test_first_cycles_that_leave_a_choice(last, status, settled, backend, left_over):
    """Singlets join a hub to three more qubits, so the matrices on the rim are those of the cycles."""
    n, pairs = planting.cliques(4, 40)
    kets = planting.entangled_kets(np.random.default_rng(0), n, pairs, 1)[:, :, 0].astype(np.int64).reshape(-1, 6, 4)
    kets[20:] = [[0, 1, -1, 0]] * 3 + [[-c, a, -d, b] for a, b, c, d in last]
    instance = qsat2.Instance.from_arrays(n, pairs, kets.reshape(-1, 4))
    result = qsat2.solve(instance, backend)
    assert result.status == status
    assert left_over[0] == (0 if settled or (status, backend) == ("sat", "complex") else 80)
    qsat2.verify(instance, result)


@pytest.mark.parametrize(("degree", "bits"), [(1, 0), (1, 31), (1, 53), (1, 63), (2, 0), (2, 31)])
def test_single_cycles_get_the_same_eigenvectors_together(degree, bits):
    lengths = 3 + np.arange(40) % 5
    pairs = np.concatenate([families.ring_pairs(k) + end - k for k, end in zip(lengths, lengths.cumsum(), strict=True)])
    style = "edge" if bits else "digits"
    kets = planting.entangled_kets(np.random.default_rng(bits), len(pairs), pairs, degree, style, bits)
    # These cycles need a square root.
    kets[:12, 0, 0] += 1
    instance = planting.instance_of(len(pairs), pairs, kets)
    for backend in ("auto",) if bits else ("auto", "complex"):
        together = qsat2.solve(instance, backend)
        qsat2.verify(instance, together)
        assert_same_states(together, qsat2.solve(instance, backend, cache=False))


def test_observers_hear_of_each_component():
    class Listener:
        def qsat2_attach(self, probe):
            probe.on("commit", lambda side, size: sizes.append(size))
            probe.on("cycle", lambda qubits, constraints: cycles.append((qubits, constraints)))
            probe.on("reaction", lambda side, qubit, ket, reason: started.update({qubit: (ket, reason)}))

    (n, pairs), sizes, cycles, started = planting.cliques(4, 40), [], [], {}
    instance = planting.instance_of(n, pairs, planting.entangled_kets(np.random.default_rng(1), n, pairs, 1))
    result = qsat2.solve(instance, observers=[Listener()])
    assert sizes == [4] * 40 and result.to_json() == qsat2.solve(instance).to_json()
    assert all(set(pairs[constraints].ravel()) == set(qubits) for qubits, constraints in cycles)
    for qubit in range(120, n, 4):
        (x, y), reason = started[qubit]
        state = result.state[qubit].to_numpy()
        assert reason == "eigenvector" and int(x) * state[1] == pytest.approx(int(y) * state[0])
