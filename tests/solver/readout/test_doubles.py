"""Doubles of exact states, and their error bounds, against the same recurrence in mpmath."""

import mpmath
import numpy as np
import pytest

import qsat2
from fields import GaussianField
from qsat2.solver.readout import doubles
from qsat2.solver.readout.refinement import refine

ROOTS = {"i": (-1, "auto"), "sqrt(2)": (2, "auto"), "sqrt(-3)": (-3, "tower")}


def planted_tree(n, square, bits, seed, branching=0.0, swing=1):
    """Each link keeps a hidden state, which neither attracts nor repels on average. The first qubit is not in it."""
    rng = np.random.default_rng(seed)
    parents = np.maximum(np.arange(n - 1) - (rng.random(n - 1) < branching), 0)

    def outer(a, b):
        a, b = a[:, :, None], b[:, None, :]
        parts = a[..., 0] * b[..., 0] + square * a[..., 1] * b[..., 1], a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]
        return np.stack(parts, axis=-1).reshape(-1, 4, 2)

    hidden, left, right = (rng.integers(1, 30, (3, n, 2, 2)) * rng.choice([-1, 1], (3, n, 2, 2))).astype(object)
    left[:, 0, 0] += 2**bits >> 6
    right[:, 1, 0] += 2**bits >> 6
    # The state is drawn to the hidden one for a third of the way, and pushed off it for another.
    left[n // 3 : -n // 3] *= swing
    right[: n // 3] *= swing
    right[-n // 3 :] *= swing
    return np.c_[parents, 1:n], outer(hidden[parents], left[1:]) + outer(right[1:], hidden[1:])


def solved(pairs, kets, root, backend):
    instance = qsat2.Instance(len(pairs) + 1)
    instance.allow(0, [1, 0])
    for pair, ket in zip(pairs.tolist(), kets.tolist(), strict=True):
        instance.forbid(pair, [f"{a} + ({b})*{root}" for a, b in ket])
    return qsat2.solve(instance, backend).state


def in_doubles(solution):
    return doubles._in_doubles(solution, np.arange(0), np.zeros((0, 2)))


def sines(pairs, kets, square, rows):
    with mpmath.workprec(1500):
        states, root = [(1, 0)], mpmath.conj(mpmath.sqrt(square))
        for parent, ket in zip(pairs[:, 0].tolist(), kets.tolist(), strict=True):
            (x, y), c = states[parent], [a + b * root for a, b in ket]
            states.append((c[1] * x + c[3] * y, -c[0] * x - c[2] * y))
        wedges = [(x * b - y * a) / mpmath.norm([x, y]) for (x, y), (a, b) in zip(states, rows.tolist(), strict=True)]
        return np.array([float(abs(wedge)) for wedge in wedges])


@pytest.mark.parametrize("root", ROOTS)
@pytest.mark.parametrize("bits", [0, 31, 53, 64])
def test_each_precision_keeps_its_bound(root, bits):
    square, backend = ROOTS[root]
    pairs, kets = planted_tree(60, square, bits, bits, branching=0.3)
    solution = solved(pairs, kets, root, backend).solution
    position = np.asarray(solution.position)
    for precision in (0, 128, 600):
        values, errors = in_doubles(solution)
        if precision:
            errors[solution.view("state") < 0] = 1
            refine(solution, np.flatnonzero(solution.view("state") < 0), precision, values, errors)
            assert errors.max() < 2e-15
        assert (sines(pairs, kets, square, values[position]) <= errors[position]).all()


@pytest.mark.parametrize(("root", "backend"), [("sqrt(2)", "auto"), ("i", GaussianField())], ids=["words", "stranger"])
def test_a_long_way_on_which_doubles_are_lost(root, backend, monkeypatch):
    pairs, kets = planted_tree(300, ROOTS[root][0], 0, 1, swing=8)
    state = solved(pairs, kets, root, backend)
    assert in_doubles(state.solution)[1].max() == 1
    monkeypatch.setattr(state._values, "at", None)
    assert sines(pairs, kets, ROOTS[root][0], state.to_array()).max() < 1e-12


def test_links_that_are_nearly_singular_need_no_exact_states(monkeypatch):
    big, n = 10**40, 60
    kets = np.array([[[1, 0], [big, 0], [-1, 0], [2, 0]], [[3, 0], [1, 0], [-big, 0], [1, 0]]] * (n // 2), object)
    pairs = np.c_[:n, 1 : n + 1]
    state = solved(pairs, kets, "i", "auto")
    monkeypatch.setattr(state._values, "at", None)
    assert sines(pairs, kets, -1, state.to_array()).max() < 1e-12


@pytest.mark.parametrize("backend", ["auto", "tower", "complex"])
def test_bloch_vectors_of_many_pairs(backend):
    rng, instance = np.random.default_rng(2), qsat2.Instance(81)
    vectors = rng.integers(1, 9, (40, 4, 2)) @ [1, 1j]
    vectors[::3], order = vectors[0], rng.permutation(81)[:80].reshape(-1, 2)
    for pair, vector in zip(order.tolist(), vectors, strict=True):
        instance.allow(pair, [f"{a.real:.0f} + {a.imag:.0f}*i" for a in vector])
    found = qsat2.solve(instance, backend).state.bloch_vectors()
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    for axis, spin in enumerate([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]):
        for side, operator in enumerate([np.kron(spin, np.eye(2)), np.kron(np.eye(2), spin)]):
            expected = np.einsum("na,ab,nb->n", vectors.conj(), operator, vectors).real
            assert found[order[:, side], axis] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("basis", [["1"], ["1", "i"], ["1", "sqrt(2)"]], ids=str)
def test_many_cycles_get_the_doubles_of_their_exact_factors(basis):
    """Real matrices often have eigenvalues of equal size. A long tail makes one cycle's root be needed exactly."""
    rng, count = np.random.default_rng(5), 70
    tail, tail_kets = planted_tree(120, 0, 0, 1, swing=8)
    triangles = (3 * np.arange(count)[:, None, None] + [[0, 1], [1, 2], [2, 0]]).reshape(-1, 2)
    kets = rng.integers(-9, 10, (3 * count + len(tail), 4, len(basis)))
    kets[: 3 * count : 9] *= rng.choice([1, 2**28, 2**50, 2**59], (24, 4, 1))
    kets[count:, :, 1:] = 0
    kets[3 * count :, :, 0] = tail_kets[:, :, 0]
    pairs = np.r_[triangles, tail + 3 * count - 1]
    instance = qsat2.Instance.from_arrays(pairs.max() + 1, pairs, kets, basis=basis)
    state = qsat2.solve(instance).state
    rows = state.to_array()
    assert len(state.solution.cycles) > count // 2
    exact = np.array([factor.to_numpy() for factor in state])
    assert np.abs(rows[:, 0] * exact[:, 1] - rows[:, 1] * exact[:, 0]).max() < 1e-12


@pytest.mark.parametrize("basis", [["1"], ["1", "i"], ["1", "sqrt(2)"]], ids=str)
@pytest.mark.parametrize("graph", ["tree", "triangles"])
def test_rows_do_not_depend_on_earlier_reads(basis, graph):
    rng, n = np.random.default_rng(1), 1050
    tree = [(rng.integers(v), v) for v in range(1, n)]
    pairs = tree if graph == "tree" else [(v, v - v % 3 + (v + 1) % 3) for v in range(n)]
    kets = rng.integers(-3, 4, (len(pairs), 4, len(basis)))
    kets[:, ::3, 0] = 7, 9
    instance = qsat2.Instance.from_arrays(n, pairs, kets, basis=basis)
    rows, state = qsat2.solve(instance).state.to_array(), qsat2.solve(instance).state
    factors = np.array([factor.to_numpy() for factor in state])
    assert np.abs(rows - state.to_array()).max() < 1e-10
    assert np.array_equal(rows == 0, factors == 0)
    if (basis, graph) == (["1"], "tree"):
        assert (rows == 0).any() and np.abs(rows - factors).max() < 1e-12
