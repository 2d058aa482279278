"""The Hamiltonian in a file, at the values of `--set`."""

from argparse import Namespace

from qsat2.cli.arguments import settings
from qsat2.cli.instance_input import require_named
from qsat2.formats.file_kinds import Document
from qsat2.hamiltonians.hamiltonian import Hamiltonian, hamiltonian_of
from qsat2.hamiltonians.reading.pauli_reader import paulis_from


def given_hamiltonian(options: Namespace, document: Document) -> Hamiltonian:
    values = settings(options)
    model = hamiltonian_of(paulis_from(document, list(values)))
    require_named(values, document)
    return model.at(**values) if values else model
