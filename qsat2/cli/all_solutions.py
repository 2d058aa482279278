"""`--all` and `--limit`, which list a basis of the solutions."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from qsat2 import limits
from qsat2.cli.arguments import size
from qsat2.errors import InputError
from qsat2.formats.files import write_text

if TYPE_CHECKING:
    from qsat2.results.state import State
    from qsat2.solution_space.enumeration.one_magnon import EntangledState

_HEADINGS = {"text": (["unsat"], ["sat"]), "json": ([], []), "dimacs": (["s UNSATISFIABLE"], ["s SATISFIABLE"])}


def add_listing(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--all", action="store_true", help="list a basis of all solutions, a line each in json or dimacs"
    )
    parser.add_argument("--limit", type=size, metavar="K", help="with --all, stop after this many")


def check_listing(options: Namespace) -> None:
    if options.limit is not None and not options.all:
        raise InputError("--limit goes with --all")


def write_basis(
    states: Iterator[State | EntangledState],
    options: Namespace,
    style: str,
    only: Sequence[int] | None,
    heading: Sequence[str] | None = None,
    labels: Sequence[Hashable] | None = None,
    of_formula: bool = False,
) -> bool:
    """Write the states to `options.output` as they come, up to `options.limit`. Return whether there is any."""
    from qsat2.solution_space.enumeration.basis_writer import json_lines, model_lines, text_lines

    first = next(states, None)
    if first is not None:
        states = chain([first], states)
    if options.limit is not None:
        states = (state for _, state in zip(range(options.limit), states, strict=False))
    if style == "json":
        lines = json_lines(states, only, getattr(options, "max_bytes", limits.OUTPUT_BYTES))
    else:
        lines = model_lines(states, only, of_formula) if style == "dimacs" else text_lines(states, only, labels)
    heading = heading or _HEADINGS[style][first is not None]
    write_text(options.output, (f"{line}\n" for line in chain(heading, lines)))
    return first is not None
