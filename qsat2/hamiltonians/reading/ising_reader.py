"""Classical models in files: dimod's coordinate lists (COO) and qbsolv's `.qubo`.

A row `u v c` adds c times the product of two variables, or c times one if u is v. A spin is Z and a bit is |1><1|.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, at, counted, excerpt, located
from qsat2.field import Entry
from qsat2.formats.file_kinds import VARTYPE, Document
from qsat2.formats.text import statements, whole_number
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.terms.couplings import listed_couplings
from qsat2.hamiltonians.terms.labels import gap_notes
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.constraint import Vectors
from qsat2.instances.containers import warn_of_reading
from qsat2.instances.qubits import checked_qubits, checked_size
from qsat2.numbers.notation.parser import parse_entry

_ROW = re.compile(r"([0-9]+)\s+([0-9]+)\s+([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)")
_PROGRAMME = re.compile(r"p\s+qubo\s+\S+\s+([0-9]+)\s+([0-9]+)\s+([0-9]+)", re.IGNORECASE)
# The diagonals of the terms on one variable and on two.
_DIAGONALS = {"SPIN": ((1, -1), (1, -1, -1, 1)), "BINARY": ((0, 1), (0, 0, 0, 1))}


def refuse_unnamed_vartype(document: Document) -> None:
    """Rows of three numbers mean different models in spins and in bits."""
    rows = (text for _, text in statements(document.text))
    if _ROW.fullmatch(next(rows, "")) and all(map(_ROW.fullmatch, rows)):
        raise InputError(
            f"{document.name}: this looks like an Ising model in dimod's COO format, but it does not say whether it "
            "holds spins or bits: add a first line '# vartype=SPIN' or '# vartype=BINARY'. If it is an edge list, "
            "give it to 'qsat2 generate FAMILY --graph'"
        )


def read_coo(document: Document) -> TermStore:
    first, *others = VARTYPE.finditer(document.text)
    for header in first, *others:
        if header[1].upper() not in _DIAGONALS or header[1].upper() != first[1].upper():
            line = document.text.count("\n", 0, header.start()) + 1
            raise InputError(f"{document.name}:{line}: the vartype must be SPIN or BINARY throughout")
    rows = _Rows(document.name, statements(document.text), limits.QUBITS)
    return rows.to_store(int(rows.pairs.max(initial=-1)) + 1, first[1].upper())


def read_qubo(document: Document) -> TermStore:
    name, lines = document.name, (row for row in statements(document.text) if row[1][0] not in "cC")
    line, text = next(lines)
    with located(f"{name}:{line}"):
        if not (header := _PROGRAMME.fullmatch(text)):
            raise InputError(f"expected 'p qubo TOPOLOGY MAXNODES NODES COUPLERS', not {excerpt(text)}")
        size, nodes, couplers = (whole_number(word, "a count") for word in header.groups())
        checked_size(size)
    rows = _Rows(name, lines, size)
    numbers, firsts = number_rows(np.sort(rows.pairs, axis=1))
    for row in np.flatnonzero(firsts[numbers] != np.arange(len(numbers)))[:1].tolist():
        earlier = rows.lines[firsts[numbers[row]]]
        raise InputError(f"{name}:{rows.lines[row]}: line {earlier} has these nodes too, which the format forbids")
    found = int((rows.pairs[:, 0] == rows.pairs[:, 1]).sum())
    if (found, len(numbers) - found) != (nodes, couplers):
        warn_of_reading(
            f"{name}:{line}: this line announces {counted(nodes, 'node')} and {counted(couplers, 'coupler')}, but the "
            f"file has {found:,} and {len(numbers) - found:,}, so it may be cut short"
        )
    return rows.to_store(size, "BINARY")


class _Rows:
    def __init__(self, name: str, lines: Iterator[tuple[int, str]], size: int) -> None:
        self.lines: list[int] = []
        self._values: list[Entry] = []
        self._approximate = False
        ends = []
        for line, text in lines:
            try:
                if not (row := _ROW.fullmatch(text)):
                    hint = ": write a decimal point" * bool(re.fullmatch(r"\d+\s+\d+\s+[-+]?\d+,\d+", text))
                    raise InputError(f"expected a row such as '0 1 -1.5', not {excerpt(text)}{hint}")
                pair = whole_number(row[1], "a variable"), whole_number(row[2], "a variable")
                if max(pair) >= size:
                    checked_qubits(max(pair), size)
                value, approximate = parse_entry(row[3], {})
            except InputError as error:
                raise at(f"{name}:{line}", error) from None
            ends.append(pair)
            self.lines.append(line)
            self._values.append(value)
            self._approximate |= approximate
        self.pairs = np.array(ends, np.int32).reshape(-1, 2)

    def to_store(self, num_qubits: int, vartype: str) -> TermStore:
        store = TermStore(num_qubits)
        store.notes = gap_notes(len(np.unique(self.pairs)), num_qubits)
        pairs = self.pairs[np.array(list(map(bool, self._values)), bool)]
        is_bond = pairs[:, 0] != pairs[:, 1]
        pairs[~is_bond, 1] = -1
        couplings = listed_couplings(list(filter(None, self._values)), self._approximate)
        store.add_scaled(pairs, list(map(_diagonal, _DIAGONALS[vartype])), is_bond.astype(np.int32), couplings)
        return store


def _diagonal(entries: tuple[int, ...]) -> Vectors:
    return tuple(
        tuple(mpq(entry * (row == column)) for column in range(len(entries))) for row, entry in enumerate(entries)
    )
