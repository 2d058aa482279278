"""Scans of Hamiltonians, against closed forms and against points that were planted."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import sympy
from sympy import Rational, acos, oo, pi, sqrt

import qsat2
import spin_models
from qsat2.hamiltonians.hamiltonian import store_of
from qsat2.runtime.deadline import Deadline
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.survey import Survey
from qsat2.scanning.proving.prover import FrustratedInsideError, Prover

EXAMPLES = int(os.environ.get("QSAT2_EXAMPLES", "150"))
KNOWN = (Path(__file__).parents[1] / "support" / "parameter_models.jsonl").read_text().splitlines()
HEISENBERG, FERROMAGNET, XY = "XX + YY + ZZ", "-XX - YY - ZZ", "-4/5 XX - 1/5 YY"
TWISTED = "-cos(p) XX - cos(p) YY - ZZ - sin(p) XY + sin(p) YX"
LADDER = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)]
X = sympy.Symbol("x")


def ring(n):
    return [(q, (q + 1) % n) for q in range(n)]


def model(pairs, bond, field=None, *others):
    h = qsat2.Hamiltonian(np.max(pairs) + 1, parameters=["p"])
    h.add_bonds(pairs, bond)
    if field:
        h.add_fields(range(h.num_qubits), field)
    for qubits, term in others:
        h.add(qubits, term)
    return h


def at_length(*values):
    return pytest.param(*values, marks=pytest.mark.skipif(EXAMPLES <= 150, reason="only when testing at length"))


@pytest.mark.parametrize("line", [*KNOWN[-1:], *map(at_length, KNOWN[:-1])], ids=lambda line: json.loads(line)["name"])
def test_known_models(line, tmp_path):
    case = json.loads(line)
    (tmp_path / "model.txt").write_text(case["text"])
    found = qsat2.scan(qsat2.Hamiltonian.read(tmp_path / "model.txt"), "p", case["low"], case["high"])
    assert list(map(str, found.points)) == case["points"]
    assert [list(map(str, ends)) for ends in found.intervals] == case["intervals"]
    assert found.exact and not found.complete and not found.excluded


@pytest.mark.parametrize(
    ("terms", "low", "high", "points"),
    [
        ((ring(4), "-XX - 1/4 YY", "-(p^4 + p) Z"), 0, 1, [sympy.CRootOf(X**4 + X - 1, 1)]),
        ((ring(4), XY, "-cos(p) Z"), "1/10", 1, [acos(Rational(4, 5))]),
        (([(0, 1), (2, 3)], HEISENBERG, None, ((1, 2), "p XX + p YY + p ZZ")), "-1/4", "1/3", [0]),
        ((ring(4), XY, "-p Z"), "4/5 - 1/10^9", "4/5 + 1/10^9", [Rational(4, 5)]),
        ((ring(4), "(p^2 - 2) ZZ", "(p^2 - 2) X"), 1, 2, [sqrt(2)]),
        # It is frustration-free only in the limit, but floats cannot tell that.
        ((ring(3), "-ZZ", "-1/(1 + p^4) X"), 10, "oo", []),
        ((ring(4), XY, "-(4/5 + (p - 1)*(p - 1 - 1/10^6)) Z"), "1/2", "3/2", [1, 1 + Rational(1, 10**6)]),
        ((ring(4), XY, "(4/5 + (p - 1)*(p - 1 - 1/10^9)) Z"), "1/2", "3/2", [1, 1 + Rational(1, 10**9)]),
        at_length(
            (ring(4), XY, "(4/5 + (p - 1)^4 - 10^-40) Z"), "1/2", "3/2", [1 + Rational(k, 10**10) for k in (-1, 1)]
        ),
        ((ring(4), "-XX - 10^-12 YY", "-p Z"), -1, 1, [Rational(side, 500_000) for side in (-1, 1)]),
        at_length((ring(4), "-XX - 2*10^-30 YY", "-p Z"), -1, 1, [side * sqrt(8) / 10**15 for side in (-1, 1)]),
        at_length((ring(4), "-XX - 10^-12 YY", "-cos(p) Z"), 0, 3, [acos(Rational(k, 500_000)) for k in (1, -1)]),
        at_length(
            (ring(4), XY, "-(4/5 + (p - 1)*(p - 1 - 10^-9)*(p - 1 + 10^-10)) Z"),
            "1/2",
            "3/2",
            [1 - Rational(1, 10**10), 1, 1 + Rational(1, 10**9)],
        ),
        at_length((ring(4), "-ZZ", "-1/p^2 X"), -2, 2, []),
        at_length((ring(4), "-ZZ", "-p^8 X"), -1, 1, [0]),
        at_length((ring(4), "-ZZ", "-p X"), -(10**13), 10**13, [0]),
        at_length((ring(4), "cos(p) ZZ", "cos(p) X"), 0, 4, [pi / 2]),
        at_length((ring(4), XY, "-p Z"), "4/5 - 1/10^20", "4/5 + 1/10^20", [Rational(4, 5)]),
        at_length((ring(4), XY, "-p Z"), 0, "4/5 - 1/10^12", []),
        at_length((ring(4), XY, "-p/10^7 Z"), 0, "oo", [8_000_000]),
        at_length((ring(4), XY, "-1/(10^8*p) Z"), 0, 2, [Rational(1, 80_000_000)]),
        at_length((ring(4), "-XX - YY - p ZZ"), 0, 1, [1]),
        at_length((ring(4), "-XX - 1/1000000 YY", "-p Z"), -3, 3, [Rational(-1, 500), Rational(1, 500)]),
        at_length((ring(4), XY, "-p Z"), "-4/5", "4/5", [Rational(-4, 5), Rational(4, 5)]),
        at_length((ring(4), XY, "-1/(p - 1) Z"), -3, 3, [Rational(-1, 4), Rational(9, 4)]),
        at_length((ring(4), "-p XX - YY", "-(1 + p) Z"), "1/5", 3, [1]),
        at_length((ring(4), "-XX - YY - (1 - (p - 1/3)^2) ZZ"), 0, 1, [Rational(1, 3)]),
        at_length((ring(7), TWISTED, None, (0, "-X")), 0, "pi", [2 * k * pi / 7 for k in range(4)]),
        at_length((ring(4), XY, "-p Z", (0, "1/1000000 Z")), -3, 3, []),
    ],
)
def test_points(terms, low, high, points):
    found = qsat2.scan(model(*terms), "p", low, high)
    assert (found.points, found.intervals, found.exact, found.complete) == (points, [], True, False)


@pytest.mark.parametrize(
    ("terms", "low", "high", "intervals", "excluded"),
    [
        # The saturation field is the largest eigenvalue of the graph's Laplacian.
        ((ring(8)[:-1], HEISENBERG, "-p Z"), 3, 5, [(2 + sqrt(2 + sqrt(2)), 5)], []),
        ((ring(4), "-XX - YY - 1/p ZZ"), "-1/2", 2, [(0, 1)], [0]),
        ((ring(4), HEISENBERG, "-Z - p X"), 3, 5, [(sqrt(15), 5)], []),
        ((ring(4), "-XX - YY - p ZZ"), 0, "1 + 1/10^10", [(1, 1 + Rational(1, 10**10))], []),
        at_length((ring(4), "-XX - YY - p ZZ"), "1 - 1/10^12", 2, [(1, 2)], []),
        ((ring(4), "-XX - YY - (1 + (p - 1)*(p - 1001/1000)) ZZ"), 0, 2, [(0, 1), (Rational(1001, 1000), 2)], []),
        at_length((LADDER, HEISENBERG, "-p Z"), 0, "oo", [(5, oo)], []),
        at_length((ring(4), "-cos(p) XX - cos(p) YY - sin(p) ZZ"), "1/10", 3, [(pi / 4, 3 * pi / 4)], []),
        at_length((ring(3), "ZZ", "-p Z"), -5, 5, [(-5, -2), (2, 5)], []),
        at_length((ring(4), "-XX - YY - (1 + (p - 1)*(p - 11/10)) ZZ"), 0, 3, [(0, 1), (Rational(11, 10), 3)], []),
    ],
)
def test_ranges(terms, low, high, intervals, excluded):
    found = qsat2.scan(model(*terms), "p", low, high)
    assert (found.points, found.intervals, found.excluded) == ([], intervals, excluded)
    assert found.exact and not found.complete


@pytest.mark.parametrize(
    "terms", [(ring(4), "ZZ", "-p Z"), (ring(3), FERROMAGNET, "-Z - p X"), at_length(([(0, 1)], "XX + p ZY", "p^2 X"))]
)
def test_a_range_that_covers_the_scan_is_complete(terms):
    found = qsat2.scan(model(*terms), "p", 1, 3)
    assert (found.intervals, found.exact, found.complete, found.notes) == ([(1, 3)], True, True, [])


def test_a_level_crossing_at_a_sample_splits_a_range():
    others = ((0, 1), "p ZZ"), (0, "-2*p Z"), (1, "-p Z"), (2, "-2*p Z")
    found = qsat2.scan(model([(1, 2), (1, 3)], "-ZZ", None, *others), "p", -4, 4)
    assert (found.intervals, found.exact, found.complete) == ([(-4, 4)], True, True)


def test_a_range_that_time_cuts_short_is_no_exact_point(monkeypatch):
    def one_sample(survey, special):
        survey.sample(2.0)
        raise Deadline(1).error()

    monkeypatch.setattr(Survey, "run", one_sample)
    found = qsat2.scan(model(ring(4), "-XX - YY - p ZZ"), "p", 0, 3, time_limit=100)
    assert found.points == [2] and not found.exact and "whether a range" in found.notes[0]


def test_poles_that_cannot_be_sought_leave_a_scan_incomplete():
    h = qsat2.Hamiltonian(1, parameters=["p"])
    h.add(0, "1/(p - cos(p)) Z")
    found = qsat2.scan(h, "p", 0, 1)
    assert not found.exact and not found.complete


def test_a_range_whose_end_fields_must_be_spread_over_all_bonds():
    def kink(field):
        ends = (0, f"-({field}) Z"), (3, f"({field}) Z")
        return model(ring(4)[:-1], "-XX - YY - (p + 1/p)/2 ZZ", None, *ends)

    found = qsat2.scan(kink("(p - 1/p)/2"), "p", 2, 3)
    assert (found.intervals, found.exact, found.complete) == ([(2, 3)], True, True)
    h = kink("(p - 1/p)/2 + 1/10^13")
    assert not Prover(h, "p", CouplingCurve(store_of(h).terms()), Deadline(None))._by_continuation(*map(Rational, "23"))


def test_no_proof_covers_a_range_with_frustrated_values():
    def prover(*terms):
        h = model(*terms)
        return Prover(h, "p", CouplingCurve(store_of(h).terms()), Deadline(None))

    # Both ends are frustration-free in each case.
    ends = Rational(-4, 5), Rational(4, 5)
    assert not prover(ring(4), XY, "-p Z")._by_continuation(*ends)
    for terms in (ring(4), XY, "-p Z"), (ring(4), "-XX - YY - (1 + (p - 1/3)^2 - 1/1000) ZZ"):
        with pytest.raises(FrustratedInsideError):
            prover(*terms)._by_convexity(*ends, 12)


def test_floats_give_floats():
    found = qsat2.scan(model(ring(4), "-0.75 XX - 0.25 YY", "-p Z"), "p", 0, 2)
    assert found.points == [pytest.approx(0.75**0.5, abs=1e-9)] and type(found.points[0]) is float
    assert not found.exact and "floats" in found.notes[0]


def test_an_end_that_is_not_algebraic_is_a_float():
    found = qsat2.scan(model(ring(4), "-cos(p) XX - cos(p) YY - p ZZ"), "p", "1/2", 1)
    assert found.intervals == [(pytest.approx(0.7390851332, abs=1e-8), 1)] and not found.exact


def test_the_time_limit_gives_what_was_found():
    found = qsat2.scan(model(ring(4), XY, "-p Z"), "p", -3, 3, time_limit=1e-6)
    assert not found.points and not found.complete and "time limit" in found.notes[-1]


@pytest.mark.parametrize(
    ("field", "high", "message"),
    [("p^100 Z", 1, "degree in p is too high"), ("p Z", "10^400", "too large"), ("cos(p) Z", "oo", "is an angle")],
)
def test_refusals(field, high, message):
    with pytest.raises(qsat2.Qsat2Error, match=message):
        qsat2.scan(model(ring(4), XY, field), "p", 0, high)


def hidden_point(seed):
    """Positive bonds with a common null state, plus a random Hamiltonian times a function with a simple zero."""
    rng = np.random.default_rng(seed)
    n = 3 + seed % 4
    pairs, real = spin_models.random_graph(n, rng), bool(rng.integers(2))
    planted = spin_models.planted(n, pairs, rng, entangled=int(rng.random() < 0.2), exact=True, real=real)
    strings = spin_models.expanded(planted, exact=True)
    size = max(map(abs, strings.values()), default=1)
    point = Rational(int(rng.integers(-19, 20)), int(rng.integers(20, 40)))
    h = qsat2.Hamiltonian(n, parameters=["p"])
    for factors, value in strings.items():
        qubits, letters = zip(*(factors or [(0, "I")]), strict=True)
        h.add(qubits, f"({value / size}) {''.join(letters)}")
    shape = rng.choice([f"(p - ({point}))", f"(p^3 + p - ({point**3 + point}))", f"((p - ({point}))/(2 + p))"])
    for pair in pairs:
        letters = rng.choice(["XX", "YY", "ZZ", "XZ", "ZX", "ZI", "IX", *["XY", "YI"] * (not real)], 4, replace=False)
        h.add(tuple(map(int, pair)), " + ".join(f"({rng.choice([-2, -1, 1, 2])}/4)*{shape} {a}" for a in letters))
    return h, point


@pytest.mark.parametrize("seed", range(max(EXAMPLES // 150, 1)))
def test_a_hidden_point_is_found(seed):
    h, point = hidden_point(seed)
    found = qsat2.scan(h, "p", -1, 1)
    assert point in found.points or any(low <= point <= high for low, high in found.intervals)
    for value in (value for value in found.points if not isinstance(value, float)):
        member = h.at(p=value)
        lowest = np.linalg.eigvalsh(member.to_scipy().toarray())[0]
        assert float(qsat2.ground_state(member).energy) == pytest.approx(lowest, abs=1e-9)
