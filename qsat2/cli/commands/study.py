"""`qsat2 study`."""

from argparse import ArgumentParser, Namespace

from qsat2.cli.arguments import size
from qsat2.cli.output import print_beside
from qsat2.display.figures import picture_format
from qsat2.errors import InputError
from qsat2.formats.files import check_writable
from qsat2.studies import complexity


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", required=True, metavar="TABLE.csv")
    add("--plot", metavar="PICTURE")
    add("--qubits", type=size, default=100_000, metavar="N", help="the largest size (default: 100000)")


def run(options: Namespace) -> int:
    check_writable(options.out)
    if options.plot:
        picture_format(options.plot)
    if options.qubits < 100:
        raise InputError("a study needs at least 100 qubits")
    fits = complexity.run_study(options.qubits)
    print_beside(options.out, complexity.exponent_lines(fits))
    complexity.write_table(fits, options.out)
    if options.plot:
        complexity.plot_study(fits, options.plot)
    return 0
