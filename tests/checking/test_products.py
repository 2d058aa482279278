"""States with many different factors, which are written and checked in bulk."""

import json
import random
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planting
import qsat2
from qsat2.checking import factor_vectors
from qsat2.checking.amplitudes import AmplitudeReader

BASES = {"rational": [1], "gaussian": [1, "i"], "radical": [1, "sqrt(3)"], "floats": [1, "i"]}


def lattice(name, width, largest=9, spare=0):
    """Every ket has a factor that annihilates the hidden state of its first qubit, or of its second."""
    (n, pairs), generator, degree = planting.grid(width, width), np.random.default_rng(1), len(BASES[name])
    hidden = generator.integers(1, largest, (n, 2, degree)) * generator.choice([-1, 1], (n, 2, degree))
    a, b = generator.integers(1, 9, (2, len(pairs), 2))
    kets = np.einsum("mxd,my->mxyd", hidden[pairs[:, 0]], a) + np.einsum("mx,myd->mxyd", b, hidden[pairs[:, 1]])
    return qsat2.Instance.from_arrays(n + spare, pairs, kets.reshape(-1, 4, degree), BASES[name])


def solved(instance, name):
    return qsat2.solve(instance, "complex" if name == "floats" else "auto")


def as_written(data):
    head = json.dumps({key: value for key, value in data.items() if key != "factors"})[:-1]
    return head + ', "factors": [\n ' + ",\n ".join(map(json.dumps, data["factors"])) + "\n]}\n"


def complaint(instance, text):
    try:
        qsat2.verify(instance, qsat2.Result.from_json(text))
    except qsat2.VerificationError as error:
        return str(error)
    return None


@pytest.mark.parametrize("name", BASES)
def test_factors_are_written_as_they_are_read_singly_and_few_are_checked_singly(name):
    instance = lattice(name, 26, largest=99)
    result = solved(instance, name)
    factors = json.loads(text := result.to_json())["factors"]
    assert len(result.state.listing().floats) > 300
    assert [factor["amplitudes"] for factor in factors] == [factor.amplitudes for factor in result.state]
    expected = [factor.to_numpy() for factor in result.state]
    assert np.allclose(np.array([factor["approx"] for factor in factors]) @ [1, 1j], expected, 0, 1e-15)
    with mock.patch.object(AmplitudeReader, "vector", autospec=True, side_effect=AmplitudeReader.vector) as singly:
        qsat2.verify(instance, result)
        assert complaint(instance, text) is None
    assert singly.call_count < 20


@pytest.mark.parametrize("bits", [15, 29, 30, 31, 32, 56])
@pytest.mark.parametrize("name", ["rational", "gaussian"])
def test_states_at_the_edges_of_words(name, bits):
    instance = lattice(name, 9, largest=2**bits)
    data = json.loads(solved(instance, name).to_json())
    assert complaint(instance, as_written(data)) is None
    factor = data["factors"][40]
    _, _, square = factor["amplitudes"][0][:-1].partition("/sqrt(")
    # The first is too small for doubles at the larger sizes, and machine words would lose the second.
    for change in (1, 2**64):
        texts = [text.replace(f"sqrt({square})", f"sqrt({int(square) + change})") for text in factor["amplitudes"]]
        data["factors"][40] = factor | {"amplitudes": texts}
        assert "unit norm" in complaint(instance, as_written(data))


def _mixed():
    """Beside the lattice are a new square root, a large number and two pairs, and constraints that join them."""
    instance = lattice("gaussian", 8, spare=9)
    for bond in ((64, 65), (65, 66)):
        instance.forbid(bond, [0, 1, -1, 0])
    instance.forbid((66, 64), [3, 0, 0, -1])
    instance.allow(67, [3**200, 1])
    instance.allow((69, 68), [1, 2, 3, 4])
    instance.allow((70, 71), [1, 2, 3, 5**200])
    instance.allow(72, [1, 0])
    for qubit in (64, 67, 68, 70, 3):
        instance.forbid((qubit, 72), [0, 1, 0, 2])
    return instance


CASES = {name: (instance := lattice(name, 9), json.loads(solved(instance, name).to_json())) for name in BASES}
CASES["mixed"] = (instance := _mixed(), json.loads(qsat2.solve(instance).to_json()))


@pytest.mark.parametrize("name", CASES)
def test_a_change_to_any_factor_is_noticed(name):
    instance, data = CASES[name]
    assert complaint(instance, as_written(data)) is None
    for index in [0, 30, *range(len(data["factors"]) - (7 if name == "mixed" else 1), len(data["factors"]))]:
        factor = data["factors"][index]
        texts, approx = factor["amplitudes"], factor["approx"]
        changes = {
            "residual|violates": {"amplitudes": texts[::-1], "approx": approx[::-1]},
            "approx": {"approx": [[-real, -imaginary] for real, imaginary in approx]},
            "unit norm": {"amplitudes": ["2*" + text if text[0] in "(s" else "2*(" + text + ")" for text in texts]},
            "unit norm|zero": {"amplitudes": ["0/sqrt(0)"] * len(texts), "approx": [[0.0, 0.0]] * len(texts)},
            "two factors": {"qubits": [1, *factor["qubits"][1:]]},
            "does not have": {"qubits": [1000, *factor["qubits"][1:]]},
        }
        for message, change in changes.items():
            factors = [*data["factors"][:index], factor | change, *data["factors"][index + 1 :]]
            with pytest.raises(qsat2.VerificationError, match=message):
                qsat2.verify(instance, qsat2.Result.from_json(as_written(data | {"factors": factors})))
    assert "has no factor" in complaint(instance, as_written(data | {"factors": data["factors"][1:]}))


@given(st.sampled_from(list(BASES)), st.integers(0, 2**32).map(random.Random))
def test_edited_amplitudes_are_judged_as_they_are_singly(name, generator):
    instance, data = CASES[name]
    factors = data["factors"][:]
    index = generator.randrange(len(factors))
    piece = generator.choice([*"0123456789+-*/()i. e", "", "", "+0", "*1", "/1", "+i-i", "--", "*sqrt(3)", "é", ","])
    from_end, removed = generator.randint(0, 24), generator.randint(0, 1)
    texts = list(factors[index]["amplitudes"])
    for side in generator.choice([[0], [1], [0, 1]]):
        place = max(len(texts[side]) - from_end, 0)
        texts[side] = texts[side][:place] + piece + texts[side][place + removed :]
    factors[index] = factors[index] | {"amplitudes": texts}
    text = as_written(data | {"factors": factors})
    # The other factors were accepted before, and would take most of the time singly.
    real = factor_vectors.PlainReader.read

    def without_the_edited(reader, all_texts, floats):
        return real(reader, ["?" if entry in texts else entry for entry in all_texts], floats)

    with mock.patch.object(factor_vectors.PlainReader, "read", without_the_edited):
        expected = _or_limit(instance, text)
    assert _or_limit(instance, text) == expected


def _or_limit(instance, text):
    try:
        return (complaint(instance, text) or "").partition(" on constraint")[0]
    except qsat2.LimitError as error:
        return str(error)


def test_a_planted_gaussian_ring_stays_short():
    n, generator = 2000, np.random.default_rng(2)
    pairs = np.array([*((k, (k + 1) % n) for k in range(n)), (0, n // 2)])
    offered = planting.planted_kets(generator, n, pairs.repeat(2, axis=0), 2).reshape(-1, 2, 4, 2)
    values = offered[:, 0].astype(float) @ [1, 1j]
    # A product constraint would cut the ring, and leave solutions whose numbers grow.
    kets = offered[np.arange(n + 1), 1 * (values[:, 0] * values[:, 3] == values[:, 1] * values[:, 2])]
    instance = planting.instance_of(n, pairs, kets)
    text = qsat2.solve(instance).to_json()
    assert len(text) < 350_000 and complaint(instance, text) is None


@pytest.mark.parametrize("backend", ["rational", "complex"])
def test_a_long_refutation_needs_every_step(backend):
    n = 5000
    instance = qsat2.Instance.from_arrays(n, [(k, k + 1) for k in range(n - 1)], [0, 1, -1, 0])
    instance.allow(0, [1, 2])
    twin = instance.subset(range(n))
    instance.allow(n - 1, [1, 3])
    twin.allow(n - 1, [1, 2])
    data = json.loads(qsat2.solve(instance, backend).to_json())
    assert complaint(instance, json.dumps(data)) is None
    assert complaint(twin, json.dumps(data))
    for core in ([-1, *data["core"]], [2**70, *data["core"]], data["core"][:-1], []):
        assert "core" in complaint(instance, json.dumps(data | {"core": core}))
