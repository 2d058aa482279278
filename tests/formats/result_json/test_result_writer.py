"""Factors that are written many at a time must be those that are written one by one."""

import json

import numpy as np
import pytest

import qsat2
from qsat2.formats.result_json import result_writer

KETS = [[1, 0], [0, -1], [0, "i"], [3, "-4*i"], [1, "θ"], [1, "10^-5"], ["10^-100", "1 - i"], [1, "10^-310"]]
# These are too long for arrays. The text of the second is also too long to be copied into each line.
KETS += [[3**170, 2**270], [3**700, 2**1110]]


@pytest.fixture(scope="module")
def instance():
    instance = qsat2.parse("qubits 400\nfield θ : θ^3 - 2 near 1.26")
    for qubit in range(0, 390, 10):
        instance.allow(qubit, KETS[qubit // 10 % len(KETS)])
        instance.forbid((qubit, qubit + 1), [0, 1, -1, 0])
        instance.allow((qubit + 3, qubit + 2), [1, 0, qubit % 3, "-i"])
        for other in range(qubit + 4, qubit + 9):
            instance.allow(other, [7, -other])
    return instance


@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize("stored", [False, True])
def test_lines_are_the_same_in_blocks_as_one_by_one(instance, backend, stored, monkeypatch):
    result = qsat2.solve(instance, backend)
    result = qsat2.Result.from_json(result.to_json()) if stored else result
    text = result.to_json()
    for block in (3, 64):
        monkeypatch.setattr(result_writer, "_BLOCK", block)
        assert result.to_json() == text
    monkeypatch.setattr(result_writer, "_FEWEST", len(result.state) + 1)
    singly = result.to_json()
    if stored or backend == "complex":
        assert text == singly
    # Arrays may round an exact amplitude to the next double.
    for a, b in zip(json.loads(text)["factors"], json.loads(singly)["factors"], strict=True):
        assert (a["qubits"], a["amplitudes"]) == (b["qubits"], b["amplitudes"])
        assert np.allclose(a["approx"], b["approx"], rtol=1e-14, atol=1e-320)
