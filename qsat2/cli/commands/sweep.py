"""`qsat2 sweep`."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import qsat2
from qsat2.cli.arguments import (
    add_arithmetic,
    add_family,
    add_solver,
    densities,
    size,
    sizes,
)
from qsat2.cli.output import keep_input, print_beside
from qsat2.display.figures import picture_format
from qsat2.studies.sweep_plot import plot_points


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_arithmetic(parser)
    add_family(parser)
    add_solver(parser)
    add("--qubits", type=sizes, required=True, metavar="N,N")
    add("--density", type=densities, metavar="FROM:TO:STEP", help="both ends included; or a list")
    add("--samples", type=size, required=True, metavar="K")
    add("--out", required=True, metavar="TABLE.csv", help="resumed if it exists; - is standard output")
    add("--plot", metavar="PICTURE")
    add("--no-settle", action="store_true", help="leave 'unknown' as it is, without an exact second solve")
    add("--workers", type=int, metavar="W", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which must be private")


def run(options: Namespace) -> int:
    keep_input(options.graph, options.out)
    if options.plot:
        picture_format(options.plot)
    passed: dict[str, Any] = {
        name: getattr(options, name)
        for name in ("out", "graph", "seed", "backend", "algorithm", "tolerance", "workers", "scheduler")
    }
    progress = not options.no_progress and (sys.stderr.isatty() or "progress" in options.observe)
    observers = [name for name in options.observe if name != "progress"]
    grid = options.family, options.qubits, options.density, options.samples
    points = qsat2.sweep(*grid, observers=observers, settle=not options.no_settle, progress=progress, **passed)
    columns = ("qubits", "density", "sat", "unsat", "unknown", "error")
    rows = [columns, *([getattr(point, column) for column in columns] for point in points)]
    print_beside(options.out, (" ".join(f"{'-' if cell is None else cell:>9}" for cell in row) for row in rows))
    if failed := sum(point.error for point in points):
        print(f"qsat2: warning: {failed} instance(s) failed; see the table's 'error' column", file=sys.stderr)
    if options.plot:
        plot_points(options.family, points, options.plot)
    return 0
