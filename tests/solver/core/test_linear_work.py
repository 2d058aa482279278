"""Linear operation counts and bounded numbers."""

import random
from functools import partial

import numpy as np
import pytest
import sympy
from gmpy2 import mpz
from hypothesis import settings

import families
import planting
import qsat2
from qsat2_plugins import OperationCounter

HURTFUL = {
    **{
        f"chain-{flip}-{reverse}": partial(families.implication_chain, flip_signs=flip, reverse=reverse)
        for flip in (False, True)
        for reverse in (False, True)
    },
    "hub": families.hub,
    "short-winners": families.short_winners,
}


def counted(instance, **options):
    counter = OperationCounter()
    return qsat2.solve(instance, observers=[counter], **options), counter


@pytest.mark.parametrize("family", HURTFUL)
def test_work_per_constraint_is_flat(family):
    rates = []
    for n in (10**3, 10**5 if family != "hub" or settings().max_examples > 1000 else 10**4):
        instance, satisfiable = HURTFUL[family](n)
        result, counter = counted(instance, cache=False)
        assert (result.status == "sat") == satisfiable
        rates.append(np.array([counter.total, counter.edges]) / (instance.num_qubits + len(instance)))
    assert rates[1] == pytest.approx(rates[0], rel=0.15)


def random_pairs(n, generator):
    first = generator.integers(0, n, 2 * n)
    return n, np.column_stack([first, (first + generator.integers(1, n, 2 * n)) % n])


GRAPHS = {
    "lattice": lambda m, generator: planting.grid(round((m / 2) ** 0.5), round((m / 2) ** 0.5)),
    "ladder": lambda m, generator: planting.grid(2, m // 3),
    "ring": lambda m, generator: (m, families.ring_pairs(m)),
    "tree": lambda m, generator: (m + 1, np.column_stack([generator.integers(0, np.arange(m) + 1), np.arange(m) + 1])),
    "random": lambda m, generator: random_pairs(m // 2, generator),
    "triangles": lambda m, generator: planting.cliques(3, m // 3),
    "tetrahedra": lambda m, generator: planting.cliques(4, m // 6),
}


@pytest.mark.parametrize(("rank", "products"), [(1, 0), (1, 0.3), (2, 0), (3, 0)])
@pytest.mark.parametrize("graph", GRAPHS)
def test_work_per_ket_is_bounded_on_every_graph(graph, rank, products):
    for size in (400, 40_000 if settings().max_examples > 1000 else 2400):
        generator = np.random.default_rng(size)
        n, pairs = GRAPHS[graph](size // rank, generator)
        pairs = np.repeat(pairs, rank, axis=0)
        digits = generator.integers(1, 10, (n + 2 * len(pairs), 2)) * generator.choice([-1, 1], (n + 2 * len(pairs), 2))
        hidden, a, b = np.split(digits, [n, n + len(pairs)])
        b[generator.random(len(b)) < products] = 0
        kets = np.einsum("ea,eb->eab", hidden[pairs[:, 0]], a) + np.einsum("ea,eb->eab", b, hidden[pairs[:, 1]])
        kept = kets.any(axis=(1, 2))
        result, counter = counted(qsat2.Instance.from_arrays(n, pairs[kept], kets[kept].reshape(-1, 4)), cache=False)
        assert result.status == "sat" and counter.total < 70 * size and counter.edges < 5 * size


def test_a_losing_reaction_is_not_run_again_and_again():
    instance, _ = families.short_winners(3000)
    assert counted(instance)[1].edges < 20 * len(instance)


def test_shared_constraints_need_almost_no_arithmetic():
    result, counter = counted(qsat2.generate("ferromagnet", 100**2, graph="lattice"))
    assert result.status == "sat" and counter.total < 100


def test_product_instances_keep_their_numbers_small():
    instance = qsat2.generate("product", 3000, graph="chain")
    instance.forbid(0, [100, 7])
    result, counter = counted(instance, cache=False)
    assert len(list(result.state)) == 3000 and counter.max_bits <= 16


def test_multiplication_chain(tmp_path, cli):
    generator, bits = random.Random(1), 2000
    m, n = (generator.getrandbits(bits) | 1 | 1 << bits - 1 for _ in range(2))
    instance = qsat2.lower_bound_chain(m, n)
    result = qsat2.solve(instance)
    second, square = 2**bits + m * n, m**2 + (2**bits + m * n) ** 2
    expected = [f"{mpz(a)}/sqrt({mpz(square)})" for a in (m, second)]
    assert result.state[2 * bits + 1].amplitudes == expected
    a, b = result.state[2 * bits + 1].to_sympy()
    assert b / a == sympy.Rational(second, m) and a**2 + b**2 == 1

    instance.write(tmp_path / "chain.qsat")
    result.write(tmp_path / "chain.json")
    assert qsat2.Result.read(tmp_path / "chain.json").state[2 * bits + 1].amplitudes == expected
    assert cli("verify", tmp_path / "chain.qsat", tmp_path / "chain.json")[0] == 0


def test_a_verdict_on_one_cycle_needs_no_large_number():
    result, counter = counted(qsat2.generate("integer", 5000, graph="ring"))
    assert result.status == "sat" and counter.max_bits < 10


def test_product_edges_on_a_long_path_are_filtered():
    result, counter = counted(families.comb(20_000))
    assert result.status == "sat" and counter.max_bits < 10_000
    assert result.state[39_999].amplitudes == ["0", "1"]


@pytest.mark.parametrize("entries", ["rational", "gaussian"])
def test_the_modular_filter_never_changes_a_verdict(entries):
    """Far down the path, one product edge is met by the exact state, so it must not force its target."""
    n, qubit = 2500, 2400
    verdicts = []
    for nudge in (0, 1):
        instance = families.comb(n)
        instance.forbid(2 * n - 1, [1, 0] if entries == "rational" else ["i", 0])
        x = [mpz(text.partition("/")[0]) for text in qsat2.solve(instance).state[qubit].amplitudes]
        instance.forbid((qubit, n), [0, x[1] + nudge, 0, -x[0]])
        result = qsat2.solve(instance, "numberfield" if entries == "gaussian" else "auto")
        verdicts.append(result.status)
    qsat2.verify(instance, result)
    assert verdicts == ["sat", "unsat"]


def test_ring_with_a_chord():
    n = 20_000
    pairs = np.concatenate([families.ring_pairs(n), [[n // 7, n // 2]]])
    instance = qsat2.Instance.from_arrays(n, pairs, families.entangled_kets(n + 1, 3))
    result = qsat2.solve(instance)
    assert result.status == "unsat" and qsat2.minimal_core(instance) == list(range(n + 1))
    qsat2.verify(instance, result)
