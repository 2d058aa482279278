"""Scans of Hamiltonians whose frustration-free points and ranges are known in closed form."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import qsat2
from workloads import Job, Row, ring_pairs

_MODELS = Path(__file__).parents[2] / "tests" / "support" / "parameter_models.jsonl"


def _known(case: dict[str, Any]) -> Callable[[int, Path], Job]:
    def is_right(found: qsat2.ScanResult) -> bool:
        ranges = [list(map(str, ends)) for ends in found.intervals]
        return found.exact and list(map(str, found.points)) == case["points"] and ranges == case["intervals"]

    def job(n: int, scratch: Path) -> Job:
        path = scratch / "model.txt"
        path.write_text(case["text"])
        return Job(lambda: qsat2.scan(qsat2.Hamiltonian.read(path), "p", case["low"], case["high"]), is_right)

    return job


def xy_ring(n: int, scratch: Path) -> Job:
    def run() -> qsat2.ScanResult:
        h = qsat2.Hamiltonian(n, parameters=["h"])
        h.add_bonds(ring_pairs(n), "-4/5 XX - 1/5 YY")
        h.add_fields(range(n), "-h Z")
        return qsat2.scan(h, "h", -3, 3)

    return Job(run, lambda found: found.exact and list(map(str, found.points)) == ["-4/5", "4/5"])


ROWS = {
    f"scan-{case['name'].replace('_', '-')}": Row(
        f"`scan` of 12 spins: {case['name'].replace('_', ' ')}", _known(case), 12, target=75, growth=False, repeats=3
    )
    for case in map(json.loads, _MODELS.read_text().splitlines())
} | {"scan-long-xy-ring": Row("`scan` of an XY ring of 1,000", xy_ring, 1000, target=150, growth=False, repeats=3)}
