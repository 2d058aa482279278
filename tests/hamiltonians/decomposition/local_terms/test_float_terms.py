"""Many different terms are diagonalised together, and held as arrays of kets."""

import numpy as np
import pytest
import sympy

import qsat2
import spin_models as models
from qsat2.hamiltonians.decomposition.local_terms import float_terms
from spin_models import chain, model


@pytest.mark.parametrize("seed", range(4))
def test_kets_say_what_matrices_say(seed, monkeypatch):
    rng, h = np.random.default_rng(seed), qsat2.Hamiltonian(9)
    terms = models.planted(7, models.random_graph(7, rng), rng, [(1,), (1, 2), (1, 2, 3), (2,)][seed], seed // 2)
    h.add_bonds([pair for pair, _ in terms], np.array([matrix for _, matrix in terms]))
    h.add(8, "X")
    even = qsat2.ground_state(h, sharing="even")
    monkeypatch.setattr(float_terms, "_LISTED", 0)
    ground = qsat2.ground_state(h)
    qsat2.verify(h, ground)
    assert ground.energy == pytest.approx(even.energy) == pytest.approx(-1)
    assert ground.degeneracy() == even.degeneracy() == 2 * (models.spectrum(7, models.expanded(terms)) < 1e-11).sum()


def test_terms_that_cancel_hide_nothing():
    h = model(3, chain(3, True), "ZZ", 1e20)
    h.add_bonds(chain(3, True), "ZZ", 1.0)
    h.add_bonds(chain(3, True), "ZZ", -1e20)
    ground = qsat2.ground_state(h)
    assert (ground.frustration_free, ground.lower_bound) == (False, -3)


def test_couplings_below_the_range_of_doubles_hide_nothing():
    assert qsat2.ground_state(model(3, chain(3, True), "1e-200 ZZ", 1e-200)).frustration_free is False


def test_a_rounded_identity_forbids_nothing():
    h = qsat2.Hamiltonian(3)
    unitary = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    h.add_bonds(chain(3, True), unitary @ unitary.T)
    assert qsat2.ground_state(h).degeneracy() == 8


@pytest.mark.parametrize("sharing", ["best", "even"])
def test_too_many_square_roots_give_floats(sharing):
    primes = list(sympy.primerange(110))
    h = model(30, chain(30), "2 II - XX - YY - ZZ", [f"sqrt({p})" for p in primes])
    ground = qsat2.ground_state(h, sharing=sharing)
    assert ground.energy == pytest.approx(np.sqrt(primes).sum()) and ground.degeneracy() == 31
    assert not ground.exact and "floats were used" in ground.notes[0]


@pytest.mark.parametrize("sharing", ["best", "even"])
@pytest.mark.parametrize("h", [qsat2.Hamiltonian(3), model(3, chain(3), "XX", 0), model(3, chain(3), "XX", 0.0)])
def test_the_zero_operator(h, sharing):
    ground = qsat2.ground_state(h, sharing=sharing)
    assert (float(ground.energy), ground.degeneracy()) == (0, 8)
