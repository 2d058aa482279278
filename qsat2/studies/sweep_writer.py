"""Where a sweep's rows go: a CSV file that can be resumed, or a stream."""

from __future__ import annotations

import csv
import io
import json
import os
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack
from itertools import chain

from qsat2.errors import InputError, at, excerpt
from qsat2.formats.compression import compressed, compression_named, compression_of
from qsat2.formats.files import PathName, check_writable, display_name, is_stream, replacing, write_text
from qsat2.studies.sweep_table import FORMAT, Reader, Tally, cell_number, cell_whole
from qsat2.studies.trials import Outcome, Point, Settings, Trial

_RESULT_COLUMNS = ("qubits", "density", "sample", "seed", "constraints", "status", "backend", "seconds")


class Table(ABC):
    """The rows so far, and the columns, which grow as observers report new keys."""

    def __init__(self, settings: Settings) -> None:
        self._shared = settings.columns() | {"format": FORMAT}
        self._header = list(dict.fromkeys(["family", "graph", *_RESULT_COLUMNS, "error", *self._shared]))
        self.tally = Tally()

    @abstractmethod
    def append(self, outcomes: list[Outcome]) -> None: ...

    def _counted(self, outcomes: list[Outcome]) -> list[dict[str, object]]:
        for outcome in outcomes:
            self.tally.add(outcome.trial, outcome.status)
        return [outcome.cells | self._shared for outcome in outcomes]

    def _widen(self, names: Iterable[str]) -> bool:
        new = [name for name in dict.fromkeys(names) if name not in self._header]
        place = self._header.index("error")
        self._header[place:place] = new
        return bool(new)

    def _names(self) -> dict[str, str]:
        return {name: name for name in self._header}

    def _lines(self, rows: Iterable[Mapping[str, object]]) -> Iterator[bytes]:
        for row in rows:
            text = io.StringIO()
            # The writer quotes only the characters of its own line end, so it must be given both.
            csv.writer(text, lineterminator="\r\n").writerow(map(row.get, self._header))
            yield text.getvalue().removesuffix("\r\n").encode(errors="surrogateescape") + b"\n"


def open_table(path: PathName, settings: Settings, points: set[Point]) -> AbstractContextManager[Table]:
    check_writable(path)
    return _StreamTable(path, settings) if is_stream(path) else _FileTable(path, settings, points)


class _StreamTable(Table):
    """A header cannot be taken back, so with observers the rows wait in a temporary file until the end."""

    def __init__(self, path: PathName, settings: Settings) -> None:
        super().__init__(settings)
        self._path = path
        self._waits = bool(settings.observers)
        self._files = ExitStack()

    def __enter__(self) -> Table:
        with ExitStack() as files:
            self._stream = None if self._path == "-" else files.enter_context(replacing(self._path))
            if self._waits:
                self._waiting = files.enter_context(tempfile.TemporaryFile("w+"))
                files.callback(self._release)
            else:
                self._write([self._names()])
            self._files = files.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def append(self, outcomes: list[Outcome]) -> None:
        rows = self._counted(outcomes)
        if self._waits:
            self._widen(chain.from_iterable(rows))
            self._waiting.writelines(json.dumps(row, default=str) + "\n" for row in rows)
        else:
            self._write(rows)

    def _release(self) -> None:
        self._waiting.seek(0)
        self._write(chain([self._names()], map(json.loads, self._waiting)))

    def _write(self, rows: Iterable[Mapping[str, object]]) -> None:
        if self._stream is None:
            write_text("-", (line.decode(errors="replace") for line in self._lines(rows)))
        else:
            self._stream.writelines(compressed(self._lines(rows), compression_named(display_name(self._path))))
            self._stream.flush()


class _FileTable(Table):
    """It is locked against a second sweep. If it is compressed, each batch is a stream, and they merge at the end."""

    def __init__(self, path: PathName, settings: Settings, points: set[Point]) -> None:
        super().__init__(settings)
        self._path = path
        self._name = display_name(path)
        self._compression = compression_named(self._name)
        self._settings = settings
        self._points = points
        self._files = ExitStack()

    def __enter__(self) -> Table:
        try:
            self._lock()
            self._resume()
        except BaseException:
            self._files.close()
            raise
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._files:
            if self._compression and failure is None:
                self._rewrite()

    def _lock(self) -> None:
        """Open the file that now has the name, and only then let go of the one that had it."""
        with self._files.pop_all():
            try:
                self._file = self._files.enter_context(open(self._path, "a+b", buffering=0))  # noqa: SIM115
                if sys.platform != "win32":
                    import fcntl

                    fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self._name}: another sweep is writing this table") from None
            except OSError as error:
                raise InputError(f"{self._name}: cannot write: {error.strerror}") from None

    def _resume(self) -> None:
        required = self._header.copy()
        self._widen(self._settings.foreseen_keys())
        reader = Reader(self._path, self._header)
        for trial, row in reader:
            try:
                self._check(trial, row)
                self.tally.add(trial, row["status"])
            except InputError as error:
                raise at(f"{self._name}:{reader.line}", error) from None
        if reader.header:
            if missing := [name for name in required if name not in reader.header]:
                raise InputError(f"{self._name}:1: there is no column {missing[0]!r}: the table is from other settings")
            self._header = [name for name in reader.header if name not in ("", "format")] + ["format"]
        self._file.seek(0)
        is_plain = not (self._compression or compression_of(self._file.read(8)))
        if not (is_plain and reader.appendable and reader.header == self._header):
            self._rewrite()

    def _check(self, trial: Trial, row: dict[str, str]) -> None:
        advice = "the table is from other settings, so choose another file"
        for column, wanted in self._shared.items():
            found = row.get(column, "")
            if not (
                found.lower() == wanted.lower() if isinstance(wanted, str) else cell_number(found, column) == wanted
            ):
                raise InputError(f"the {column} is {excerpt(found)}, not {wanted!r}: {advice}")
        if cell_whole(row["seed"], "seed") != self._settings.seed(trial):
            raise InputError("the seed does not fit the row's qubits, density and sample: was one of them rounded?")
        if trial[:2] not in self._points:
            raise InputError(f"this sweep does not include {trial.qubits} qubits at density {trial.density}: {advice}")

    def _rewrite(self) -> None:
        """Bring the file back to plain CSV, without any row that was cut off. Extra columns are kept."""
        if sys.platform == "win32":
            self._file.close()
        rows = chain([self._names()], (row for _, row in Reader(self._path, self._header)))
        with replacing(self._path) as file:
            file.writelines(compressed(self._lines(rows), self._compression))
        self._lock()

    def append(self, outcomes: list[Outcome]) -> None:
        rows = self._counted(outcomes)
        if self._widen(chain.from_iterable(rows)):
            self._rewrite()
        data = b"".join(compressed(self._lines(rows), self._compression))
        try:
            while data:
                data = data[os.write(self._file.fileno(), data) :]
        except OSError as error:
            raise InputError(f"{self._name}: cannot write: {error.strerror}; run the sweep again to resume") from None
