"""Choosing between the two formats of an instance: by content for reading, and by name for writing.

The writers and the reader of DIMACS are imported when they are needed, which keeps start-up short.
"""

from __future__ import annotations

import re
from dataclasses import replace

from qsat2.errors import InputError, located
from qsat2.formats.compression import format_suffix
from qsat2.formats.file_kinds import Document, FileKind, given_text, read_document
from qsat2.formats.files import PathName, display_name, write_text
from qsat2.formats.qsat.qsat_reader import parse_qsat
from qsat2.formats.text import statements
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.instances.table import Table
from qsat2.numbers.aliases import NamesLike
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import declared

# Without a header: a comment, a clause, or a line of one of DIMACS's relatives, which its reader names.
_DIMACS_START = r"(?i)[-+0-9%*c]|[aehkpsvw]\s|x\s*-?[0-9]"


def read(path: PathName, parameters: NamesLike = ()) -> Instance:
    """Read an instance from a `.qsat` or DIMACS file. The content tells which it is, and whether it is compressed.

    Args:
        path: The file's name, or "-" for standard input.
        parameters: Names that its entries may use, beside those of its `parameter` lines.

    Returns:
        The instance, with its constraints in the file's order.

    Raises:
        InputError: The file cannot be read, or holds something else. The message names the line and the cause.
        LimitError: The file, or something in it, is too large.

    Example:
        >>> qsat2.generate("ferromagnet", 5, graph="ring").write("ring.qsat.gz")
        >>> qsat2.read("ring.qsat.gz")
        <Instance: 5 qubits, 5 constraints, exact>
    """
    return instance_from(read_document(path), parameters)


def parse(text: str | bytes, name: str = "<text>", parameters: NamesLike = ()) -> Instance:
    """Read an instance from `.qsat` or DIMACS text.

    Args:
        text: What a file would hold.
        name: What messages call the text.
        parameters: Names that its entries may use, beside those of its `parameter` lines.

    Returns:
        The instance, with its constraints in the text's order.

    Raises:
        InputError: The text is not an instance. The message names the line and the cause.

    Example:
        >>> qsat2.parse("forbid 0 1 : 0, 1, -1, 0")
        <Instance: 2 qubits, 1 constraint, exact>
    """
    with given_text(text, name, "text", "qsat2.read") as document:
        return instance_from(document, parameters)


@isolated
def instance_from(document: Document, parameters: NamesLike = ()) -> Instance:
    document.require("an instance", FileKind.QSAT, FileKind.DIMACS)
    _, first = next(statements(document.content), (0, ""))
    if not first:
        raise InputError(f"{document.name}:1: there is no statement here; an instance with no qubits is 'qubits 0'")
    is_dimacs = re.match(_DIMACS_START, first) if document.kind is None else document.kind is FileKind.DIMACS
    names = declared(parameters)
    if not is_dimacs:
        return parse_qsat(document.content, document.name, names)
    from qsat2.formats.cnf.dimacs import parse_dimacs

    return instance_of(replace(table_of(parse_dimacs(document.text, document.name)), parameters=tuple(names)))


def write_instance(table: Table, path: PathName) -> None:
    from qsat2.formats.cnf.cnf_writer import cnf_chunks
    from qsat2.formats.qsat.qsat_writer import qsat_chunks

    name = display_name(path)
    with located(name):
        chunks = cnf_chunks(table) if format_suffix(name) in (".cnf", ".dimacs") else qsat_chunks(table)
    write_text(path, chunks)
