"""`average` against closed forms and diagonalisation. test_basis.py compares it with brute force at random."""

import itertools
import math
import random
from unittest import mock

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import families
import oracle
import qsat2
import samples
import spaces
from qsat2.solution_space.averaging import averages
from qsat2.solution_space.model_counting import variable_elimination

TURN = np.array([[3, 4], [-4, 3]])


def chain(n, kets):
    return qsat2.Instance.from_arrays(n, families.ring_pairs(n)[:-1], kets)


def by_brute_force(n, pairs, kets, string):
    constraints = [(tuple(pair), "forbid", np.array([ket], complex)) for pair, ket in zip(pairs, kets, strict=True)]
    return spaces.mean(string, oracle.kernel(n, constraints))


def test_the_ferromagnet():
    ring = qsat2.generate("ferromagnet", 1000, graph="ring")
    values = [qsat2.average(ring, string) for string in ("Z0 Z500", "X0 X500", "X0 Z500", "Y1 Y2 Y3 Y999", "")]
    assert values == pytest.approx([1 / 3, 1 / 3, 0, 1 / 5, 1], abs=1e-12)


def test_the_ferromagnet_in_random_bases():
    generator = np.random.default_rng(0)
    turns = [samples.random_unitary(generator) for _ in range(300)]
    kets = [np.kron(a, b) @ samples.SINGLET for a, b in itertools.pairwise(turns)]
    first, second = (turns[q].conj().T @ spaces.PAULI[letter] @ turns[q] for q, letter in ((7, "X"), (200, "Z")))
    assert qsat2.average(chain(300, kets), "X7 Z200") == pytest.approx(np.trace(first @ second).real / 6, abs=1e-12)


def test_the_xy_ring_has_two_tilted_states():
    n = 2000
    h = qsat2.Hamiltonian(n)
    h.add_bonds(families.ring_pairs(n), "-4/5 XX - 1/5 YY")
    h.add_fields(range(n), "-4/5 Z")
    ground = qsat2.ground_state(h)
    spins = sorted(state.bloch_vectors()[77].tolist() for state in ground.states())
    assert np.allclose(spins, [[-(0.75**0.5), 0, 0.5], [0.75**0.5, 0, 0.5]])
    assert [ground.average(string) for string in ("X0", "Z0", "X0 X900")] == pytest.approx([0, 0.5, 0.75], abs=1e-12)


def test_the_kink_chain_against_diagonalisation():
    n = 8
    h = qsat2.Hamiltonian(n)
    h.add_bonds(families.ring_pairs(n)[:-1], "-XX - YY - 5/4 ZZ")
    h.add_fields([0, n - 1], "Z", ["-3/4", "3/4"])

    def dense(qubit, letters):
        return spaces.applied(("I" * qubit + letters).ljust(n, "I"), np.eye(2**n))

    matrix = 0.75 * (dense(n - 1, "Z") - dense(0, "Z"))
    matrix = matrix - sum(dense(q, "XX") + dense(q, "YY") + 1.25 * dense(q, "ZZ") for q in range(n - 1))
    lowest, ground = np.linalg.eigh(matrix)[1][:, : n + 1], qsat2.ground_state(h)
    for string in [("I" * q + "Z").ljust(n, "I") for q in range(n)] + ["IIXXIIII", "YIZIYIII"]:
        assert ground.average(string) == pytest.approx(spaces.mean(string, lowest), abs=1e-12)


@pytest.mark.parametrize("scale", [1, 0.04])
def test_a_long_kink_chain_in_a_turned_basis(scale):
    """The profile falls by 2 / (n + 1) a site in the bulk, where the kink is equally likely to be anywhere."""
    instance = chain(400, scale * np.kron(TURN, TURN) @ [0, 3, -1, 0])
    along = -7 / 25
    assert abs(qsat2.average(instance, "Z100")) == pytest.approx(abs(along) * 199 / 401, abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_a_tree_that_keeps_no_axis(seed):
    n, kets = 9, families.entangled_kets(8, seed)
    pairs = [(q // 2 if seed else q, q + 1) for q in range(n - 1)]
    expected = by_brute_force(n, pairs, kets, "XIIZIIIIZ")
    for backend in ("auto", "complex"):
        found = qsat2.average(qsat2.Instance.from_arrays(n, pairs, kets), "XIIZIIIIZ", backend)
        assert found == pytest.approx(expected, abs=1e-10)


def test_a_long_chain_that_keeps_no_axis_meets_its_constraints():
    """The projector on a forbidden ket has the mean 0. Here it is (1 + XZ + ZX + YY) / 4."""
    kets = families.entangled_kets(33, 0)
    kets[20] = [1, 1, 1, -1]
    values = [qsat2.average(chain(34, kets), dict(zip((20, 21), pair, strict=True))) for pair in ("XZ", "ZX", "YY")]
    assert sum(values) == pytest.approx(-1, abs=1e-12)


def test_two_products_that_are_nearly_parallel():
    """In the limit they span |00> and |01> + |10>."""
    instance = qsat2.parse("allow 0 1 : 1, 0, 0, 0 ; 1, 10^-30, 10^-30, 10^-60")
    assert [qsat2.average(instance, string) for string in ("XX", "ZI")] == pytest.approx([0.5, 0.5], abs=1e-12)


def test_a_classical_chain():
    fibonacci = [0, 1]
    while len(fibonacci) < 303:
        fibonacci.append(sum(fibonacci[-2:]))
    occupied = fibonacci[101] * fibonacci[200] / fibonacci[302]
    assert qsat2.average(chain(300, [0, 0, 0, 1]), "Z100") == pytest.approx(1 - 2 * occupied, abs=1e-13)
    turned = chain(300, np.kron(TURN, TURN) @ [0, 0, 0, 1])
    assert abs(qsat2.average(turned, "X100")) == pytest.approx(24 / 25 * (1 - 2 * occupied), abs=1e-13)


@settings(max_examples=max(settings().max_examples // 6, 1))
@given(st.integers(0, 2**48).map(random.Random))
def test_regions_against_brute_force(rng):
    with mock.patch.object(averages, "_FEW_SOLUTIONS", 0):
        spaces.check_averages(*spaces.nearly_classical(rng), rng)


def test_a_long_formula_with_one_slanted_constraint():
    """Far more solutions than overlaps could be inverted for. Their influence dies away along the chain."""

    def built(n):
        return [[1, 2, 1, 2], *[[0, 0, 0, 1]] * (n - 2)]

    for string in ("X1", "X0 Z1 Z3"):
        assert qsat2.average(chain(200, built(200)), string) == pytest.approx(
            qsat2.average(chain(60, built(60)), string)
        )
    expected = by_brute_force(10, families.ring_pairs(10)[:-1], built(10), "XZIZIIIIII")
    assert qsat2.average(chain(10, built(10)), "X0 Z1 Z3") == pytest.approx(expected, abs=1e-12)
    assert qsat2.average(chain(200, built(200)), "X0 Z1 Z3") == pytest.approx(expected, abs=0.01)


def test_a_large_ferromagnet_with_two_teeth_that_nearly_agree():
    """Besides the symmetric states, each tooth allows one product: all |0>, or all 1000|0> + |1>."""
    n = 3000
    pairs = np.concatenate([families.ring_pairs(n), [[5, n], [700, n + 1]]])
    instance = qsat2.Instance.from_arrays(n + 2, pairs, [samples.SINGLET] * n + [[0, 0, 0, 1], [0, 1, 0, -1000]])
    z = (10**6 - 1) / (10**6 + 1)
    assert qsat2.average(instance, "Z1 Z2") == pytest.approx(((n + 1) / 3 + 1 + z**2) / (n + 3), abs=1e-12)


def test_a_wide_formula_goes_to_ganak():
    n = variable_elimination.WIDTH + 4
    at_most_one_false = qsat2.Instance.from_cnf(list(itertools.combinations(range(1, n + 1), 2)))
    assert qsat2.average(at_most_one_false, "Z0 Z1") == pytest.approx((n - 3) / (n + 1), abs=1e-13)


def test_only_what_is_touched_costs_anything():
    clauses = (-1 - np.array(networkx.random_regular_graph(5, 600, seed=1).edges)).tolist()
    instance = qsat2.Instance.from_cnf([*clauses, [601, 602]])
    assert qsat2.average(instance, "Z600") == pytest.approx(-1 / 3)
    with pytest.raises(qsat2.UndecidedError, match=r"no average within the time limit of 0\.3 s: .*#P-hard"):
        qsat2.average(instance, "Z0", time_limit=0.3)


def test_bad_requests():
    with pytest.raises(qsat2.InputError, match="unsatisfiable"):
        qsat2.average(qsat2.Instance.from_cnf([[1, 2], [1, -2], [-1, 2], [-1, -2]], 3), "Z2")
    with pytest.raises(qsat2.InputError, match="out of range"):
        qsat2.average(qsat2.Instance(2), "Z2")
    with pytest.raises(qsat2.InputError, match="time limit"):
        qsat2.average(qsat2.Instance(2), "Z0", time_limit=math.nan)
    h = qsat2.Hamiltonian(3)
    h.add_bonds(families.ring_pairs(3), "ZZ")
    with pytest.raises(qsat2.UndecidedError, match="frustration-free"):
        qsat2.ground_state(h).states()
