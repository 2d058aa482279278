"""`qsat2 draw`."""

from argparse import ArgumentParser, Namespace

import qsat2
from qsat2.cli.arguments import INSTANCE_FILE, add_arithmetic, chosen_qubits, qubit_ranges
from qsat2.cli.statuses import UNKNOWN


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=INSTANCE_FILE)
    add_arithmetic(parser)
    add("-o", "--output", required=True, metavar="PICTURE", help="a .png, .svg or .pdf file")
    add("--around", type=qubit_ranges, metavar="QUBITS", help="draw only the neighbourhood of these qubits")


def run(options: Namespace) -> int:
    instance = qsat2.read(options.file)
    result = qsat2.solve(instance, options.backend, tolerance=options.tolerance)
    qsat2.draw(instance, result, options.output, chosen_qubits(options.around, instance.num_qubits))
    return UNKNOWN if result.status == "unknown" else 0
