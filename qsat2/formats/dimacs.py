"""DIMACS CNF in, and answers out as SAT solvers give them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, InputWarning, LimitError, counted, excerpt, located
from qsat2.formats.clause_scanner import Scanner
from qsat2.formats.text import plain
from qsat2.instances.clauses import table_from_literals
from qsat2.instances.instance import Instance, instance_of
from qsat2.instances.qubits import checked_size
from qsat2.instances.table import Source
from qsat2.results.result import Result

_HEADER = re.compile(r"p\s*cnf\s+([0-9]{1,30})\s+([0-9]{1,30})\s*(?:[c#].*)?", re.IGNORECASE)
_TRAILER = re.compile(rb"%[\s0]*(?:[cC#][^\n]*\n?\s*)*")
_BETWEEN_SIGNAL_CHECKS = 2**22
_LITERALS_PER_LINE = 10


def parse_dimacs(text: str, name: str) -> Instance:
    if not text.isascii():
        text = re.sub(r"[^\S\n]", " ", plain(text))
    data = text.encode(errors="backslashreplace")
    scanner = Scanner(data, limits.QUBITS)
    header, header_line = None, 1
    while True:
        while scanner.scan(_BETWEEN_SIGNAL_CHECKS):
            pass
        if scanner.position >= len(data):
            break
        end = data.find(b"\n", scanner.position)
        end = len(data) if end < 0 else end
        rest = data[scanner.position : end].decode().strip()
        with located(f"{name}:{scanner.line}"):
            if rest.startswith("%"):
                if not _TRAILER.fullmatch(data, scanner.position):
                    raise InputError("'%' ends the clauses, but more follows it")
                break
            if not rest.lower().startswith("p"):
                raise _fault(scanner, rest.split()[0] if rest else "")
            if header is not None or scanner.count or scanner.open_literals:
                raise InputError("there can be one 'p cnf' line only, before the clauses")
            if not (match := _HEADER.fullmatch(rest)):
                raise InputError(f"expected 'p cnf VARIABLES CLAUSES', not {excerpt(rest)}")
            header, header_line = (checked_size(int(match[1])), int(match[2])), scanner.line
        scanner.position = end

    def warn(line: int, message: str) -> None:
        warnings.warn(f"{name}:{line}: {message}", InputWarning, stacklevel=2)

    if scanner.open_literals:
        warn(scanner.clauses[scanner.count, 2], "the last clause has no closing 0, so the file may be cut short")
        scanner.close()
    if header is None and not scanner.count:
        raise InputError(f"{name}:1: there is neither a 'p cnf' line nor a clause")
    rows = np.asarray(scanner.clauses)[: scanner.count]
    table = table_from_literals(np.ascontiguousarray(rows[:, :2]))
    used = table.num_qubits
    if header is None:
        warn(1, "there is no 'p cnf' line")
    elif header[1] != len(rows):
        warn(header_line, f"the header says {counted(header[1], 'clause')}, but {len(rows):,} were read")
    if header is not None and header[0] < used:
        warn(header_line, f"the header says {counted(header[0], 'variable')}, but variable {used} is used")
    num_qubits = max(used, header[0] if header else 0)
    return instance_of(replace(table, num_qubits=num_qubits, source=Source(name, rows[:, 2].copy())))


def _fault(scanner: Scanner, token: str) -> InputError:
    if scanner.open_literals > 2:
        return InputError("a clause has three literals or more, and 2-SAT allows at most two (is a 0 missing?)")
    if re.fullmatch("[-+]?[0-9]+", token):
        return LimitError(f"the variable {excerpt(token)} is above the limit of {limits.QUBITS:,}")
    return InputError(f"expected a literal or 0, not {excerpt(token)}")


def dimacs_chunks(result: Result, only: Sequence[int] | None) -> Iterator[str]:
    if result.state is None:
        return iter(["s UNSATISFIABLE\n" if result.status == "unsat" else "s UNKNOWN\n"])
    qubits = np.arange(result.num_qubits) if only is None else np.array(only, np.int64)
    false, true = (result.state.to_array()[qubits] != 0).T
    if (mixed := false == true).any():
        raise InputError(
            f"qubit {qubits[mixed.argmax()]} is neither |0> nor |1>, which DIMACS cannot say: use --format json"
        )
    return _model([*np.where(true, qubits + 1, -qubits - 1).tolist(), 0])


def _model(literals: list[int]) -> Iterator[str]:
    yield "s SATISFIABLE\n"
    block = 4096 * _LITERALS_PER_LINE
    for start in range(0, len(literals), block):
        part = tuple(literals[start : start + block])
        lines, left = divmod(len(part), _LITERALS_PER_LINE)
        yield (f"v{' %d' * _LITERALS_PER_LINE}\n" * lines + f"v{' %d' * left}\n" * bool(left)) % part
