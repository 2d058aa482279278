"""The options that commands share."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal

from qsat2.errors import InputError
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.instances.qubits import checked_qubits

_FAMILIES = "haar, integer, product, classical, planted, ferromagnet, binary-chain or multiplication-chain"
INSTANCE_FILE = "a .qsat or DIMACS file, perhaps compressed; - is standard input"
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


def assignments(text: str) -> list[tuple[str, str]]:
    """Names with their values. No value holds a comma, so that can separate them."""
    found = []
    for part in text.split(","):
        name, _, value = map(str.strip, part.partition("="))
        if not (name and value) or "=" in value:
            hint = "; a decimal needs a point" * bool(re.search("[0-9],[0-9]", text))
            raise argparse.ArgumentTypeError(f"expected NAME=VALUE, such as J=4/5 or J=1,h=2, not {text!r}{hint}")
        found.append((name, value))
    return found


def add_settings(parser: argparse.ArgumentParser) -> None:
    """The option `--set`, which `settings` reads."""
    parser.add_argument(
        "--set",
        type=assignments,
        action="extend",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter's value, such as J=4/5 or t=pi/6; repeat it, or put commas between several",
    )


def settings(arguments: argparse.Namespace) -> dict[str, str]:
    """The value of each name. Declare the names when the file is read, and then pass the values to `at`."""
    values: dict[str, str] = {}
    for name, value in arguments.set:
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {name} two values")
    return values


def add_arithmetic(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--backend", default="auto", metavar="NAME", help="see 'qsat2 plugins' (default: auto)")
    add("--tolerance", type=float, default=DEFAULT_TOLERANCE, metavar="T", help="for floats (default: 1e-9)")


def add_solver(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--algorithm", default="solveq", metavar="NAME", help="solveq (default) or bravyi")
    add("--observe", action="append", default=[], metavar="NAME", help="an observer, such as counter or trace")
    add("--no-progress", action="store_true", help="show no progress bar in a terminal")


def add_family(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("family", metavar="FAMILY", help=_FAMILIES)
    add("--graph", default="random", help="random (default), chain, ring, lattice, or a file of pairs")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")


def chosen_qubits(ranges: list[range] | None, num_qubits: int) -> list[int] | None:
    for qubits in ranges or ():
        checked_qubits(qubits[-1], num_qubits)
    return None if ranges is None else list(dict.fromkeys(qubit for qubits in ranges for qubit in qubits))
