"""Counting, listing and averaging over all solutions."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

import gmpy2
import numpy as np

import qsat2
from qsat2.graphs.buffers import Bools, Longs
from workloads import SINGLET, Job, Row, random_clauses, ring_pairs

VARIABLES = 100


def tied_chain(n: int, scratch: Path) -> Job:
    """The last qubit's partner is |0> beside any of the chain's n + 1 states, or |1> beside one of them."""
    kets = np.random.default_rng(11).integers(-9, 10, (2 * n, 4))
    kets = np.vstack([kets[kets[:, 0] * kets[:, 3] != kets[:, 1] * kets[:, 2]][: n - 1], [0, 2, 0, 3]])
    pairs = ring_pairs(n + 1)[:-1]
    return Job(lambda: qsat2.count(qsat2.Instance.from_arrays(n + 1, pairs, kets)), lambda found: found == n + 2)


def independent_sets(n: int, scratch: Path) -> Job:
    """The count is a Fibonacci number, whose length is in proportion to n."""
    clauses, expected = -ring_pairs(n)[:-1] - 1, gmpy2.fib(n + 2)
    return Job(lambda: qsat2.count(qsat2.Instance.from_cnf(clauses)), lambda found: found == expected)


def _are_models(models: Bools, clauses: Longs, count: int) -> bool:
    satisfied = (models[:, np.abs(clauses) - 1] == (clauses > 0)).any(axis=2).all()
    return bool(satisfied) and len(np.unique(np.packbits(models, axis=1), axis=0)) == len(models) == count


def pysat_models(count: int, scratch: Path) -> Job:
    from pysat.solvers import Solver

    clauses = random_clauses(VARIABLES)
    listed = [*clauses.tolist(), [VARIABLES, -VARIABLES]]

    def run() -> list[list[int]]:
        with Solver(name="minisat22", bootstrap_with=listed) as solver:
            return list(islice(solver.enum_models(), count))

    return Job(run, lambda models: _are_models(np.array(models) > 0, clauses, count))


def models(count: int, scratch: Path) -> Job:
    clauses = random_clauses(VARIABLES)

    def run() -> list[Bools]:
        states = qsat2.solutions(qsat2.Instance.from_cnf(clauses, VARIABLES))
        return [state.to_array()[:, 1] != 0 for state in islice(states, count)]  # type: ignore[union-attr]

    return Job(run, lambda found: _are_models(np.array(found), clauses, count))


def ferromagnet_average(n: int, scratch: Path) -> Job:
    return Job(
        lambda: qsat2.average(qsat2.Instance.from_arrays(n, ring_pairs(n), SINGLET), {0: "X", n // 2: "X"}),
        lambda found: abs(found - 1 / 3) < 1e-9,
    )


ROWS = {
    "count-chain": Row("counting an integer chain of 10^5 with one product constraint", tied_chain, 10**5, target=10),
    "count-path": Row("counting the independent sets of a path of 10^6", independent_sets, target=75, repeats=1),
    "enum-models": Row(
        "10^5 models of random 2-CNF on 100 variables, MiniSat through PySAT", pysat_models, 10**5, None, repeats=1
    ),
    "models": Row("the same, `solutions`, each as an array", models, 10**5, "enum-models", target=1, repeats=3),
    "average": Row("`average` of two spins on a ferromagnetic ring of 10^6", ferromagnet_average, repeats=3),
}
