"""One row of a sweep: building an instance from its seed, and solving it. This runs on the workers."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qsat2 import registry
from qsat2.errors import InputError, PluginError
from qsat2.field import BackendLike
from qsat2.formats.text import plain
from qsat2.graphs.buffers import Ints
from qsat2.instances.instance import Instance
from qsat2.probe import Observer, summary_of
from qsat2.results.result import Result, Status, UnconfirmedResult
from qsat2.solver.solve import solve
from qsat2.studies.generators import generate

# Spreadsheets write longer integers in exponent form, which would lose digits.
_SEEDS = 2 * 10**9


# A number of qubits, and a density if the graph is random.
Point: TypeAlias = tuple[int, float | None]


class Trial(NamedTuple):
    qubits: int
    density: float | None
    sample: int


class Outcome(NamedTuple):
    trial: Trial
    status: str
    cells: dict[str, object]


@dataclass(frozen=True)
class Settings:
    """What every row of a table has in common."""

    family: str
    graph: str | Ints
    backend: BackendLike
    algorithm: str
    observers: tuple[str, ...]
    tolerance: float
    base_seed: int
    settle: bool

    def seed(self, trial: Trial) -> int:
        """Different for every sample of a point, and unrelated between points."""
        digest = hashlib.sha256(f"{self.base_seed} {trial.qubits} {trial.density!r}".encode()).digest()
        return (int.from_bytes(digest[:8]) + trial.sample) % _SEEDS

    def columns(self) -> dict[str, str | float]:
        graph = self.graph
        return {
            "family": self.family,
            "graph": graph if isinstance(graph, str) else f"edges-{hashlib.sha256(graph.tobytes()).hexdigest()[:12]}",
            "first_backend": self.backend
            if isinstance(self.backend, str)
            else registry.resolve_backend(self.backend).name,
            "settle": "yes" if self.settle else "no",
            "algorithm": self.algorithm,
            "observers": " ".join(self.observers),
            "tolerance": self.tolerance,
            "base_seed": self.base_seed,
        }

    def new_observers(self) -> list[Observer]:
        return [registry.resolve_observer(name) for name in self.observers]

    def summaries(self, observers: Sequence[Observer]) -> dict[str, object]:
        """Columns are named OBSERVER_KEY. An observer that is given again has its options in the name too."""
        cells: dict[str, object] = {}
        names = [given.partition(":")[0] for given in self.observers]
        for index, (given, observer) in enumerate(zip(self.observers, observers, strict=True)):
            prefix = given if names[index] in names[:index] else names[index]
            for key, value in summary_of(observer).items():
                # Spelt as the table's reader gives names back.
                cells[" ".join(plain(f"{prefix}_{key}").split())] = value
        return cells

    def foreseen_keys(self) -> list[str]:
        """The columns that observers report before they have seen a solve, which not all of them can."""
        observers = self.new_observers()
        with suppress(Exception):
            return list(self.summaries(observers))
        return []

    def outcome(self, trial: Trial, status: str, cells: dict[str, object]) -> Outcome:
        return Outcome(trial, status, {**trial._asdict(), "seed": self.seed(trial), "status": status, **cells})


def failure(settings: Settings, trial: Trial, cause: str) -> Outcome:
    return settings.outcome(trial, "error", {"error": " ".join(cause.split())[:300]})


def run_trials(settings: Settings, trials: list[Trial]) -> list[Outcome]:
    try:
        backend = registry.resolve_backend(settings.backend)
        settings.new_observers()
    except InputError as error:
        raise PluginError(
            f"a worker cannot use these settings; install each plugin where the workers run: {error}"
        ) from None
    rows = []
    for trial in trials:
        try:
            rows.append(_run(settings, backend, trial))
        except Exception as error:
            rows.append(failure(settings, trial, f"{type(error).__name__}: {error}"))
    return rows


def _run(settings: Settings, backend: BackendLike, trial: Trial) -> Outcome:
    instance = generate(settings.family, trial.qubits, trial.density, settings.seed(trial), settings.graph)
    observers = settings.new_observers()
    start = time.perf_counter()
    result = solve(instance, backend, settings.algorithm, observers, settings.tolerance)
    if result.status == Status.UNKNOWN and settings.settle:
        result = _settled(instance, result, settings.algorithm, observers)
    cells = {"constraints": len(instance), "backend": result.backend, "seconds": round(time.perf_counter() - start, 6)}
    return settings.outcome(trial, str(result.status), cells | settings.summaries(observers))


def _settled(instance: Instance, unknown: Result, algorithm: str, observers: list[Observer]) -> Result:
    """The doubles that were drawn are the instance, so exact arithmetic can decide it."""
    backend = "auto" if instance.exact else "numberfield"
    # The conflict that floats could not confirm is usually real, and far smaller than the instance.
    if isinstance(unknown, UnconfirmedResult) and unknown.suspects is not None:
        part = solve(instance.subset(unknown.suspects), backend, algorithm, observers)
        if part.status == Status.UNSAT:
            return part
    return solve(instance, backend, algorithm, observers)
