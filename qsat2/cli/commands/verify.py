"""`qsat2 verify`."""

from argparse import ArgumentParser, Namespace

import qsat2
from qsat2.cli.arguments import INSTANCE_FILE


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=INSTANCE_FILE)
    add("result", metavar="RESULT.json")
    add("--tolerance", type=float, metavar="T", help="for an approximate result (default: its own)")


def run(options: Namespace) -> int:
    instance, result = qsat2.read(options.file), qsat2.Result.read(options.result)
    qsat2.verify(instance, result, options.tolerance)
    tolerance = options.tolerance or result.tolerance
    print(f"verified: {result.status}, {'exactly' if result.exact else f'at the tolerance {tolerance or 1e-9:g}'}")
    return 0
