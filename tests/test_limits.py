"""What is past a stated limit is refused."""

import json

import pytest
import sympy

import qsat2
from excesses import CASES, error_of

FORTY_ROOTS = " + ".join(f"sqrt({p})" for p in sympy.primerange(174))
ENTRIES_BEYOND_LIMITS = [
    "9^9^9^9",
    "(" * 100_000 + "1" + ")" * 100_000,
    "sqrt(" * 1000 + "2" + ")" * 1000,
    "√" * 9999 + "2",
    "1e999999999999",
    "*".join(["9^99999"] * 999),
    "((1 + sqrt(2))^9999)^9999",
    "2^" * 9999 + "1",
]


@pytest.mark.parametrize("entry", ENTRIES_BEYOND_LIMITS, ids=lambda entry: entry[:12])
def test_entries_beyond_the_limits(entry):
    with pytest.raises(qsat2.LimitError, match=r":1: .*limit"):
        qsat2.parse(f"forbid 0 : 1, {entry}")
    require_a_stored_amplitude_refused(entry)


def require_a_stored_amplitude_refused(entry):
    instance = qsat2.Instance(1)
    data = json.loads(qsat2.solve(instance).to_json())
    data["factors"][0]["amplitudes"][1] = entry
    with pytest.raises(qsat2.LimitError):
        qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))


def test_too_many_roots_are_beyond_exact_arithmetic_alone():
    instance = qsat2.parse(f"forbid 0 : 1, {FORTY_ROOTS}")
    with pytest.raises(qsat2.LimitError, match="limit"):
        qsat2.solve(instance)
    assert qsat2.solve(instance, "complex").status == "sat"
    require_a_stored_amplitude_refused(FORTY_ROOTS)


@pytest.mark.parametrize(
    "text",
    [
        "qubits 1000000000000",
        "forbid 1000000000000 : 1, 0",
        "p cnf 1000000000000 0",
        "field w : w^65 - 2 near 1",
        "field w : (w + 1)^9999 near 1",
    ],
)
def test_sizes_beyond_the_limits(text):
    with pytest.raises(qsat2.LimitError, match="limit"):
        qsat2.parse(text)


def test_results_beyond_the_limits():
    head = '{"format": 1, "status": "sat", "backend": "x", "exact": true, "factors": [], "num_qubits": '
    for text in ("[" * 100_000, head + "1000000000000}", head + "9" * 9999 + "}"):
        with pytest.raises(qsat2.LimitError):
            qsat2.Result.from_json(text)


@pytest.mark.parametrize("name", CASES)
def test_each_limit_raises_the_error_that_the_manual_names(name, tmp_path):
    call = CASES[name](tmp_path)
    with pytest.raises(error_of(name)):
        call()
