"""`qsat2 count`."""

from argparse import ArgumentParser, Namespace

from gmpy2 import mpz

import qsat2
from qsat2.cli.arguments import INSTANCE_FILE, add_arithmetic, add_settings
from qsat2.cli.instance_input import given_instance


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=INSTANCE_FILE)
    add_settings(parser)
    add_arithmetic(parser)
    add("--time-limit", type=float, metavar="SECONDS")


def run(options: Namespace) -> int:
    print(mpz(qsat2.count(given_instance(options), options.backend, options.tolerance, options.time_limit)))
    return 0
