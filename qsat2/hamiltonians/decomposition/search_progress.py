"""The deadline of a search, which also shows on a terminal how far a long one is."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, NoReturn

from qsat2.runtime.deadline import Deadline

if TYPE_CHECKING:
    from tqdm import tqdm

_QUIET_SECONDS = 2.0


class SearchProgress(Deadline):
    def __init__(self, time_limit: float | None) -> None:
        super().__init__(time_limit, "sharing")
        self._due = time.monotonic() + _QUIET_SECONDS
        self._stage = ""
        self._line: tqdm[NoReturn] | None = None

    def enter(self, stage: str) -> None:
        self._stage = stage
        self.step()
        if self._line is not None:
            self._line.refresh()

    def step(self, error: float | None = None) -> None:
        """Raises `TimeLimitError` once the time is up."""
        self.check()
        if time.monotonic() < self._due or sys.stderr is None or not sys.stderr.isatty():
            return
        if self._line is None:
            from tqdm import tqdm

            self._line = tqdm(file=sys.stderr, leave=False, bar_format="{desc} [{elapsed}]")
        text = self._stage if error is None else f"{self._stage}, error {error:.0e}"
        self._line.set_description_str(text, refresh=False)
        self._line.update()

    def close(self) -> None:
        if self._line is not None:
            self._line.close()
