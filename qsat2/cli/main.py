"""Running a command, and turning what goes wrong into a line of text and an exit status."""

from __future__ import annotations

import argparse
import contextlib
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence

from qsat2.cli.statuses import BAD_INPUT, CLOSED_PIPE, INTERRUPTED, UNKNOWN, WRONG
from qsat2.errors import InputWarning, Qsat2Error, UndecidedError, VerificationError
from qsat2.runtime.interrupts import has_call_left_behind, interrupts_unmasked
from qsat2.runtime.pipes import is_closed_pipe
from qsat2.version import __version__

COMMANDS = {
    "solve": "decide an instance, and give a state or a proof",
    "verify": "check a result without trusting the solver",
    "count": "give the dimension of the solution space",
    "ground": "find a Hamiltonian's ground energy and state",
    "scan": "find the values of a parameter at which a model is frustration-free",
    "draw": "draw an instance or a Hamiltonian, with its spins or its conflict",
    "generate": "write a seeded instance",
    "sweep": "solve an ensemble into a table that can be resumed",
    "study": "measure operations and bit costs against size, and fit exponents",
    "plugins": "list the backends and observers",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        # Not at the top: NumPy comes with it, and must see the thread setting that `main` makes.
        from qsat2.solver.core.adjacency import COMPILED

        print(f"qsat2 {__version__} ({'compiled core' if COMPILED else 'pure Python core'})")
        parser.exit()


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command is imported and given its options, which keeps start-up short."""
    parser = argparse.ArgumentParser(
        prog="qsat2",
        description="Exact, linear-time quantum 2-SAT with checkable answers.",
        epilog="Exit status: 0 for an answer, 1 for a result that fails verify, 2 for bad input, 3 for unknown.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version, and which core is in use")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"qsat2.cli.commands.{name}")
            module.configure(own)
            own.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"qsat2: warning: {message}", file=sys.stderr)


def _fail(message: object, status: int) -> int:
    with contextlib.suppress(OSError):
        print(f"qsat2: {message}", file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    starting = "numpy" not in sys.modules and gc.isenabled()
    if starting:
        # Imports make no garbage, so looking for it among them, now and again at exit, is lost time.
        gc.disable()
        # Nothing here multiplies large matrices, and starting their threads is a good part of a short run.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python has no standard output if that was closed. Writing to this one fails as writing to that would.
    sys.stdout = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with interrupts_unmasked(), warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            words = sys.argv[1:] if argv is None else argv
            options = build_parser(next((word for word in words if word in COMMANDS), None)).parse_args(words)
            if starting:
                gc.freeze()
                gc.enable()
            status: int = options.run(options)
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
        status = _fail("interrupted", INTERRUPTED)
        if argv is None and has_call_left_behind():
            # An orderly exit would unload the library beneath it.
            os._exit(status)
        return status
    except OSError as error:
        # Python flushes standard output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE if is_closed_pipe(error) else _fail(f"error: {error}", BAD_INPUT)
    finally:
        if starting:
            gc.enable()
