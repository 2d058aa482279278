"""A ket that is outside the span of the others counts, however small the difference."""

import json

import pytest

import qsat2


def nearly_dependent(scale, dense):
    """Satisfiable only by the difference of the two allowed kets, which is |01>."""
    first = [scale, 0, 3 * scale * dense, 0]
    instance = qsat2.Instance(2)
    instance.allow((0, 1), first, [scale, 1, *first[2:]])
    instance.forbid(1, [1, 0])
    return instance


@pytest.mark.parametrize("dense", [0, 1])
@pytest.mark.parametrize("scale", [10**10, 10**13, 10**16, 10**400, 1e13, 1e15, 1e30], ids=lambda s: str(s)[:20])
def test_nearly_dependent_allowed_kets_are_not_refuted(scale, dense):
    instance = nearly_dependent(scale, dense)
    assert qsat2.solve(instance, "rational").status == "sat"
    result = qsat2.solve(instance, "complex")
    assert result.status == "unknown" and "constraint 0 allows kets that are nearly dependent" in result.reason


@pytest.mark.parametrize("scale", [10**13, 10**17, 1e13])
def test_a_proof_for_dependent_kets_does_not_pass_for_independent_ones(scale):
    dependent = qsat2.Instance(2)
    dependent.allow((0, 1), [scale, 0, 0, 0], [2 * scale, 0, 0, 0])
    dependent.forbid(1, [1, 0])
    result = qsat2.Result.from_json(qsat2.solve(dependent, "complex").to_json())
    assert json.loads(result.to_json())["status"] == "unsat"
    qsat2.verify(dependent, result)
    with pytest.raises(qsat2.VerificationError, match="nearly dependent"):
        qsat2.verify(nearly_dependent(scale, 0), result)


def test_one_qubit_with_nearly_parallel_allowed_kets_is_free():
    instance = qsat2.parse("allow 0 : 1, sqrt(2) ; 1, sqrt(2) + 1/10^20\nallow 0 : 0, 1")
    assert qsat2.solve(instance, "complex").status == "unknown"
    assert qsat2.solve(qsat2.parse("allow 0 : 1, sqrt(2) ; sqrt(2), 2\nallow 0 : 0, 1"), "complex").status == "unsat"
