"""Files of edges, as people, pandas, NumPy, NetworkX and spreadsheets write them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, InputWarning, LimitError, at, counted, excerpt, located
from qsat2.formats.delimiters import delimiter_of
from qsat2.formats.file_kinds import FileKind, read_document
from qsat2.formats.files import PathName
from qsat2.formats.text import statements, without_collection
from qsat2.graphs.buffers import Ints, int_array
from qsat2.instances.qubits import checked_qubits

_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("i", "j"))
_LONGEST_TITLE = 20
_INDEX_NAMES = re.compile(r"|index|id|edge|unnamed: 0")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?", re.IGNORECASE)
# Spreadsheets group thousands so, which cannot be told from a whole number with three decimals.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SITE = re.compile(r"\( *-?[0-9]+ *(?:, *-?[0-9]+ *)+\)")
_SEPARATORS = ";\t,|"
_ENCLOSED = r'"[^"]*"|\([^()]*\)'
_CELLS = {separator: re.compile(rf"(?:^|{separator}) *({_ENCLOSED}|[^{separator}]*) *") for separator in _SEPARATORS}
_WORDS = re.compile(r'"[^"]*"|\([^()]*\)|[^\s,;]+')
_PLAIN_ROW = re.compile(r"([0-9]+)[\s,;]+([0-9]+)")
# As Python prints a pair, and NumPy a row of an array.
_PRINTED_ROW = re.compile(r"[(\[]+ *([0-9]+)[ ,]+([0-9]+) *[)\]]+,?")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_edges(path: PathName) -> Ints:
    document = read_document(path)
    if not document.is_coo:
        document.require("an edge list", FileKind.EDGE_LIST)
    document.refuse_failed_cells()
    name = document.name
    with without_collection():
        rows, attributes = _rows(document.text)
        del rows[: _title_length(rows)]
        if _has_blank_corner(rows, document.text):
            rows[0].cells.insert(0, "")
        header = rows.pop(0) if rows and _is_header(rows[0].cells) else None
        if not rows:
            raise InputError(f"{name}:1: there is no edge here")
        with located(f"{name}:{(header or rows[0]).line}"):
            ends, unused = end_columns(header.cells) if header else _unnamed_columns(rows)
        edges = _edges(rows, ends, len((header or rows[0]).cells), name)
    if unused or attributes:
        warn_of_unused(f"{name}: ", unused or ["attributes"])
    if header is None and rows[0].cells == ["0", "1"] and "0,1" in document.text[:8] and _repeats_first(edges):
        message = f"{name}:1: '0,1' is read as an edge, and it comes again: delete it if it is pandas' column names"
        warnings.warn(message, InputWarning, stacklevel=2)
    return edges


def _repeats_first(edges: Ints) -> bool:
    return bool((np.sort(edges[1:], axis=1) == edges[0]).all(axis=1).any())


def warn_of_unused(place: str, columns: Sequence[str]) -> None:
    message = f"{place}only the two qubits of each edge are used, not its {', '.join(map(excerpt, columns))}"
    warnings.warn(message, InputWarning, stacklevel=3)


def _rows(text: str) -> tuple[list[_Row], bool]:
    """The lines that hold anything, and whether NetworkX's `{...}` held anything."""
    rows, attributes = [], False
    for line, statement in statements(text):
        if plain := _PLAIN_ROW.fullmatch(statement) or _PRINTED_ROW.fullmatch(statement):
            rows.append(_Row(line, list(plain.groups())))
            continue
        statement, _, data = statement.partition("{")
        attributes |= bool(data.strip('}" '))
        cells = _cells(statement.rstrip('"') if data else statement)
        if cells and not statement.lower().startswith("sep="):
            rows.append(_Row(line, cells))
    return rows, attributes


def _cells(statement: str) -> list[str]:
    """Names may hold spaces, and numbers a decimal comma, if something else separates the cells."""
    separator = delimiter_of(statement, _SEPARATORS, _ENCLOSED)
    cells = [cell.strip('" \t') for cell in (_CELLS[separator] if separator else _WORDS).findall(statement)]
    if separator and statement.startswith(separator):
        cells = ["", *_cells(statement[1:].strip())]
    while cells and not cells[-1]:
        cells.pop()
    # One cell can be a whole row in quotes.
    return _WORDS.findall(cells[0]) if len(cells) == 1 else cells


def _title_length(rows: list[_Row]) -> int:
    """Rows of words are a title only above a header that is beyond doubt, since nodes can have names too."""
    for index, row in enumerate(takewhile(lambda row: _is_header(row.cells), rows[:_LONGEST_TITLE])):
        if any({cell.lower() for cell in row.cells}.issuperset(ends) for ends in _END_NAMES if len(ends[0]) > 1):
            return index
    return 0


def _has_blank_corner(rows: list[_Row], text: str) -> bool:
    """Whether the first row starts with an empty cell that was taken for indentation."""
    if len(rows) < 2 or len(rows[1].cells) != len(rows[0].cells) + 1:
        return False
    return text.split("\n", rows[0].line)[rows[0].line - 1].startswith((" ", "\t"))


def _is_header(cells: list[str]) -> bool:
    # pandas numbers the columns of a frame that has no names, and leaves the corner above its index empty.
    return cells[:3] == ["", "0", "1"] or not any(_NUMBER.fullmatch(cell) or _SITE.fullmatch(cell) for cell in cells)


def end_columns(names: Sequence[str]) -> tuple[tuple[int, int], list[str]]:
    """Which columns hold an edge's two qubits, and the names of those that hold anything else."""
    lowered = [name.lower() for name in names]
    columns = list(range(len(names)))
    if len(names) > 2:
        columns = [column for column in columns if not _INDEX_NAMES.fullmatch(lowered[column])]
    named = [(lowered.index(a), lowered.index(b)) for a, b in _END_NAMES if a in lowered and b in lowered]
    # Names such as "qubit 1" and "qubit 2".
    named += [
        (a, b) for a, b in pairwise(columns) if lowered[a][:-1] == lowered[b][:-1] and lowered[b][-1:] in ("1", "2")
    ]
    if not named and len(columns) != 2:
        raise InputError(f"name an edge's two columns 'source' and 'target': these are {excerpt(', '.join(names))}")
    ends = named[0] if named else (columns[0], columns[1])
    return ends, [names[column] for column in columns if column not in ends]


def _unnamed_columns(rows: list[_Row]) -> tuple[tuple[int, int], list[str]]:
    width = len(rows[0].cells)
    if width == 2:
        return (0, 1), []
    if width != 3:
        hint = "; transpose an array that has an edge in each column" * (width > 3)
        raise InputError(f"expected the two qubits of an edge, not {counted(width, 'value')}{hint}")
    if not any(row.cells[0] for row in rows):
        return (1, 2), []
    if all(cell.isdecimal() and len(cell) < 20 for row in rows for cell in row.cells[::2]):
        firsts = [int(row.cells[0]) for row in rows]
        if len(set(firsts)) == len(firsts):
            raise InputError(
                "of three columns, the first could number the rows, or the last could be a weight: "
                "add a first line such as 'index,source,target' or 'source,target,weight'"
            )
    return (0, 1), ["third column"]


def _edges(rows: list[_Row], ends: tuple[int, int], width: int, name: str) -> Ints:
    first, second = ends
    sites = _numbered_sites(rows, ends)
    edges = []
    for line, cells in rows:
        try:
            if not max(ends) < len(cells) <= width:
                raise InputError(f"expected {width} values as in the first row, not {excerpt(' '.join(cells))}")
            pair = (
                (sites[cells[first]], sites[cells[second]]) if sites else (_qubit(cells[first]), _qubit(cells[second]))
            )
            edges.append(checked_qubits(pair, limits.QUBITS))
        except InputError as error:
            raise at(f"{name}:{line}", error) from None
    return int_array(edges)


def _numbered_sites(rows: list[_Row], ends: tuple[int, int]) -> dict[str, int]:
    """NetworkX's lattices name their nodes by coordinates, which are numbered here in rising order."""
    sites = {}
    for cell in (row.cells[end] for row in rows for end in ends if end < len(row.cells)):
        if not _SITE.fullmatch(cell) or len(cell) > 100:
            return {}
        sites[cell] = tuple(map(int, cell[1:-1].split(",")))
    numbers = {site: number for number, site in enumerate(sorted(set(sites.values())))}
    return {cell: numbers[site] for cell, site in sites.items()}


def _qubit(cell: str) -> int:
    if not _NUMBER.fullmatch(cell):
        hint = "; networkx.convert_node_labels_to_integers numbers named nodes" * cell[:1].isalpha()
        raise InputError(f"a qubit must be a whole number, not {excerpt(cell)}{hint}")
    if _GROUPED.fullmatch(cell):
        raise InputError(f"the qubit {excerpt(cell)} has two readings: write it without a point or a comma")
    value = float(cell.replace(",", "."))
    if value >= limits.QUBITS:
        raise LimitError(f"the qubit {excerpt(cell)} is out of range: the limit is {limits.QUBITS:,} qubits")
    if not value.is_integer():
        raise InputError(f"a qubit must be a whole number, not {excerpt(cell)}")
    return int(value)
