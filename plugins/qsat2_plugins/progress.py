"""A progress bar for long solves."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

    from qsat2 import Probe


class Progress:
    """Shows a bar on standard error, once a solve has run for `delay` seconds.

    Args:
        delay: How long a solve may run without a bar.
    """

    def __init__(self, delay: float = 0.0) -> None:
        self._delay = float(delay)

    def qsat2_attach(self, probe: Probe) -> None:
        """Follow one solve.

        Args:
            probe: That solve's.
        """
        bar = _Bar(probe.instance.num_qubits, time.monotonic() + self._delay)
        probe.on("phase", bar.enter)
        probe.on("progress", bar.advance)
        probe.on("finish", bar.close)


class _Bar:
    def __init__(self, total: int, due: float) -> None:
        self._total, self._due = total, due
        self._phase = ""
        self._shown: tqdm[NoReturn] | None = None

    def enter(self, phase: str) -> None:
        self._phase = phase
        self.advance(0)

    def advance(self, done: int) -> None:
        if time.monotonic() < self._due:
            return
        if self._shown is None:
            from tqdm import tqdm

            self._shown = tqdm(total=self._total, unit=" qubits", unit_scale=True, file=sys.stderr)
        self._shown.set_description(self._phase, refresh=not done)
        self._shown.update(max(0, min(done, self._total) - self._shown.n))

    def close(self, result: object) -> None:
        self._due = float("inf")
        if self._shown is not None:
            self._shown.update(self._total - self._shown.n if result is not None else 0)
            self._shown.close()
