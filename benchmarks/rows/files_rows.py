"""Files whose constraints all differ: reading, writing and verifying them."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from rows.arithmetic_rows import GAUSSIAN, RATIONALS, planted_kets, random_graph
from workloads import COMMAND, MILLION, Job, Row, lattice_pairs, residual

_BLOCK = 2**14


def _write_lines(path: Path, n: int, pairs: Any, parts: Any, entry: str) -> None:
    """Without qsat2's own writer. `entry` is the format of one amplitude's parts."""
    line = f"forbid %d %d : {', '.join([entry] * 4)}\n"
    with path.open("w") as file:
        file.write(f"qubits {n}\n")
        for start in range(0, len(pairs), _BLOCK):
            block = slice(start, start + _BLOCK)
            rows = zip(pairs[block].tolist(), parts[block].reshape(len(pairs[block]), -1).tolist(), strict=True)
            file.writelines(line % (*pair, *numbers) for pair, numbers in rows)


def _lattice_file(size: int, path: Path, basis: list[str]) -> tuple[Any, Any]:
    """Returns the pairs, and the kets in doubles."""
    n, pairs = lattice_pairs(size)
    kets = planted_kets(n, pairs, basis)
    _write_lines(path, n, pairs, kets, "%d" if basis is RATIONALS else "%d%+d*i")
    return pairs, kets @ [1, 1j][: len(basis)]


def _reading_job(path: Path, pairs: Any, kets: Any) -> Job:
    def check(instance: qsat2.Instance) -> bool:
        return len(instance) == len(pairs) and residual(pairs, kets, qsat2.solve(instance).state.to_array()) < 1e-9

    return Job(lambda: qsat2.read(path), check)


def reading_lattice(basis: list[str]) -> Callable[[int, Path], Job]:
    def build(size: int, scratch: Path) -> Job:
        return _reading_job(scratch / "lattice.qsat", *_lattice_file(size, scratch / "lattice.qsat", basis))

    return build


def reading_haar(count: int, scratch: Path) -> Job:
    n, pairs = random_graph(0.4)(round(count / 0.4))
    parts = np.random.default_rng(3).normal(size=(len(pairs), 8))
    _write_lines(scratch / "haar.qsat", n, pairs, parts, "%.17g%+.17g*i")
    return _reading_job(scratch / "haar.qsat", pairs, parts.view(complex))


def solving_and_verifying(basis: list[str]) -> Callable[[int, Path], Job]:
    def build(size: int, scratch: Path) -> Job:
        source, stored = scratch / "lattice.qsat", scratch / "result.json"
        pairs, kets = _lattice_file(size, source, basis)

        def run() -> bytes:
            subprocess.check_call([COMMAND, "solve", source, "-o", stored])
            return subprocess.check_output([COMMAND, "verify", source, stored])

        def check(output: bytes) -> bool:
            factors = json.loads(stored.read_text(), object_hook=lambda item: item.get("approx", item))["factors"]
            return output == b"verified: sat, exactly\n" and residual(pairs, kets, np.array(factors) @ [1, 1j]) < 1e-11

        return Job(run, check)

    return build


ROWS = {
    "read-planted": Row("reading the planted lattice from .qsat", reading_lattice(RATIONALS), target=2, repeats=3),
    "read-gaussian": Row("the same over Q(i)", reading_lattice(GAUSSIAN), repeats=3),
    "read-haar": Row("reading 5 x 10^5 Haar constraints from .qsat", reading_haar, MILLION // 2, target=6, repeats=3),
    "solve-verify": Row(
        "qsat2 solve -o r.json, then qsat2 verify, on the planted lattice's file: both whole processes",
        solving_and_verifying(RATIONALS),
        target=12,
        repeats=1,
    ),
    "solve-verify-gaussian": Row("the same over Q(i)", solving_and_verifying(GAUSSIAN), repeats=1),
}
