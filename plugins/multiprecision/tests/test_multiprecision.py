"""Run after installing the plugin: pytest plugins/multiprecision/tests"""

import pytest
from qsat2_multiprecision import MultiPrecision

import qsat2
from qsat2.testing import BackendConformance


class TestByName(BackendConformance):
    backend = "multiprecision:precision=256"
    capabilities = ("sqrt",)


class TestAsObject(BackendConformance):
    backend = MultiPrecision(precision=64)


def test_more_bits_decide_what_doubles_cannot():
    instance = qsat2.parse("forbid 0 : 1, 1\nforbid 0 : 1, 1 + 1/10^30")
    assert qsat2.solve(instance, "complex", tolerance=1e-40).status == "unknown"
    result = qsat2.solve(instance, "multiprecision:precision=256", tolerance=1e-40)
    assert result.status == "unsat"
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))


def test_a_state_is_checked_at_a_tiny_tolerance():
    instance = qsat2.generate("haar", 50, graph="ring")
    result = qsat2.solve(instance, MultiPrecision(1024), tolerance=1e-250)
    assert result.status == "sat"
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
    doubles = qsat2.solve(instance)
    with pytest.raises(qsat2.VerificationError):
        qsat2.verify(instance, doubles, tolerance=1e-250)


def test_a_lattice_whose_errors_outgrow_the_precision():
    instance = qsat2.generate("planted", 2500, seed=1, graph="lattice")
    result = qsat2.solve(instance, MultiPrecision(53))
    assert result.status == "sat"
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))


def test_a_bad_option_is_named():
    with pytest.raises(qsat2.InputError, match="precision must be"):
        qsat2.solve(qsat2.Instance(1), "multiprecision:precision=many")
