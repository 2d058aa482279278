"""One row of a sweep: building an instance from its seed, and solving it. This runs on the workers."""

from __future__ import annotations

import hashlib
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from qsat2 import registry
from qsat2.errors import InputError, PluginError
from qsat2.field import BackendLike
from qsat2.instances.instance import Instance
from qsat2.results.result import Result, Status, UnconfirmedResult
from qsat2.solving.solver import solve
from qsat2.studies.generators import generate

# Spreadsheets write longer integers in exponent form, which would lose digits.
_SEEDS = 2 * 10**9


class Trial(NamedTuple):
    qubits: int
    density: float | None
    sample: int


@dataclass(frozen=True)
class Settings:
    """What every row of a table has in common."""

    family: str
    graph: Any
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

    def columns(self) -> dict[str, Any]:
        listed = (
            f"edges-{hashlib.sha256(self.graph.tobytes()).hexdigest()[:12]}" if hasattr(self.graph, "tobytes") else None
        )
        return {
            "family": self.family,
            "graph": listed or self.graph,
            "first_backend": self.backend
            if isinstance(self.backend, str)
            else registry.resolve_backend(self.backend).name,
            "settle": "yes" if self.settle else "no",
            "algorithm": self.algorithm,
            "observers": " ".join(self.observers),
            "tolerance": self.tolerance,
            "base_seed": self.base_seed,
        }

    def new_observers(self) -> list[Any]:
        return [registry.resolve_observer(name) for name in self.observers]

    def summaries(self, observers: list[Any]) -> dict[str, Any]:
        return {
            f"{name.partition(':')[0]}_{key}": value
            for name, observer in zip(self.observers, observers, strict=True)
            for key, value in getattr(observer, "summary", dict)().items()
        }


def blank_row(settings: Settings, trial: Trial) -> dict[str, Any]:
    return {**trial._asdict(), "seed": settings.seed(trial)}


def failed_row(settings: Settings, trial: Trial, cause: str) -> dict[str, Any]:
    return blank_row(settings, trial) | {"status": "error", "error": " ".join(cause.split())[:300]}


def run_trials(settings: Settings, trials: list[Trial]) -> list[dict[str, Any]]:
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
            rows.append(failed_row(settings, trial, f"{type(error).__name__}: {error}"))
    return rows


def _run(settings: Settings, backend: BackendLike, trial: Trial) -> dict[str, Any]:
    instance = generate(settings.family, trial.qubits, trial.density, settings.seed(trial), settings.graph)
    observers = settings.new_observers()
    start = time.perf_counter()
    result = solve(instance, backend, settings.algorithm, observers, settings.tolerance)
    if result.status == Status.UNKNOWN and settings.settle:
        result = _settled(instance, result, settings.algorithm, observers)
    outcome = {"constraints": len(instance), "status": str(result.status), "backend": result.backend}
    timing = {"seconds": round(time.perf_counter() - start, 6)}
    return blank_row(settings, trial) | outcome | timing | settings.summaries(observers)


def _settled(instance: Instance, unknown: Result, algorithm: str, observers: list[Any]) -> Result:
    """The doubles that were drawn are the instance, so exact arithmetic can decide it."""
    backend = "auto" if instance.exact else "numberfield"
    # The conflict that floats could not confirm is usually real, and far smaller than the instance.
    if isinstance(unknown, UnconfirmedResult) and unknown.suspects is not None:
        part = solve(instance.subset(unknown.suspects), backend, algorithm, observers)
        if part.status == Status.UNSAT:
            return part
    return solve(instance, backend, algorithm, observers)
