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
    """A verdict. Each equals its string: "sat" (all constraints can be met), "unsat", or "unknown" (floats only)."""

    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"


@dataclass(eq=False, repr=False)
class Result:
    """What `solve` found.

    Attributes:
        status: The verdict.
        backend: The name of the arithmetic that reached it.
        exact: Whether that arithmetic is free of rounding.
        num_qubits: The instance's size.
        state: If sat, a state that meets every constraint. There is none while a parameter has no value.
        core: If unsat, the indices of some constraints that already cannot be met together.
        proof: If unsat, why they cannot.
        reason: If unknown, the cause and what to try. If unsat, perhaps a remark that the input seems rounded.
            With a parameter, the values for which the verdict holds.
        tolerance: Unless exact, how large a residual counted as zero.

    Example:
        >>> instance = qsat2.parse("allow 0 : 1, 0\\nallow 1 : 1, 1\\nallow 0 : 0, 1")
        >>> result = qsat2.Result.from_json(qsat2.solve(instance).to_json())
        >>> print(result.status, result.core)
        unsat [0, 2]
    """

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
        """The result as it is stored.

        Args:
            only: Give just the factors of these qubits. Such a result does not verify.
            max_bytes: Refuse a state whose estimated size is above this. None for no limit.

        Returns:
            JSON text.

        Raises:
            LimitError: The state is too large.
        """
        from qsat2.formats.result_json.result_writer import json_text

        return json_text(self, only, max_bytes)

    def write(
        self,
        path: str | os.PathLike[str],
        only: Iterable[int] | None = None,
        max_bytes: int | None = limits.OUTPUT_BYTES,
    ) -> None:
        """Stream the JSON to a file, whole or not at all.

        Args:
            path: Its name, or "-" for standard output. It is compressed if the name ends in .gz, .xz or .bz2.
            only: Give just the factors of these qubits. Such a result does not verify.
            max_bytes: Refuse a state whose estimated size is above this. None for no limit.

        Raises:
            LimitError: The state is too large.
        """
        from qsat2.formats.result_json.result_writer import write_result

        write_result(self, path, only, max_bytes)

    @classmethod
    def from_json(cls, text: str | bytes) -> Result:
        """Read a result from text.

        Args:
            text: What `to_json` gave.

        Returns:
            What the text claims. Only `verify` says whether that is right.
        """
        from qsat2.formats.result_json.result_reader import parse_result

        return parse_result(text, "<result>")

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Result:
        """Read a result from a file.

        Args:
            path: Its name, or "-" for standard input.

        Returns:
            What the file claims. Only `verify` says whether that is right.
        """
        from qsat2.formats.result_json.result_reader import read_result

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
