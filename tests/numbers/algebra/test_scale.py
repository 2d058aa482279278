"""A ket's normalisation brings no square root of its own."""

import numpy as np
import pytest
import sympy

import qsat2


@pytest.mark.parametrize("form", ["{a}/sqrt({n})", "{a}*sqrt({n})/{n}", "sqrt({square}/{n})", "sympy"])
def test_a_thousand_normalised_kets(form):
    kets = np.random.default_rng(0).integers(1, 40, (1000, 4)).tolist()

    def entry(a, n):
        return str(a / sympy.sqrt(n)) if form == "sympy" else form.format(a=a, n=n, square=a * a)

    lines = [
        f"forbid {k} {k + 1} : " + ", ".join(entry(a, sum(b * b for b in ket)) for a in ket)
        for k, ket in enumerate(kets)
    ]
    result = qsat2.solve(qsat2.parse("\n".join(lines)))
    plain = qsat2.solve(qsat2.Instance.from_arrays(1001, [(k, k + 1) for k in range(1000)], kets))
    assert result.backend == "rational" and result.state[1000] == plain.state[1000]


def test_normalised_kets_over_a_number_field():
    text = "".join(
        f"forbid {k} {k + 1} : (1 + sqrt(2))/sqrt({3 + k * k} + 2*sqrt(2)), 0, 0, {k}*i/sqrt({3 + k * k} + 2*sqrt(2))\n"
        f"allow {k + 300} : sqrt({2 * (k * k + 2)})/{k * k + 2}, {k}*sqrt({k * k + 2})/{k * k + 2}\n"
        for k in range(1, 200)
    )
    instance = qsat2.parse(text)
    assert qsat2.solve(instance).backend == "numberfield"
    qsat2.verify(instance, qsat2.solve(instance, "complex"))
