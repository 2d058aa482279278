"""Tables with a Pauli string and its coefficient in each row. A row is rewritten in the grammar of sums."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable

from qsat2.errors import InputError, excerpt
from qsat2.formats.delimiters import delimiter_of
from qsat2.hamiltonians.reading.grammar import Symbols, name_pattern, parse_coefficient

# Spreadsheets can write a negative number so.
ACCOUNTING = r"\([0-9]*\.?[0-9]+\)"

_STRING = r"\[[^\[\]]*\]|(?:[IXYZ](?:_?[0-9]+|\([0-9]+\))?[ \t*]*)*[IXYZ](?:_?[0-9]+|\([0-9]+\))?"
# Stim writes _ for I and a sign before a word, and qulacs a space before each qubit.
_WORD = r"(?-i:[IXYZ_]{2,}|[XYZ_])"
_STRING_CELL = re.compile(
    rf"{_STRING}|[-+]?{_WORD}|(?-i:[-+](?:[IXYZ][0-9]+[ *]*)+|(?:[IXYZ] [0-9]+ *)+|I\((?:\[[0-9, ]*\])?\))",
    re.IGNORECASE,
)
_SIGNED_LAST = re.compile(rf"(\S*[\w.)])\s+([-+]{_WORD})")
_STRING_FIRST = re.compile(rf"({_STRING}|[-+]?{_WORD})(?:\s*:\s*|\s+(?![-+*/]\s|[*/]))(\S.*)", re.IGNORECASE)
_SPACED_CELL = re.compile(r"(?:\[[^\[\]]*\]|\([^()]*\)|\S)+")
_PAULIS = re.compile(r"(?i)(?<![a-z])(?:[ixyz]*[xyz][ixyz]*|ii+|i[0-9]|(?-i:I))(?![a-z])|(?<![a-z])\[")
# What a column holds, by the first of these that is found in its name.
_ROLES = {
    "imaginary": r"imag|(?<![a-z])im(?![a-z])",
    "real": r"coef|weight|value|real|(?<![a-z])re(?![a-z])",
    "index": r"^(?:index|idx|id|row|no\.?|number|unnamed.*|)$",
    "string": r"pauli|string|label|term|op|hamiltonian",
    "site": r"qubit|site|wire|^spins?$",
}
_NOTE = re.compile(r"comment|note|remark|descr|^(?:name|tag|type|kind|group|source|units?)$")
# What pandas calls columns that have no names.
_NUMBERED = {",0": ["index", "real"], "0,1": ["string", "real"], ",0,1": ["index", "string", "real"]}
# While a row is taken apart, a declared name such as `J_z` has look-alikes in place of a string's characters.
_DISGUISE = {ord(letter): ord(letter) + 0xFEE0 for letter in "IXYZixyz"} | {ord("_"): ord("ˍ")}
_REVEAL = {wide: letter for letter, wide in _DISGUISE.items()}


class PauliTable:
    """Without a header, any line may be a row or a sum. `caution` hears of what may have been meant otherwise."""

    def __init__(self, caution: Callable[[str], None]) -> None:
        self._caution = caution
        self.symbols: Symbols = ()
        self._roles: list[str] = []
        self._rows = self._blanks = 0
        # The names of the columns that may hold something other than a term, by their places.
        self._further: dict[int, str] = {}
        self._delimiter: str | None = None
        self._unused: set[str] = set()
        # Whether a row is just a string and a number.
        self.is_plain = True

    def read_header(self, text: str) -> bool:
        """False if the line is not one."""
        if (roles := _NUMBERED.get(re.sub("[;\t]", ",", text))) is None:
            words = re.findall(r"[^\W\d]\w*", text)
            if re.search(r"[+*/\[0-9]|(?<![a-z])-|-(?![a-z])", text) or not words or any(map(_is_string, words)):
                return False
            if {symbol.name for symbol in self.symbols}.issuperset(words):
                return False
            cells = _cells(text)
            names = [name.lower() for name in (cells if len(cells) > 1 else words)]
            self._delimiter = delimiter_of(text, ";,\t")
            columns = _split(text.lower(), self._delimiter) if self._delimiter else names
            self._further = _further_columns(columns)
            roles = list(map(_role, columns if self._further else names))
            if not {"string", "real"} & set(roles):
                self._caution(f"{excerpt(text)} was taken for a heading: begin a comment with '#'")
            if "site" in roles and (len(cells) > 1 or (roles[0] == "string" and "" not in roles)):
                raise InputError("a column of qubits is not supported: give every letter its qubit, as in 'X0 X1'")
        if roles == ["index", "string"]:
            raise InputError("this table has row numbers and strings, but no column of coefficients")
        self._roles, self.is_plain = roles, roles[0] != "index" and "imaginary" not in roles
        return True

    def note_first_line(self, text: str) -> None:
        """The space before a header is lost, and with it the sign of an unnamed first column."""
        if self._roles == ["string"] and re.match(r"0\s", text):
            raise InputError("this 0 may be a row number: name the column of coefficients, or remove the heading")

    def without_notes(self, text: str) -> str:
        """A row with its further columns left empty. A line that does not fit the header stays as it is."""
        if not self._further:
            return text
        if self._delimiter is None:
            return self._without_last_words(text)
        cells, width = _split(text, self._delimiter), len(self._roles)
        # The tab before a header is lost, and with it pandas' unnamed first column.
        if self._delimiter == "\t" and len(cells) == width + 1 and cells[0].isdigit():
            del cells[0]
        strings = [cell for role, cell in zip(self._roles, cells, strict=False) if role == "string"] or cells[:1]
        fewest = self._roles.index("real") + 1 if "real" in self._roles else 0
        if not max(fewest, 2) <= len(cells) <= width or (any(strings) and not any(map(_is_string, strings))):
            return text
        unused = [k for k, name in self._further.items() if k < len(cells) and _is_unused(cells[k], name)]
        for place in unused:
            name, cell = self._further[place], cells[place]
            # Digits after a whole number may be its decimals.
            split = self._delimiter == "," and re.fullmatch(r"[-+]?[0-9]+,[0-9]+", f"{cells[place - 1]},{cell}")
            doubtful = split or (not _NOTE.search(name) and re.search("[0-9]", cell))
            if doubtful and name not in self._unused:
                self._unused.add(name)
                advice = "if its digits are decimals, write a point" if split else "if that is meant, call it 'comment'"
                self._caution(f"the column {excerpt(name)} is not used: {advice}")
        return ";".join("" if k in unused else cell for k, cell in enumerate(cells)) if unused else text

    def _without_last_words(self, text: str) -> str:
        """Where only spaces part the cells, a note can be told from the row if it is last and starts with a word."""
        if _NOTE.search(self._further.get(len(self._roles) - 1, "")):
            cells = _SPACED_CELL.findall(text)
            for k, cell in enumerate(cells):
                if re.match(r'"|[^\W\d]+\b(?![(\[])|[^\W\d]+\d', cell) and not _is_string(cell):
                    return " ".join(cells[:k]) if self._is_row(cells[self._roles[0] == "index" : k]) else text
        return text

    def as_sum(self, text: str, may_be_size: bool) -> str:
        """A line that is not a row stays as it is."""
        if not self.symbols:
            return self._as_sum(text, may_be_size)
        names = re.compile(rf"\[[^\[\]]*\]|(?<![^\W\d]){name_pattern(self.symbols)}")
        text = names.sub(lambda name: name[0] if name[0][0] == "[" else name[0].translate(_DISGUISE), text)
        return self._as_sum(text, may_be_size).translate(_REVEAL)

    def _as_sum(self, text: str, may_be_size: bool) -> str:
        self._rows += 1
        cells = _cells(text)
        if len(cells) > 1:
            if any(role == "real" and not cell for role, cell in zip(self._roles, cells, strict=False)):
                raise InputError(f"the cell of the coefficient is empty in {excerpt(text)}")
            if self._roles[:1] == ["index"] and len(cells) >= len(self._roles):
                cells = _without_row_number(cells)
        elif (spaced := self._spaced(cells[0])) is not None:
            cells = spaced
        else:
            return cells[0]
        strings = list(filter(_is_string, cells))
        numbers = [cell for cell in cells if cell and not _is_string(cell)]
        if not numbers and any(string[0] in "+-" for string in strings):
            # Signed strings with no coefficient are a sum.
            return strings[0] if len(strings) == 1 else text
        if len(numbers) == 1 and not strings:
            if (may_be_size and numbers[0].isdigit() and not self._roles) or _PAULIS.search(numbers[0]):
                return numbers[0]
            self._blanks += 1
            if self._blanks > 1:
                self._caution("a second row with no string was read as a constant: if it is one, write I")
        if any(string[0] in "+-" for string in strings[1:]):
            raise InputError(f"expected one Pauli string and its coefficient, not the sum {excerpt(text)}")
        string = " ".join(strings) or "I"
        return f"{'-' * string.startswith('-')}({self._coefficient(numbers, text)}) {string.lstrip('+-')}"

    def _spaced(self, text: str) -> list[str] | None:
        """The cells of a row that has only spaces between them, less any row number."""
        if self._roles:
            cells = [cell.removesuffix(":") for cell in _SPACED_CELL.findall(text)]
            numbers = sum(not _is_string(cell) for cell in cells)
            counts_rows = cells[0] in (str(self._rows - 1), str(self._rows)) and "real" in self._roles
            if self._roles[0] == "index" or (counts_rows and self._is_row(cells[1:])):
                return _without_row_number(cells)
            if not self.is_plain or (not numbers and "real" in self._roles):
                return cells
        if (row := _SIGNED_LAST.fullmatch(text)) and not _PAULIS.search(row[1]) and not _is_string(row[1]):
            if "real" not in self._roles and "\t" not in text and "_" not in row[2]:
                self._caution(
                    f"{excerpt(text)} was read as a coefficient times a signed string: to be plain, put '*' between "
                    "them, or a space on both sides of a sign that joins terms"
                )
            return [row[1], row[2]]
        row = _STRING_FIRST.fullmatch(text)
        if row is None or row[1] == "i" or _PAULIS.search(row[2]) or "_" in row[2][:2] or row[2][0] in "^@⊗":
            return None
        return [row[1], row[2]]

    def _is_row(self, cells: list[str]) -> bool:
        numbers = [cell for cell in cells if not _is_string(cell)]
        wanted = 1 + ("imaginary" in self._roles)
        return len(cells) > len(numbers) == wanted and all(re.match(r"[-+]?[0-9.(]", cell) for cell in numbers)

    def _coefficient(self, numbers: list[str], text: str) -> str:
        if "imaginary" in self._roles:
            if len(numbers) != 2:
                raise InputError(f"expected a Pauli string, a real and an imaginary part, not {excerpt(text)}")
            first = next(role for role in self._roles if role in ("real", "imaginary"))
            real, imaginary = numbers[::-1] if first == "imaginary" and "real" in self._roles else numbers
            numbers = [f"({real}) + ({imaginary})*i"]
        if len(numbers) != 1:
            hint = ": if it has a decimal comma, write a point" * bool(re.search("[0-9],[0-9]", text))
            raise InputError(f"expected a Pauli string and one coefficient, not {excerpt(text)}{hint}")
        if re.search(r"[\w.)]\s+[-+]?[0-9.]", numbers[0]):
            raise InputError(f"expected a Pauli string and one coefficient, but {excerpt(text)} has more numbers")
        parse_coefficient(numbers[0].translate(_REVEAL) if self.symbols else numbers[0], self.symbols)
        if re.fullmatch(ACCOUNTING, numbers[0]):
            self._caution(f"{numbers[0]} was read as positive: if it is not, write a minus sign")
        return numbers[0]


def _cells(text: str) -> list[str]:
    """A line's cells, if it has commas or semicolons outside square brackets, or quotes."""
    delimiter = delimiter_of(text, ";,", r"\[[^\[\]]*\]") or ("\t" if '"' in text else None)
    return [text] if delimiter is None else _split(text, delimiter)


def _split(text: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"this is not a row of a table: {error}") from None


def _further_columns(names: list[str]) -> dict[int, str]:
    """Notes; and, once the names show where the string and the coefficient are, whatever else has a name."""
    roles = list(map(_role, names))
    spare = {"", "index", "string"} if roles.count("real") == 1 and "string" in roles else set()
    # With two columns, one called "name" or "type" holds the strings.
    named = len(names) > 2 and ("string" in roles or roles[0] == "index")
    if roles.count("string") == 1:
        spare.discard("string")
    return {
        place: name
        for place, (name, role) in enumerate(zip(names, roles, strict=True))
        if name and (place, role) != (0, "index") and (role in spare or (named and not role and _NOTE.search(name)))
    }


def _is_unused(cell: str, column: str) -> bool:
    """A product may be spread over several columns, so a string counts unless it is plainly a note."""
    return bool(cell) and (not _is_string(cell) or bool(_NOTE.search(column)))


def _without_row_number(cells: list[str]) -> list[str]:
    """The index of a table from pandas may also be its strings."""
    return cells if _is_string(cells[0]) else cells[1:]


def _is_string(cell: str) -> bool:
    return _STRING_CELL.fullmatch(cell) is not None


def _role(name: str) -> str:
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, name)), "")
