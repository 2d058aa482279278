"""`qsat2 generate`."""

from argparse import ArgumentParser, Namespace

import qsat2
from qsat2.cli.arguments import add_family, size
from qsat2.cli.output import keep_input


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_family(parser)
    add("--qubits", type=size, metavar="N")
    add("--density", type=float, metavar="A", help="constraints per qubit on the random graph (default: 0.5)")
    add("-o", "--output", default="-", metavar="FILE", help="DIMACS if named .cnf (default: standard output)")


def run(options: Namespace) -> int:
    keep_input(options.graph, options.output)
    qsat2.generate(options.family, options.qubits, options.density, options.seed, options.graph).write(options.output)
    return 0
