"""`qsat2 solve`."""

import sys
from argparse import ArgumentParser, Namespace

import qsat2
from qsat2 import limits, registry
from qsat2.cli.all_solutions import add_listing, check_listing, write_basis
from qsat2.cli.arguments import (
    INSTANCE_FILE,
    add_arithmetic,
    add_settings,
    add_solver,
    chosen_qubits,
    qubit_ranges,
    size,
)
from qsat2.cli.instance_input import given_instance
from qsat2.cli.output import chosen_format, keep_input, write_lines
from qsat2.cli.statuses import UNKNOWN
from qsat2.display.summary import summary_lines
from qsat2.errors import InputError, require_arguments
from qsat2.formats.files import write_text
from qsat2.instances.instance import table_of

_SAT_SOLVER_STATUS = {"sat": 10, "unsat": 20}
_PROGRESS_AFTER = "progress:delay=1"


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=INSTANCE_FILE)
    add_settings(parser)
    add_arithmetic(parser)
    add_solver(parser)
    add("--format", choices=("text", "json", "dimacs"), help="default: text, or json if the output is named .json")
    add("--only", type=qubit_ranges, metavar="QUBITS", help="give just these qubits' factors, such as 0,5,10-12")
    add_listing(parser)
    add("--minimal-core", action="store_true", help="shrink an unsat core until every constraint is needed")
    add("--no-cache", action="store_true", help="do not reuse equal constraints and states, for counting operations")
    add("--max-bytes", type=size, default=limits.OUTPUT_BYTES, metavar="N", help="refuse JSON larger than this")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")


def run(options: Namespace) -> int:
    keep_input(options.file, options.output)
    check_listing(options)
    style = chosen_format(options.format, options.output)
    if options.all:
        return _list_all(options, style)
    observers = [registry.resolve_observer(name) for name in options.observe]
    if sys.stderr.isatty() and not options.no_progress and not any(n.startswith("progress") for n in options.observe):
        observers.append(registry.resolve_observer(_PROGRESS_AFTER))
    instance = given_instance(options)
    only = chosen_qubits(options.only, instance.num_qubits)
    result = qsat2.solve(
        instance, options.backend, options.algorithm, observers, options.tolerance, not options.no_cache
    )
    if options.minimal_core and result.core is not None:
        from qsat2.solver.unsat_core.minimal import shrunk

        result = shrunk(instance, result, options.backend, options.tolerance)

    if style == "json":
        result.write(options.output, only, options.max_bytes)
    elif style == "dimacs":
        from qsat2.formats.cnf.dimacs import dimacs_chunks

        write_text(options.output, dimacs_chunks(result, only))
    else:
        write_lines(options.output, summary_lines(instance, result, only))
    for observer in observers:
        if hasattr(observer, "report"):
            require_arguments(observer, "report", ())
        if report := getattr(observer, "report", str)():
            print(report, file=sys.stderr)
    if result.status == "unknown":
        return UNKNOWN
    return _SAT_SOLVER_STATUS[result.status] if style == "dimacs" else 0


def _list_all(options: Namespace, style: str) -> int:
    for flag, given in (
        ("--algorithm", options.algorithm != "solveq"),
        ("--observe", options.observe),
        ("--minimal-core", options.minimal_core),
        ("--no-cache", options.no_cache),
    ):
        if given:
            raise InputError(f"{flag} is for a single solve, and does not go with --all")
    instance = given_instance(options)
    only = chosen_qubits(options.only, instance.num_qubits)
    from qsat2.formats.cnf.cnf_writer import is_classical

    states = qsat2.solutions(instance, options.backend, options.tolerance)
    found = write_basis(states, options, style, only, of_formula=style == "dimacs" and is_classical(table_of(instance)))
    return _SAT_SOLVER_STATUS["sat" if found else "unsat"] if style == "dimacs" else 0
