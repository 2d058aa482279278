"""Scans of instances, against brute force in doubles and against values that are known on paper."""

import cmath
import math
import random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, acos, oo, pi, sqrt

import oracle
import qsat2

CONSTANTS = {"0": 0, "1": 1, "-1": -1, "2": 2}
IRRATIONALS = [{}, {}, {"i": 1j, "1 - i": 1 - 1j}, {"sqrt(2)": 2**0.5}]
# Each entry as a numerator and a denominator.
PLAIN = {
    "t": lambda t: (t, 1),
    "-t": lambda t: (-t, 1),
    "t - 1": lambda t: (t - 1, 1),
    "t + 1": lambda t: (t + 1, 1),
    "t^2": lambda t: (t * t, 1),
    "t^2 - 2": lambda t: (t * t - 2, 1),
    "1/t": lambda t: (1, t),
    "(t^2 - 1)/(t - 1)": lambda t: (t * t - 1, t - 1),
    "1/(t - sqrt(2))": lambda t: (1, t - 2**0.5),
    "i*t": lambda t: (1j * t, 1),
    "(t - i)/(t + i)": lambda t: (t - 1j, t + 1j),
}
ANGULAR = {
    "exp(i*t)": lambda t: (cmath.exp(1j * t), 1),
    "-exp(-2*i*t)": lambda t: (-cmath.exp(-2j * t), 1),
    "exp(i*t) - i": lambda t: (cmath.exp(1j * t) - 1j, 1),
    "cos(t)": lambda t: (math.cos(t), 1),
    "sin(t)": lambda t: (math.sin(t), 1),
    "2*cos(t) - 1": lambda t: (2 * math.cos(t) - 1, 1),
    "tan(t)": lambda t: (math.sin(t), math.cos(t)),
}
GENERIC = 0.7390851332
TARGETS = {False: [-1, 0, 1, 1, 2**0.5], True: [0, math.pi / 3, math.pi / 2, math.pi]}
SIMPLE = {
    False: [-2, -(2**0.5), -1, -0.5, 0, 0.5, 1, 2**0.5, (1 + 5**0.5) / 2, 3**0.5, 2, 3, GENERIC],
    True: [*(k * math.pi / 12 for k in range(-12, 17) if k % 2 == 0 or k % 3 == 0), GENERIC],
}
RANGES = {False: (-2, 3), True: ("-pi", "4*pi/3")}


def random_family(draw):
    is_angle, n = draw.random() < 0.35, draw.choice([2, 3, 3, 4, 4, 5, 6, 7])
    constants = CONSTANTS | draw.choice(IRRATIONALS)
    varying = dict(draw.sample(list((ANGULAR if is_angle else PLAIN).items()), 3))
    share, products = draw.choice([0.2, 0.4]), draw.choice([0, 0.3])
    pins, ranks = draw.choice([(0, [1, 0, 0]), (0, [1, 0, 0]), (0, [9, 3, 1]), (0.25, [20, 3, 1])])

    def entry():
        return draw.choice(list(varying if draw.random() < share else constants))

    def ket(width):
        if width == 4 and (shape := draw.random()) < 0.2 + products:
            (a, b), (c, d) = ket(2), ket(2)
            return [(), (*a, *c), (*b, *d), ()] if shape < 0.2 else [(*x, *y) for x in (a, b) for y in (c, d)]
        while set(texts := [entry() for _ in range(width)]) == {"0"}:
            pass
        return [(text,) for text in texts]

    # Most instances are steered: they stay sat at one simple value, and end once they are unsat at a generic one.
    functions = varying | {text: lambda t, a=a: (a, 1) for text, a in constants.items()}
    steered, target, constraints = draw.random() < 0.8, draw.choice(TARGETS[is_angle]), []
    for _ in range(draw.randint(n, 6 * n)):
        qubits = tuple(draw.sample(range(n), 1 if draw.random() < pins else 2))
        verb, rank = draw.choice(["forbid", "forbid", "allow"]), draw.choices([1, 2, 3], ranks)[0]
        count = 1 if len(qubits) == 1 else rank if verb == "forbid" else 4 - rank
        kets = [ket(2 ** len(qubits)) for _ in range(count)]
        if any(all(not factors or "0" in factors for factors in ket) for ket in kets):
            continue
        more = [*constraints, (qubits, verb, kets)]
        if not steered or is_sat(n, more, functions, target):
            constraints = more
            if not is_sat(n, constraints, functions, GENERIC):
                break
    return is_angle, n, constraints, functions


def is_sat(n, constraints, functions, t):
    """By brute force. A pole counts as not sat."""
    numeric = []
    for qubits, verb, kets in constraints:
        if any(abs(functions[text](t)[1]) < 1e-12 for ket in kets for factors in ket for text in factors):
            return False
        values = [[math.prod(np.divide(*functions[a](t)) for a in f) if f else 0 for f in ket] for ket in kets]
        if kept := [ket for ket in values if np.linalg.norm(ket) > 1e-12]:
            numeric.append((qubits, verb, np.array(kept, complex)))
        elif verb == "allow":
            return False
    return oracle.dimension(n, numeric) > 0


@settings(max_examples=max(settings().max_examples // 6, 1))
@given(st.integers(0, 2**32))
def test_brute_force_agrees_at_reported_simple_and_generic_values(seed):
    is_angle, n, constraints, functions = random_family(random.Random(seed))
    instance = qsat2.Instance(n, parameters=["t"])
    for qubits, verb, kets in constraints:
        texts = [["*".join(f"({text})" for text in factors) or "0" for factors in ket] for ket in kets]
        getattr(instance, verb)(qubits, *texts)
    found = qsat2.scan(instance, "t", *RANGES[is_angle])
    assert found.exact and found.complete and not (found.points and found.intervals)
    assert (qsat2.solve(instance, "generic").status == "sat") == bool(found.intervals)
    reported = [float(value.evalf(20)) for value in found.points + found.excluded]
    assert reported == sorted(set(reported))
    for t in reported + SIMPLE[is_angle]:
        is_reported = any(abs(t - value) < 1e-12 for value in reported)
        assert is_sat(n, constraints, functions, t) == (bool(found.intervals) != is_reported), t


def scanned(text, low, high, **options):
    return qsat2.scan(qsat2.parse(text.replace(" & ", "\n"), parameters="t"), "t", low, high, **options)


def ring(n, ket, pin=(1, 1), last=None):
    instance = qsat2.Instance.from_arrays(n, [(k, k + 1) for k in range(n - 1)], ket, parameters="t")
    instance.forbid((n - 1, 0), last or ket)
    instance.allow(0, pin)
    return instance


TWIST = [0, 1, "-exp(i*t)", 0]
ROOT = sympy.CRootOf(sympy.Symbol("x") ** 3 - sympy.Symbol("x") - 1, 0)


@pytest.mark.parametrize(
    ("text", "low", "high", "points"),
    [
        ("allow 0 : 1, t^2 & allow 0 : 1, 2", -oo, "inf", [-sqrt(2), sqrt(2)]),
        ("allow 0 : 1, t & allow 0 : 1, sqrt(2)", -2, "sqrt(2)", [sqrt(2)]),
        ("allow 0 : 1, t & allow 0 : 1, sqrt(2)", "sqrt(2) + 1/10^60", 2, []),
        ("allow 0 : 1, (t^2 - 2)*(t - sqrt(2)) & allow 0 : 1, 0", -2, 2, [-sqrt(2), sqrt(2)]),
        ("forbid 0 : (t^2 - 2)/(t - sqrt(2)), 0 & allow 0 : 1, 0", -2, 2, [-sqrt(2)]),
        ("allow 0 : 1, t^3 - t & allow 0 : 1, 1", -2, 2, [ROOT]),
        ("allow 0 : 1, t^3 & allow 0 : 1, -2", -2, 2, [-sympy.cbrt(2)]),
        ("allow 0 : 1, (t - 1)*(t - 1 - 1/10^40) & forbid 0 : 0, 1", 1, 2, [1, 1 + Rational(1, 10**40)]),
        ("field w : w^3 - 2 near 1 & allow 0 : 1, t + i*t^2 & allow 0 : 1, w + i*w^2", -9, 9, [sympy.cbrt(2)]),
        ("allow 0 : cos(t), sin(t) & allow 0 : 3, 4", -6, 1, [acos("3/5") - 2 * pi, -acos("-3/5"), acos("3/5")]),
        ("allow 0 : 1, exp(i*t) & allow 0 : 1, i", "-3*pi/2", "5*pi/2", [-3 * pi / 2, pi / 2, 5 * pi / 2]),
        ("allow 0 : 1, exp(i*t) & allow 0 : 1, 2", -oo, oo, []),
        ("projector 0 : 1, t ; t, 1", -1, 1, [-1, 1]),
        ("allow 0 : sqrt(2), sqrt(8) & allow 0 : 1, t", 0, 9, [2]),
        ("allow 0 1 : 0, sqrt(2), 0, 0 ; 1, 0, t, 0 & allow 0 : 1, 2", 0, 9, [2]),
        ("false", 0, 1, []),
    ],
)
def test_points(text, low, high, points):
    found = scanned(text, low, high)
    assert (found.points, found.intervals, found.exact, found.complete) == (points, [], True, True)


def test_poles_and_lost_kets_are_excluded():
    found = scanned("allow 0 : t, t/(t - 1) & allow 1 2 : 1, 0, 0, 0 ; 1, t - 2, 0, 0 & allow 2 : 0, 1", -1, 2)
    assert (found.points, found.intervals, found.excluded) == ([], [(-1, 2)], [0, 1, 2])
    assert repr(found) == "<ScanResult: -1 <= t <= 2, except 0, 1, 2; exact, complete>"


@pytest.mark.parametrize("pin", [(1, 1), (1, "i"), (1, "sqrt(5)")])
def test_a_twisted_ring_has_angles_of_high_degree(pin):
    assert qsat2.scan(ring(200, TWIST, pin), "t", 0, 2 * math.pi).points == [k * pi / 100 for k in range(201)]


def test_each_point_can_be_given_back_to_at():
    instance = ring(3, TWIST, last=[0, 1, "-exp(i*t)*(3 + 4i)/5", 0])
    points = qsat2.scan(instance, "t", 0, 7).points
    assert points == [(2 * pi * k - acos("3/5")) / 3 for k in (1, 2, 3)]
    assert all(qsat2.solve(instance.at(t=t)).status == "sat" for t in [*points, str(points[0])])


def test_floats_give_floats_and_claim_no_proof():
    found = qsat2.scan(ring(7, [0, 1, f"-exp(i*t)*({cmath.exp(0.1j)})", 0]), "t", 0, 2)
    assert found.points == pytest.approx([2 * math.pi * k / 7 - 0.1 for k in (1, 2)], abs=1e-12)
    assert not found.exact and not found.complete and "floats" in found.notes[0]
    double = scanned(f"allow 0 : 1, t^2 - {2 / 3}*t & allow 0 : 1, {-1 / 9}", -1, 1)
    assert double.points == pytest.approx([1 / 3], abs=1e-9)
    assert scanned("forbid 0 : t^2 - 0.5, 0 & allow 0 : 1, 0", 0, 1).points == pytest.approx([0.5**0.5])
    # Read exactly, these kets are parallel nowhere.
    whole = scanned(f"allow 0 : 3, 1/(t - 0.25) & allow 0 : 1, {1 / 3}/(t - 0.25)", 0, 1)
    assert (whole.intervals, whole.excluded, whole.exact) == ([(0, 1)], [0.25], False)


def test_a_time_limit_gives_what_was_found():
    found = qsat2.scan(ring(300, TWIST), "t", 0, 7, time_limit=1e-6)
    assert found.exact and not found.complete and not found.intervals and "time limit" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "low", "high", "message"),
    [
        ("allow 0 : cos(t), t", 0, 1, "both inside and outside"),
        ("projector 0 : 1, t ; t, 1", 0, 2, "at t = 1.5: .*negative eigenvalue"),
        ("allow 0 : 1, cos(t) & allow 0 : 1, 0", 0, oo, "every turn"),
        ("allow 0 : 1, cos(t) & allow 0 : 1, 0", 0, 10**9, "too many values"),
    ],
)
def test_refusals(text, low, high, message):
    with pytest.raises(qsat2.InputError, match=message):
        scanned(text, low, high)


@pytest.mark.parametrize(("n", "last"), [(30, "-t"), (4, "-t - 3")])
def test_a_high_degree_is_refused(n, last):
    with pytest.raises(qsat2.LimitError, match="degree"):
        qsat2.scan(ring(n, [0, 1, "-t^2000", 0], last=[0, 1, last, 0]), "t", 0, 1)
