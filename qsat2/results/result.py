"""What `solve` returns."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from qsat2 import limits
from qsat2.errors import counted
from qsat2.results.proof import Proof
from qsat2.results.state import State


class Status(StrEnum):
    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"


@dataclass(eq=False, repr=False)
class Result:
    """`state` is set if sat, `core` and `proof` if unsat, `reason` if unknown, and `tolerance` unless exact."""

    status: Status
    backend: str
    exact: bool
    num_qubits: int
    state: State | None = None
    core: list[int] | None = None
    proof: Proof | None = None
    reason: str | None = None
    tolerance: float | None = None

    def to_json(self, only: Iterable[int] | None = None, max_bytes: int | None = limits.OUTPUT_BYTES) -> str:
        """With `only`, just the factors of those qubits. Raises `LimitError` rather than pass `max_bytes`."""
        from qsat2.formats.result_writer import json_chunks

        return "".join(json_chunks(self, only, max_bytes))

    def write(
        self,
        path: str | os.PathLike[str],
        only: Iterable[int] | None = None,
        max_bytes: int | None = limits.OUTPUT_BYTES,
    ) -> None:
        """Stream the JSON to a file, whole or not at all."""
        from qsat2.formats.result_writer import write_result

        write_result(self, path, only, max_bytes)

    @classmethod
    def from_json(cls, text: str | bytes) -> Result:
        """Read a result. Only `verify` says whether it is right."""
        from qsat2.formats.result_reader import parse_result

        return parse_result(text, "<result>")

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Result:
        from qsat2.formats.result_reader import read_result

        return read_result(path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        size = counted(self.num_qubits, "qubit")
        core = "" if self.core is None else f", core of {counted(len(self.core), 'constraint')}"
        return f"<Result: {self.status}, {size}{core}, {self.backend}, {'exact' if self.exact else 'approximate'}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import result_latex

        return result_latex(self)


class StoredResult(Result):
    """It was read from JSON, so its tolerance is only a claim."""


@dataclass(eq=False, repr=False)
class UnconfirmedResult(Result):
    """`suspects` are the constraints of a conflict that floats found and could not confirm."""

    suspects: list[int] | None = None
