"""Easy models whose terms, or whose conflicts, span many decades."""

import json
from fractions import Fraction

import numpy as np
import pytest

import qsat2
import spin_models as models
from spin_models import chain, model

KINK = "-XX - YY - 5/4 ZZ"
both_ways = pytest.mark.parametrize("number", [Fraction, float])


def checked(h):
    ground = qsat2.ground_state(h)
    qsat2.verify(h, qsat2.GroundState.from_json(ground.to_json()))
    return ground


def kink(n, end):
    return model(n, chain(n), KINK, None, "Z", [-end, *[0] * (n - 2), end])


@both_ways
@pytest.mark.parametrize("frustrated", [False, True])
@pytest.mark.parametrize(("count", "decades"), [(2, 10), (3, 6), (12, 1)])
def test_separate_parts_of_different_scales(count, decades, frustrated, number):
    h = qsat2.Hamiltonian(4 * count + 3)
    for k in range(count):
        scale = number(Fraction(1, 10 ** (decades * k)))
        h.add_bonds(np.array(chain(4)) + 4 * k, KINK, scale)
        h.add_fields([4 * k, 4 * k + 3], "3/4 Z", [-scale, scale])
    last = np.arange(3) + 4 * count
    h.add_bonds([last[:2], last[1:]], "-ZZ", scale)
    h.add_fields(last, "X" if frustrated else "Z", scale)
    ground = checked(h)
    assert ground.frustration_free is not frustrated
    assert frustrated or (ground.degeneracy(), ground.exact) == (5**count, number is Fraction)


@both_ways
@pytest.mark.parametrize("n", [30, 100, 3000])
def test_a_kink_chain_with_strong_end_fields(n, number):
    assert checked(kink(n, number(Fraction(76, 100)))).frustration_free is False


@both_ways
@pytest.mark.parametrize(("n", "ratio"), [(40, 2), (13, 10)])
def test_a_kink_chain_whose_couplings_fall_off(n, ratio, number):
    couplings = [number(Fraction(1, ratio**k)) for k in range(n - 1)]
    ground = checked(model(n, chain(n), KINK, couplings, "3/4 Z", np.diff([0, *couplings, 0])))
    assert (ground.frustration_free, ground.exact, ground.degeneracy()) == (True, number is Fraction, n + 1)


def test_an_ising_chain_whose_terms_fall_off():
    couplings = [Fraction(1, 2**k) for k in range(39)]
    fields = np.array([*couplings, 0]) * np.random.default_rng(40).integers(-3, 4, 40)
    best = {1: fields[0], -1: -fields[0]}
    for coupling, field in zip(couplings, fields[1:], strict=True):
        best = {s: field * s + min(best[t] - coupling * s * t for t in best) for s in best}
    assert checked(model(40, chain(40), "-ZZ", couplings, "Z", fields)).energy == min(best.values())


@pytest.mark.parametrize("seed", range(16))
def test_ferromagnetic_trees_in_random_fields_against_diagonalisation(seed):
    """Such a tree is frustration-free just if a polarised state is a ground state."""
    rng, strings = np.random.default_rng(seed), {}
    for q in range(1, 6):
        parent, weights = int(rng.integers(q)), rng.uniform(0.5, 1) * np.array([1, 1, 1 + seed % 2 / 4])
        strings |= {((parent, a), (q, a)): -w for a, w in zip("XYZ", weights.tolist(), strict=True)}
    strings |= {((q, "Z"),): float(rng.uniform(-0.4, 0.8)) for q in range(6)}
    ground, energy = checked(models.hamiltonian(6, strings)), models.lowest(6, strings)
    polarised = models.matrix(6, strings).diagonal()[[0, -1]].real.min()
    assert ground.frustration_free is bool(energy > polarised - 1e-12)


def test_the_polarised_argument_holds_for_no_other_model():
    data = json.loads(qsat2.ground_state(kink(6, 1.0)).to_json())
    assert data["evidence"]["kind"] == "polarised"
    for h, cause in (
        (kink(6, 0.7), "do not lower the energy"),
        (model(6, chain(6), KINK, None, "X", [0.5, 0, 0, 0, 0, 0.5]), "does not conserve"),
        (model(6, chain(6), "-ZZ", None, "Z", [-3.0, 0, 0, 0, 0, 3]), "does not exchange"),
    ):
        forged = json.loads(qsat2.ground_state(h, sharing="even").to_json())
        forged |= {"frustration_free": False, "energy": None, "evidence": data["evidence"]}
        with pytest.raises(qsat2.VerificationError, match=cause):
            qsat2.verify(h, qsat2.GroundState.from_json(json.dumps(forged)))
