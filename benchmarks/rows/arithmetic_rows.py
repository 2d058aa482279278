"""The general case: constraints that all differ, so that every edge costs arithmetic."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from workloads import MILLION, SINGLET, Job, Row, lattice_pairs, residual, ring_pairs

Graph = Callable[[int], tuple[int, Any]]
RATIONALS, GAUSSIAN, EIGHTH_ROOTS = ["1"], ["1", "i"], ["1", "sqrt(2)", "i", "sqrt(2)*i"]
_VALUES = {"1": 1, "i": 1j, "sqrt(2)": cmath.sqrt(2), "sqrt(2)*i": cmath.sqrt(-2)}


def ladder(n: int) -> tuple[int, Any]:
    rungs, rails = np.arange(0, n, 2), np.arange(n - 2)
    return n, np.concatenate([np.column_stack([rungs, rungs + 1]), np.column_stack([rails, rails + 2])])


def cliques(kets: int) -> tuple[int, Any]:
    starts = 5 * np.arange(kets // 10)[:, None, None]
    return 5 * len(starts), (starts + np.column_stack(np.triu_indices(5, 1))).reshape(-1, 2)


def triples(kets: int) -> tuple[int, Any]:
    return kets // 3, ring_pairs(kets // 3).repeat(3, axis=0)


def random_graph(density: float) -> Graph:
    def build(n: int) -> tuple[int, Any]:
        generator = np.random.default_rng(7)
        first = generator.integers(0, n, round(density * n))
        return n, np.column_stack([first, (first + generator.integers(1, n, len(first))) % n])

    return build


def _states(generator: np.random.Generator, count: int, degree: int) -> Any:
    states = generator.integers(-9, 10, (count, 2, degree), np.int16)
    states[~states.any(axis=(1, 2)), 0, 0] = 1
    return states


def _outer(x: Any, y: Any, basis: list[str]) -> Any:
    """The product of two of these numbers is an integer times a third."""
    values, total = np.array([_VALUES[name] for name in basis]), np.zeros((len(x), 2, 2, len(basis)), np.int16)
    for i, j in np.ndindex(len(basis), len(basis)):
        weight = round((values[i] * values[j] / values[i ^ j]).real)
        total[..., i ^ j] += weight * x[:, :, None, i] * y[:, None, :, j]
    return total.reshape(len(x), 4, len(basis))


def complex_values(coordinates: Any, basis: list[str]) -> Any:
    return coordinates @ np.array([_VALUES[name] for name in basis])


def planted_kets(n: int, pairs: Any, basis: list[str], products: float = 0.0) -> Any:
    """Each qubit hides the state orthogonal to one of one-digit entries. `products` is the share of product kets."""
    generator = np.random.default_rng(8)
    orthogonal = _states(generator, n, len(basis))
    a, b = (_states(generator, len(pairs), len(basis)) for _ in range(2))
    draws = generator.random(len(pairs))
    a[draws < products / 2] = b[draws > 1 - products / 2] = 0
    kets = _outer(orthogonal[pairs[:, 0]], a, basis) + _outer(b, orthogonal[pairs[:, 1]], basis)
    vanished = ~kets.any(axis=(1, 2))
    kets[vanished] = _outer(orthogonal[pairs[vanished, 0]], a[vanished], basis)
    return kets.astype(np.int64)


def exact_job(n: int, pairs: Any, kets: Any, basis: list[str], backend: str = "auto") -> Job:
    def run() -> qsat2.Result:
        if basis is RATIONALS:
            return qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets[:, :, 0]), backend)
        return qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets, basis=basis), backend)

    def check(result: qsat2.Result) -> bool:
        return result.exact and residual(pairs, complex_values(kets, basis), result.state.to_array()) < 1e-11

    return Job(run, check)


def planted(graph: Graph, basis: list[str], backend: str = "auto") -> Callable[[int, Path], Job]:
    def build(size: int, scratch: Path) -> Job:
        n, pairs = graph(size)
        return exact_job(n, pairs, planted_kets(n, pairs, basis), basis, backend)

    return build


def products(size: int, scratch: Path) -> Job:
    (n, pairs), generator = random_graph(0.5)(size), np.random.default_rng(9)
    kets = _outer(*(_states(generator, len(pairs), 1) for _ in range(2)), RATIONALS)
    return exact_job(n, pairs, kets.astype(np.int64), RATIONALS)


def gaussian_ring(n: int, scratch: Path) -> Job:
    kets = np.random.default_rng(10).integers(-9, 10, (2 * n, 4, 2))
    values = kets @ [1, 1j]
    return exact_job(n, ring_pairs(n), kets[values[:, 0] * values[:, 3] != values[:, 1] * values[:, 2]][:n], GAUSSIAN)


def each_qubit(n: int, scratch: Path) -> Job:
    instance, solved = qsat2.Instance.from_arrays(n, ring_pairs(n), SINGLET), []

    def prepare() -> None:
        solved[:] = [qsat2.solve(instance).state]

    return Job(
        lambda: [solved[0][qubit] for qubit in range(n)],
        lambda factors: residual(ring_pairs(n), SINGLET, np.array([f.to_numpy() for f in factors])) < 1e-12,
        prepare,
    )


def rank_two_core(n: int, scratch: Path) -> Job:
    """Neighbours must be equal and the two ends differ, so every constraint is needed."""
    links = "".join(f"allow {q} {q + 1} : 1, 0, 0, 0 ; 0, 0, 0, 1\n" for q in range(n - 1))
    instance = qsat2.parse(f"allow 0 : 1, 0\n{links}allow {n - 1} : 0, 1")
    return Job(lambda: qsat2.minimal_core(instance), lambda core: core == list(range(n + 1)))


def mixed_core(n: int, scratch: Path) -> Job:
    """Each link passes a qubit's state on to the next, and is a product, entangled or of rank 2. The ends disagree."""
    generator, instance = np.random.default_rng(12), qsat2.Instance(n)
    low = generator.integers(-9, 5, n)
    first, second = (np.column_stack([k, np.ones_like(k)]) for k in (low, low + generator.integers(1, 6, n)))
    a, b = (np.einsum("ma,mb->mab", x[:-1], y[1:]).reshape(-1, 4) for x, y in ((second, first), (first, second)))
    for qubit, link in enumerate(generator.integers(0, 3, n - 1)):
        instance.forbid((qubit, qubit + 1), *([a[qubit]], [2 * a[qubit] + b[qubit]], [a[qubit], b[qubit]])[link])
    instance.forbid(0, first[0])
    instance.forbid(n - 1, second[-1])
    return Job(lambda: qsat2.minimal_core(instance), lambda core: core == list(range(n + 1)))


ROWS = {
    "planted": Row("planted 1000 x 1000 lattice, exact", planted(lattice_pairs, RATIONALS), target=2, repeats=3),
    "planted-random": Row(
        "planted random graph of density 2, exact", planted(random_graph(2), RATIONALS), target=3, repeats=3
    ),
    "planted-ladder": Row("planted ladder, two qubits wide, exact", planted(ladder, RATIONALS), target=5, repeats=3),
    "planted-cliques": Row("planted cliques of 5, 10^6 kets over Q(i), exact", planted(cliques, GAUSSIAN), target=25),
    "planted-rank3": Row("planted pairs of rank 3, 10^6 kets over Q(i), exact", planted(triples, GAUSSIAN), target=25),
    "random-products": Row("random product constraints at density 1/2, exact", products, target=2),
    "planted-gaussian": Row("planted lattice over Q(i), exact", planted(lattice_pairs, GAUSSIAN), target=6, repeats=3),
    "gaussian-ladder": Row("planted ladder over Q(i), exact", planted(ladder, GAUSSIAN), target=25, repeats=1),
    "planted-tower": Row(
        "planted lattice over Q(i), exact, on the backend tower",
        planted(lattice_pairs, GAUSSIAN, "tower"),
        target=25,
        repeats=1,
    ),
    "planted-eighth": Row(
        "planted lattice over Q(sqrt 2, i), exact", planted(lattice_pairs, EIGHTH_ROOTS), target=60, repeats=1
    ),
    "gaussian-ring": Row("ring of 10^6 different constraints over Q(i), exact verdict", gaussian_ring, target=3),
    "each-qubit": Row("state[q] for each q of a ferromagnetic ring of 10^5", each_qubit, MILLION // 10, target=2),
    "minimal-core": Row("minimal core of a chain of 10^5 rank-2 constraints", rank_two_core, MILLION // 10, repeats=1),
    "minimal-mixed": Row("the same with links of rank 1 and 2 mixed", mixed_core, MILLION // 10, repeats=1),
}
