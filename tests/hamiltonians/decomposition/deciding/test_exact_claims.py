"""An answer about exact input is true of that input, however slightly it differs from another model."""

import json
import os
from contextlib import suppress
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import qsat2
import spin_models as models
from spin_models import chain, model

FERROMAGNET, KINK = "-XX - YY - ZZ", "-XX - YY - 5/4 ZZ"
ROOTS = [f"sqrt({p})" for p in (2, 3, 5, 7, 11, 13, 17)]
EXAMPLES = int(os.environ.get("QSAT2_EXAMPLES", "20"))


def answers(h, **options):
    """The answer, and the same read back."""
    ground = qsat2.ground_state(h, **options)
    stored = qsat2.GroundState.from_json(ground.to_json())
    qsat2.verify(h, stored)
    return ground, stored


@pytest.mark.parametrize("digits", [13, 16, 30])
def test_a_kink_chain_whose_end_fields_fall_short_has_no_kink(digits):
    end = Fraction(3, 4) - Fraction(1, 10**digits)
    for ground in answers(model(6, chain(6), KINK, None, "Z", [-end, 0, 0, 0, 0, end])):
        assert (ground.energy, ground.degeneracy(), len(list(ground.states()))) == (Fraction(-25, 4), 2, 2)
        assert ground.average("Z0 Z5") == pytest.approx(1)


@pytest.mark.parametrize("sharing", ["best", "even"])
@pytest.mark.parametrize("digits", [12, 30])
@pytest.mark.parametrize(("extra", "degeneracy"), [("0*1/{} ZZ", 9), ("-1/{} ZZ", 2), ("1/{} ZZ", 0)])
def test_a_faint_term_counts_past_the_degree_limit(extra, degeneracy, digits, sharing):
    h = model(8, chain(8), FERROMAGNET, ROOTS)
    h.add((0, 1), extra.format(10**digits))
    assert qsat2.count(h.to_instance()) == degeneracy
    for ground in answers(h, sharing=sharing):
        assert ground.frustration_free is (degeneracy > 0)
        assert not degeneracy or ground.degeneracy() == degeneracy


def test_a_faint_field_picks_the_state_past_the_degree_limit():
    for ground in answers(model(8, chain(8), FERROMAGNET, ROOTS, "Z", Fraction(1, 10**20))):
        assert (ground.degeneracy(), ground.state.expectation("Z3"), ground.average("Z0")) == (1, -1, -1)


def test_a_kink_chain_with_many_roots_is_proved():
    roots = [sympy.sympify(root) for root in ROOTS]
    fields = [a - b for a, b in zip([*roots, 0], [0, *roots], strict=True)]
    for ground in answers(model(8, chain(8), KINK, roots, "3/4 Z", fields)):
        assert ground.degeneracy() == 9


def test_fields_in_proportion_to_many_roots_are_proved():
    roots = [sympy.sympify(root) for root in ROOTS]
    fields = [roots[q] + roots[q - 1] for q in range(7)]
    for ground in answers(model(7, chain(7, True), "-3 XX - YY", roots, "-sqrt(3) Z", fields)):
        assert (float(ground.energy), ground.degeneracy()) == (pytest.approx(-4 * float(sum(roots))), 2)


def test_a_tilted_field_beside_many_roots_is_proved():
    ground = qsat2.ground_state(model(8, chain(8), FERROMAGNET, ROOTS, "X + Z", 1))
    assert (ground.degeneracy(), ground.average("X3")) == (1, pytest.approx(-(0.5**0.5)))


def test_separate_terms_with_unrelated_eigenvalues_are_proved():
    rng, h = np.random.default_rng(0), model(23, chain(3), FERROMAGNET)
    halves = rng.integers(-9, 10, (10, 4, 4))
    h.add_bonds(np.arange(3, 23).reshape(-1, 2), halves + halves.swapaxes(1, 2))
    assert [ground.degeneracy() for ground in answers(h)] == [4, 4]


def test_a_stored_answer_for_a_rounded_copy_is_not_counted():
    data = json.loads(qsat2.ground_state(model(8, chain(8), FERROMAGNET, ROOTS)).to_json())
    data["notes"] = ["the local eigenvalues need a degree above 32, so floats were used"]
    with pytest.raises(qsat2.UndecidedError, match="rounded copy"):
        qsat2.GroundState.from_json(json.dumps(data)).degeneracy()


@pytest.mark.parametrize(("extra", "degeneracy"), [("0*1/{} ZZ", 9), ("-1/{} ZZ", 2), ("1/{} ZZ", None)])
def test_a_stored_answer_for_a_rounded_copy_is_counted_for_the_model_that_verifies_it(extra, degeneracy):
    """All three models round to the same doubles."""
    h = model(8, chain(8), FERROMAGNET, ROOTS)
    data = json.loads(qsat2.ground_state(h, "complex").to_json())
    data["notes"] = ["the local eigenvalues need a degree above 32, so floats were used"]
    h.add((0, 1), extra.format(10**30))
    qsat2.verify(h, stored := qsat2.GroundState.from_json(json.dumps(data)))
    if degeneracy is None:
        with pytest.raises(qsat2.UndecidedError, match="the exact model is frustrated"):
            stored.degeneracy()
    else:
        assert stored.degeneracy() == len(list(stored.states())) == degeneracy
        assert stored.average("Z0 Z7") == pytest.approx(1 if degeneracy == 2 else 1 / 3)
    assert json.loads(stored.to_json()) == data


def rational_matrix(n, strings):
    """Every string here is real."""
    total = flint.fmpq_mat(2**n, 2**n)
    for factors, value in strings.items():
        entries = models.matrix(n, {factors: 1}).toarray().real.astype(int).tolist()
        total += flint.fmpq_mat(entries) * flint.fmpq(value.numerator, value.denominator)
    return total


def lowest_projector(matrix, energy):
    """The projector on the eigenspace of `energy`, which is zero if that is no eigenvalue. None may be lower.

    It is the resolvent at 10^-200 below `energy`, times that distance.
    """
    size = matrix.nrows()
    below = sympy.Rational(sympy.N(energy, 300)) - sympy.Rational(1, 10**200)
    shifted = matrix - flint.fmpq_mat(np.eye(size, dtype=int).tolist()) * flint.fmpq(below.p, below.q)
    assert all(c * (-1) ** k > 0 for k, c in enumerate(shifted.charpoly().coeffs())), "a level is below the energy"
    with flint.ctx.workprec(2000):
        scaled = flint.arb_mat(shifted).inv() / flint.arb(10) ** 200
    return np.array([float(a) for a in scaled.entries()]).reshape(size, size)


@st.composite
def disturbed_models(draw):
    n = draw(st.integers(3, 4))
    pairs = chain(n, draw(st.booleans()))
    if (kind := draw(st.sampled_from([FERROMAGNET, "kink", "ising", "xy", "planted"]))) == "planted":
        terms = models.planted(n, pairs, np.random.default_rng(draw(st.integers(0, 10**6))), exact=True, real=True)
    else:
        xx, yy, zz, zi, iz = (models.STRINGS[letters] for letters in ("XX", "YY", "ZZ", "ZI", "IZ"))
        bonds = {"kink": 4 * xx + 4 * yy + 5 * zz + 3 * (zi - iz), "ising": zz, "xy": 4 * xx + yy + 2 * (zi + iz)}
        terms = [(pair, -draw(st.integers(1, 3)) * bonds.get(kind, xx + yy + zz)) for pair in pairs]
    strings, size = models.expanded(terms, exact=True), Fraction(1, 10 ** draw(st.integers(3, 30)))
    for _ in range(draw(st.integers(1, 2))):
        letters = draw(st.sampled_from(["Z", "X", "ZZ", "XX", "YY", "XZ"]))
        factors = tuple(sorted(zip(draw(st.permutations(range(n))), letters, strict=False)))
        strings[factors] = strings.get(factors, 0) + draw(st.sampled_from([-1, 1])) * size
    return n, strings


@settings(max_examples=EXAMPLES)
@given(disturbed_models(), st.sampled_from(["best", "best", "even"]))
def test_disturbed_models_against_exact_linear_algebra(drawn, sharing):
    n, strings = drawn
    h = models.hamiltonian(n, strings)
    ground = qsat2.ground_state(h, sharing=sharing)
    if ground.frustration_free is None:
        assert ground.notes
        return
    qsat2.verify(h, ground)
    if not ground.exact and not ground.frustration_free:
        assert models.spectrum(n, strings)[0] > ground.lower_bound - 1e-12
        return
    matrix = rational_matrix(n, strings)
    if ground.exact:
        projector = lowest_projector(matrix, ground.lower_bound)
    else:
        with flint.ctx.workprec(1100):
            roots = [root.real.mid() for root, _ in matrix.charpoly().numer().complex_roots()]
            projector = lowest_projector(matrix, sympy.Float(min(roots).str(300, radius=False), 300))
    dimension = round(projector.trace())
    assert ground.frustration_free is (dimension > 0)
    if dimension:
        vector, zz = ground.state.to_numpy(), models.matrix(n, {((0, "Z"), (n - 1, "Z")): 1}).toarray().real
        assert projector @ vector == pytest.approx(vector, abs=1e-9)
        with suppress(qsat2.UndecidedError):
            assert ground.degeneracy() == dimension
            assert ground.average(f"Z0 Z{n - 1}") == pytest.approx((projector @ zz).trace() / dimension, abs=1e-9)


def test_a_stored_answer_in_floats_is_counted_for_the_exact_model_that_verifies_it():
    def kink(end):
        return model(6, chain(6), KINK, None, "Z", [-end, 0, 0, 0, 0, end])

    stored = qsat2.GroundState.from_json(qsat2.ground_state(kink(0.75)).to_json())
    qsat2.verify(near := kink(Fraction(3, 4) - Fraction(1, 10**13)), stored)
    assert (stored.degeneracy(), stored.average("Z0 Z5")) == (2, pytest.approx(1))
    qsat2.verify(near, stored, 1e-9)
    assert stored.degeneracy() == 7


def test_a_stored_confirmation_does_not_pass_to_another_model():
    h = model(8, chain(8), FERROMAGNET, ROOTS)
    stored = qsat2.GroundState.from_json(qsat2.ground_state(h).to_json())
    h.add((0, 1), "1/10**13 ZZ")
    qsat2.verify(h, stored)
    with pytest.raises(qsat2.UndecidedError, match="the exact model is frustrated"):
        stored.degeneracy()
