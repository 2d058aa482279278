"""Scans of instances whose bonds are twisted by an angle, with one spin pinned across the axis of the twist."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from workloads import Job, Row, ring_pairs


def _twisted(n: int, pairs: Any, period: int) -> Job:
    """It is sat where the twists round a cycle of `period` bonds make whole turns."""

    def run() -> qsat2.ScanResult:
        instance = qsat2.Instance.from_arrays(n, pairs, [0, 1, "-exp(i*t)", 0], parameters=["t"])
        instance.allow(0, [1, "i"])
        return qsat2.scan(instance, "t", 0, "2*pi")

    # At the top, it would count in every row's peak memory.
    import sympy

    expected = [2 * sympy.pi * k / period for k in range(period + 1)]
    return Job(run, lambda found: found.exact and found.complete and found.points == expected)


def twisted_ring(n: int, scratch: Path) -> Job:
    return _twisted(n, ring_pairs(n), n)


def twisted_torus(n: int, scratch: Path) -> Job:
    side = math.isqrt(n)
    sites = np.arange(side * side).reshape(side, side)
    bonds = [np.column_stack([sites.ravel(), np.roll(sites, -1, axis).ravel()]) for axis in (0, 1)]
    return _twisted(side * side, np.concatenate(bonds), side)


ROWS = {
    "scan-twisted-ring": Row(
        "`scan` of an instance on a twisted ring of 1,000", twisted_ring, 1000, target=25, growth=False, repeats=3
    ),
    "scan-twisted-lattice": Row(
        "the same on a periodic 100 x 100 lattice", twisted_torus, 10**4, target=25, growth=False, repeats=3
    ),
}
