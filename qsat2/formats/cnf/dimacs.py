"""DIMACS CNF in, and answers out as SAT solvers give them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, InputWarning, LimitError, at, counted, excerpt, located
from qsat2.evaluation.exact import are_all_zero
from qsat2.formats.cnf.clause_scanner import LINE, Scanner
from qsat2.formats.cnf.dimacs_dialects import WEIGHTED, count_warnings, dialect_error, refuse_dialect
from qsat2.formats.compression import format_suffix
from qsat2.formats.text import plain
from qsat2.graphs.distinct import number_rows
from qsat2.instances.clauses import table_from_literals
from qsat2.instances.instance import Instance, instance_of
from qsat2.instances.qubits import checked_size
from qsat2.instances.table import Source
from qsat2.numbers.notation.parser import parse_entry
from qsat2.results.factor import amplitudes_of
from qsat2.results.result import Result
from qsat2.results.state import BackedState, State, backing_of

_HEADER = re.compile(r"p\s*cnf\s+([0-9]{1,30})\s+([0-9]{1,30})\s*(?:[c#].*)?", re.IGNORECASE)
_TRAILER = re.compile(rb"%[\s0]*(?:[cC#][^\n]*\n?\s*)*")
_HARD_CLAUSE = re.compile(rb"\nh[ \t]+-?[0-9]")
_BETWEEN_SIGNAL_CHECKS = 2**22
_LITERALS_PER_LINE = 10


class _Header(NamedTuple):
    variables: int
    clauses: int
    line: int


def parse_dimacs(text: str, name: str) -> Instance:
    if not text.isascii():
        text = re.sub(r"[^\S\n]", " ", plain(text))
    data = text.encode(errors="backslashreplace")
    scanner = Scanner(data, limits.QUBITS)
    header = _scan(scanner, data, name)

    def warn(line: int, message: str) -> None:
        warnings.warn(f"{name}:{line}: {message}", InputWarning, stacklevel=2)

    if header is None and _is_weighted(data, name):
        raise at(f"{name}:1", dialect_error(*WEIGHTED))
    if scanner.open_literals:
        warn(scanner.clauses[scanner.count, LINE], "the last clause has no closing 0, so the file may be cut short")
        scanner.close()
    if header is None and not scanner.count:
        raise InputError(f"{name}:1: there is neither a 'p cnf' line nor a clause")
    rows = np.asarray(scanner.clauses)[: scanner.count]
    table = table_from_literals(np.ascontiguousarray(rows[:, :LINE]))
    used = table.num_qubits
    if header is None:
        warn(1, "there is no 'p cnf' line, so each number is read as a literal, and none as a weight")
    elif header.clauses != len(rows):
        warn(header.line, f"the header says {counted(header.clauses, 'clause')}, but {len(rows):,} were read")
    if header is not None and header.variables < used:
        warn(header.line, f"the header says {counted(header.variables, 'variable')}, but variable {used} is used")
    num_qubits = max(used, header.variables if header else 0)
    source = Source(name, rows[:, LINE].copy(), tuple(count_warnings(data, name, num_qubits)))
    return instance_of(replace(table, num_qubits=num_qubits, source=source))


def _scan(scanner: Scanner, data: bytes, name: str) -> _Header | None:
    """Run the scanner to the end, and deal with each line at which it stops."""
    header = None
    while True:
        while scanner.scan(_BETWEEN_SIGNAL_CHECKS):
            pass
        if scanner.position >= len(data):
            return header
        end = data.find(b"\n", scanner.position)
        end = len(data) if end < 0 else end
        rest = data[scanner.position : end].decode().strip()
        with located(f"{name}:{scanner.line}"):
            if rest.startswith("%"):
                if not _TRAILER.fullmatch(data, scanner.position):
                    raise InputError("'%' ends the clauses, but more follows it")
                return header
            if not (match := _HEADER.fullmatch(rest)):
                refuse_dialect(data[data.rfind(b"\n", 0, scanner.position) + 1 : end].decode().strip())
                if header is None and _is_weighted(data, name):
                    raise dialect_error(*WEIGHTED)
                raise _fault(scanner, rest, header)
            if header is not None or scanner.count or scanner.open_literals:
                raise InputError("there can be one 'p cnf' line only, before the clauses")
            header = _Header(checked_size(int(match[1])), int(match[2]), scanner.line)
        scanner.position = end


def _is_weighted(data: bytes, name: str) -> bool:
    """Since 2022 weighted CNF has no header. Only its name, or the `h` of a hard clause, gives it away."""
    return format_suffix(name) == ".wcnf" or bool(_HARD_CLAUSE.search(data))


def _fault(scanner: Scanner, rest: str, header: _Header | None) -> InputError:
    token = rest.split()[0] if rest else ""
    hint = "; if each line starts with a weight, this is weighted CNF, which qsat2 does not take" * (header is None)
    if token.lower().startswith("p"):
        return InputError(f"expected 'p cnf VARIABLES CLAUSES', not {excerpt(rest)}")
    if scanner.open_literals > 2:
        return InputError(f"a clause has three literals or more, and 2-SAT allows at most two (is a 0 missing?){hint}")
    if re.fullmatch("[-+]?[0-9]+", token):
        return LimitError(f"the variable {excerpt(token)} is above the limit of {limits.QUBITS:,}{hint}")
    return InputError(f"expected a literal or 0, not {excerpt(token)}{hint * token[:1].isdigit()}")


def dimacs_chunks(result: Result, only: Sequence[int] | None) -> Iterator[str]:
    if result.state is None:
        return iter([{"sat": "s SATISFIABLE\n", "unsat": "s UNSATISFIABLE\n"}.get(result.status, "s UNKNOWN\n")])
    return _model(model_literals(result.state, only))


def _require_exact_zeros(state: BackedState, literals: list[int], every_qubit: bool) -> None:
    """An amplitude may be too small for doubles. One qubit stands for all that have the same amplitudes."""
    chosen = literals
    if every_qubit and (listing := state.listing()) is not None:
        firsts = number_rows(listing.numbers[:, None].astype(np.int64))[1]
        chosen = [literals[qubit] for qubit in listing.qubits[firsts, 0].tolist()]
    for literal in chosen:
        amplitudes = amplitudes_of(state[abs(literal) - 1])
        if not are_all_zero([parse_entry(amplitudes.texts[literal < 0], amplitudes.roots)[0]]):
            raise _not_classical(abs(literal) - 1)


def model_literals(state: State, only: Sequence[int] | None, of_formula: bool = False) -> list[int]:
    """The literals that a classical state makes true, and the closing 0. Doubles suffice for a state `of_formula`."""
    qubits = np.arange(state.num_qubits) if only is None else np.array(only, np.int64)
    false, true = (state.to_array()[qubits] != 0).T
    if (mixed := false == true).any():
        raise _not_classical(int(qubits[mixed.argmax()]))
    literals: list[int] = np.where(true, qubits + 1, -qubits - 1).tolist()
    if not of_formula:
        _require_exact_zeros(backing_of(state), literals, every_qubit=only is None)
    return [*literals, 0]


def _not_classical(qubit: int) -> InputError:
    return InputError(f"qubit {qubit} is neither |0> nor |1>, which DIMACS cannot say: use --format json")


def _model(literals: list[int]) -> Iterator[str]:
    yield "s SATISFIABLE\n"
    block = 4096 * _LITERALS_PER_LINE
    for start in range(0, len(literals), block):
        part = tuple(literals[start : start + block])
        lines, left = divmod(len(part), _LITERALS_PER_LINE)
        yield (f"v{' %d' * _LITERALS_PER_LINE}\n" * lines + f"v{' %d' * left}\n" * bool(left)) % part
