"""A well-conditioned model in floats is counted, even where its best shares are barely determined."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qsat2
import spin_models


def three_spins(n, copies=1):
    h = qsat2.Hamiltonian(n)
    for a, b, c in np.arange(3 * copies).reshape(-1, 3).tolist():
        h.add((a, c), "-0.5 ZX")
        h.add((a, b), "0.5 XX + XZ + 0.5 YY - 1.25 ZZ")
        h.add((b, c), "ZX + 0.5 ZZ")
        h.add(a, "X - 0.25 Z")
        h.add(b, "1.75 Z")
        h.add(c, "0.5 X - 0.5 Z")
    return h


@pytest.mark.parametrize(("n", "copies"), [(3, 1), (4, 1), (20, 2)])
def test_three_coupled_spins_with_a_wide_gap(n, copies):
    ground = qsat2.ground_state(h := three_spins(n, copies))
    qsat2.verify(h, stored := qsat2.GroundState.from_json(ground.to_json()))
    assert ground.degeneracy() == stored.degeneracy() == 2 ** (n - 3 * copies)
    assert ground.average("Z0") == pytest.approx(-1)


def sparse_model(seed):
    """Kets of 0 and ±1 leave many shares equally good, or nearly so. Every other model has its spins turned."""
    rng = np.random.default_rng(seed)
    pairs = spin_models.random_graph(n := int(rng.integers(3, 7)), rng)
    spins, terms = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])[rng.integers(4, size=n)], []
    for u, v in pairs:
        kets = rng.integers(-1, 2, (60, 4))
        kets = kets[(kets @ np.kron(spins[u], spins[v]) == 0) & kets.any(axis=1)][: rng.choice([1, 1, 2, 3])]
        terms.append(((u, v), 1.0 * kets.T @ kets))
    strings = spin_models.expanded(terms)
    return n + 1, spin_models.disguised(n, strings, rng) if seed % 2 else strings


@settings(max_examples=max(1, settings().max_examples // 10))
@given(st.integers(0, 2**32))
def test_a_count_agrees_with_diagonalisation(seed):
    n, strings = sparse_model(seed)
    levels = spin_models.spectrum(n, strings)
    ground = qsat2.ground_state(h := spin_models.hamiltonian(n, strings))
    qsat2.verify(h, ground)
    try:
        counted = ground.degeneracy()
    except qsat2.UndecidedError:
        assume(False)
    assert counted == (levels < levels[0] + 1e-10).sum()


def test_levels_that_the_search_leaves_nearly_equal():
    n, strings = sparse_model(109)
    levels = spin_models.spectrum(n, strings)
    ground = qsat2.ground_state(h := spin_models.hamiltonian(n, strings))
    qsat2.verify(h, ground)
    assert ground.degeneracy() == (levels < levels[0] + 1e-10).sum()


def test_a_tiny_entry_beside_a_large_one_is_not_asked_about():
    kets = np.array([np.kron([6.0123456789012e-12, np.pi], [np.e, 1])])
    assert qsat2.count(qsat2.Instance.from_arrays(2, [(0, 1)], kets)) == 3


def answers(h):
    qsat2.verify(h, stored := qsat2.GroundState.from_json((ground := qsat2.ground_state(h)).to_json()))
    return ground, stored


@pytest.mark.parametrize("axis", "XYZ")
@pytest.mark.parametrize("factor", [3.0, 7.0])
def test_falling_couplings_in_a_field(factor, axis):
    h = spin_models.model(41, spin_models.chain(41), "-XX - YY - ZZ", factor ** -np.arange(40), axis, 1)
    for ground in answers(h):
        assert (ground.degeneracy(), ground.average({20: axis})) == (1, pytest.approx(-1))


@pytest.mark.parametrize("axis", "XYZ")
def test_a_falling_field_on_a_ferromagnet_beside_a_degenerate_part(axis):
    h = spin_models.model(33, spin_models.chain(30), "-XX - YY - ZZ")
    h.add_fields(range(30), axis, np.exp(-np.arange(30)))
    h.add((30, 31), "-XX - YY - ZZ")
    for ground in answers(h):
        assert (ground.degeneracy(), len(list(ground.states()))) == (6, 6)
        assert ground.average({29: axis}) == pytest.approx(-1)


def test_a_narrow_level_that_decides_the_count_is_not_allowed():
    h = spin_models.model(4, spin_models.chain(4), "-XX - YY - ZZ", None, "X", 1e-9)
    with pytest.raises(qsat2.UndecidedError, match="rounding could change"):
        qsat2.ground_state(h).degeneracy()


def test_a_ferromagnet_in_fields_of_very_different_sizes():
    fields = [4.2e-7, 4.3e-10, 1e-10, 0.57, 1.6e-11]
    h = spin_models.model(5, [(1, 0), (2, 1), (3, 2), (4, 2)], "-XX - YY - ZZ", None, "Z", fields)
    assert [ground.degeneracy() for ground in answers(h)] == [1, 1]
