"""In floats, the room that is left for rounding must not be room for a false claim."""

import json
from dataclasses import replace

import numpy as np
import pytest

import qsat2

RING = [(0, 1), (1, 2), (2, 0)]
HEISENBERG = "XX + YY + ZZ"
SINGLET = "0, 1, -1, 0"


def triangle(coupling, *extras, fields=(0, 0, 0)):
    h = qsat2.Hamiltonian(3)
    h.add_bonds(RING, HEISENBERG, coupling)
    h.add_fields(range(3), "Z", fields)
    for string, size in extras:
        h.add_bonds(RING, string, size) if len(string) == 2 else h.add_fields(range(3), string, size)
    return h


def data_of(h, **options):
    return json.loads(qsat2.ground_state(h, **options).to_json())


def refuted(data, text, backend, **changes):
    """The division of `data`, said to be frustrated because of the constraints in `text`."""
    instance = qsat2.parse(text)
    result = qsat2.solve(instance, backend)
    assert result.status == "unsat"
    owners = [data["division"]["qubits"].index(list(map(int, line.split()[1:3]))) for line in text.splitlines()]
    claims = {"frustration_free": False, "energy": None, "evidence": {"kind": "balanced"}, "instance": text}
    parts = {"result": json.loads(result.to_json()), "division": data["division"] | {"owners": owners}}
    return qsat2.GroundState.from_json(json.dumps(data | claims | parts | changes))


EXTRAS = [
    [("II", 1e12)],
    [("II", 1e15)],
    [("I", 1e15)],
    [("XZ", 1e17), ("XZ", -1e17)],
    [("Z", 0.1), ("Z", 1e9), ("Z", -1e9), ("Z", -0.1)],
]


@pytest.mark.parametrize("extras", EXTRAS)
@pytest.mark.parametrize(("coupling", "fields"), [(-1.0, (0, 0, 0)), (1.0, (0, 0, 0)), (1.0, (1, 2, 0))])
def test_large_terms_that_change_nothing_leave_true_answers(extras, coupling, fields):
    h = triangle(coupling, *extras, fields=fields)
    ground = qsat2.ground_state(h)
    assert ground.frustration_free == (coupling < 0)
    qsat2.verify(h, ground)


@pytest.mark.parametrize("extras", EXTRAS[:1] + EXTRAS[2:4])
def test_large_terms_that_change_nothing_hide_no_other_model(extras):
    with pytest.raises(qsat2.VerificationError):
        qsat2.verify(triangle(1.0, *extras), qsat2.ground_state(triangle(-1.0, *extras)))


def test_a_large_constant_hides_no_wrong_energy():
    h = triangle(-1.0, ("I", 1e10))
    ground = qsat2.ground_state(h)
    with pytest.raises(qsat2.VerificationError, match="lower bound"):
        qsat2.verify(h, replace(ground, energy=ground.energy + 1, lower_bound=ground.energy + 1))


@pytest.mark.parametrize("sharing", ["best", "even"])
def test_a_rounded_identity_is_not_a_term(sharing):
    h = qsat2.Hamiltonian(4)
    h.add((0, 1), HEISENBERG)
    h.add(3, [[1.0, 1e-16], [1e-16, 1.0]])
    h.add((1, 2), 1e9 * np.eye(4) + 1e-7 * np.eye(4)[[2, 3, 0, 1]])
    qsat2.verify(h, qsat2.ground_state(h, sharing=sharing))


@pytest.mark.parametrize(("backend", "field", "slip"), [("auto", 0, "1/10000000000"), ("complex", 2e-13, "1e-3")])
def test_a_conflict_between_slightly_wrong_constraints_fails(backend, field, slip):
    """An exact proof sees any slip, and a field near the rounding blurs each bond's lowest state."""
    h = triangle(-1.0, fields=[field] * 3)
    text = f"forbid 0 2 : {SINGLET}\nforbid 1 2 : {SINGLET}\n"
    text += f"forbid 0 1 : {slip}, 1, -1, {slip}\nforbid 0 1 : {SINGLET}\nforbid 0 2 : 0, 1, -1, {slip}\n"
    text += f"forbid 1 2 : {slip}, 1, -1, 0\n"
    with pytest.raises(qsat2.VerificationError):
        qsat2.verify(h, refuted(data_of(h), text, backend))


def test_nearly_equal_levels_do_not_make_any_sharing_balanced():
    """The bonds' lowest states are |00> and |11>, each just below the other."""
    h = qsat2.Hamiltonian(3)
    h.add_bonds([(0, 1), (1, 2)], "ZZ", -1.0)
    data = data_of(h)
    shares = [[0, 0, 0, 0, 0, -2e-14], [0, 0, 2e-14, 0, 0, 0]]
    data["division"] |= {"shares": shares, "kinds": [0, 1], "minima": [-1.0, -1.0]}
    with pytest.raises(qsat2.VerificationError):
        qsat2.verify(h, refuted(data, "allow 0 1 : 1, 0, 0, 0\nallow 1 2 : 0, 0, 0, 1", "complex"))


def test_shares_that_miss_the_field_do_not_close_the_gap():
    """Opposite shares lower the bound, and leaving out the field raises it above the energy again."""
    h = qsat2.Hamiltonian(3)
    h.add_bonds([(0, 1), (1, 2)], HEISENBERG, -1.0)
    h.add(0, "5e-10 Z")
    data = data_of(h)
    shares = [[0, 0, 0, 0, 0, -1e-10], [0, 0, 1e-10, 0, 0, 0]]
    data["division"] |= {"shares": shares, "kinds": [0, 1], "minima": [-1.0, -1.0]}
    densities = [np.stack([np.diag([0, 0, 0, 1.0]), np.zeros((4, 4))], axis=-1).tolist()]
    evidence = {"kind": "margin", "step": 1e-11, "densities": densities, "kinds": [0, 0]}
    text = "allow 0 1 : 1, 0, 0, 0\nallow 1 2 : 0, 0, 0, 1"
    with pytest.raises(qsat2.VerificationError, match="better division"):
        qsat2.verify(h, refuted(data, text, "complex", evidence=evidence), 1e-9)
