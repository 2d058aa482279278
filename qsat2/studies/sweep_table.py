"""The CSV table of a sweep: reading it as a spreadsheet may have left it, and adding rows safely."""

from __future__ import annotations

import codecs
import csv
import io
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import IO, Any

from qsat2.errors import InputError, at, excerpt
from qsat2.formats.files import PathName, check_writable, display_name, replacing
from qsat2.formats.text import encoding_of, plain
from qsat2.studies.trials import Settings, Trial

FORMAT = 1
STATUSES = ("sat", "unsat", "unknown", "error")
RESULT_COLUMNS = ("qubits", "density", "sample", "seed", "constraints", "status", "backend", "seconds")
_NEEDED = ("family", "qubits", "density", "sample", "seed", "status", "format")
_MOST_SAMPLES = 10**9


@dataclass(frozen=True)
class SweepPoint:
    """How many instances of one size and density got each verdict."""

    qubits: int
    density: float | None
    sat: int
    unsat: int
    unknown: int
    error: int


class Tally:
    """One bit for each row, so that memory stays flat however long the table is."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, float | None], bytearray] = defaultdict(bytearray)
        self._counts: dict[tuple[int, float | None], Counter[str]] = defaultdict(Counter)

    def __contains__(self, trial: Trial) -> bool:
        seen, (byte, bit) = self._seen[trial.qubits, trial.density], divmod(trial.sample, 8)
        return byte < len(seen) and bool(seen[byte] >> bit & 1)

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


def _number(text: str, column: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"the {column} {excerpt(text)} is not a plain number") from None


def _whole(text: str, column: str, limit: float = 2.0**53) -> int:
    value = _number(text, column)
    if not (value.is_integer() and 0 <= value < limit):
        raise InputError(f"the {column} {excerpt(text)} is not a whole number in range")
    return int(value)


class Reader:
    """Yields complete rows. `appendable` ends up false unless new rows can simply follow the file's bytes."""

    def __init__(self, path: PathName, columns: Sequence[str] = ()) -> None:
        self._path = path
        self._needed = (*_NEEDED, *columns)
        self.name = display_name(path)
        self.header: list[str] = []
        self.line = 0
        self.appendable = True

    def __iter__(self) -> Iterator[tuple[Trial, dict[str, str]]]:
        try:
            with open(self._path, "rb") as file:
                encoding = encoding_of(file.peek(256)[:256])
                self.appendable = encoding is None and not file.peek(3).startswith(codecs.BOM_UTF8)
                yield from self._rows(io.TextIOWrapper(file, encoding or "utf-8-sig", "surrogateescape", newline=""))
        except OSError as error:
            raise InputError(f"{self.name}: cannot read: {error.strerror}") from None
        except (csv.Error, UnicodeError) as error:
            raise InputError(f"{self.name}:{self.line + 1}: this is not a CSV table: {error}") from None
        except InputError as error:
            raise at(f"{self.name}:{self.line}", error) from None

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
        delimiter = max(",;\t|", key=first.count)
        names = [plain(cell).strip() for cell in next(csv.reader([first], delimiter=delimiter))]
        spelling = {name.lower(): name for name in self._needed}
        self.header = [spelling.get(name.lower(), name) for name in names]
        self.appendable &= self.header == names
        self.appendable &= delimiter == "," and self.line == 1
        if missing := [name for name in _NEEDED if name not in self.header]:
            raise InputError(f"this is not a sweep table: its first row has no column {missing[0]!r}")
        if missing := [name for name in self._needed if name not in self.header]:
            raise InputError(f"the table has no column {missing[0]!r}, so it is from other settings")
        if len(set(filter(None, self.header))) < len(list(filter(None, self.header))):
            raise InputError("two columns have the same name")
        for cells in csv.reader(source, delimiter=delimiter):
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
        if _number(row["format"], "format") != FORMAT:
            raise InputError(f"this qsat2 reads tables of format {FORMAT}, not {excerpt(row['format'])}: upgrade qsat2")
        for column in ("density", "seconds", "tolerance"):
            if "," in row.get(column, ""):
                row[column], self.appendable = row[column].replace(",", "."), False
        row["status"] = row.get("status", "").lower()
        if row["status"] not in STATUSES:
            raise InputError(f"the status {excerpt(row['status'])} is not one of {', '.join(STATUSES)}")
        density = round(_number(row["density"], "density"), 12) if row.get("density") else None
        return Trial(
            _whole(row.get("qubits", ""), "qubits"), density, _whole(row.get("sample", ""), "sample", _MOST_SAMPLES)
        )


def read_points(path: PathName) -> tuple[str, list[SweepPoint]]:
    """The table's family, and its verdicts by point."""
    reader, tally, family = Reader(path), Tally(), ""
    for trial, row in reader:
        family = row["family"]
        try:
            tally.add(trial, row["status"])
        except InputError as error:
            raise at(f"{reader.name}:{reader.line}", error) from None
    return family, tally.points()


class Table:
    """A table that is open for more rows, and locked against a second sweep."""

    def __init__(self, path: PathName, settings: Settings, points: set[tuple[int, float | None]]) -> None:
        self._path = path
        self._name = display_name(path)
        self._settings = settings
        self._points = points
        self._shared = settings.columns() | {"format": FORMAT}
        counts = settings.summaries(settings.new_observers())
        self._header = list(dict.fromkeys(["family", "graph", *RESULT_COLUMNS, *counts, "error", *self._shared]))
        self._files = ExitStack()
        self.tally = Tally()

    def __enter__(self) -> Table:
        with ExitStack() as self._files:
            self._open()
            reader = Reader(self._path, self._header)
            for trial, row in reader:
                try:
                    self._check(trial, row)
                    self.tally.add(trial, row["status"])
                except InputError as error:
                    raise at(f"{self._name}:{reader.line}", error) from None
            self._header = [name for name in reader.header or self._header if name not in ("", "format")] + ["format"]
            if not reader.appendable or reader.header != self._header:
                self._rewrite()
            self._files = self._files.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def _open(self) -> None:
        check_writable(self._path)
        try:
            self._file = self._files.enter_context(open(self._path, "ab", buffering=0))  # noqa: SIM115
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{self._name}: another sweep is writing this table") from None
        except OSError as error:
            raise InputError(f"{self._name}: cannot write: {error.strerror}") from None

    def _check(self, trial: Trial, row: dict[str, str]) -> None:
        advice = "the table is from other settings, so choose another file"
        for column, wanted in self._shared.items():
            found = row.get(column, "")
            if not (found.lower() == wanted.lower() if isinstance(wanted, str) else _number(found, column) == wanted):
                raise InputError(f"the {column} is {excerpt(found)}, not {wanted!r}: {advice}")
        if _whole(row["seed"], "seed") != self._settings.seed(trial):
            raise InputError("the seed does not fit the row's qubits, density and sample: was one of them rounded?")
        if trial[:2] not in self._points:
            raise InputError(f"this sweep does not include {trial.qubits} qubits at density {trial.density}: {advice}")

    def _rewrite(self) -> None:
        """Bring the file back to plain CSV, without any row that was cut off. Extra columns are kept."""
        if sys.platform == "win32":
            self._file.close()
        with replacing(self._path) as file:
            file.write(self._encoded([dict(zip(self._header, self._header, strict=True))]))
            for _, row in Reader(self._path, self._header):
                file.write(self._encoded([row]))
        self._open()

    def _encoded(self, rows: list[dict[str, Any]]) -> bytes:
        text = io.StringIO()
        csv.DictWriter(text, self._header, extrasaction="ignore", lineterminator="\n").writerows(rows)
        return text.getvalue().encode(errors="surrogateescape")

    def append(self, rows: list[dict[str, Any]]) -> None:
        for row in rows:
            self.tally.add(Trial(row["qubits"], row["density"], row["sample"]), row["status"])
        data = self._encoded([row | self._shared for row in rows])
        try:
            while data:
                data = data[os.write(self._file.fileno(), data) :]
        except OSError as error:
            raise InputError(f"{self._name}: cannot write: {error.strerror}; run the sweep again to resume") from None
