"""What an unknown verdict advises must fit its cause, and must work."""

import re

import numpy as np
import pytest

import qsat2
import rounded


def typed(kets, pairs, digits=6):
    lines = (
        f"forbid {u} {v} : " + ", ".join(f"{a:.{digits}g}" for a in k) for (u, v), k in zip(pairs, kets, strict=True)
    )
    return qsat2.parse("\n".join(lines))


ROUNDINGS = {
    "single precision": lambda n, pairs, kets: qsat2.Instance.from_arrays(n, pairs, kets.astype(np.float32)),
    "6 digits": lambda n, pairs, kets: typed(kets, pairs),
    "7 digits": lambda n, pairs, kets: qsat2.Instance.from_arrays(n, pairs, kets.round(6)),
}


def advised_tolerance(result, verdict="sat"):
    assert "exact backend" not in result.reason
    return float(re.search(rf"with the tolerance (\S+) the verdict is {verdict}", result.reason)[1])


@pytest.mark.parametrize("side", [3, 30])
@pytest.mark.parametrize("cause", ROUNDINGS)
def test_rounded_input_is_told_a_tolerance_that_decides_it(cause, side):
    instance = ROUNDINGS[cause](side**2, *rounded.planted_lattice(np.random.default_rng(side), side, side, True))
    result = qsat2.solve(instance)
    assert result.status == "unknown" and f"rounded to {cause}" in result.reason
    tolerance = advised_tolerance(result)
    assert tolerance <= 1e-4
    decided = qsat2.solve(instance, tolerance=tolerance)
    assert decided.status == "sat"
    qsat2.verify(instance, decided)


@pytest.mark.parametrize("cause", ROUNDINGS)
def test_a_real_conflict_in_rounded_input_is_unsat(cause):
    pairs, kets = rounded.planted_lattice(np.random.default_rng(0), 8, 8, True)
    kets[50] = [1, 2, 3, 4]
    instance = ROUNDINGS[cause](64, pairs, kets)
    result = qsat2.solve(instance)
    assert (result.status, result.reason, result.tolerance) == ("unsat", None, 1e-9) and 50 in result.core
    qsat2.verify(instance, result)


def test_a_few_long_decimals_may_be_meant_and_get_a_remark(cli, tmp_path):
    (tmp_path / "in.qsat").write_text("allow 0 : 0.333333, 1\nallow 0 : 1, 3")
    instance = qsat2.read(tmp_path / "in.qsat")
    result = qsat2.Result.from_json(qsat2.solve(instance).to_json())
    assert result.status == "unsat" and qsat2.solve(instance, tolerance=advised_tolerance(result)).status == "sat"
    qsat2.verify(instance, result)
    output = cli("solve", tmp_path / "in.qsat")[1]
    assert "rounded to 6 digits" in output and "core: constraints 0, 1" in output


@pytest.mark.parametrize("verdict", ["sat", "unsat"])
def test_matrices_in_single_precision(verdict):
    generator, pairs = np.random.default_rng(2), rounded.lattice(4, 4)
    kets = rounded.kets_avoiding(generator, rounded.hidden_states(generator, 16, True), pairs)
    kets[9, 0] += verdict == "unsat"
    instance = qsat2.Instance(16)
    for pair, ket in zip(pairs.tolist(), kets / np.linalg.norm(kets, axis=1, keepdims=True), strict=True):
        instance.add_projector(tuple(pair), np.outer(ket, ket).astype(np.float32))
    assert qsat2.solve(instance, tolerance=advised_tolerance(qsat2.solve(instance), verdict)).status == verdict


def test_exact_input_is_sent_to_an_exact_backend():
    instance = qsat2.parse("allow 0 : 1, 0\nallow 0 : 1, 15/10^10")
    assert "try an exact backend" in qsat2.solve(instance, "complex").reason
    assert qsat2.solve(instance).status == "unsat"
