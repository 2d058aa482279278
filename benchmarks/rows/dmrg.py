"""An open XY chain in a field, beside TeNPy's DMRG. Free fermions give the energy that both are checked against."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from workloads import Job, Row, ring_pairs

JX, JY = Fraction(4, 5), Fraction(1, 5)
FACTORISING, STRONGER = Fraction(4, 5), Fraction(6, 5)


def fields(n: int, field: Fraction) -> list[Fraction]:
    """An end spin has one bond, and half the field."""
    return [field / 2, *[field] * (n - 2), field / 2]


def true_energy(n: int, field: Fraction) -> float:
    hopping = np.diag(np.array(fields(n, field), float)) + float(JX) * np.eye(n, k=1) + float(JY) * np.eye(n, k=-1)
    return -float(np.linalg.svd(hopping, compute_uv=False).sum())


def chain(n: int, field: Fraction) -> qsat2.Hamiltonian:
    h = qsat2.Hamiltonian(n)
    h.add_bonds(ring_pairs(n)[:-1], f"-{JX} XX - {JY} YY")
    h.add_fields(range(n), "-Z", fields(n, field))
    return h


def by_dmrg(field: Fraction) -> Callable[[int, Path], Job]:
    def build(n: int, scratch: Path) -> Job:
        from tenpy.algorithms.dmrg import TwoSiteDMRGEngine
        from tenpy.models.spins import SpinChain
        from tenpy.networks.mps import MPS

        warnings.filterwarnings("ignore", module="tenpy")

        def run() -> Any:
            # TeNPy's spin operators are half the Pauli matrices, and it subtracts the field.
            couplings = {
                "Jx": -4 * float(JX),
                "Jy": -4 * float(JY),
                "Jz": 0,
                "hz": 2 * np.array(fields(n, field), float),
            }
            model = SpinChain({"L": n, "S": 0.5, "bc_MPS": "finite", "conserve": "parity", **couplings})
            state = MPS.from_lat_product_state(model.lat, [["up"]])
            options = {"trunc_params": {"chi_max": 32, "svd_min": 1e-7}, "max_E_err": 1e-10}
            return TwoSiteDMRGEngine(state, model, options).run()[0]

        return Job(run, lambda energy: abs(energy - true_energy(n, field)) < 1e-7)

    return build


def exactly(n: int, scratch: Path) -> Job:
    def run() -> Any:
        ground = qsat2.ground_state(chain(n, FACTORISING))
        return ground, ground.degeneracy()

    def check(answer: Any) -> bool:
        ground, degeneracy = answer
        return ground.exact and abs(ground.energy - true_energy(n, FACTORISING)) < 1e-10 and degeneracy == 2

    return Job(run, check)


def enclosed(n: int, scratch: Path) -> Job:
    energy = true_energy(n, STRONGER)
    return Job(
        lambda: qsat2.energy_bounds(chain(n, STRONGER)),
        lambda bounds: 1.03 * energy < bounds.lower <= energy <= bounds.upper < 0.97 * energy,
    )


_ALONE = {"size": 100, "growth": False, "repeats": 3}
ROWS = {
    "dmrg": Row("XY chain of 100 in its factorising field, DMRG", by_dmrg(FACTORISING), peer=None, **_ALONE),
    "xy-chain": Row("the same, exact energy and degeneracy", exactly, peer=None, **_ALONE),
    "dmrg-frustrated": Row("that chain in a stronger field, DMRG", by_dmrg(STRONGER), peer=None, **_ALONE),
    "xy-bounds": Row("the same, energy bounds", enclosed, peer="dmrg-frustrated", **_ALONE),
}
