"""`sweep`: many random instances over sizes and densities, into a table that can be resumed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from qsat2 import limits, registry
from qsat2.conversion.convert import is_whole
from qsat2.errors import InputError, LimitError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.formats.files import PathName
from qsat2.instances.instance import check_instance
from qsat2.instances.qubits import checked_size
from qsat2.numbers.isolation import isolated
from qsat2.solver.solve import algorithm_named
from qsat2.studies.engines import run_batches
from qsat2.studies.generators import CHAINS, generate
from qsat2.studies.interaction_graphs import DEFAULT_DENSITY, GRAPHS, GraphLike, edge_count, given_edges
from qsat2.studies.sweep_table import SweepPoint, Tally
from qsat2.studies.sweep_writer import open_table
from qsat2.studies.trials import Point, Settings, Trial

if TYPE_CHECKING:
    from distributed import Client

# Small instances travel in batches of about this many qubits, or the engine's overhead would exceed the work.
_BATCH_QUBITS = 20_000
_LARGEST_BATCH = 32


@isolated
def sweep(
    family: str,
    qubits: int | Iterable[int],
    density: float | Iterable[float] | None = None,
    samples: int = 1,
    *,
    out: PathName,
    graph: GraphLike = "random",
    seed: int = 0,
    backend: BackendLike = "auto",
    algorithm: str = "solveq",
    observers: Iterable[str] = (),
    tolerance: float = DEFAULT_TOLERANCE,
    settle: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Client | None = None,
    progress: bool = False,
) -> list[SweepPoint]:
    """Solve many random instances at each size and density, and write a row of a CSV table for each.

    Args:
        family: As for `generate`.
        qubits: One size, or several.
        density: Constraints per qubit on the random graph: one value, or several. 0.5 unless given.
        samples: How many instances each size and density gets.
        out: The table. If it exists, only its missing rows are run. It is compressed if the name ends in .gz, .xz
            or .bz2. "-" is standard output, which like a pipe cannot be resumed.
        graph: As for `generate`.
        seed: Each instance's own seed follows from it.
        backend: As for `solve`.
        algorithm: As for `solve`.
        observers: Names of observers. Each key of their summaries becomes a column.
        tolerance: As for `solve`.
        settle: Whether an exact backend decides what floats leave unknown.
        workers: How many local processes to use; by default one for each core.
        scheduler: The address of a private Dask cluster to run on instead.
        client: A `distributed.Client` to run on instead.
        progress: Whether to show a bar on standard error.

    Returns:
        The numbers of verdicts at each size and density, for the whole table.

    Raises:
        InputError: A setting is bad, or the table is from other settings, in use or damaged.

    Example:
        >>> qsat2.sweep("planted", 50, 1.0, samples=4, out="planted.csv", workers=1)
        [SweepPoint(qubits=50, density=1.0, sat=4, unsat=0, unknown=0, error=0)]
    """
    edges = graph if isinstance(graph, str) and graph in GRAPHS else given_edges(graph)[1]
    names = (observers,) if isinstance(observers, str) or not np.iterable(observers) else tuple(observers)
    if not all(isinstance(name, str) for name in names):
        raise InputError("a sweep takes observers by name, because each instance needs a new one")
    if sum(choice is not None for choice in (workers, scheduler, client)) > 1:
        raise InputError("give only one of workers, scheduler and client")
    for name, value in (("samples", samples), ("workers", 1 if workers is None else workers)):
        if not is_whole(value) or value < 1:
            raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
    if samples > limits.SAMPLES:
        raise LimitError(f"there are too many samples: the limit is {limits.SAMPLES:,}")
    settings = Settings(family, edges, backend, algorithm, names, tolerance, seed, settle)
    points = _points(settings, qubits, density)

    from tqdm import tqdm

    with open_table(out, settings, set(points)) as table:
        total = samples * len(points)
        done = sum(table.tally.count_below(point, int(samples)) for point in points)
        batches = _batches(points, samples, table.tally)
        finished = run_batches(settings, batches, workers, scheduler if client is None else client)
        with tqdm(total=total, initial=done, unit=" instances", disable=not progress) as bar, closing(finished):
            for rows in finished if done < total else ():
                table.append(rows)
                bar.update(len(rows))
        return table.tally.points()


def _points(settings: Settings, qubits: int | Iterable[int], density: float | Iterable[float] | None) -> list[Point]:
    """Bad settings are refused here, before the table is touched."""
    on_random_graph = isinstance(settings.graph, str) and settings.graph == "random" and settings.family not in CHAINS
    if density is None and on_random_graph:
        density = DEFAULT_DENSITY
    sizes = [checked_size(n) for n in (qubits if isinstance(qubits, Iterable) else [qubits])]
    densities: list[float | None] = list(density) if isinstance(density, Iterable) else [density]
    if not sizes or not densities:
        raise InputError("a sweep needs at least one size and one density")
    for n in sizes:
        for value in densities if on_random_graph else ():
            edge_count(n, value)
        size, crowding = (0, 0.0) if on_random_graph else (n, densities[0])
        example = generate(settings.family, size, crowding, settings.base_seed, settings.graph)
        check_instance(example, settings.tolerance)
    registry.resolve_backend(settings.backend)
    algorithm_named(settings.algorithm)
    rounded = [round(float(value), 12) if on_random_graph and value is not None else None for value in densities]
    return list(dict.fromkeys((n, value) for n in sizes for value in rounded))


def _batches(points: list[Point], samples: int, done: Tally) -> Iterator[list[Trial]]:
    for n, density in points:
        missing = (trial for sample in range(samples) if (trial := Trial(n, density, sample)) not in done)
        size = max(1, min(_LARGEST_BATCH, _BATCH_QUBITS // max(n, 1), samples // 4))
        while batch := list(islice(missing, size)):
            yield batch
