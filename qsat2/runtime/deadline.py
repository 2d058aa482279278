"""A time limit that long loops look at."""

from __future__ import annotations

import copy
import math
import numbers
import sys
import time

from qsat2.errors import InputError, UndecidedError


class TimeLimitError(UndecidedError, TimeoutError):
    """The time limit passed before there was an answer."""


class Deadline:
    """Its error names the `goal`, and gives as the `reason` what is being worked on."""

    def __init__(self, seconds: float | None, goal: str = "count") -> None:
        self._goal = goal
        self.reason = "counting is #P-hard"
        if seconds is not None and not (isinstance(seconds, numbers.Real) and seconds > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {seconds!r}")
        self.time_limit = math.inf if seconds is None or seconds > sys.float_info.max else float(seconds)
        self._end = time.monotonic() + self.time_limit

    @property
    def remaining(self) -> float:
        """In seconds, and infinite without a limit."""
        return max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def part(self, fraction: float) -> Deadline:
        """An earlier deadline, for a step that may take this much of the remaining time."""
        earlier = copy.copy(self)
        earlier._end = time.monotonic() + fraction * self.remaining  # noqa: SLF001
        return earlier

    def check(self) -> None:
        if self.passed:
            raise self.error()

    def error(self) -> TimeLimitError:
        return TimeLimitError(
            f"no {self._goal} within the time limit of {self.time_limit:g} s: {self.reason}, and this needs longer"
        )
