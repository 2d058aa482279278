"""Diagonal models, against all bit strings and a linear programme over the bonds' joint distributions."""

import json
import math
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import qsat2
from qsat2 import limits
from qsat2.hamiltonians.decomposition.proposing.push_relabel import maximum_flow
from rounded import lattice
from spin_models import chain, model

TRIANGLE = chain(3, True)
some = settings(max_examples=max(settings().max_examples // 8, 20))


def checked(h):
    ground = qsat2.ground_state(h)
    qsat2.verify(h, ground)
    qsat2.verify(h, qsat2.GroundState.from_json(ground.to_json()))
    return ground


def drawn(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 7))
    pairs = [pair for pair in combinations(range(n), 2) if rng.random() < 0.7] or [(0, 1)]
    return rng, n, pairs, rng.integers(-2, 4, len(pairs)).tolist(), rng.integers(-3, 4, n).tolist()


def energies(values, n, pairs, couplings, fields):
    """With spins of 0 too, they are the vertices of the linear programme, and so give its value exactly."""
    return [
        sum(h * s for h, s in zip(fields, spins, strict=True))
        + sum(
            j * spins[u] * spins[v] if spins[u] or spins[v] else -abs(j)
            for (u, v), j in zip(pairs, couplings, strict=True)
        )
        for spins in product(values, repeat=n)
    ]


def linear_programme(n, pairs, couplings, fields):
    rows = np.zeros((len(pairs), 4, n + len(pairs)))
    for bond, (u, v) in enumerate(pairs):
        rows[bond][:, [u, v, n + bond]] = [(-a, -b, -a * b) for a, b in product((1, -1), repeat=2)]
    return linprog([*fields, *couplings], rows.reshape(4 * len(pairs), -1), np.ones(4 * len(pairs)), bounds=(-1, 1)).fun


def agrees(ground, *described):
    levels, bound = energies((1, -1), *described), min(energies((1, 0, -1), *described))
    assert ground.frustration_free is (min(levels) == bound)
    assert not ground.frustration_free or ground.degeneracy() == levels.count(bound)
    return bound


@some
@given(st.integers(0, 2**32), st.sampled_from([1, 0.1, 1e-30]))
def test_small_numbers_with_many_ties(seed, unit):
    _, n, pairs, couplings, fields = drawn(seed)
    ground = checked(model(n, pairs, "ZZ", [unit * j for j in couplings], "Z", [unit * h for h in fields]))
    agrees(ground, n, pairs, couplings, fields)
    assert float(ground.lower_bound) / unit == pytest.approx(linear_programme(n, pairs, couplings, fields))


@some
@given(st.integers(0, 2**32), st.sampled_from([1, Fraction(1, 7), 0.1, 2.0**-1000]), st.sampled_from(["X", "Y", "XYZ"]))
def test_any_axis_on_each_qubit(seed, unit, letters):
    rng, n, pairs, couplings, fields = drawn(seed)
    axes, h = rng.choice(list(letters), n).tolist(), qsat2.Hamiltonian(n)
    h.add_bonds(pairs, [axes[u] + axes[v] for u, v in pairs], [unit * j for j in couplings])
    h.add_fields(range(n), axes, [unit * a for a in fields])
    ground = checked(h)
    assert float(ground.lower_bound) / unit == pytest.approx(agrees(ground, n, pairs, couplings, fields))
    assert ground.exact != isinstance(unit, float)


@pytest.mark.parametrize("free", [True, False])
def test_more_roots_than_one_field_holds(free):
    """A star in bits, whose centre gets a field from every bond. All bits are 1 in its ground state."""
    primes = [p for p in range(2, 340) if all(p % k for k in range(2, p))]
    star = [(0, q) for q in range(1, len(primes) + 1)]
    h = model(len(primes) + 3, star, "(ZI + IZ - ZZ - II)/4", [f"sqrt({p})" for p in primes])
    h.add_bonds([] if free else [(0, 69), (69, 70), (70, 0)], "1000 ZZ")
    ground = checked(h)
    assert ground.exact and ground.frustration_free is free
    assert float(ground.lower_bound) == pytest.approx(-sum(map(math.sqrt, primes))) or not free


def test_huge_floats_in_a_matrix_and_in_a_coupling():
    h = model(3, chain(3), "-ZZ", [1e301, 2e301], "Z", [3e301, 0, -1e301])
    h.add((0, 2), np.diag([0, 1e301, 1e301, 0]))
    assert checked(h).energy == pytest.approx(-5e301)


def test_a_cut_needs_one_axis_at_each_qubit():
    h = qsat2.Hamiltonian.from_operator({"Z0 Z1": -1, "Z0": 3, "X1 X2": -1, "X2": 3})
    data = json.loads(qsat2.ground_state(h, sharing="even").to_json())
    data["evidence"] = {"kind": "cut", "spins": [-1, -1, -1]}
    with pytest.raises(qsat2.VerificationError, match="on qubit 1, the terms have different axes"):
        qsat2.verify(h, qsat2.GroundState.from_json(json.dumps(data)))


def test_a_coupling_that_is_rounding_inside_its_matrix_forbids_nothing():
    pairs = [(0, 1), (0, 2), (1, 3), (1, 4), (2, 3), (2, 5), (3, 5)]
    h = model(6, pairs, "ZZ", [0.1, -0.2, -0.15, 0.1, -0.2, -0.025, -0.1], "Z", [0.1, -0.15, -0.025, 0.05, 0.3, -0.075])
    h.add((4, 5), "0.1 ZI - 0.15 IZ - 7e-18 ZZ")
    assert checked(h).frustration_free


@some
@given(st.integers(0, 2**32), st.sampled_from([2**30, 2**31, 2**52, 2**53, 2**62, 2**63, 10**30, 10**400]))
def test_near_ties_in_long_numbers(seed, size):
    rng, n, pairs, *numbers = drawn(seed)
    couplings, fields = (
        [a * size + Fraction(int(rng.integers(-1, 2)), int(rng.integers(1, 1000)) ** (seed % 2)) for a in given]
        for given in numbers
    )
    ground = checked(model(n, pairs, "ZZ", couplings, "Z", fields))
    assert ground.exact and ground.lower_bound == agrees(ground, n, pairs, couplings, fields)


@settings(max_examples=max(settings().max_examples // 10, 10))
@given(st.integers(0, 2**32))
def test_roots(seed):
    rng, n, pairs, *numbers = drawn(seed)
    # To 60 digits, with the relations among them kept.
    two, three = (Fraction(math.isqrt(k * 10**120), 10**60) for k in (2, 3))
    roots = [
        ("1", 1),
        ("sqrt(2)", two),
        ("sqrt(3)", three),
        ("sqrt(3 + 2*sqrt(2))", 1 + two),
        ("1/10^30", Fraction(1, 10**30)),
    ]
    chosen = [[(a, *roots[rng.integers(len(roots))]) for a in given] for given in numbers]
    couplings, fields = ([f"{a} * {text}" for a, text, _ in given] for given in chosen)
    ground = checked(model(n, pairs, "ZZ", couplings, "Z", fields))
    bound = agrees(ground, n, pairs, *([a * value for a, _, value in given] for given in chosen))
    assert ground.exact and abs((ground.lower_bound - bound).evalf(5, maxn=200)) < 1e-50


@pytest.mark.parametrize(
    ("miss", "free"),
    [(0, True), (1e-15, True), (1e-12, True), (1e-10, True), (1e-8, False), (1e-6, False), (-1e-6, True)],
)
def test_floats_are_decided_to_their_tolerance(miss, free):
    pairs = [*TRIANGLE, (2, 3)]
    assert (
        checked(model(4, pairs, "ZZ", [1, 1, 1, -5], "Z", [2 - miss, 2 - miss, 0, 2 - miss])).frustration_free is free
    )


@pytest.mark.parametrize("one", [1, 1.0])
@pytest.mark.parametrize("field", [1, 6])
@pytest.mark.parametrize(
    ("bond", "ends", "free"),
    [("-XX - YY - 5/4 ZZ", "3/4 Z", True), ("XX + YY + ZZ", "0 Z", False), ("XX + YY + ZZ", "Z", False)],
)
def test_beside_a_part_that_is_not_diagonal(one, field, bond, ends, free):
    h = model(7, TRIANGLE, "ZZ", 2 * one, "Z", [field, field, field + 1, 0, 0, 0, 0])
    h.add_bonds([(3, 4), (4, 5)], bond)
    h.add_fields([3, 5], ends, [1, -1])
    h.add(6, "X + I")
    ground = checked(h)
    assert ground.frustration_free is (free and field == 6)
    levels = np.linalg.eigvalsh(h.to_scipy().toarray())
    assert (levels[0] < float(ground.lower_bound) + 1e-9) == ground.frustration_free
    assert not ground.frustration_free or ground.degeneracy() == (levels < levels[0] + 1e-9).sum()


@pytest.mark.parametrize(("field", "degeneracy"), [("2", 40), ("2 + 1/10^30", 10), ("2 - 1/10^30", None)])
def test_a_near_tie_beside_a_part_that_is_past_the_limit_on_degree(field, degeneracy):
    h = model(12, TRIANGLE, "ZZ", None, "Z", [field] * 3 + [0] * 9)
    h.add_bonds(chain(12)[3:], "-XX - YY - ZZ", [f"sqrt({p})" for p in (2, 3, 5, 7, 11, 13, 17, 19)])
    ground = checked(h)
    assert ground.exact and ground.frustration_free is bool(degeneracy)
    assert not degeneracy or ground.degeneracy() == degeneracy


@pytest.mark.parametrize("axis", "XZ")
def test_a_lattice_needs_no_programme(monkeypatch, axis):
    monkeypatch.setattr(limits, "SHARING_BONDS", 0)
    pairs, rng = lattice(12), np.random.default_rng(0)
    fields = rng.integers(-4, 5, 144).tolist()
    for couplings, free in (([-1] * len(pairs), True), (rng.choice([-3, 3], len(pairs)).tolist(), False)):
        ground = checked(h := model(144, pairs, 2 * axis, couplings, axis, fields))
        assert ground.frustration_free is free
        assert float(ground.lower_bound) == pytest.approx(linear_programme(144, pairs, couplings, fields))
        assert not free or qsat2.energy_bounds(h).lower == pytest.approx(float(ground.energy))


@pytest.mark.parametrize("one", [1, 1.0])
def test_no_cut_frustrates_a_model_that_a_sharing_frees(one):
    h = model(3, chain(3), "-ZZ", 5 * one, "Z", [12, 0, -13])
    h.add((0, 1), "-30 ZI")
    h.add(0, "30 Z")
    data = json.loads(qsat2.ground_state(h, sharing="even").to_json())
    assert data["frustration_free"] is False and checked(h).frustration_free
    for spins in [*product((1, 0, -1), repeat=3), (0, 0), (2, 0, 0)]:
        with pytest.raises(qsat2.Qsat2Error, match="spin"):
            qsat2.verify(
                h, qsat2.GroundState.from_json(json.dumps(data | {"evidence": {"kind": "cut", "spins": spins}}))
            )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_path_takes_few_rounds(sign):
    n, rounds = 2000, []
    flow = maximum_flow(np.array(chain(n)), [n] * (n - 1), [-sign * n] + [sign] * (n - 1), lambda: rounds.append(0))
    assert sum(flow.left) == 1 and len(rounds) <= 4


@pytest.mark.parametrize("miss", [1e-12, 1e-11])
@pytest.mark.parametrize("adds_up", [True, False])
def test_no_cut_rests_on_a_tie_that_its_shares_break(miss, adds_up):
    h = model(3, [(0, 1), (1, 2), (0, 2)], "ZZ", None, "Z", [2] * 3)
    data = json.loads(checked(h).to_json())
    low, high = 1 - miss, 1 + miss if adds_up else 1 - miss
    shares = [[0, 0, a, 0, 0, b] for a, b in ((high, low), (high, low), (low, high))]
    minima = [-1 - (high - low)] * 3
    instance = qsat2.Instance(3)
    for pair, state in zip(data["division"]["qubits"], (2, 2, 1), strict=True):
        instance.allow(pair, *np.eye(4)[[state] if adds_up else [1, 2]])
    data["division"] |= {"constant": 0.0, "kinds": [0, 1, 2], "shares": shares, "minima": minima}
    data |= {"frustration_free": False, "exact": False, "energy": None, "lower_bound": sum(minima)}
    data |= {"evidence": {"kind": "cut", "spins": [0] * 3}, "instance": instance.to_text()}
    data["result"] = json.loads(qsat2.solve(instance, "complex").to_json())
    with pytest.raises(qsat2.VerificationError, match="cut's spins" if adds_up else "do not add up"):
        qsat2.verify(h, qsat2.GroundState.from_json(json.dumps(data)))


def test_a_cut_allows_for_the_rounding_of_many_shares():
    pairs = [*TRIANGLE, *((0, q) for q in range(3, 3003))]
    h = model(3003, pairs, "ZZ", [0.1] * 3003, "Z", [300, 0, 0] + [0.1] * 3000)
    assert checked(h).frustration_free is False


@pytest.mark.parametrize("axis", "XZ")
@pytest.mark.parametrize("field", [1e6, 1e9, 1e10, 2.0**34])
def test_a_strong_field_splits_no_degeneracy(axis, field):
    ground = checked(model(3, [(0, 1), (0, 2), (1, 2)], 2 * axis, [1.0, 2.0, 1.0], axis, [-2, 0, field]))
    with suppress(qsat2.UndecidedError):
        assert ground.degeneracy() == 2


@pytest.mark.parametrize("scale", [1e-311, 2.0**-1060])
@pytest.mark.parametrize(("fields", "free"), [([1, 2, 0, 1], False), ([7, 8, 13, 1], True)])
def test_subnormal_numbers(scale, fields, free):
    couplings = [3 * scale] * 3 + [-scale]
    h = model(4, [*TRIANGLE, (2, 3)], "XX", couplings, "X", [a * scale for a in fields])
    assert checked(h).frustration_free is free


@pytest.mark.parametrize("one", [1, 1.0])
def test_a_flow_ends_if_only_deficits_are_left_after_many_rounds(one):
    big, pairs = 2**27, [(1, 0), (2, 0), (0, 3), (2, 1), (3, 1), (2, 3)]
    couplings, fields = [2, big - 1, 1 - big, -2, -big, -2], [-1, 0, big + 2, 0]
    h = model(4, pairs, "ZZ", [one * a for a in couplings], "Z", fields)
    ground = qsat2.ground_state(h, time_limit=5)
    assert ground.frustration_free is True
    assert ground.energy == pytest.approx(h.to_scipy().diagonal().real.min(), rel=1e-12)
