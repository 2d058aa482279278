"""`sweep`: many random instances over sizes and densities, into a table that can be resumed."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from qsat2 import registry
from qsat2.errors import InputError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.formats.files import PathName
from qsat2.instances.instance import check_instance
from qsat2.instances.qubits import checked_size
from qsat2.solving.solver import algorithm_named
from qsat2.studies.edges import DEFAULT_DENSITY, GRAPHS, edge_count, given_edges
from qsat2.studies.engines import run_batches
from qsat2.studies.generators import CHAINS, generate
from qsat2.studies.sweep_table import SweepPoint, Table, Tally
from qsat2.studies.trials import Settings, Trial

# Small instances travel in batches of about this many qubits, or the engine's overhead would exceed the work.
_BATCH_QUBITS = 20_000
_LARGEST_BATCH = 32


def sweep(
    family: str,
    qubits: int | Iterable[int],
    density: float | Iterable[float] | None = None,
    samples: int = 1,
    *,
    out: PathName,
    graph: Any = "random",
    seed: int = 0,
    backend: BackendLike = "auto",
    algorithm: str = "solveq",
    observers: Iterable[str] = (),
    tolerance: float = DEFAULT_TOLERANCE,
    settle: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: bool = False,
) -> list[SweepPoint]:
    """Solve `samples` instances at each size and density, adding the missing rows to the CSV file `out`.

    It runs on `workers` local processes (one a core by default), or on the Dask cluster of a `scheduler`
    address or a `client`. With `settle`, an exact backend decides what floats leave unknown.
    """
    if not (isinstance(graph, str) and graph in GRAPHS):
        graph = given_edges(graph)[1]
    names = (observers,) if isinstance(observers, str) else tuple(observers)
    if not all(isinstance(name, str) for name in names):
        raise InputError("a sweep takes observers by name, because each instance needs a new one")
    if sum(choice is not None for choice in (workers, scheduler, client)) > 1:
        raise InputError("give only one of workers, scheduler and client")
    for name, value in (("samples", samples), ("workers", 1 if workers is None else workers)):
        if not isinstance(value, numbers.Integral) or value < 1:
            raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
    settings = Settings(family, graph, backend, algorithm, names, tolerance, seed, settle)
    points = _points(settings, qubits, density)

    from tqdm import tqdm

    with Table(out, settings, set(points)) as table:
        total = samples * len(points)
        done = sum(Trial(*point, sample) in table.tally for point in points for sample in range(samples))
        batches = _batches(points, samples, table.tally)
        finished = run_batches(settings, batches, workers, scheduler if client is None else client)
        with tqdm(total=total, initial=done, unit=" instances", disable=not progress) as bar, closing(finished):
            for rows in finished if done < total else ():
                table.append(rows)
                bar.update(len(rows))
        return table.tally.points()


def _points(settings: Settings, qubits: Any, density: Any) -> list[tuple[int, float | None]]:
    """Bad settings are refused here, before the table is touched."""
    on_random_graph = isinstance(settings.graph, str) and settings.graph == "random" and settings.family not in CHAINS
    if density is None and on_random_graph:
        density = DEFAULT_DENSITY
    sizes = [checked_size(n) for n in (qubits if isinstance(qubits, Iterable) else [qubits])]
    densities = list(density) if isinstance(density, Iterable) else [density]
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
    rounded = [round(float(value), 12) if on_random_graph else None for value in densities]
    return list(dict.fromkeys((n, value) for n in sizes for value in rounded))


def _batches(points: list[tuple[int, float | None]], samples: int, done: Tally) -> Iterator[list[Trial]]:
    for n, density in points:
        missing = (trial for sample in range(samples) if (trial := Trial(n, density, sample)) not in done)
        size = max(1, min(_LARGEST_BATCH, _BATCH_QUBITS // max(n, 1), samples // 4))
        while batch := list(islice(missing, size)):
            yield batch
