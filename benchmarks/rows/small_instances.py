"""Many tiny instances, where the fixed cost of a solve is all that counts."""

from __future__ import annotations

from pathlib import Path

import qsat2
from workloads import Job, Row

# Half are in floats. Each density gives both verdicts, or lies at the threshold of large instances.
FAMILIES = [("classical", 1.5), ("haar", 0.45), ("integer", 0.9), ("haar", 0.9)]
VERIFIED = 200


def small_solves(size: int, scratch: Path) -> Job:
    instances = []
    for seed in range(size):
        family, density = FAMILIES[seed % len(FAMILIES)]
        instances.append(qsat2.generate(family, 10, density, seed))

    def check(statuses: list[qsat2.Status]) -> bool:
        for instance, status in zip(instances[:VERIFIED], statuses, strict=False):
            qsat2.verify(instance, result := qsat2.solve(instance))
            if result.status != status:
                return False
        return "unknown" not in statuses

    return Job(lambda: [qsat2.solve(instance).status for instance in instances], check)


ROWS = {
    "small-solves": Row(
        "10,000 solves of ten qubits, half of them in floats", small_solves, 10**4, target=6, growth=False, repeats=3
    )
}
