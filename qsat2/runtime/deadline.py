"""A time limit that long loops look at.

Exact arithmetic is too far below its callers to be handed one, and its numbers can grow without bound. So a deadline
can be `enforced` for a block, and arithmetic asks `check_enforced` before it works on long numbers.
"""

from __future__ import annotations

import copy
import math
import numbers
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qsat2.errors import InputError, UndecidedError

_ENFORCED: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


class TimeLimitError(UndecidedError, TimeoutError):
    """The time limit passed before there was an answer."""


class Deadline:
    """Its error names the `goal`, and gives as the `reason` what is being worked on."""

    def __init__(self, seconds: float | None, goal: str = "count") -> None:
        self._goal = goal
        self.reason = "counting is #P-hard"
        # NumPy's spans of time only claim to be real numbers.
        is_time = getattr(getattr(seconds, "dtype", None), "kind", None) == "m"
        if seconds is not None and (is_time or not (isinstance(seconds, numbers.Real) and seconds > 0)):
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

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Within the block, and in this thread, `check_enforced` checks this deadline, unless an earlier one holds."""
        token = _ENFORCED.set(self if self.remaining < enforced_seconds() else _ENFORCED.get())
        try:
            yield
        finally:
            _ENFORCED.reset(token)

    def error(self) -> TimeLimitError:
        return TimeLimitError(
            f"no {self._goal} within the time limit of {self.time_limit:g} s: {self.reason}, and this needs longer"
        )


def enforced_seconds() -> float:
    """What remains of the enforced deadline."""
    return math.inf if (deadline := _ENFORCED.get()) is None else deadline.remaining


def check_enforced() -> None:
    if (deadline := _ENFORCED.get()) is not None:
        deadline.check()
