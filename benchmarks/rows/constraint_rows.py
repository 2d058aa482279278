"""Constraints of each shape and kind of number: building, writing, reading and verifying them."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from rows.arithmetic_rows import RATIONALS, planted_kets
from workloads import MILLION, Job, Row, lattice_pairs, residual


def _planted(count: int, rank: int = 1) -> tuple[int, Any, Any]:
    """About `count` kets on a lattice, `rank` of them on each bond."""
    n, pairs = lattice_pairs(count // rank // 2)
    pairs = pairs.repeat(rank, axis=0)
    return n, pairs, planted_kets(n, pairs, RATIONALS)[:, :, 0]


def _solves(pairs: Any, kets: Any) -> Callable[[qsat2.Result], bool]:
    return lambda result: result.exact and residual(pairs, kets, result.state.to_array()) < 1e-9


def forbid_calls(count: int, scratch: Path) -> Job:
    n, pairs, kets = _planted(count)
    calls = list(zip(map(tuple, pairs.tolist()), kets.tolist(), strict=True))

    def run() -> qsat2.Result:
        instance = qsat2.Instance(n)
        for pair, ket in calls:
            instance.forbid(pair, ket)
        return qsat2.solve(instance)

    return Job(run, _solves(pairs, kets))


def string_calls(count: int, scratch: Path) -> Job:
    generator, children = np.random.default_rng(5), np.arange(1, count + 1)
    pairs = np.column_stack([generator.integers(0, children), children])
    weights = generator.integers(-999, 1000, (count, 4, 2))
    kets = [[f"{a} + {b}*sqrt(2)" for a, b in ket] for ket in weights.tolist()]

    def run() -> qsat2.Result:
        instance = qsat2.Instance(count + 1)
        for pair, ket in zip(pairs.tolist(), kets, strict=True):
            instance.forbid(pair, ket)
        return qsat2.solve(instance)

    return Job(run, _solves(pairs, weights @ [1, 2**0.5] / 1000))


def fraction_array(count: int, scratch: Path) -> Job:
    n, pairs, kets = _planted(count)
    below = np.random.default_rng(1).integers(1, 30, (len(kets), 1))
    fractions = np.frompyfunc(Fraction, 2, 1)(kets.astype(object), below.astype(object))
    return Job(lambda: qsat2.solve(qsat2.Instance.from_arrays(n, pairs, fractions)), _solves(pairs, kets))


def two_ket_lines(count: int, scratch: Path) -> Job:
    _, pairs, kets = _planted(2 * count, rank=2)
    rows = np.hstack([pairs[::2], kets.reshape(-1, 8)])
    np.savetxt(scratch / "two.qsat", rows, "forbid %d %d : %d, %d, %d, %d ; %d, %d, %d, %d")
    return Job(lambda: qsat2.solve(qsat2.read(scratch / "two.qsat")), _solves(pairs, kets))


def _float_tree(count: int) -> tuple[qsat2.Instance, Any]:
    generator, children = np.random.default_rng(2), np.arange(1, count + 1)
    pairs = np.column_stack([generator.integers(0, children), children])
    kets = generator.normal(size=(count, 8)).view(complex)
    return qsat2.Instance.from_arrays(count + 1, pairs, kets), kets


def writing_floats(count: int, scratch: Path) -> Job:
    instance, kets = _float_tree(count)

    def check(text: str) -> bool:
        last = text[text.rindex(":") + 1 :].replace(" ", "").replace("*i", "j")
        return text.count("\n") == count + 1 and list(map(complex, last.split(","))) == kets[-1].tolist()

    return Job(instance.to_text, check)


def writing_float_result(count: int, scratch: Path) -> Job:
    result = qsat2.solve(_float_tree(count)[0])
    rows = result.state.to_array()
    return Job(result.to_json, lambda text: np.array_equal(qsat2.Result.from_json(text).state.to_array(), rows))


def _round_trip(build: Callable[[], qsat2.Instance]) -> Job:
    def run() -> qsat2.Result:
        instance = qsat2.parse(build().to_text())
        qsat2.verify(instance, stored := qsat2.Result.from_json(qsat2.solve(instance).to_json()))
        return stored

    return Job(run, lambda result: result.status == "sat" and result.exact)


def allowed_states(arity: int) -> Callable[[int, Path], Job]:
    def build(count: int, scratch: Path) -> Job:
        places = np.arange(arity * count).reshape(count, arity).tolist()
        kets = np.random.default_rng(3).integers(1, 1000, (count, 2**arity)).tolist()

        def instance() -> qsat2.Instance:
            built = qsat2.Instance(arity * count)
            for qubits, ket in zip(places, kets, strict=True):
                built.allow(qubits, ket)
            return built

        return _round_trip(instance)

    return build


def _triangles(count: int) -> qsat2.Instance:
    pairs = (3 * np.arange(count // 3)[:, None, None] + [(0, 1), (1, 2), (2, 0)]).reshape(-1, 2)
    return qsat2.Instance.from_arrays(len(pairs), pairs, np.random.default_rng(4).integers(1, 10, (len(pairs), 4)))


def writing_roots(count: int, scratch: Path) -> Job:
    instance = _triangles(count)
    return Job(
        lambda: qsat2.solve(instance).to_json(),
        lambda text: qsat2.verify(instance, qsat2.Result.from_json(text)) is None,  # type: ignore[func-returns-value]
    )


def verifying_roots(count: int, scratch: Path) -> Job:
    instance = _triangles(count)
    text = qsat2.solve(instance).to_json()
    return Job(lambda: qsat2.verify(instance, qsat2.Result.from_json(text)), lambda nothing: nothing is None)


ROWS = {
    "forbid-calls": Row("10^6 calls of `forbid`, and the solve", forbid_calls, target=25, repeats=1),
    "fraction-array": Row("the same from an array of `Fraction`s", fraction_array, target=25, repeats=1),
    "string-calls": Row(
        "10^5 calls of `forbid` with different strings such as `3 + 5*sqrt(2)`, and the solve",
        string_calls,
        MILLION // 10,
        target=16,
        repeats=1,
    ),
    "two-kets": Row(
        "5 x 10^5 lines `forbid u v : a ; b`, read and solved", two_ket_lines, MILLION // 2, target=10, repeats=3
    ),
    "write-floats": Row("10^6 kets of complex floats as .qsat text", writing_floats, target=11, repeats=1),
    "write-float-result": Row("their state as JSON", writing_float_result, target=5.5, repeats=1),
    "one-qubit-files": Row(
        "10^6 one-qubit constraints: built by calls, written, read, solved, stored and verified",
        allowed_states(1),
        target=50,
        repeats=1,
    ),
    "pair-files": Row("the same for 10^5 entangled pairs", allowed_states(2), MILLION // 10, target=15, repeats=1),
    "write-roots": Row(
        "solving 10^5 qubits on triangles, each with its own square root, and writing their state as JSON",
        writing_roots,
        MILLION // 10,
        target=8,
        repeats=1,
    ),
    "verify-roots": Row(
        "reading and verifying a state of 10^5 qubits on triangles, each with its own square root",
        verifying_roots,
        MILLION // 10,
        target=5,
        repeats=1,
    ),
}
