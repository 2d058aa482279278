"""Hamiltonians in files: sums of Pauli strings, or a table with a string and its coefficient on each line."""

from __future__ import annotations

import csv
import re
import warnings

from qsat2.errors import InputError, InputWarning, at, counted, excerpt
from qsat2.formats.file_kinds import Document, FileKind, read_document
from qsat2.formats.files import PathName
from qsat2.formats.text import statements, whole_number, without_collection
from qsat2.hamiltonians.reading.grammar import Statement, parse_coefficient
from qsat2.hamiltonians.reading.paulis import PauliSum
from qsat2.hamiltonians.terms.store import TermStore
from qsat2.instances.qubits import checked_size
from qsat2.numbers.ambient import isolated

_NUMBER = r"(?:[-+] ?)?(?:[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?|\([-+0-9./ej]+\))"
_PAIR = r"(?P<a>[XYZ])_?(?P<u>[0-9]{1,9})(?:[ \t]*(?:\* ?)?(?P<b>[XYZ])_?(?P<v>[0-9]{1,9}))?"
# Spreadsheets can write a negative number so.
_ACCOUNTING = r"\([0-9]*\.?[0-9]+\)"
# Nearly every term of a large file has one of these shapes, which are read without the grammar of sums.
_COMMON = re.compile(
    rf"(?!{_ACCOUNTING}\s*[,;])(?P<number>{_NUMBER})[ \t]*(?:[*,;][ \t]*)?"
    rf"(?P<open>\[)?{_PAIR}(?(open)\])(?:[ \t]*[-+])?"
)
_COMMON_ROW = re.compile(rf"{_PAIR}(?:[ \t]+(?![-+] )|[,;:][ \t]*)(?!{_ACCOUNTING})(?P<number>{_NUMBER})")

_STRING = r"\[[^\[\]]*\]|(?:[IXYZ](?:_?[0-9]+|\([0-9]+\))?[ \t*]*)*[IXYZ](?:_?[0-9]+|\([0-9]+\))?"
_STRING_CELL = re.compile(_STRING, re.IGNORECASE)
_STRING_FIRST = re.compile(rf"({_STRING})(?:\s*:\s*|\s+(?![-+*/]\s|[*/]))(\S.*)", re.IGNORECASE)
_SIZE = re.compile(r"(?:(?:n|num)_?)?qubits(?![a-z_])[\s:=,;]*([^,;]*)[\s,;]*", re.IGNORECASE)
_TITLE = re.compile(r"(?:QubitOperator\s*:|H\s*=)\s*", re.IGNORECASE)
_PYTHON = re.compile(r"""Sparse(?:PauliOp|Observable)\b|[\[({]+\s*['"]""")
_COLUMN_NAME = re.compile(r"pauli|string|label|term|op|coef|weight|value|real|hamiltonian", re.IGNORECASE)


def read_paulis(path: PathName) -> TermStore:
    return paulis_from(read_document(path))


@isolated
def paulis_from(document: Document) -> TermStore:
    document.require("a Hamiltonian", FileKind.HAMILTONIAN)
    document.refuse_failed_cells()
    name, reader = document.name, _Reader(document.name)
    with without_collection():
        for line, text in statements(document.text):
            try:
                reader.read(line, text)
            except InputError as error:
                raise at(f"{name}:{line}", error) from None
        store = reader.finish().to_store()
    for caution in reader.cautions[:1]:
        more = f" (and {counted(len(reader.cautions) - 1, 'more doubtful place')})" * (len(reader.cautions) > 1)
        warnings.warn(f"{name}:{caution}{more}", InputWarning, stacklevel=5)
    return store


class _Reader:
    def __init__(self, name: str) -> None:
        self._name = name
        self._total = PauliSum(None, name)
        self.cautions: list[str] = []
        self._line = 1
        # The sign that ended the last line, and the header's cells.
        self._sign = ""
        self._columns: list[str] = []
        # A number with nothing to join it to the lines around it: its line, and its text.
        self._lone_number: tuple[int, str] | None = None
        self._statements = self._blanks = 0
        self._kept: dict[str, int] = {}

    def read(self, line: int, text: str) -> None:
        self._line = line
        if self._read_common("-" + text if self._sign == "-" else text):
            return
        if not self._statements and (title := _TITLE.match(text)):
            text = text[title.end() :]
        if _PYTHON.match(text):
            raise InputError(
                "this looks like a Python list or a printed operator: write a string and its coefficient on each line, "
                "with qubit 0 on the left, or give Qiskit's operator itself to Hamiltonian.from_qiskit"
            )
        if text.strip(',;" \t') and (self._statements or not self._read_heading(text)):
            self._read_terms(text)

    def _read_common(self, text: str) -> bool:
        single = _COMMON.fullmatch(text) or (None if self._sign else _COMMON_ROW.fullmatch(text))
        matches = [single]
        if single is None:
            parts = text.replace(" - ", " + -").split(" + ")
            matches = list(map(_COMMON.fullmatch, parts))
            if not all(matches) or any(part[-1] in "+-" for part in parts[:-1]):
                return False
        for match in filter(None, matches):
            number, a, u, b, v = match.group("number", "a", "u", "b", "v")
            if (kept := self._kept.get(number)) is None:
                kept = self._kept[number] = self._total.keep(*parse_coefficient(number))
            self._total.add_kept(a, int(u), b, int(v or 0), kept, self._line)
        self._statements += 1
        self._sign = text[-1] if text[-1] in "+-" else ""
        return True

    def _read_heading(self, text: str) -> bool:
        if size := _SIZE.fullmatch(text.replace('"', "")):
            self._total = PauliSum(checked_size(whole_number(size[1].strip(), "the number of qubits")), self._name)
            return True
        if re.fullmatch(r"sep=.", text, re.IGNORECASE):
            return True
        words = re.findall(r"[^\W\d]\w*", text)
        if (
            re.search(r"[+*/\[0-9]|(?<![a-z])-|-(?![a-z])", text)
            or not words
            or any(map(_STRING_CELL.fullmatch, words))
        ):
            return False
        if not any(map(_COLUMN_NAME.search, words)):
            self.cautions.append(f"{self._line}: {excerpt(text)} was taken for a heading: begin a comment with '#'")
        cells = _cells(text)
        self._columns = [cell.lower() for cell in (cells if len(cells) > 1 else words)]
        return True

    def _read_terms(self, text: str) -> None:
        body = text.rstrip("+- \t")
        sign = text[len(body) :].strip()
        if len(sign) > 1 or (not body and self._sign):
            raise InputError(f"a term is missing between two signs in {excerpt(self._sign + text)}")
        if body:
            row = self._as_sum(body)
            if (sign or self._sign) and row != body:
                raise InputError(f"{excerpt(text)} is a row of a table, which no sign may join to another line")
            statement = Statement(self._sign + row, in_file=True)
            if not (statement.has_string or self._sign or sign or (self._statements and re.match(r"[-+]\s", text))):
                self._lone_number = self._lone_number or (self._line, text)
            self._take_widths(statement.widths)
            for factors, coefficient in statement.terms:
                self._total.add(factors, coefficient, statement.approximate, self._line)
            self.cautions += [f"{self._line}: {caution}" for caution in statement.cautions]
            self._statements += 1
        self._sign = sign

    def _as_sum(self, text: str) -> str:
        """A row of a table in the grammar of sums. Any other line stays as it is."""
        cells = _cells(text)
        if len(cells) == 1:
            row = _STRING_FIRST.fullmatch(cells[0])
            if row is None or row[1] == "i" or _has_string(row[2]):
                return cells[0]
            cells = [row[1], *(row[2].split() if self._has_imaginary_column() else [row[2]])]
        elif self._columns[:1] in ([""], ["index"]) and len(cells) >= len(self._columns):
            cells = cells[1:]
        strings = [cell for cell in cells if _STRING_CELL.fullmatch(cell)]
        numbers = [cell for cell in cells if cell and not _STRING_CELL.fullmatch(cell)]
        if len(numbers) == 1 and not strings:
            may_be_size = numbers[0].isdigit() and not (self._statements or self._columns)
            if may_be_size or _has_string(numbers[0]):
                return numbers[0]
        if len(numbers) == 2 and self._has_imaginary_column():
            real, imaginary = numbers[::-1] if self._imaginary_comes_first() else numbers
            numbers = [f"({real}) + ({imaginary})*i"]
        if len(numbers) != 1:
            hint = ": if it has a decimal comma, write a point" * bool(re.search("[0-9],[0-9]", text))
            raise InputError(f"expected a Pauli string and one coefficient, not {excerpt(text)}{hint}")
        if re.search(r"[\w.)]\s+[-+]?[0-9.]", numbers[0]):
            raise InputError(f"expected a Pauli string and one coefficient, but {excerpt(text)} has more numbers")
        parse_coefficient(numbers[0])
        if re.fullmatch(_ACCOUNTING, numbers[0]):
            self.cautions.append(f"{self._line}: {numbers[0]} was read as positive: if it is not, write a minus sign")
        self._blanks += not strings
        if self._blanks > 1 and not strings:
            self.cautions.append(f"{self._line}: a second row with no string was read as a constant: if it is, write I")
        return f"({numbers[0]}) {' '.join(strings) or 'I'}"

    def _has_imaginary_column(self) -> bool:
        return any(map(_is_imaginary, self._columns))

    def _imaginary_comes_first(self) -> bool:
        parts = [name for name in self._columns if _is_imaginary(name) or re.search(r"real|\bre\b", name)]
        return len(parts) > 1 and _is_imaginary(parts[0])

    def _take_widths(self, widths: set[int]) -> None:
        for width in sorted(widths):
            expected = self._total.num_qubits
            if expected is None:
                self._total.fix_size(width)
            elif width != expected:
                raise InputError(
                    f"a string has {counted(width, 'letter')}, but there are {counted(expected, 'qubit')}: "
                    "write a letter for each, or give every letter its qubit, as in 'X0 X1'"
                )

    def finish(self) -> PauliSum:
        if not self._statements and self._total.num_qubits is None:
            raise InputError(f"{self._name}:1: there is no term here")
        if self._lone_number and self._statements > 1:
            line, text = self._lone_number
            raise InputError(
                f"{self._name}:{line}: {excerpt(text)} alone on a line could be a constant, a coefficient or a size: "
                "write a constant as in '1.5 I', a coefficient beside its string, and a size as in 'qubits 4'"
            )
        if self._sign:
            self.cautions.insert(0, f"{self._line}: the file ends in {self._sign!r}, so it may be cut short")
        return self._total


def _cells(text: str) -> list[str]:
    """A line's cells, if it has commas or semicolons outside square brackets, or quotes."""
    bare = re.sub(r"\[[^\[\]]*\]", "", text)
    delimiter = next((mark for mark in ";," if mark in bare), "\t" if '"' in text else None)
    if delimiter is None:
        return [text]
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"this is not a row of a table: {error}") from None


def _has_string(text: str) -> bool:
    """Whether the text is more than a coefficient."""
    return (
        re.search(r"(?i)(?<![a-z])(?:[ixyz]*[xyz][ixyz]*|ii+|i[0-9]|(?-i:I))(?![a-z])|(?<![a-z])\[", text) is not None
    )


def _is_imaginary(column: str) -> bool:
    return re.search(r"imag|\bim\b", column) is not None
