"""Running batches of trials in this process, on local cores or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack, suppress
from multiprocessing import resource_tracker
from typing import TYPE_CHECKING, Protocol

from qsat2.errors import InputError, Qsat2Error
from qsat2.extras import require
from qsat2.runtime.interrupts import interrupts_deferred
from qsat2.studies.trials import Outcome, Settings, Trial, failure, run_trials

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    from distributed import Client
    from loky import ProcessPoolExecutor

Rows = list[Outcome]

_BATCHES_PER_WORKER = 3
_ATTEMPTS_ALONE = 2
_CONNECT_SECONDS = 10


class _Engine(Protocol):
    def slots(self) -> int: ...

    def submit(self, settings: Settings, batch: list[Trial]) -> Future[Rows]: ...

    def lost_worker(self, error: BaseException) -> bool: ...


def run_batches(
    settings: Settings, batches: Iterator[list[Trial]], workers: int | None, cluster: Client | str | None
) -> Generator[Rows, None, None]:
    """The rows of each batch as it finishes. Only a few batches exist at a time."""
    if cluster is None and workers == 1:
        yield from (run_trials(settings, [trial]) for batch in batches for trial in batch)
        return
    with ExitStack() as cleanup:
        engine = _Processes(workers, cleanup) if cluster is None else _Dask(cluster, cleanup)
        yield from _schedule(engine, settings, batches)


def _schedule(engine: _Engine, settings: Settings, batches: Iterator[list[Trial]]) -> Iterator[Rows]:
    """After a worker is lost, what was under way runs again alone, so that only the true cause is blamed."""
    running: dict[Future[Rows], tuple[list[Trial], int]] = {}
    suspects: deque[tuple[list[Trial], int]] = deque()
    try:
        while True:
            if suspects and not running:
                job = suspects.popleft()
                running[engine.submit(settings, job[0])] = job
            alone = suspects or any(attempt for _, attempt in running.values())
            while not alone and len(running) < engine.slots() and (batch := next(batches, None)):
                running[engine.submit(settings, batch)] = batch, 0
            if not running:
                return
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                batch, attempt = running.pop(future)
                error = CancelledError() if future.cancelled() else future.exception()
                if error is None:
                    yield future.result()
                elif isinstance(error, Qsat2Error):
                    raise error
                elif not engine.lost_worker(error):
                    raise Qsat2Error(f"the workers failed ({error!r}); run the sweep again to resume") from error
                elif attempt < _ATTEMPTS_ALONE:
                    suspects.extend(([trial], attempt + 1) for trial in batch)
                else:
                    yield [failure(settings, batch[0], "the instance ended its worker process each time")]
    finally:
        for future in running:
            future.cancel()


def _start_worker(from_parent: Connection) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it: however it ends, the system closes its end of the pipe."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            from_parent.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Processes:
    def __init__(self, workers: int | None, cleanup: ExitStack) -> None:
        import loky

        self._workers: int = workers or loky.cpu_count()
        if os.name == "posix":
            # Started along with the first worker, it would unblock Ctrl-C for that worker.
            resource_tracker.ensure_running()
        self._from_parent, _ = map(cleanup.enter_context, multiprocessing.Pipe(duplex=False))
        self._pool = self._new_pool()
        cleanup.callback(lambda: self._pool.shutdown(kill_workers=True))

    def _new_pool(self) -> ProcessPoolExecutor:
        import loky

        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        return loky.ProcessPoolExecutor(
            self._workers, initializer=_start_worker, initargs=(self._from_parent,), env=one_thread
        )

    def slots(self) -> int:
        return _BATCHES_PER_WORKER * self._workers

    def submit(self, settings: Settings, batch: list[Trial]) -> Future[Rows]:
        # This may start workers, and one that is interrupted before `_start_worker` would print a traceback.
        with interrupts_deferred():
            try:
                future: Future[Rows] = self._pool.submit(run_trials, settings, batch)
            except BrokenExecutor:
                self._pool.shutdown(kill_workers=True)
                self._pool = self._new_pool()
                future = self._pool.submit(run_trials, settings, batch)
        return future

    def lost_worker(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)


class _Dask:
    def __init__(self, cluster: Client | str, cleanup: ExitStack) -> None:
        self._distributed = require("distributed", "dask", "a sweep on a cluster")
        self._client: Client = cluster
        if isinstance(cluster, str):
            try:
                client = self._distributed.Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {cluster}: {error}") from None
            self._client = cleanup.enter_context(client)
        if not self._client.nthreads():
            warnings.warn("the Dask cluster has no worker yet, so the sweep waits for one", stacklevel=2)
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted_at = 1, -float("inf")

    def slots(self) -> int:
        # Workers come and go.
        if time.monotonic() > self._counted_at + 2:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        return _BATCHES_PER_WORKER * max(self._threads, 1)

    def submit(self, settings: Settings, batch: list[Trial]) -> Future[Rows]:
        future: Future[Rows] = self._executor.submit(run_trials, settings, batch)
        return future

    def lost_worker(self, error: BaseException) -> bool:
        return isinstance(error, self._distributed.KilledWorker)
