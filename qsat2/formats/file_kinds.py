"""Telling what a file holds from its content, so that it reaches the right reader or the user is told of it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import islice

from qsat2.errors import InputError, wrong_type
from qsat2.formats.files import PathName, display_name, read_bytes
from qsat2.formats.text import as_text, decode, needs_no_decoding, statements


class FileKind(Enum):
    """Each value is what the file is called in a message, and what takes it."""

    QSAT = "a .qsat instance", "'qsat2 solve', 'qsat2 count' or qsat2.read"
    DIMACS = "a DIMACS formula", "'qsat2 solve', 'qsat2 count' or qsat2.read"
    HAMILTONIAN = "a Hamiltonian", "'qsat2 ground' or qsat2.Hamiltonian.read"
    RESULT = "a result", "'qsat2 verify INSTANCE RESULT' or qsat2.Result.read"
    GROUND_STATE = "a stored ground state", "'qsat2 verify HAMILTONIAN RESULT' or qsat2.GroundState.read"
    SWEEP_TABLE = "a sweep table", "'qsat2 sweep --out' or qsat2.plot_sweep"
    EDGE_LIST = "an edge list", "'qsat2 generate FAMILY --graph' or qsat2.generate(family, graph=...)"


@dataclass
class Document:
    """A file that has been read once, since standard input cannot be read again."""

    name: str
    # Plain ASCII stays in bytes until its text is wanted, since the scanners of large files take bytes.
    content: str | bytes
    # Parameters that were declared outside the file.
    names: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        self.content = text = as_text(self.content)
        return text

    @property
    def _head(self) -> str:
        return as_text(self.content[:_SAMPLED_START])

    @cached_property
    def kind(self) -> FileKind | None:
        """None where the content fits no kind, or several, as `0` and `qubits 3` do. Any reader may then try."""
        return FileKind.HAMILTONIAN if self.is_coo or self.is_qubo else _kind_of(self.content, self.names)

    @cached_property
    def is_coo(self) -> bool:
        """Whether it is a list of couplings with dimod's header, which says whether they join spins or bits."""
        return (
            "vartype" in self._head.lower()
            and bool(VARTYPE.search(self.text))
            and bool(re.match(_EDGE, next(statements(self.text), (0, "0 0"))[1]))
        )

    @cached_property
    def is_qubo(self) -> bool:
        lines = (line for _, line in statements(self._head) if line[0] not in "cC")
        return bool(_QUBO_HEADER.match(next(lines, "")))

    def require(self, wanted: str, *kinds: FileKind) -> None:
        """Refuse a file that is plainly of another kind. `wanted` is as in "an instance"."""
        if self.kind is not None and self.kind not in kinds:
            found, taker = self.kind.value
            raise InputError(f"{self.name}: this looks like {found}, not {wanted}: give it to {taker}")

    def refuse_failed_cells(self) -> None:
        """A spreadsheet's errors start with `#`, so their rows would pass for comments."""
        for cell in re.finditer(_FAILED_CELL, self.text):
            start = self.text.rfind("\n", 0, cell.start()) + 1
            if "#" not in self.text[start : cell.start()]:
                line = self.text.count("\n", 0, start) + 1
                raise InputError(f"{self.name}:{line}: {cell[0]} is a spreadsheet's error, not a value")


def read_document(path: PathName, names: Iterable[str] = ()) -> Document:
    name = display_name(path)
    return document_of(read_bytes(path), name, names)


def document_of(content: str | bytes, name: str, names: Iterable[str] = ()) -> Document:
    as_it_is = isinstance(content, bytes) and needs_no_decoding(content)
    return Document(name, content if as_it_is else decode(content, name), tuple(names))


@contextmanager
def given_text(text: object, name: str, wanted: str, opener: str) -> Iterator[Document]:
    """The document for a caller's text. If the block cannot parse it, and a file has that name, say what opens it."""
    if not isinstance(text, str | bytes):
        raise wrong_type(text, wanted)
    try:
        yield document_of(text, name)
    except InputError:
        if isinstance(text, str) and os.path.isfile(text):
            raise InputError(f"{text!r} is the name of a file, not its text: {opener} opens a file") from None
        raise


_SAMPLED_LINES = 20
_SAMPLED_WIDTH = 1000
_SAMPLED_START = 2**16

VARTYPE = re.compile(r"^[ \t]*#.*?vartype[ \t]*[:=][ \t]*(?:Vartype\.)?([-.\w]*)", re.MULTILINE | re.IGNORECASE)
_QUBO_HEADER = re.compile(r"p\s+qubo\b", re.IGNORECASE)

_JSON = re.compile(r'\s*\{\s*["“]')
_JSON_BYTES = re.compile(rb'\s*\{\s*"')
_QSAT = re.compile(r"(?:forbid|allow|projector)\b.*:|format\s+[0-9]+$|false$", re.IGNORECASE)
# What instances and Hamiltonians both declare.
_NAMES = re.compile(r"parameters?\b(.*)|field\s([^:]*):", re.IGNORECASE)
_DIMACS_HEADER = re.compile(r"p\s*cnf|p\s+[a-z+]+(?:\s+[0-9]+)+$", re.IGNORECASE)
# A DIMACS comment or a row of column names; or a size or parameters, which instances and Hamiltonians both give.
_SAYS_NOTHING = re.compile(r"c(?!os\s*[(\[])|qubits\s+\S+$|parameters?\b", re.IGNORECASE)
_SWEEP_COLUMNS = {"family", "qubits", "sample", "seed", "status"}

# These are compiled when they are used. An instance's file needs none of them, and start-up would notice.
_FAILED_CELL = r"#(?:N/A\b|(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|ERROR)!|NAME\?|#{2,}(?=[,;\t][ +-]*[0-9IXYZ]))"
_BRACKETED_PAULIS = r"(?i)\[\s*(?:[IXYZ][0-9]+\s*)*\]|^QubitOperator:"
_PAULI_STRING = r"(?<![A-Za-z])(?:[IXYZ]+|[ixyz]{2,}|(?i:[IXYZ]_?[0-9]+)+)(?![A-Za-z])"
_PROSE = r"(?i)(?!(?:sqrt|cos|sin|tan|exp)\b)\b[a-z]{3,}|[<>]="
_CLAUSE = r".*\s0|0"
_QUBIT = r"(?:\+?[0-9]+(?:\.0*|\.[0-9]+e\+?[0-9]+)?|\([-0-9, ]+\))"
_EDGE = rf"(?i){_QUBIT}[\s,;]+{_QUBIT}(?:[\s,;]+(?:[-+.0-9e]+|\{{.*))?[\s,;]*"


def _kind_of(text: str | bytes, given: tuple[str, ...]) -> FileKind | None:
    if _JSON.match(text) if isinstance(text, str) else _JSON_BYTES.match(text):
        for key, kind in (('"frustration_free"', FileKind.GROUND_STATE), ('"status"', FileKind.RESULT)):
            if key in text if isinstance(text, str) else key.encode() in text:
                return kind
        return None
    lines = (line[:_SAMPLED_WIDTH] for _, line in statements(text))
    sample, names, has_field = [], set(given), False
    for line in islice((line for line in lines if not _SAYS_NOTHING.match(line)), _SAMPLED_LINES):
        if _QSAT.match(line):
            return FileKind.QSAT
        if declaration := _NAMES.match(line):
            names.update(re.findall(r"\w+", declaration[1] or declaration[2] or ""))
            has_field |= declaration[2] is not None
            continue
        if _DIMACS_HEADER.match(line):
            return FileKind.DIMACS
        if _SWEEP_COLUMNS.issubset(re.findall(r"\w+", line.lower())):
            return FileKind.SWEEP_TABLE
        sample.append(line.replace('"', ""))
    # A first row such as `X1,X2` may be the column names of an edge list.
    rows = sample[1:] if len(sample) > 1 and re.match(r"[\s,;]*[A-Za-z]|[,;]", sample[0]) else sample
    if all(re.fullmatch(_EDGE, row) for row in rows) and not all(re.fullmatch(_CLAUSE, row) for row in rows):
        return FileKind.EDGE_LIST if len({len(row.partition("{")[0].split()) for row in rows}) == 1 else None
    unnamed = (re.sub(r"[^\W\d]\w*", lambda word: "1" if word[0] in names else word[0], line) for line in sample)
    return FileKind.HAMILTONIAN if any(map(_has_paulis, unnamed)) else FileKind.QSAT if has_field else None


def _has_paulis(line: str) -> bool:
    if re.search(_BRACKETED_PAULIS, line):
        return True
    rest, strings = re.subn(_PAULI_STRING, " ", line)
    return strings > 0 and not re.search(_PROSE, rest) and not re.fullmatch(_CLAUSE, line)
