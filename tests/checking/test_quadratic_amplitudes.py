"""States with a square root for each cycle, and entangled pairs: in bulk they must be checked as they are singly."""

import cmath
import json
import random
import re
from functools import cache
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qsat2
from qsat2.checking import factor_vectors
from qsat2.checking.amplitudes import AmplitudeReader

BASES = {"rational": [1], "gaussian": [1, "i"], "radical": [1, "sqrt(2)"]}
CYCLES = 7


def triangles(name, seed=0):
    pairs = (3 * np.arange(CYCLES)[:, None, None] + [(0, 1), (1, 2), (2, 0)]).reshape(-1, 2)
    kets = np.random.default_rng(seed).integers(-9, 10, (len(pairs), 4, len(BASES[name])))
    return qsat2.Instance.from_arrays(3 * CYCLES, pairs, kets, BASES[name])


@cache
def solved(name):
    return json.loads(qsat2.solve(triangles(name)).to_json())


def outcome(instance, data, fewest=1):
    """The complaint, and how many factors were read singly."""
    with (
        mock.patch.object(factor_vectors, "_FEWEST", fewest),
        mock.patch.object(AmplitudeReader, "vector", autospec=True, side_effect=AmplitudeReader.vector) as singly,
    ):
        try:
            qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))
        except qsat2.VerificationError as error:
            return str(error).partition(" constraint")[0], singly.call_count
    return None, singly.call_count


@pytest.mark.parametrize("name", BASES)
def test_right_states_are_accepted_in_bulk_and_others_are_refused(name):
    complaint, singly = outcome(triangles(name), solved(name))
    assert complaint is None and singly <= 3
    assert outcome(triangles(name, 1), solved(name))[0] == "the state violates"
    # A state with the same root, and one with another.
    for source in (4, 9):
        factors = solved(name)["factors"][:]
        factors[3] = factors[source] | {"qubits": [3]}
        assert outcome(triangles(name), solved(name) | {"factors": factors})[0] == "the state violates"


def _result(*states):
    factors = []
    for qubit, (texts, values) in enumerate(states):
        approx = (np.array(values, complex) / np.linalg.norm(values)).view(float).reshape(-1, 2).tolist()
        factors.append({"qubits": [qubit], "amplitudes": texts, "approx": approx})
    return {"format": 1, "status": "sat", "backend": "auto", "exact": True, "num_qubits": 2, "factors": factors}


def _root_state(radicand, sign=1, weight=1, error=0):
    below = f"/sqrt({weight**2 + abs(radicand) + error})"
    texts = [f"{weight}{below}", f"{'-' * (sign < 0)}sqrt({radicand}){below}"]
    return texts, [float(weight), sign * cmath.sqrt(radicand)]


@pytest.mark.parametrize(
    "radicand", [7, -7, 2**31 + 1, -(2**53) - 1, 10**17 + 3, 2**63 + 1, -(10**170) - 1, 10**200 + 1]
)
@pytest.mark.parametrize("weight", [1, 2**29, 2**32])
def test_roots_at_the_edges_of_words(radicand, weight):
    instance, state = qsat2.parse("forbid 0 1 : 0, 1, -1, 0"), _root_state(radicand, 1, weight)
    assert outcome(instance, _result(state, state)) == (None, radicand > 10**180)
    for other in (_root_state(radicand, -1, weight), _root_state(radicand + 4, 1, weight)):
        assert outcome(instance, _result(state, other))[0] == "the state violates"
    for error in (1, 2**64):
        assert "unit norm" in outcome(instance, _result(state, _root_state(radicand, 1, weight, error)))[0]
    assert "approx" in outcome(instance, _result(state, (state[0], [state[1][0], -state[1][1]])))[0]


@pytest.mark.parametrize("bits", [31, 53, 63, 64, 200])
def test_long_states_without_a_root(bits):
    a, b = 2**bits + 1, 2**bits - 3
    instance = qsat2.parse(f"allow 0 : {a}, {b} - i\nforbid 0 1 : 0, 1, -1, 0")

    def state(a, b, error=0):
        below = f"/sqrt({a * a + b * b + 1 + error})"
        return [f"{a}{below}", f"({b} - i){below}"], [float(a), b - 1j]

    assert outcome(instance, _result(state(a, b), state(a, b))) == (None, 0)
    assert outcome(instance, _result(state(a, b), state(a, b + 2**64)))[0] == "the state violates"
    assert outcome(instance, _result(state(a + 1, b), state(a + 1, b)))[0] == "the state violates"
    assert "unit norm" in outcome(instance, _result(state(a, b), state(a, b, 2**64)))[0]


def test_roots_that_are_equal_in_disguise_are_left_to_the_closure():
    first, second = (["2/sqrt(16)", "sqrt(12)/sqrt(16)"], [1, 3**0.5]), (["1/sqrt(4)", "sqrt(3)/sqrt(4)"], [1, 3**0.5])
    assert outcome(qsat2.parse("forbid 0 1 : 0, 1, -1, 0"), _result(first, second)) == (None, 2)


PIECES = [*"0123456789+-*/()i. e^", "", "", "+0", "*1", "*i", "*sqrt(2)", "+0*sqrt(1/0)", "*sqrt(-1)", "+i-i", "é"]
PIECES += ["0" * 20, "+" + "9" * 20 + "-" + "9" * 20]


@settings(max_examples=settings().max_examples // 6 + 1)
@given(st.sampled_from(list(BASES)), st.integers(0, 2**32).map(random.Random))
def test_an_edited_state_is_checked_as_it_is_singly(name, generator):
    cycle = generator.randrange(CYCLES)
    factors = [f | {"qubits": [q]} for q, f in enumerate(solved(name)["factors"][3 * cycle : 3 * cycle + 3])]
    lines = triangles(name).to_text().splitlines()[1 + 3 * cycle : 4 + 3 * cycle]
    instance = qsat2.parse("\n".join(f"forbid {q} {(q + 1) % 3} :{x.partition(':')[2]}" for q, x in enumerate(lines)))
    texts = factors[0]["amplitudes"]
    old = generator.choice(re.findall(r"(?=(.{1,12}))", generator.choice(texts)))
    place = generator.randrange(len(old))
    piece = generator.choice([generator.choice(PIECES), {"+": "-", "-": "+"}.get(old[place], "")])
    new = old[:place] + piece + old[place + generator.randint(0, 1) :]
    factors[0]["amplitudes"] = [text.replace(old, new) for text in texts]
    data, outcomes = solved(name) | {"num_qubits": 3, "factors": factors}, []
    for fewest in (1, 99):
        try:
            outcomes.append(outcome(instance, data, fewest)[0])
        except qsat2.LimitError:
            outcomes.append("limit")
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(("backend", "largest"), [("auto", 9), ("auto", 2**31), ("auto", 2**62), ("complex", 9)])
def test_many_pairs(backend, largest):
    instance = qsat2.Instance(41)
    for k, ket in enumerate(np.random.default_rng(0).integers(1, largest, (20, 4)) * [1, 1, 1, -1]):
        instance.allow((2 * k + 1, 2 * k), ket)
        instance.forbid((2 * k, 40), [0, 1, 0, 2])
    result = qsat2.solve(instance, backend)
    data = json.loads(text := result.to_json())
    assert text == result.to_json(only=range(instance.num_qubits)) or backend == "auto"
    qsat2.verify(instance, result)
    complaint, singly = outcome(instance, data)
    assert complaint is None and (singly == 0 or largest > 9)
    pair = data["factors"][5]
    for message, change in {
        "violates|residual": {"qubits": pair["qubits"][::-1]},
        "approx": {"approx": [*pair["approx"][:3], [0.0, 1.0]]},
        "unit norm": {"amplitudes": [*pair["amplitudes"][:3], "0"]},
    }.items():
        factors = [*data["factors"][:5], pair | change, *data["factors"][6:]]
        assert re.search(message, outcome(instance, data | {"factors": factors})[0])
