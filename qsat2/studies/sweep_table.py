"""Reading the CSV table of a sweep, as a spreadsheet or a killed sweep may have left it."""

from __future__ import annotations

import codecs
import csv
import io
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import IO

from qsat2 import limits
from qsat2.errors import InputError, at, excerpt
from qsat2.formats.compression import CutShortError
from qsat2.formats.delimiters import delimiter_of
from qsat2.formats.file_kinds import Document, FileKind
from qsat2.formats.files import PathName, display_name, read_chunks
from qsat2.formats.text import encoding_of, plain
from qsat2.studies.trials import Point, Trial

FORMAT = 1
STATUSES = ("sat", "unsat", "unknown", "error")
_NEEDED = ("family", "qubits", "density", "sample", "seed", "status", "format")
_HEAD = 4096


@dataclass(frozen=True)
class SweepPoint:
    """How many instances of one size and density got each verdict.

    Attributes:
        qubits: The size.
        density: Constraints per qubit; None unless the graph is random.
        sat: How many can be satisfied.
        unsat: How many cannot.
        unknown: How many floats left undecided.
        error: How many failed; the table says why.
    """

    qubits: int
    density: float | None
    sat: int
    unsat: int
    unknown: int
    error: int


class Tally:
    """One bit for each row, so that memory stays flat however long the table is."""

    def __init__(self) -> None:
        self._seen: dict[Point, bytearray] = defaultdict(bytearray)
        self._counts: dict[Point, Counter[str]] = defaultdict(Counter)

    def __contains__(self, trial: Trial) -> bool:
        seen, (byte, bit) = self._seen[trial.qubits, trial.density], divmod(trial.sample, 8)
        return byte < len(seen) and bool(seen[byte] >> bit & 1)

    def count_below(self, point: Point, samples: int) -> int:
        seen = int.from_bytes(self._seen[point], "little")
        return seen.bit_count() - (seen >> samples).bit_count()

    def add(self, trial: Trial, status: str) -> None:
        if trial in self:
            raise InputError(f"sample {trial.sample} of this point is in the table twice: delete one of the rows")
        seen, (byte, bit) = self._seen[trial.qubits, trial.density], divmod(trial.sample, 8)
        seen.extend(bytes(max(0, byte + 1 - len(seen))))
        seen[byte] |= 1 << bit
        self._counts[trial.qubits, trial.density][status] += 1

    def points(self) -> list[SweepPoint]:
        ordered = sorted(self._counts.items(), key=lambda item: (item[0][0], item[0][1] or 0))
        return [SweepPoint(*point, *(counts[status] for status in STATUSES)) for point, counts in ordered]


def cell_number(text: str, column: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text)):
            return value
    raise InputError(f"the {column} {excerpt(text)} is not a plain number")


def cell_whole(text: str, column: str, limit: float = 2.0**53) -> int:
    value = cell_number(text, column)
    if not (value.is_integer() and 0 <= value < limit):
        raise InputError(f"the {column} {excerpt(text)} is not a whole number in range")
    return int(value)


class _Content(io.RawIOBase):
    """Chunks as a file, for the text layer to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._chunk = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        if count := self._chunk.readinto(buffer):
            return count
        self._chunk = io.BytesIO(next(self._chunks, b""))
        return self._chunk.readinto(buffer)


class Reader:
    """Yields complete rows. `appendable` ends up false unless new rows can simply follow the file's bytes.

    A column of `expected` gets that spelling, whatever its letter case in the file.
    """

    def __init__(self, path: PathName, expected: Sequence[str] = ()) -> None:
        self._path = path
        self._expected = (*_NEEDED, *expected)
        self._head = ""
        self.name = display_name(path)
        self.header: list[str] = []
        self.line = 0
        self.appendable = True
        self.cut_short = False

    def __iter__(self) -> Iterator[tuple[Trial, dict[str, str]]]:
        try:
            file = io.BufferedReader(_Content(read_chunks(self._path)))
            head = file.peek(_HEAD)[:_HEAD]
            encoding = encoding_of(head[:256]) or "utf-8-sig"
            self.appendable = encoding == "utf-8-sig" and not head.startswith(codecs.BOM_UTF8)
            self._head = head.decode(encoding, "replace").replace("\r", "\n")
            yield from self._rows(io.TextIOWrapper(file, encoding, "surrogateescape", newline=""))
        except CutShortError as error:
            # A sweep was killed as it wrote. Before the header, though, this could be any file.
            if not self.header:
                raise at(self.name, error) from None
            self.appendable, self.cut_short = False, True
        except (csv.Error, UnicodeError) as error:
            raise InputError(f"{self.name}:{self.line + 1}: this is not a CSV table: {error}") from None
        except InputError as error:
            Document(self.name, self._head).require("a sweep table", FileKind.SWEEP_TABLE)
            raise at(f"{self.name}:{self.line}" if self.line else self.name, error) from None

    def _rows(self, file: IO[str]) -> Iterator[tuple[Trial, dict[str, str]]]:
        last = ""

        def lines() -> Iterator[str]:
            nonlocal last
            for last in file:
                self.line += 1
                self.appendable &= last.endswith("\n") and not last.endswith("\r\n")
                yield last

        source = lines()
        first = next((line for line in source if line.strip(' ,;\t\r\n"') and not line.lower().startswith("sep=")), "")
        if not first:
            return
        delimiter = delimiter_of(first, ",;\t|", is_header=True) or ","
        records = csv.reader(chain([first], source), delimiter=delimiter)
        names = [plain(cell).strip() for cell in next(records)]
        spelling = {name.lower(): name for name in self._expected}
        self.header = [name if name in self._expected else spelling.get(name.lower(), name) for name in names]
        self.appendable &= self.header == names
        self.appendable &= delimiter == "," and self.line == 1
        if missing := [name for name in _NEEDED if name not in self.header]:
            raise InputError(f"this is not a sweep table: its first row has no column {missing[0]!r}")
        if len(set(filter(None, self.header))) < len(list(filter(None, self.header))):
            raise InputError("two columns have the same name")
        for cells in records:
            if not any(cell.strip() for cell in cells):
                continue
            row = {name: cell.strip() for name, cell in zip(self.header, cells, strict=False)}
            if any(
                cell.strip() for name, cell in zip([*self.header, *[""] * len(cells)], cells, strict=False) if not name
            ):
                raise InputError("a value stands in a column without a name")
            # The format is the last thing written, so a last row without it was cut off.
            if not row.get("format") and not last.endswith(("\n", "\r")):
                return
            yield self._parsed(row), row

    def _parsed(self, row: dict[str, str]) -> Trial:
        if not row.get("format"):
            raise InputError("the row is incomplete: delete it, and it will be run again")
        if not row.get("status"):
            raise InputError("the row has no status: if it holds totals or a note, delete it")
        if cell_number(row["format"], "format") != FORMAT:
            raise InputError(f"this qsat2 reads tables of format {FORMAT}, not {excerpt(row['format'])}: upgrade qsat2")
        for column in ("density", "seconds", "tolerance"):
            if "," in row.get(column, ""):
                row[column], self.appendable = row[column].replace(",", "."), False
        row["status"] = row["status"].lower()
        if row["status"] not in STATUSES:
            raise InputError(f"the status {excerpt(row['status'])} is not one of {', '.join(STATUSES)}")
        density = round(cell_number(row["density"], "density"), 12) if row.get("density") else None
        return Trial(
            cell_whole(row.get("qubits", ""), "qubits"),
            density,
            cell_whole(row.get("sample", ""), "sample", limits.SAMPLES),
        )


def read_points(path: PathName) -> tuple[str, list[SweepPoint]]:
    """The table's family, and its verdicts by point."""
    reader, tally = Reader(path), Tally()
    first: dict[str, str] = {}
    for trial, row in reader:
        first = first or row
        try:
            if row.get("family") != first.get("family"):
                raise InputError(
                    f"the family {excerpt(row.get('family', ''))} is not the first row's: plot each sweep alone"
                )
            if bool(row.get("density")) != bool(first.get("density")):
                raise InputError("only one of this row and the first has a density")
            tally.add(trial, row["status"])
        except InputError as error:
            raise at(f"{reader.name}:{reader.line}", error) from None
    if reader.cut_short:
        raise InputError(f"{reader.name}: the compressed table is cut short: run the sweep again to complete it")
    return first.get("family", "").encode(errors="replace").decode(), tally.points()
