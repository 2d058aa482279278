"""`read` and `parse`: telling the format of an instance from its content."""

from __future__ import annotations

import re

from qsat2.errors import InputError
from qsat2.formats.dimacs import parse_dimacs
from qsat2.formats.files import PathName, display_name, read_bytes
from qsat2.formats.qsat_reader import parse_qsat
from qsat2.formats.text import decode, statements
from qsat2.instances.instance import Instance

_DIMACS_START = re.compile(r"[cC]|[pP]\s|[pP]cnf|[-+0-9%]")


def read(path: PathName) -> Instance:
    """Read a `.qsat` or DIMACS file, compressed or not. "-" is standard input."""
    return parse(read_bytes(path), display_name(path))


def parse(text: str | bytes, name: str = "<text>") -> Instance:
    """Read an instance from text. `name` stands for it in messages."""
    if not isinstance(text, str | bytes):
        raise InputError(f"expected text, not {type(text).__name__}")
    content = decode(text, name)
    _, first = next(statements(content), (0, ""))
    if not first:
        raise InputError(f"{name}:1: there is no statement here; an instance with no qubits is 'qubits 0'")
    if _DIMACS_START.match(first):
        return parse_dimacs(content, name)
    return parse_qsat(content, name)
