"""Other programs on the same inputs."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from workloads import SINGLET, ZETA_FACTORS, ZETA_PRODUCT, Job, random_clauses, satisfies


def strong_components(n: int, scratch: Path) -> Job:
    """The SCC baseline: SciPy on the implication graph, building the matrix included."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    clauses = random_clauses(n)

    def run() -> Any:
        a, b = (2 * (np.abs(clauses) - 1) + (clauses < 0)).T
        edges = np.concatenate([a ^ 1, b ^ 1]), np.concatenate([b, a])
        graph = csr_array((np.ones(len(edges[0]), bool), edges), shape=(2 * n, 2 * n))
        return connected_components(graph, connection="strong")[1]

    return Job(run, lambda labels: bool((labels[::2] != labels[1::2]).all()))


def _model_check(n: int, clauses: Any) -> Callable[[Any], bool]:
    def check(model: Any) -> bool:
        values = np.zeros(n, bool)
        values[[literal - 1 for literal in model if literal > 0]] = True
        return satisfies(values, clauses)

    return check


def pysat_solver(name: str) -> Callable[[int, Path], Job]:
    def build(n: int, scratch: Path) -> Job:
        from pysat.solvers import Solver

        clauses = random_clauses(n)
        listed = clauses.tolist()

        def run() -> Any:
            with Solver(name=name, bootstrap_with=listed) as solver:
                solver.solve()
                return solver.get_model()

        return Job(run, _model_check(n, clauses))

    return build


def picosat(n: int, scratch: Path) -> Job:
    import pycosat

    clauses = random_clauses(n)
    listed = clauses.tolist()
    return Job(lambda: pycosat.solve(listed), _model_check(n, clauses))


def diagonalisation(n: int, scratch: Path) -> Job:
    """The lowest eigenvalue of the ferromagnetic ring's singlet projectors, by Lanczos."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import eigsh

    def run() -> float:
        states, total = np.arange(2**n), csr_array((2**n, 2**n))
        for u in range(n):
            mask = 1 << u | 1 << (u + 1) % n
            unequal = states[(states & mask != 0) & (states & mask != mask)]
            entries = np.repeat([0.5, 0.5 * SINGLET[1] * SINGLET[2]], len(unequal))
            total += csr_array((entries, (np.tile(unequal, 2), np.append(unequal, unequal ^ mask))), total.shape)
        # The shift keeps the wanted eigenvalue away from zero, where ARPACK's relative test never passes.
        total.setdiag(total.diagonal() + 1)
        return float(eigsh(total, 1, which="SA", tol=1e-9)[0][0]) - 1

    return Job(run, lambda energy: abs(energy) < 1e-6)


def sympy_products(n: int, scratch: Path) -> Job:
    import sympy

    field = sympy.QQ.cyclotomic_field(8)
    (a, b), mul = map(field, ZETA_FACTORS), field.mul
    return Job(lambda: [mul(a, b) for _ in range(n)][-1], lambda product: product == field(ZETA_PRODUCT))


def numpy_import(n: int, scratch: Path) -> Job:
    return Job(
        lambda: subprocess.run([sys.executable, "-c", "import numpy"], check=False), lambda run: not run.returncode
    )
