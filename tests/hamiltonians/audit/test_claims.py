"""`verify` accepts what `ground_state` found, and nothing that differs from it in a way that matters."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import SparsePauliOp

import oracle
import qsat2
import spin_models

CASES = [json.loads(line) for line in (oracle.DATA / "hamiltonians.jsonl").read_text().splitlines()]
TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def kink(n=5, end=Fraction(3, 4), one=1):
    h = qsat2.Hamiltonian(n + 1)
    h.add_bonds(list(pairwise(range(n))), "-XX - YY - 5/4 ZZ", one)
    h.add_fields([0, n - 1, n], "Z", [-end, end, 2])
    return h


def triangle(coupling=1, fields=(0, 0, 0)):
    h = qsat2.Hamiltonian(3)
    h.add_bonds(TRIANGLE, "XX + YY + ZZ", coupling)
    h.add_fields(range(3), "Z", fields)
    return h


def stored(ground):
    return qsat2.GroundState.from_json(ground.to_json())


@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize("case", CASES[::3], ids=lambda case: case["name"])
def test_known_models(case, backend, tmp_path):
    (tmp_path / "h.txt").write_text(case["text"])
    h = qsat2.Hamiltonian.read(tmp_path / "h.txt")
    ground = qsat2.ground_state(h, backend)
    qsat2.verify(h, ground)
    qsat2.verify(h, again := stored(ground))
    assert (again.frustration_free, again.energy, again.exact) == (ground.frustration_free, ground.energy, ground.exact)
    assert case["kind"] != "bonds" or again.degeneracy() == case["degeneracy"]
    h.add(0, "1/1000 X")
    with pytest.raises(qsat2.VerificationError, match="qubit 0"):
        qsat2.verify(h, ground)


@settings(max_examples=max(settings().max_examples // 6, 1))
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from(["best", "even"]))
def test_random_models(seed, free, sharing):
    rng = np.random.default_rng(seed)
    pairs = spin_models.random_graph(n := int(rng.integers(3, 7)), rng)
    terms = spin_models.planted(n, pairs, rng, entangled=seed % 2) if free else spin_models.unplanted(pairs, rng)
    h = spin_models.hamiltonian(n, spin_models.expanded(terms))
    ground = qsat2.ground_state(h, sharing=sharing)
    qsat2.verify(h, ground)
    qsat2.verify(h, stored(ground))


def test_the_order_of_terms_does_not_matter():
    other = qsat2.Hamiltonian(6)
    other.add_fields([5, 4, 0], "Z", [2, "3/4", "-3/4"])
    for part in ("-5/4 ZZ", "-XX - YY"):
        other.add_bonds([(4, 3), (1, 0), (2, 3), (1, 2)], part)
    qsat2.verify(other, qsat2.ground_state(kink()))


def test_operators_are_taken_directly():
    op = SparsePauliOp(["IZZ", "ZZI", "IIZ"], [-1, -1, 0.5])
    qsat2.verify(op, qsat2.ground_state(op))
    with pytest.raises(qsat2.InputError, match="expected a GroundState"):
        qsat2.verify(op, 3)


@pytest.mark.parametrize("one", [1, 1.0, 1e200, 1e-200])
def test_another_model_or_energy_fails(one):
    h = kink(end=Fraction(3, 4) * one, one=one)
    ground = qsat2.ground_state(h)
    qsat2.verify(h, ground)
    moved = ground.energy * (1 + Fraction(1, 10**6))
    for wrong in (
        replace(ground, energy=moved),
        replace(ground, energy=moved, lower_bound=moved),
        replace(ground, frustration_free=False, energy=None),
        replace(ground, state=qsat2.solve(qsat2.parse("qubits 6\nallow 1 : 0, 1")).state),
    ):
        with pytest.raises(qsat2.VerificationError):
            qsat2.verify(h, wrong)
    for qubits, term in (((1, 2), "XY"), ((0, 2), "ZZ"), ((3,), "X"), ((5,), "I")):
        other = kink(end=Fraction(3, 4) * one, one=one)
        (other.add_bonds if len(qubits) == 2 else other.add_fields)(
            [qubits] if len(qubits) == 2 else qubits, term, max(one, 1)
        )
        with pytest.raises(qsat2.VerificationError):
            qsat2.verify(other, ground)


@pytest.mark.parametrize("one", [1, 1.0])
def test_no_evidence_frustrates_a_model_that_a_sharing_frees(one):
    h = kink(one=one)
    data = json.loads(qsat2.ground_state(h, sharing="even").to_json())
    qsat2.verify(h, qsat2.GroundState.from_json(json.dumps(data)))
    densities = [np.stack([np.diag(d), np.zeros((4, 4))], axis=-1).tolist() for d in ([1, 0, 0, 0], [-9, 9, 9, -9])]
    forged = [{"kind": "balanced"}]
    for kinds in ([0] * 4, [1] * 4, [0, 1, 0, 1]):
        certificate = {"densities": densities, "kinds": kinds}
        forged += [{"kind": "patches", "labels": [0] * 4, **certificate}]
        forged += [{"kind": "margin", "step": step, **certificate} for step in (0.1, 1e30, 0.0)]
    for evidence in forged:
        with pytest.raises(qsat2.VerificationError):
            qsat2.verify(h, qsat2.GroundState.from_json(json.dumps(data | {"evidence": evidence})))


@pytest.mark.parametrize("one", [1, 1.0])
def test_a_refutation_of_other_constraints_fails(one):
    free, frustrated = (json.loads(qsat2.ground_state(triangle(sign * one)).to_json()) for sign in (-1, 1))
    borrowed = {key: frustrated[key] for key in ("frustration_free", "energy", "evidence", "instance", "result")}
    with pytest.raises(qsat2.VerificationError, match="constraint"):
        qsat2.verify(triangle(-one), qsat2.GroundState.from_json(json.dumps(free | borrowed)))


def leaves(data, path=()):
    if isinstance(data, dict | list) and data:
        for key, value in data.items() if isinstance(data, dict) else list(enumerate(data))[:2]:
            yield from leaves(value, (*path, key))
    yield path


@pytest.mark.parametrize("h", [kink(3), kink(3, one=1.0), triangle(1, (1, 2, 0))], ids=["exact", "floats", "patches"])
def test_damage_gives_an_error_or_leaves_the_claims(h):
    ground = qsat2.ground_state(h)
    text = ground.to_json()
    for *way, last in filter(None, leaves(json.loads(text))):
        for value in (None, -1, 2, 1e300, "7", "i", [], [[]], {}, float("nan")) if "result" not in way else ():
            data = holder = json.loads(text)
            for key in way:
                holder = holder[key]
            holder[last] = value
            try:
                qsat2.verify(h, found := qsat2.GroundState.from_json(json.dumps(data)))
            except qsat2.Qsat2Error:
                continue
            assert found.frustration_free in (None, ground.frustration_free) and found.energy == ground.energy
            assert found.lower_bound == ground.lower_bound
