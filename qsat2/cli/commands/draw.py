"""`qsat2 draw`."""

from argparse import ArgumentParser, Namespace

import qsat2
from qsat2.cli.arguments import add_arithmetic, add_settings, chosen_qubits, qubit_ranges, settings
from qsat2.cli.hamiltonian_input import given_hamiltonian
from qsat2.cli.instance_input import given_instance
from qsat2.cli.statuses import UNKNOWN
from qsat2.display.figures import picture_format
from qsat2.formats.file_kinds import FileKind, read_document


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a .qsat, DIMACS or Hamiltonian file, perhaps compressed; - is standard input")
    add_settings(parser)
    add_arithmetic(parser)
    add("-o", "--output", required=True, metavar="PICTURE", help="a .png, .svg or .pdf file")
    add("--around", type=qubit_ranges, metavar="QUBITS", help="draw only the neighbourhood of these qubits")


def run(options: Namespace) -> int:
    picture_format(options.output)
    document = read_document(options.file, settings(options))
    if document.kind is FileKind.HAMILTONIAN:
        hamiltonian = given_hamiltonian(options, document)
        around = chosen_qubits(options.around, hamiltonian.num_qubits)
        ground = qsat2.ground_state(hamiltonian, options.backend, options.tolerance)
        qsat2.draw(ground, path=options.output, around=around)
        return UNKNOWN if ground.frustration_free is None else 0
    instance = given_instance(options, document)
    around = chosen_qubits(options.around, instance.num_qubits)
    result = qsat2.solve(instance, options.backend, tolerance=options.tolerance)
    qsat2.draw(instance, result, options.output, around)
    return UNKNOWN if result.status == "unknown" else 0
