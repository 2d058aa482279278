"""Square roots that are products of others cost a tower nothing."""

import cmath
import itertools
import math

import numpy as np
import pytest
import sympy

import qsat2
from qsat2_backends.towers.root_relations import relations


def test_relations_hold_between_principal_roots():
    radicands = [s * a * b for s in (1, -1) for a, b in itertools.combinations([1, 2, 3, 1009, 1013, 101**2], 2)]
    found = relations(radicands)
    assert len(set(radicands) - set(found)) == 5
    for radicand, (coefficient, factors) in found.items():
        assert coefficient * math.prod(map(cmath.sqrt, factors)) == pytest.approx(cmath.sqrt(radicand))


@pytest.mark.parametrize("primes", [[2, 3, 5, 7, 11, 13, 17, 19, 23], [-1, 101, -103, 107, 109, 113, 127, 131, 137]])
def test_nine_roots_stay_nine(primes):
    p = np.random.default_rng(1).choice(primes, 144).tolist()
    instance = qsat2.Instance(144)
    instance.allow(0, [1, f"sqrt({p[0]})"])
    for u, v in [(q, q + 1) for q in range(144) if q % 12 < 11] + [(q, q + 12) for q in range(132)]:
        conjugates = ["-" * (p[q] < 0) + f"sqrt({p[q]})" for q in (u, v)]
        instance.forbid((u, v), [0, conjugates[0], "-" + conjugates[1], 0])
    result = qsat2.solve(instance)
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
    up, down = result.state[143].to_numpy()
    assert down / up == pytest.approx(cmath.sqrt(p[143]))


def test_many_roots_of_ten_primes_in_one_entry():
    total = " + ".join(f"sqrt({n})" for n in range(1, 48) if all(n % q for q in (31, 37, 41, 43, 47)))
    assert qsat2.solve(qsat2.parse(f"allow 0 : 1, {total}\nallow 0 : 2, 2*({total})")).status == "sat"


@pytest.mark.parametrize(("nudge", "status"), [(0, "sat"), (1, "unsat")])
def test_a_product_of_more_roots_than_one_number_may_hold(nudge, status):
    radicands = [p if p % 3 else -p for p in sympy.primerange(2, 200)] + [-6, -35]
    instance = qsat2.Instance(len(radicands) + 1)
    instance.allow(0, [1, 1])
    for qubit, radicand in enumerate(radicands):
        instance.forbid((qubit, qubit + 1), [0, 1, f"-1/sqrt({radicand})", 0])
    # Three imaginary roots, conjugated, give a factor of i.
    instance.allow(len(radicands), [f"i*sqrt({abs(math.prod(radicands)) + nudge})", 1])
    result = qsat2.solve(instance)
    assert result.status == status
    qsat2.verify(instance, result)
