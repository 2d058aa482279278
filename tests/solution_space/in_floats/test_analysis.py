"""A count in floats is right or refused: a small number is not zero."""

import random

import numpy as np
import pytest

import oracle
import qsat2
import rounded
import samples

TEETH = 20


def comb(length, ratio, start):
    """A forced path pushes `start` towards |0>, which would release the teeth at its end."""
    constraints = [((0,), "allow", np.array([start]))]
    constraints += [((q, q + 1), "forbid", np.array([[0, ratio, -1, 0]])) for q in range(length)]
    constraints += [((length, length + 1 + k), "forbid", np.array([[0, 0, 0, 1.0]])) for k in range(TEETH)]
    return length + 1 + TEETH, constraints


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("ratio", [2.0, np.pi])
@pytest.mark.parametrize("length", [45, 100, 1200])
def test_a_contracting_forced_path_releases_nothing(length, ratio, turned):
    n, constraints = comb(length, ratio, [1.0, 1.0])
    constraints = samples.rotated(n, constraints, np.random.default_rng(0)) if turned else constraints
    if not turned and length < 1200:
        # Carried back along the path, the teeth's state is exactly |0>.
        assert qsat2.count(samples.build(n, constraints)) == 1
        return
    with pytest.raises(qsat2.UndecidedError):
        qsat2.count(samples.build(n, constraints))


@pytest.mark.parametrize(("length", "turned"), [(5, False), (5, True), (1200, False)])
def test_a_path_that_does_end_in_the_releasing_state(length, turned):
    n, constraints = comb(length, np.pi, [1.0, 0])
    constraints = samples.rotated(n, constraints, np.random.default_rng(0)) if turned else constraints
    assert qsat2.count(samples.build(n, constraints)) == 2**TEETH


def test_two_states_are_not_equal_for_being_contracted_to_one():
    n, constraints = comb(60, np.pi, [1.0, 1.0])
    constraints = [*constraints[:61], ((60,), "allow", np.array([[1.0, 0]]))]
    with pytest.raises(qsat2.UndecidedError):
        qsat2.count(samples.build(n, samples.rotated(n, constraints, np.random.default_rng(0))))


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("forbid 0 1 : 1, 0, 0, 1/10^30\nforbid 1 2 : 1, 0, 0, 0", 4),
        ("forbid 0 1 : 1, 0, 0, 0 ; 1, 1e-15, 0, 0", 2),
        ("forbid 0 1 : 1, 1, 0, 0 ; 10^20, 10^20 + 1, 0, 0", 2),
        ("forbid 0 1 : 1, sqrt(2), 0, 0 ; 1, sqrt(2) + 1/10^400, 0, 0", 2),
        ("allow 0 1 : 1, 0, 0, 0 ; 1, 0, 0, 1e-14", 2),
        ("projector 0 : 1, 0 ; 0, 1e-20", 0),
        ("forbid 0 1 : 1, 1.2345678901234e-8, 2.3456789012345e-8, 0\nforbid 1 2 : 1, 0, 0, 0", 4),
    ],
)
def test_small_numbers_that_are_meant(text, dimension):
    assert qsat2.count(qsat2.parse(text), "tower") == dimension
    with pytest.raises(qsat2.UndecidedError):
        qsat2.count(qsat2.parse(text), "complex")


def test_rounding_noise_in_place_of_zero():
    one = np.array([np.cos(np.pi / 2), np.exp(1j * np.pi)])
    constraints = [((0,), "allow", np.array([[1.0, 0]])), ((0, 1), "forbid", np.array([np.kron(one, one)]))]
    assert qsat2.count(samples.build(2, constraints)) == 2


def test_ordinary_rounded_instances_are_counted():
    for seed in range(40):
        exact, constraints = samples.sample(random.Random(seed), max_qubits=6, pool="gaussian")
        turned = samples.rotated(exact.num_qubits, constraints, np.random.default_rng(seed))
        assert qsat2.count(samples.build(exact.num_qubits, turned)) == oracle.dimension(exact.num_qubits, constraints)
    lattice = rounded.planted_lattice(np.random.default_rng(0), 8, 8, False)
    assert qsat2.count(qsat2.Instance.from_arrays(64, *lattice)) == 1


@pytest.mark.parametrize("spot", [0, 20, 39])
def test_an_eigenvector_that_its_cycle_has_contracted_releases_nothing(spot):
    """Past the one odd bond, the ring draws its eigenvector towards |0>, which would set the tooth free."""
    n, odd = 40, (spot + 5) % 40
    constraints = [((q, (q + 1) % n), "forbid", np.array([[q == odd, 10.0, -1, 0]])) for q in range(n)]
    constraints += [((spot, n), "forbid", np.array([[0, 0, 0, 1.0]]))]
    assert qsat2.count(samples.build(n + 1, constraints), "rational") == 2
    with pytest.raises(qsat2.UndecidedError):
        qsat2.count(samples.build(n + 1, samples.rotated(n + 1, constraints, np.random.default_rng(0))))
