"""Running a command, and turning what goes wrong into a line of text and an exit status."""

from __future__ import annotations

import contextlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from qsat2.cli.arguments import build_parser
from qsat2.errors import InputWarning, Qsat2Error, UndecidedError, VerificationError

WRONG, BAD_INPUT, UNKNOWN, INTERRUPTED, CLOSED_PIPE = 1, 2, 3, 130, 141


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"qsat2: warning: {message}", file=sys.stderr)


def _fail(message: object, status: int) -> int:
    with contextlib.suppress(OSError):
        print(f"qsat2: {message}", file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    if "numpy" not in sys.modules:
        # Nothing here multiplies large matrices, and starting their threads is a good part of a short run.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            arguments = build_parser().parse_args(argv)
            from qsat2.cli import commands

            status: int = getattr(commands, arguments.command)(arguments)
            sys.stdout.flush()
            return status
    except VerificationError as error:
        return _fail(f"the result does not hold: {error}", WRONG)
    except UndecidedError as error:
        return _fail(f"unknown: {error}", UNKNOWN)
    except Qsat2Error as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except MemoryError:
        return _fail("error: out of memory", BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except OSError as error:
        # Python flushes standard output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE if isinstance(error, BrokenPipeError) else _fail(f"error: {error}", BAD_INPUT)
