"""The commands' options."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal
from typing import Any

from qsat2 import limits
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.version import __version__

_FAMILIES = "haar, integer, product, classical, planted, ferromagnet, binary-chain or multiplication-chain"
_INSTANCE = "a .qsat or DIMACS file, perhaps compressed; - is standard input"
_MOST_DENSITIES = 100_000


def qubit_ranges(text: str) -> list[range]:
    ranges = []
    for part in text.replace(",", " ").split() or [""]:
        match = re.fullmatch(r"([0-9]{1,12})(?:-([0-9]{1,12}))?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise argparse.ArgumentTypeError(f"expected qubits such as 0,5,10-12, not {text!r}")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return ranges


def size(text: str) -> int:
    """A count such as 1000, 1_000 or 1e3."""
    try:
        if (value := float(text)).is_integer() and value >= 0:
            return int(value)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number of at least 0, not {text!r}")


def sizes(text: str) -> list[int]:
    return [size(part) for part in text.split(",")]


def densities(text: str) -> list[float]:
    """Decimal arithmetic, so that a range includes its end."""
    values: list[float] = []
    try:
        for part in text.split(","):
            start, *rest = map(Decimal, part.split(":"))
            stop, step = rest or (start, Decimal(1))
            if step <= 0 or not 0 <= (steps := (stop - start) / step) < _MOST_DENSITIES:
                raise ValueError
            points = [start + index * step for index in range(int(steps) + 1)]
            values += map(float, points + [stop] * (points[-1] != stop))
    except (ArithmeticError, ValueError):
        raise argparse.ArgumentTypeError(f"expected A, or A,B,C, or a rising FROM:TO:STEP, not {text!r}") from None
    return values


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from qsat2.core.adjacency import COMPILED

        print(f"qsat2 {__version__} ({'compiled core' if COMPILED else 'pure Python core'})")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qsat2",
        description="Exact, linear-time quantum 2-SAT with checkable answers.",
        epilog="Exit status: 0 for an answer, 1 for a result that fails verify, 2 for bad input, 3 for unknown.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version, and which core is in use")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, file: str | None = None, arithmetic: bool = False) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if file:
            sub.add_argument("file", metavar="FILE", help=file)
        if arithmetic:
            sub.add_argument("--backend", default="auto", metavar="NAME", help="see 'qsat2 plugins' (default: auto)")
            sub.add_argument(
                "--tolerance", type=float, default=DEFAULT_TOLERANCE, metavar="T", help="for floats (default: 1e-9)"
            )
        return sub.add_argument

    def solver_options(add: Any) -> None:
        add("--algorithm", default="solveq", metavar="NAME", help="solveq (default) or bravyi")
        add("--observe", action="append", default=[], metavar="NAME", help="an observer, such as counter or trace")
        add("--no-progress", action="store_true", help="show no progress bar in a terminal")

    def family_options(add: Any) -> None:
        add("family", metavar="FAMILY", help=_FAMILIES)
        add("--graph", default="random", help="random (default), chain, ring, lattice, or a file of pairs")
        add("--seed", type=int, default=0, metavar="S", help="default: 0")

    add = command("solve", "decide an instance, and give a state or a proof", _INSTANCE, arithmetic=True)
    solver_options(add)
    add("--format", choices=("text", "json", "dimacs"), help="default: text, or json if the output is named .json")
    add("--only", type=qubit_ranges, metavar="QUBITS", help="give just these qubits' factors, such as 0,5,10-12")
    add("--minimal-core", action="store_true", help="shrink an unsat core until every constraint is needed")
    add("--no-cache", action="store_true", help="do not reuse equal constraints and states, for counting operations")
    add("--max-bytes", type=size, default=limits.OUTPUT_BYTES, metavar="N", help="refuse JSON larger than this")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")

    add = command("verify", "check a result without trusting the solver", _INSTANCE)
    add("result", metavar="RESULT.json")
    add("--tolerance", type=float, metavar="T", help="for an approximate result (default: its own)")

    add = command("count", "give the dimension of the solution space", _INSTANCE, arithmetic=True)
    add("--time-limit", type=float, metavar="SECONDS")

    add = command("ground", "find a Hamiltonian's ground energy and state", "terms such as '0.5 [X0 X1] +'", True)
    add("--degeneracy", action="store_true", help="count the ground states too")
    add("--time-limit", type=float, metavar="SECONDS", help="for the degeneracy")

    add = command("draw", "draw the interaction graph with the spins or the unsat core", _INSTANCE, arithmetic=True)
    add("-o", "--output", required=True, metavar="PICTURE", help="a .png, .svg or .pdf file")
    add("--around", type=qubit_ranges, metavar="QUBITS", help="draw only the neighbourhood of these qubits")

    add = command("generate", "write a seeded instance")
    family_options(add)
    add("--qubits", type=size, metavar="N")
    add("--density", type=float, metavar="A", help="constraints per qubit on the random graph (default: 0.5)")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")

    add = command("sweep", "solve an ensemble into a table that can be resumed", arithmetic=True)
    family_options(add)
    solver_options(add)
    add("--qubits", type=sizes, required=True, metavar="N,N")
    add("--density", type=densities, metavar="FROM:TO:STEP", help="both ends included; or a list")
    add("--samples", type=size, required=True, metavar="K")
    add("--out", required=True, metavar="TABLE.csv")
    add("--plot", metavar="PICTURE")
    add("--no-settle", action="store_true", help="leave 'unknown' as it is, without an exact second solve")
    add("--workers", type=int, metavar="W", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which must be private")

    add = command("study", "measure operations and bit costs against size, and fit exponents")
    add("--out", required=True, metavar="TABLE.csv")
    add("--plot", metavar="PICTURE")
    add("--qubits", type=size, default=100_000, metavar="N", help="the largest size (default: 100000)")

    command("plugins", "list the backends and observers")
    return parser
