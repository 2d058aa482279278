"""Time every mix of graph, constraints, numbers and job: python benchmarks/grid.py [WORD ...] [--write-docs]

Each instance is planted, so it is sat and has a short answer. A cell's cost is its processor time for a million kets,
in SCC baselines, followed by the growth of its time and its memory from a tenth of the size.
The exit status is 1 if a cell is over its job's aim.
"""

from __future__ import annotations

import argparse
import itertools
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

import peers
import qsat2
from rows.arithmetic_rows import GAUSSIAN, RATIONALS, Graph, complex_values, planted_kets, random_graph
from run import machine, write_table
from workloads import MILLION, ring_pairs

T = TypeVar("T")


def honeycomb(n: int) -> tuple[int, Any]:
    """As a brick wall: every bond along a row, and every other one between rows."""
    side = round(n**0.5)
    sites = np.arange(side * side)
    row, column = np.divmod(sites, side)
    along, across = sites[column < side - 1], sites[(row < side - 1) & ((row + column) % 2 == 0)]
    return len(sites), np.column_stack([np.append(along, across), np.append(along + 1, across + side)])


def zigzag(n: int) -> tuple[int, Any]:
    """A chain with bonds to second neighbours."""
    return n, np.concatenate([np.column_stack([np.arange(n - step), np.arange(step, n)]) for step in (1, 2)])


def caterpillar(n: int) -> tuple[int, Any]:
    """A chain of every third qubit, each with two leaves."""
    later = np.arange(1, n)
    return n, np.column_stack([(later - 1) // 3 * 3, later])


def copies(part: list[tuple[int, int]]) -> Graph:
    def build(n: int) -> tuple[int, Any]:
        sites = np.arange(n - n % size).reshape(-1, size)
        return sites.size, sites[:, part].reshape(-1, 2)

    size = int(np.max(part)) + 1
    return build


GRAPHS: dict[str, Graph] = {
    "honeycomb": honeycomb,
    "zigzag": zigzag,
    "ring": lambda n: (n, ring_pairs(n)),
    "caterpillar": caterpillar,
    "random": random_graph(1.5),
    "squares": copies([(0, 1), (1, 2), (2, 3), (3, 0)]),
    "5-cliques": copies(list(itertools.combinations(range(5), 2))),
}
# How many kets each pair has, and the chance that one is a product.
CONSTRAINTS = {"entangled": (1, 0.0), "mixed": (1, 0.25), "rank-2": (2, 0.0), "rank-3": (3, 0.0)}
NUMBERS = {"Q": RATIONALS, "Q(i)": GAUSSIAN, "Q(sqrt2)": ["1", "sqrt(2)"], "floats": GAUSSIAN}


def cell_instance(graph: str, constraints: str, numbers: str, kets: int) -> qsat2.Instance:
    (rank, products), basis = CONSTRAINTS[constraints], NUMBERS[numbers]
    sampled_qubits, sampled_pairs = GRAPHS[graph](900)
    n, pairs = GRAPHS[graph](kets * sampled_qubits // (rank * len(sampled_pairs)))
    pairs = pairs.repeat(rank, axis=0)
    coordinates = planted_kets(n, pairs, basis, products)
    if numbers == "floats":
        return qsat2.Instance.from_arrays(n, pairs, complex_values(coordinates, basis) / np.e)
    return qsat2.Instance.from_arrays(n, pairs, coordinates, basis=basis)


def _has_unit_bloch_vectors(instance: qsat2.Instance) -> bool:
    return bool(np.linalg.norm(qsat2.solve(instance).state.bloch_vectors(), axis=1).max() < 1 + 1e-9)


def _survives_files(instance: qsat2.Instance) -> bool:
    read = qsat2.parse(instance.to_text())
    result = qsat2.Result.from_json(qsat2.solve(read).to_json())
    qsat2.verify(read, result)
    return result.status == "sat"


class Task(NamedTuple):
    title: str
    aim: float
    succeeds: Callable[[qsat2.Instance], bool]


JOBS = {
    "solve": Task("the verdict", 25, lambda instance: qsat2.solve(instance).status == "sat"),
    "bloch": Task("the same with every qubit's Bloch vector", 50, _has_unit_bloch_vectors),
    "files": Task("the same written, read, solved, stored and verified", 150, _survives_files),
    "count": Task("the number of independent solutions", 75, lambda instance: qsat2.count(instance) > 0),
}


class Usage(NamedTuple):
    """For each ket. The seconds are infinite for a refusal or a wrong answer."""

    seconds: float
    memory: float


def in_own_process(work: Callable[[], T]) -> T:
    """A forked process has the modules loaded, and a peak of memory that starts afresh."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(work()))
    process.start()
    sender.close()
    answer = receiver.recv()
    process.join()
    return answer


def peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def usage(task: Task, instance: qsat2.Instance, memory_before: int) -> Usage:
    start = time.process_time()
    try:
        succeeded = task.succeeds(instance)
    except qsat2.Qsat2Error:
        succeeded = False
    seconds = time.process_time() - start if succeeded else np.inf
    return Usage(seconds / len(instance), (peak_memory() - memory_before) / len(instance))


def usages(names: tuple[str, str, str], jobs: list[str], kets: int) -> list[Usage]:
    """Each job's memory includes the instance."""
    before, instance = peak_memory(), cell_instance(*names, kets)
    return [in_own_process(partial(usage, JOBS[job], instance, before)) for job in jobs]


def baseline_seconds() -> float:
    job, times = peers.strong_components(MILLION, Path()), []
    for _ in range(5):
        start = time.process_time()
        job.run()
        times.append(time.process_time() - start)
    return statistics.median(times)


class Cell(NamedTuple):
    cost: float
    # Its time over the time at a tenth of the size, and the same for its peak of memory.
    growth: float
    memory_growth: float
    name: str


def measure(words: list[str], kets: int) -> dict[str, list[Cell]]:
    graphs, constraints, numbers, jobs = (
        [name for name in axis if name in words] or list(axis) for axis in (GRAPHS, CONSTRAINTS, NUMBERS, JOBS)
    )
    unit, cells = in_own_process(baseline_seconds), {job: list[Cell]() for job in jobs}
    for names in itertools.product(graphs, constraints, numbers):
        for job in jobs:
            # This only loads the modules.
            usage(JOBS[job], cell_instance(*names, 300), 0)
        tenths, fulls = (in_own_process(partial(usages, names, jobs, size)) for size in (kets // 10, kets))
        costs = []
        for job, tenth, full in zip(jobs, tenths, fulls, strict=True):
            growths = 10 * full.seconds / tenth.seconds, 10 * full.memory / tenth.memory
            cells[job].append(cell := Cell(full.seconds * MILLION / unit, *growths, ", ".join(names)))
            costs.append(f"{job} {cell.cost:4.0f} (x{cell.growth:<2.0f} x{cell.memory_growth:<2.0f})")
        print(f"{', '.join(names):36}", *costs, sep="   ", flush=True)
    return cells


def summary(cells: dict[str, list[Cell]]) -> str:
    lines = [
        "| job | work | median | worst | aim | worst cell | growth of time | growth of memory | refused |",
        "| --- | --- | --: | --: | --: | --- | --: | --: | --- |",
    ]
    for job, column in cells.items():
        answered = [cell for cell in column if cell.cost < np.inf]
        refused = "; ".join(cell.name for cell in column if cell not in answered) or "none"
        worst, (_, *growths, _) = max(answered or column), zip(*(answered or column), strict=True)
        costs = f"{statistics.median(cell.cost for cell in column):.0f} | {worst.cost:.0f} | {JOBS[job].aim}"
        growth = " | ".join(f"{statistics.median(ratios):.0f}, at most {max(ratios):.0f}" for ratios in growths)
        lines.append(f"| `{job}` | {JOBS[job].title} | {costs} | {worst.name} | {growth} | {refused} |")
    return "\n".join(lines)


def main() -> None:
    known = [*GRAPHS, *CONSTRAINTS, *NUMBERS, *JOBS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help=f"default: all. {', '.join(known)}")
    parser.add_argument("--kets", type=int, default=10**5, help="the size of each instance")
    parser.add_argument("--write-docs", action="store_true", help="put the summary in docs/")
    options = parser.parse_args()
    if set(options.words) - set(known) or (options.words and options.write_docs):
        parser.error("name words from --help, or none with --write-docs")
    cells = measure(options.words, options.kets)
    print(f"\n{summary(cells)}")
    if options.write_docs:
        write_table("grid", f"{summary(cells)}\n\nEach instance has {options.kets:,} kets. {machine()}")
    sys.exit(any(max(column).cost > JOBS[job].aim for job, column in cells.items()))


if __name__ == "__main__":
    main()
