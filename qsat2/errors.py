"""The package's errors and warnings."""

from collections.abc import Iterator
from contextlib import contextmanager


class Qsat2Error(Exception):
    """The base of every error that qsat2 raises."""


class InputError(Qsat2Error, ValueError):
    """Bad input. The message names the place and the cause."""


class LimitError(InputError):
    """The request is valid, but beyond a stated limit."""


class BackendError(InputError):
    """The chosen backend cannot hold a number of the input."""


class VerificationError(Qsat2Error):
    """A result does not hold for the instance."""


class UndecidedError(Qsat2Error):
    """No answer was reached, in the time or at the precision given."""


class PluginError(Qsat2Error):
    """A plugin breaks its contract, or clashes with another."""


class MissingExtraError(Qsat2Error, ImportError):
    """An optional library is needed. The message gives the command that installs it."""


class InputWarning(UserWarning):
    """The input was read, but looks damaged."""


class PluginWarning(UserWarning):
    """A plugin was skipped."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error from the block."""
    try:
        yield
    except InputError as error:
        raise at(place, error) from None


def at(place: str, error: InputError) -> InputError:
    return type(error)(f"{place}: {error}")


def excerpt(text: str, length: int = 60) -> str:
    """Quote a user's text so that it is short and harmless in a terminal."""
    return repr(text if len(text) <= length else text[: length - 3] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
