"""A time limit that long loops look at."""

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
        self._seconds = math.inf if seconds is None or seconds > sys.float_info.max else float(seconds)
        self._end = time.monotonic() + self._seconds

    @property
    def remaining(self) -> float | None:
        return None if math.isinf(self._end) else max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if time.monotonic() > self._end:
            raise self.error()

    def error(self) -> TimeLimitError:
        return TimeLimitError(
            f"no {self._goal} within the time limit of {self._seconds:g} s: {self.reason}, and this needs longer"
        )
