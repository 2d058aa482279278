"""A long disordered ladder in floats, with some qubits whose state is forced."""

import numpy as np
import pytest

import qsat2
import rounded

RUNGS, TEETH = 400, 3


def pinned_ladder(pins):
    """Its one state is hidden. Of the qubits that hang on it, the first `TEETH` are left free by that state."""
    generator, pairs = np.random.default_rng(0), rounded.lattice(RUNGS, 2)
    hidden = rounded.hidden_states(generator, 2 * RUNGS, False)
    instance = qsat2.Instance.from_arrays(2 * RUNGS + 2 * TEETH, pairs, rounded.kets_avoiding(generator, hidden, pairs))
    for qubit in pins:
        instance.allow(qubit, hidden[qubit])
    for tooth in range(2 * TEETH):
        up, down = hidden[100 * tooth + 7].conj()
        ket = np.kron([-down, up + 1e-3 * (tooth >= TEETH)], [1, 2])
        instance.forbid((100 * tooth + 7, 2 * RUNGS + tooth), ket)
    return instance, hidden


@pytest.mark.parametrize("pins", [[0], [0, 1, 401]], ids=str)
def test_the_cycles_give_the_state_that_a_path_would_lose(pins):
    instance, hidden = pinned_ladder(pins)
    assert qsat2.count(instance) == 2**TEETH
    states = list(qsat2.solutions(instance))
    assert len(states) == 2**TEETH
    for state in states:
        assert np.abs((state.to_array()[: 2 * RUNGS].conj() * hidden).sum(axis=1)) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("entangled", [False, True])
def test_a_pair_of_rank_3_pins_it_too(entangled):
    instance, hidden = pinned_ladder([])
    if not entangled:
        for ket in rounded.kets_avoiding(np.random.default_rng(1), hidden, np.array([[0, 1], [0, 1]])):
            instance.forbid((0, 1), ket)
        assert qsat2.count(instance) == 2**TEETH
        return
    # Two of the qubits that are left free share a state. Their constraints then force the ladder.
    instance.allow((2 * RUNGS, 2 * RUNGS + 1), [1, np.pi, 2, 3])
    assert qsat2.count(instance) == 2 ** (TEETH - 2)
