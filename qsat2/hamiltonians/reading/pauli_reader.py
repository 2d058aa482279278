"""Hamiltonians in files: sums of Pauli strings, or a table with a string and its coefficient on each line."""

from __future__ import annotations

import re
import warnings
import weakref
from collections.abc import Iterator
from itertools import pairwise

from qsat2.errors import InputError, InputWarning, at, counted, excerpt
from qsat2.field import Root
from qsat2.formats.file_kinds import Document, FileKind
from qsat2.formats.text import statements, whole_number, without_collection
from qsat2.hamiltonians.reading.grammar import Statement, parse_coefficient
from qsat2.hamiltonians.reading.ising_reader import read_coo, read_qubo, refuse_unnamed_vartype
from qsat2.hamiltonians.reading.pauli_sum import PauliSum
from qsat2.hamiltonians.reading.pauli_table import ACCOUNTING, PauliTable
from qsat2.hamiltonians.terms.input_precision import precision_in
from qsat2.hamiltonians.terms.labels import labels_in
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.qubits import checked_size
from qsat2.numbers.expression import Parameter
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import declared

_NUMBER = r"(?:[-+] ?)?(?:[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?|\([-+0-9./ej]+\))"
_PAIR = r"(?P<a>[XYZ])_?(?P<u>[0-9]{1,9})(?:[ \t]*(?:\* ?)?(?P<b>[XYZ])_?(?P<v>[0-9]{1,9}))?"
# Nearly every term of a large file has one of these shapes, which are read without the grammar of sums.
_COMMON = re.compile(
    rf"(?!{ACCOUNTING}\s*[,;])(?P<number>{_NUMBER})[ \t]*(?:[*,;][ \t]*)?"
    rf"(?P<open>\[)?{_PAIR}(?(open)\])(?:[ \t]*[-+])?"
)
_COMMON_ROW = re.compile(rf"{_PAIR}(?:[ \t]+(?![-+] )|[,;:][ \t]*)(?!{ACCOUNTING})(?P<number>{_NUMBER})")

_SIZE = re.compile(r"(?:(?:n|num)_?)?qubits(?![a-z_])[\s:=,;]*([^,;]*)[\s,;]*", re.IGNORECASE)
_PARAMETERS = re.compile(r"parameters?(?![\w])[\s:=,;]*(.*)", re.IGNORECASE)
# In a table's header, "parameter" is the name of a column.
_STRING_COLUMN = re.compile(r"[,;\t]\s*(?:paulis?|strings?|labels?|terms?|op|operators?)\b", re.IGNORECASE)
_FIELD = re.compile(r"field\s+(.*:.*)", re.IGNORECASE)
_TITLE = re.compile(r"(?:QubitOperator\s*:|H\s*=)\s*", re.IGNORECASE)
_PYTHON = re.compile(r"""Sparse(?:PauliOp|Observable)\b|[\[({]+\s*['"]""")


@isolated
def paulis_from(document: Document, parameters: object = None) -> TermStore:
    """`parameters` are declared as if by a first line of the file."""
    if document.is_qubo or document.is_coo:
        store = read_qubo(document) if document.is_qubo else read_coo(document)
        store.parameters = declared(parameters)
        return store
    refuse_unnamed_vartype(document)
    document.require("a Hamiltonian", FileKind.HAMILTONIAN)
    document.refuse_failed_cells()
    name, reader = document.name, _Reader(document.name, declared(parameters), precision_in(document.text))
    with without_collection():
        for line, text in statements(document.text):
            try:
                reader.read(line, text)
            except InputError as error:
                raise at(f"{name}:{reader.line}", error) from None
        store = reader.finish().to_store(reader.parameters)
    store.labels = labels_in(document.text, store.num_qubits)
    for caution in reader.cautions[:1]:
        more = f" (and {counted(len(reader.cautions) - 1, 'more doubtful place')})" * (len(reader.cautions) > 1)
        warnings.warn(f"{name}:{caution}{more}", InputWarning, stacklevel=5)
    for doubt in reader.doubts() if len(store) else ():
        warnings.warn(f"{name}: {doubt}", InputWarning, stacklevel=5)
    return store


class _Reader:
    def __init__(self, name: str, parameters: dict[str, Parameter], precision: float) -> None:
        self._name, self._precision = name, precision
        self.parameters = parameters
        self._roots: dict[str, Root] = {}
        self._total = PauliSum(None, name, precision=precision)
        self.cautions: list[str] = []
        self.line = 1
        # A cycle of references would keep all terms alive, long after they are stored.
        reader = weakref.proxy(self)
        self._table = PauliTable(lambda text: _Reader._caution(reader, text))
        self._table.symbols = tuple(parameters.values())
        # The sign that ended the last line.
        self._sign = ""
        # After "H =" no line is a row.
        self._is_sum = False
        # The lines since a round bracket was left open, and how many are open.
        self._open: list[tuple[int, str]] = []
        self._depth = 0
        # PennyLane prints a bracket on a line of its own at each end: those of the two that were passed.
        self._brackets = ""
        self._letters: set[str] = set()
        self._names_qubit_0 = False
        # A number with nothing to join it to the lines around it: its line, and its text.
        self._lone_number: tuple[int, str] | None = None
        self._statements = 0
        self._kept: dict[str, int] = {}

    def read(self, line: int, text: str) -> None:
        self.line = line
        if self._open:
            self._read_in_brackets(text)
            return
        if self._brackets == "()":
            if text[0] not in "+-":
                raise InputError("the sum goes on after its closing bracket, with no sign to join it")
            self._brackets = "()+"
        if not self._statements:
            self._table.note_first_line(text)
        if self._table.is_plain and self._read_common("-" + text if self._sign == "-" else text):
            return
        if self._read_declaration(text):
            return
        if not self._statements and (title := _TITLE.match(text)):
            text, self._is_sum = text[title.end() :], "=" in title[0]
        text = self._table.without_notes(text)
        if _PYTHON.match(text):
            raise InputError(
                "this looks like a Python list or a printed operator: write a string and its coefficient on each line, "
                "with qubit 0 on the left, or give the list to Hamiltonian.from_operator, or Qiskit's operator itself "
                "to Hamiltonian.from_qiskit"
            )
        if text.strip(',;" \t') and (self._statements or not self._read_heading(text)):
            if text.count("(") > text.count(")"):
                self._read_in_brackets(text)
            else:
                self._read_terms(text)

    def _read_in_brackets(self, text: str) -> None:
        """Lines are held until their brackets close, and then read as one."""
        self._open.append((self.line, text))
        self._depth += text.count("(") - text.count(")")
        if self._depth > 0:
            return
        lines, self._open, self._depth = self._open, [], 0
        if (lines[0][1], text) == ("(", ")") and not (self._statements or self._sign or self._brackets):
            # Around the whole sum, they leave each line its own meaning and its own place in messages.
            self._brackets = "("
            for line in lines[1:-1]:
                self.read(*line)
            self._brackets = "()"
            return
        for (_, before), (self.line, after) in pairwise(lines):
            if before[-1] not in "(+-*/^@⊗" and after[0] not in ")+-*/^@⊗":
                raise InputError(f"no sign joins this line to the last, inside the bracket from line {lines[0][0]}")
        self.line = lines[0][0]
        self._read_terms(" ".join(part for _, part in lines))

    def _caution(self, text: str) -> None:
        self.cautions.append(f"{self.line}: {text}")

    def _read_common(self, text: str) -> bool:
        single = _COMMON.fullmatch(text) or (None if self._sign or self._is_sum else _COMMON_ROW.fullmatch(text))
        matches = [single]
        if single is None:
            parts = text.replace(" - ", " + -").split(" + ")
            matches = list(map(_COMMON.fullmatch, parts))
            if not all(matches) or any(part[-1] in "+-" for part in parts[:-1]):
                return False
        for match in filter(None, matches):
            number, a, u, b, v = match.group("number", "a", "u", "b", "v")
            if (kept := self._kept.get(number)) is None:
                kept = self._kept[number] = self._total.keep(*parse_coefficient(number, self._table.symbols))
            self._total.add_kept(a, int(u), b, int(v or 0), kept, self.line)
            self._names_qubit_0 = self._names_qubit_0 or int(u) == 0 or int(v or 1) == 0
        self._letters.add("X")
        self._statements += 1
        self._sign = text[-1] if text[-1] in "+-" else ""
        return True

    def _read_declaration(self, text: str) -> bool:
        """A line `parameter J h`, or a line `field` that names a root."""
        names, field = _PARAMETERS.fullmatch(text.replace('"', "")), _FIELD.fullmatch(text)
        if not (field or (names and not _STRING_COLUMN.search(text))):
            return False
        if self._statements:
            raise InputError("names must be declared before the first term")
        if field:
            from qsat2.evaluation.roots import add_root, parse_root

            add_root(self._roots, parse_root(field[1]))
            declared(list(self.parameters), self._roots)
        elif names and (found := declared(names[1].replace(";", " "), self._roots | self.parameters)):
            self.parameters |= found
        else:
            raise InputError("a name is missing, as in 'parameter J h'")
        self._table.symbols = (*self._roots.values(), *self.parameters.values())
        return True

    def _read_heading(self, text: str) -> bool:
        if size := _SIZE.fullmatch(text.replace('"', "")):
            num_qubits = checked_size(whole_number(size[1].strip(), "the number of qubits"))
            self._total = PauliSum(num_qubits, self._name, precision=self._precision)
            return True
        if re.fullmatch(r"sep=.", text, re.IGNORECASE):
            return True
        return not self._is_sum and self._table.read_header(text)

    def _read_terms(self, text: str) -> None:
        body = text.rstrip("+- \t")
        sign = text[len(body) :].strip()
        if len(sign) > 1 or (not body and self._sign):
            raise InputError(f"a term is missing between two signs in {excerpt(self._sign + text)}")
        if body:
            row = body if self._is_sum else self._table.as_sum(body, may_be_size=not self._statements)
            if (sign or self._sign) and row != body:
                raise InputError(f"{excerpt(text)} is a row of a table, which no sign may join to another line")
            statement = Statement(self._sign + row, in_file=True, symbols=self._table.symbols)
            if not (statement.has_string or self._sign or sign or (self._statements and re.match(r"[-+]\s", text))):
                self._lone_number = self._lone_number or (self.line, text)
            self._take_widths(statement.widths)
            self._letters |= statement.letters
            for factors, coefficient in statement.terms:
                self._names_qubit_0 = self._names_qubit_0 or any(qubit == 0 for qubit, _ in factors)
                self._total.add(factors, coefficient, statement.approximate, self.line)
            for caution in statement.cautions:
                self._caution(caution)
            self._statements += 1
        self._sign = sign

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
        if self._open:
            raise InputError(f"{self._name}:{self.line}: a bracket is not closed: it opens on line {self._open[0][0]}")
        if not self._statements and self._total.num_qubits is None:
            raise InputError(f"{self._name}:1: there is no term here")
        if self._lone_number and self._statements > 1:
            line, text = self._lone_number
            raise InputError(
                f"{self._name}:{line}: {excerpt(text)} alone on a line could be a constant, a coefficient or a size: "
                "write a constant as in '1.5 I', a coefficient beside its string, and a size as in 'qubits 4'"
            )
        if self._sign:
            self.cautions.insert(0, f"{self.line}: the file ends in {self._sign!r}, so it may be cut short")
        self._kept.clear()
        return self._total

    def doubts(self) -> Iterator[str]:
        """How the file as a whole may have been meant otherwise, and how to say that it is not."""
        if self._letters in ({"x"}, {"y"}):
            [letter] = self._letters
            yield (
                f"{letter}0, {letter}1, ... were read as Pauli matrices: if that is meant, write {letter.upper()}0; "
                f"if they are bits, write (1 - Z0)/2 for {letter}0"
            )
        if self._total.num_qubits is None and not self._names_qubit_0:
            yield (
                "no term names qubit 0, so it is a free spin, which doubles the degeneracy: number the spins from 0, "
                "or if that is meant, give their number in a first line 'qubits N'"
            )
