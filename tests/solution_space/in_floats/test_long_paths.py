"""Long paths of unequal entangled constraints in floats: counted where the doubles decide, and else refused."""

from fractions import Fraction

import numpy as np
import pytest

import families
import qsat2
import rounded
from qsat2.solution_space.reduction import demanded_states


def tooth(state):
    """A ket that leaves its second qubit free just if the first is in this state."""
    return np.kron([-state[1].conjugate(), state[0].conjugate()], [1, 2])


def planted(n, pairs, spots, seed=0):
    """A hidden state meets the pairs' constraints, and sets free a new qubit at each spot."""
    generator = np.random.default_rng(seed)
    hidden = rounded.hidden_states(generator, n, False)
    kets = [*rounded.kets_avoiding(generator, hidden, pairs), *map(tooth, hidden[spots])]
    ends = np.concatenate([pairs, np.column_stack([spots, n + np.arange(len(spots))]).astype(int)])
    return qsat2.Instance.from_arrays(n + len(spots), ends, np.array(kets))


def theta(length):
    """Three paths between the qubits 0 and 1."""
    paths = [[0, *range(2 + k * length, 2 + (k + 1) * length), 1] for k in range(3)]
    return 2 + 3 * length, np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])


@pytest.mark.parametrize("products", [0, 1, 4])
def test_generic_rings_and_chains(products):
    n, generator = 600, np.random.default_rng(products)
    kets = rounded.gaussian(generator, (n, 4), False)
    for edge in range(products):
        kets[100 * edge + 50] = np.kron(*rounded.gaussian(generator, (2, 2), False))
    assert qsat2.count(qsat2.Instance.from_arrays(n, families.ring_pairs(n), kets)) == 2
    assert qsat2.count(qsat2.Instance.from_arrays(n, families.ring_pairs(n)[:-1], kets[:-1])) == n + 1


def test_many_teeth_on_generic_chains_take_few_passes(monkeypatch):
    """Every tenth tooth has a partner on the next qubit that asks for the same, so both may be at |1> together."""
    n, generator, passes = 400, np.random.default_rng(3), []
    kets, spots = rounded.gaussian(generator, (n - 1, 4), False), np.arange(0, n, 10)
    asked = rounded.gaussian(generator, (len(spots), 2), False)
    images = np.einsum("ka,kab->kb", asked[::10], kets[spots[::10]].conj().reshape(-1, 2, 2))[:, ::-1] * [1, -1]
    spots, teeth = np.append(spots, spots[::10] + 1), list(map(tooth, [*asked, *images]))
    pairs = np.concatenate([families.ring_pairs(n)[:-1], np.column_stack([spots, n + np.arange(len(spots))])])
    size, arrive_at = n + len(spots), demanded_states.arrive_at
    monkeypatch.setattr(demanded_states, "arrive_at", lambda *given: passes.append(1) or arrive_at(*given))
    twice = qsat2.Instance.from_arrays(2 * size, np.r_[pairs, pairs + size], np.array([*kets, *teeth] * 2))
    assert qsat2.count(twice) == (n + 1 + len(spots) + len(images)) ** 2
    assert len(passes) < 12


def test_demands_that_are_met_give_the_state_afresh():
    n, spots = 1500, np.arange(0, 1500, 30)
    instance = planted(n, families.ring_pairs(n)[:-1], spots, seed=2)
    assert qsat2.count(instance) == n + 2 ** len(spots)


@pytest.mark.parametrize("seed", range(3))
def test_long_cycles_make_a_cluster_rigid(seed):
    assert qsat2.count(planted(*theta(60), np.arange(5, 180, 20), seed)) == 2**9


@pytest.mark.parametrize("rings", [1, 40])
def test_a_ring_is_counted_without_telling_its_solutions_apart(rings):
    """They are within 1e-5 of each other on every qubit."""
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]]) / np.pi
    kets = np.array([[0, 1, -1, 0], [0, 1, -1, 0], [1e-11, 1, -1, 1]]) @ np.kron(turn, turn)
    pairs = (3 * np.arange(rings)[:, None, None] + families.ring_pairs(3)).reshape(-1, 2)
    instance = qsat2.Instance.from_arrays(3 * rings, pairs, np.tile(kets, (rings, 1)))
    assert qsat2.count(instance) == 2**rings
    with pytest.raises(qsat2.UndecidedError):
        next(qsat2.solutions(instance))


def test_the_ends_of_a_ring_with_one_product_are_not_compared():
    n, generator = 3000, np.random.default_rng(1)
    hidden = rounded.hidden_states(generator, n, False)
    kets = rounded.kets_avoiding(generator, hidden, families.ring_pairs(n))
    kets[0] = tooth(hidden[0])
    assert qsat2.count(qsat2.Instance.from_arrays(n, families.ring_pairs(n), kets)) == 2


def test_two_rings_with_the_same_doubles_and_different_counts():
    """Two product constraints cut the ring into a qubit and a path, which doubles a slope and adds 1 at each step.

    From the slope -1 it never moves. Changing that by 2^-70 leaves every double alone, but leads to the slope 0.
    """
    length, turn = 70, np.array([[Fraction(3, 7), Fraction(4, 7)], [Fraction(-4, 7), Fraction(3, 7)]])

    def ring(start):
        path = [[1, -1, 2, 0]] * length
        kets = [*path, np.kron([0, 1], [1, 2]), np.kron([1, 2], [start, -1])]
        return np.array(kets, object) @ np.kron(turn, turn)

    first, second = ring(Fraction(-1)), ring(Fraction(1, 2**length) - 1)
    assert np.array_equal(first.astype(float), second.astype(float))
    pairs = families.ring_pairs(length + 2)
    counts = [qsat2.count(qsat2.Instance.from_arrays(length + 2, pairs, kets)) for kets in (first, second)]
    assert counts == [length + 2, length + 3]
    with pytest.raises(qsat2.UndecidedError):
        qsat2.count(qsat2.Instance.from_arrays(length + 2, pairs, first.astype(float)))
