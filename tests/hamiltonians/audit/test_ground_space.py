"""Once `verify` has accepted a ground state, all that it answers is true of the Hamiltonian."""

import json
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import qsat2

SINGLET = "forbid {} {} : 0, 1.0, -1, 0"
UP = "allow {} {} : 1.0, 0, 0, 0"


def ferromagnet(one=1.0, field=0, n=4):
    h = qsat2.Hamiltonian(n)
    h.add_bonds(list(pairwise(range(n))), "-XX - YY - ZZ", one)
    if field:
        h.add(0, [[-field, 0], [0, field]])
    return h


def kink(end=0.75, one=1.0):
    h = qsat2.Hamiltonian(4)
    h.add_bonds(list(pairwise(range(4))), "-XX - YY - 5/4 ZZ", one)
    h.add_fields([0, 3], "Z", [-end, end])
    return h


def triangle(one=1.0, fields=(0, 0, 0)):
    h = qsat2.Hamiltonian(3)
    h.add_bonds([(0, 1), (1, 2), (0, 2)], "XX + YY + ZZ", one)
    h.add_fields(range(3), "Z", fields)
    return h


def data_of(h, **options):
    return json.loads(qsat2.ground_state(h, **options).to_json())


def loaded(data):
    return qsat2.GroundState.from_json(json.dumps(data))


def constrained(data, lines, backend="complex"):
    """`data` with these constraints on its bonds in turn, and with what the solver makes of them."""
    pairs = data["division"]["qubits"]
    text = "\n".join(line.format(*pair) for line, pair in zip(lines, pairs, strict=True))
    return data | {"instance": text, "result": json.loads(qsat2.solve(qsat2.parse(text), backend).to_json())}


def refused(h, data, match=None, tolerance=None):
    with pytest.raises(qsat2.VerificationError, match=match):
        qsat2.verify(h, loaded(data), tolerance)


@pytest.mark.parametrize("h", [ferromagnet(), kink(), triangle(), triangle(1.0, (1, 2, 0)), ferromagnet(1)])
@pytest.mark.parametrize("count", [0, 1])
def test_emptied_constraints(h, count):
    data = data_of(h)
    zero = "0" if data["exact"] else "0.0"
    data["instance"] = re.sub(r": .*", ": " + " ; ".join([f"{zero}, 0, 0, 0"] * 4), data["instance"], count=count)
    refused(h, data, "allow")


def test_an_emptied_constraint_on_a_lone_spin():
    h = qsat2.Hamiltonian(1)
    h.add(0, "-1.0 Z")
    refused(h, data_of(h) | {"instance": "projector 0 : 0.0, 0 ; 0, 0"}, "allow more")


@pytest.mark.parametrize(
    "line",
    [
        "forbid {} {} : 0, 1.0, 0, 0",
        "forbid {} {} : 0, 1.0, 0, 0 ; 0, 1, 1e-14, 0",
        "projector {} {} : 0.0, 0, 0, 0 ; 0, 1, 0, 0 ; 0, 0, 1e-14, 0 ; 0, 0, 0, 0",
        "allow {} {} : 1.0, 0, 0, 0 ; 0, 0, 0, 1 ; 0, 1, 1, 0",
        "allow {} {} : 1.0, 0, 0, 0",
    ],
)
def test_weakened_and_strengthened_constraints(line):
    h = qsat2.Hamiltonian(3)
    h.add_bonds([(0, 1), (1, 2)], "ZZ", -1.0)
    right = "allow {} {} : 1.0, 0, 0, 0 ; 0, 0, 0, 1"
    qsat2.verify(h, loaded(constrained(data_of(h), [right, right])))
    refused(h, data_of(h) | {"instance": constrained(data_of(h), [line, line])["instance"]}, "qubits 0, 1")


def test_constraints_that_share_the_work_of_one_term():
    h = qsat2.Hamiltonian(2)
    h.add((0, 1), "-1.0 ZZ")
    data = data_of(h)
    data["division"]["owners"] = [0, 0]
    qsat2.verify(h, loaded(data | {"instance": "forbid 0 1 : 0, 1.0, 0, 0\nforbid 0 1 : 0, 0, 1, 0"}))
    refused(h, data | {"instance": "forbid 0 1 : 0, 1.0, 0, 0\nforbid 0 1 : 0, 1, 0, 0"}, "allow more")


def test_a_level_may_be_left_out_if_the_other_constraints_rule_it_out():
    h = qsat2.Hamiltonian(3)
    h.add((0, 1), np.diag([0.0, 1, 1, 1]))
    h.add((1, 2), np.diag([0.0, 0, 1, 1]) + np.diag([0, 0, 0, 1]))
    ground = loaded(constrained(data_of(h), [UP, "forbid {} {} : 0, 0, 1.0, 0"]))
    qsat2.verify(h, ground)
    assert ground.degeneracy() == 2


@pytest.mark.parametrize(("field", "tolerance"), [(1e-10, 1e-9), (1e-5, 1e-3)])
def test_the_tolerance_hides_no_field(field, tolerance):
    plain, split = data_of(ferromagnet(), tolerance=tolerance), data_of(ferromagnet(field=field), tolerance=tolerance)
    refused(ferromagnet(field=field), plain)
    refused(ferromagnet(), split)
    refused(ferromagnet(field=field), split | {"instance": plain["instance"]})


def test_the_tolerance_hides_no_wrong_energy():
    data = data_of(ferromagnet(), tolerance=1e-3)
    refused(ferromagnet(), data | {"energy": -3.0001, "lower_bound": -3.0001}, "lower bound")


def test_shares_that_cancel_split_no_degeneracy():
    data = constrained(data_of(h := ferromagnet(n=3)), [UP, SINGLET])
    data["division"] |= {"shares": [[0] * 5 + [-1e-12], [0, 0, 1e-12, 0, 0, 0]], "kinds": [0, 1], "minima": [-1, -1]}
    refused(h, data, "too near the lowest")


def test_a_wide_tolerance_of_its_own_is_not_used_behind_a_fine_one():
    def ring(twist):
        h = qsat2.Hamiltonian(3)
        for pair, ratio in ((0, 1), np.pi), ((1, 2), np.e), ((0, 2), np.pi * np.e * (1 + twist)):
            h.add(pair, np.outer(ket := np.array([0, 1, -ratio, 0]), ket))
        return h

    qsat2.verify(ring(0), loaded(data_of(ring(0), tolerance=1e-5)), 1e-9)
    data = data_of(h := ring(3e-7))
    assert loaded(data).degeneracy() == 2
    data["result"]["tolerance"] = 1e-3
    refused(h, data, "own tolerance", 1e-9)


def test_exactness_is_not_claimed_of_decimals():
    data = data_of(h := ferromagnet(1))
    refused(h, data | {"instance": constrained(data, [SINGLET] * 3)["instance"]}, "decimals")
    refused(h, data | {"result": data["result"] | {"exact": False}}, "exact")


@pytest.mark.parametrize("one", [1, 1.0])
def test_an_uneven_sharing_frustrates_nothing(one):
    """The first bond takes a share that holds it up, and the second one that holds it down."""
    h, other = qsat2.Hamiltonian(3), qsat2.Hamiltonian(3)
    h.add_bonds([(0, 1), (1, 2)], "-ZZ", one)
    other.add_bonds([(0, 1)], "-ZZ - IZ", one)
    other.add_bonds([(1, 2)], "-ZZ + ZI", one)
    ground = qsat2.ground_state(other, sharing="even")
    assert ground.frustration_free is False
    qsat2.verify(other, ground)
    with pytest.raises(qsat2.VerificationError, match="not the even one"):
        qsat2.verify(h, ground)


@pytest.mark.parametrize("one", [1, 1.0])
def test_the_result_is_checked_where_the_verdict_does_not_rest_on_it(one):
    free = data_of(ferromagnet(one, n=3))
    for h in triangle(one), triangle(one, (1, 2, 0)):
        data = data_of(h)
        result = free["result"] | {"exact": data["exact"]}
        refused(h, data | {"result": result})
        qsat2.verify(h, loaded(unknown := data | {"frustration_free": None, "evidence": None}))
        refused(h, unknown | {"result": result})


def test_parts_that_the_verdict_rules_out():
    ground, frustrated = qsat2.ground_state(h := ferromagnet(n=3)), qsat2.ground_state(triangle())
    refused(h, data_of(h) | {"evidence": {"kind": "balanced"}}, "evidence")
    other = qsat2.solve(qsat2.parse("allow 0 : 1.0, 0\nallow 1 : 0, 1\nallow 2 : 1, 0"))
    for model, wrong in (h, replace(ground, result=other)), (triangle(), replace(frustrated, state=ground.state)):
        with pytest.raises(qsat2.VerificationError):
            qsat2.verify(model, wrong)
