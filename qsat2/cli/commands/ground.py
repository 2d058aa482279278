"""`qsat2 ground`."""

from argparse import ArgumentParser, Namespace

from gmpy2 import mpz

import qsat2
from qsat2.cli.arguments import add_arithmetic
from qsat2.cli.output import write_lines
from qsat2.cli.statuses import UNKNOWN
from qsat2.display.summary import arithmetic_text, state_lines
from qsat2.hamiltonians.ground import bound_text, headline


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="terms such as '0.5 [X0 X1] +'")
    add_arithmetic(parser)
    add("--degeneracy", action="store_true", help="count the ground states too")
    add("--time-limit", type=float, metavar="SECONDS", help="for the degeneracy")


def run(options: Namespace) -> int:
    found = qsat2.ground_state(qsat2.Hamiltonian.read(options.file), options.backend, options.tolerance)
    print(headline(found))
    print(f"backend: {arithmetic_text(found.result)}")
    print(f"{'energy' if found.frustration_free else 'lower bound'}: {bound_text(found)}")
    write_lines("-", (f"note: {note}" for note in found.notes))
    if found.state is not None:
        write_lines("-", state_lines(found.state, None, found.exact))
        if options.degeneracy:
            print(f"degeneracy: {mpz(found.degeneracy(options.time_limit))}")
    return UNKNOWN if found.frustration_free is None else 0
