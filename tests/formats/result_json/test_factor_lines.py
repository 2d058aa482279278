"""A result that is read line by line must be the one that `json` reads."""

import json
import random
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planting
import qsat2
from qsat2.formats.result_json import result_reader
from qsat2.results.stored import ListedState


def _written(backend):
    n, pairs = planting.grid(8, 9)
    instance = planting.instance_of(n + 4, pairs, planting.planted_kets(np.random.default_rng(0), n, pairs, 2))
    instance.allow((n + 3, n), [1, 0, 2, "i"])
    instance.define_root("w", "w^3 - 2", 1.26)
    instance.allow(n + 1, [1, "w"])
    # Reading drops the sign of a zero.
    return qsat2.solve(instance, backend).to_json().replace("[-0.0,", "[0.0,").replace(" -0.0]", " 0.0]")


TEXTS = [_written("auto"), _written("complex")]
PIECES = [*'0123456789-+.eE,:[]{}"\\ \n\t', "", "", "00", "é", "NaN", ", 7", "\\u0031", "9" * 12, '"qubits": [1], ']


def _outcome(call):
    try:
        return call()
    except qsat2.InputError as error:
        return str(error)


def _contents(text):
    result = qsat2.Result.from_json(text)
    if (state := result.state) is None:
        return result.to_json()
    lookups = [_outcome(lambda q=q: repr(state[q].to_numpy().tolist())) for q in range(min(state.num_qubits, 80))]
    rows = _outcome(lambda: np.nan_to_num(state.to_array(), nan=9).tolist())
    return result.to_json(), list(state), len(state), state.pairs(), state.written_bytes(), lookups, rows


def assert_read_alike(text):
    fast = _outcome(lambda: _contents(text))
    with mock.patch.object(result_reader, "split_factors", return_value=None):
        assert fast == _outcome(lambda: _contents(text))


@pytest.mark.parametrize("text", TEXTS, ids=["exact", "floats"])
def test_what_qsat2_writes_is_read_in_bulk(text):
    for spelling in (text, text.rstrip(), text.replace("\n", "\r\n").encode("utf-16")):
        result = qsat2.Result.from_json(spelling)
        assert isinstance(result.state, ListedState)
        assert result.to_json() == text
    assert qsat2.Result.from_json(json.dumps(json.loads(text), indent=1)).to_json() == text
    assert_read_alike(text)


@given(st.sampled_from(TEXTS), st.integers(0, 2**32).map(random.Random))
def test_an_edited_file_gives_the_same_result_or_error(text, generator):
    lines = text.split("\n")
    index = generator.choice([0, 1, -2, -3, -4, -5, generator.randrange(len(lines))])
    line = lines[index]
    place = generator.choice([generator.randint(0, len(line)), generator.randint(12, 17), len(line) - 1])
    lines[index] = line[:place] + generator.choice(PIECES) + line[place + generator.randint(0, 1) :]
    assert_read_alike("\n".join(lines))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('{"format"', '{"other": {"format"'),
        ('{"format"', '{"factors": [], "format"'),
        ('{"format"', '{"qubits": [0], "amplitudes": ["1", "0"], "approx": [[1, 0], [0, 0]], "format"'),
        ("]]}\n]}", "]]},\n]}"),
        ("]]},\n", ']], "qubits": [5]},\n'),
        ('"qubits": [3]', '"qubits": [2]'),
        ('"qubits": [3]', '"qubits": [3, 4]'),
        ('"qubits": [3]', '"qubits": [4294967299]'),
        ('"qubits": [72, 75]', '"qubits": [72]'),
        ("[0.0, 0.0]", "[-0.0, 1e+999]"),
        ("\n]}\n", "\n]}\n\n"),
        ("\n]}\n", "\n"),
    ],
)
def test_edits_that_keep_the_layout(old, new):
    assert old in TEXTS[0]
    assert_read_alike(TEXTS[0].replace(old, new, 1))


@pytest.mark.parametrize("backend", ["auto", "complex"])
def test_many_pairs_among_single_qubits(backend):
    generator, instance = np.random.default_rng(0), qsat2.Instance(300)
    for k in generator.permutation(100).tolist():
        instance.allow((3 * k + 2, 3 * k), [1, 0, k % 7, "2 - i"] if k % 2 else [k + 1, 1, 0, -3])
        instance.allow(3 * k + 1, [k % 5, 1])
    result = qsat2.solve(instance, backend)
    stored = qsat2.Result.from_json(text := result.to_json())
    assert isinstance(stored.state, ListedState) and list(stored.state) == list(result.state)
    assert np.allclose([f.to_numpy() for f in stored.state.pairs()], [f.to_numpy() for f in result.state.pairs()])
    qsat2.verify(instance, stored)
    assert_read_alike(text)
