"""The `.qsat` format, read.

The parser takes one statement at a time, and defines the format. In a long text a scanner first takes the plain kets
straight into arrays. It only accepts, and leaves all else to the parser, so every error and warning is the parser's.
"""

from __future__ import annotations

import re
import warnings
from array import array
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, InputWarning, LimitError, at, excerpt
from qsat2.field import Entry, Root
from qsat2.formats.qsat.ket_collector import Batch, KetCollector
from qsat2.formats.qsat.line_scanner import LineScanner
from qsat2.formats.text import plain, statements, whole_number, without_collection
from qsat2.graphs.buffers import Indices, Ints
from qsat2.graphs.distinct import number_rows, number_spans, pieces
from qsat2.instances.constraint import FALSE, Constraint, Vectors, Verb, checked_constraint
from qsat2.instances.instance import Instance, instance_of
from qsat2.instances.kets import NO_KETS, Kets
from qsat2.instances.qubits import checked_qubits, checked_size
from qsat2.instances.stacks import Stack, chained
from qsat2.instances.table import Source, Table
from qsat2.numbers.expression import Parameter
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.parameters import Names, declared, may_be_part_of_number

FORMAT = 1
VERBS = ("forbid", "allow", "projector")

_TIGHT_COMMA = re.compile(r"[0-9],[0-9]")
_LOOSE_SEPARATOR = re.compile(r"[0-9ij)]\s+[-+]?[0-9]|,\s|;")
_TWO_DECIMALS = re.compile(r"\s*-?0,[0-9]+\s*;\s*-?0,[0-9]+\s*")
_COMMA_HINT = "if a comma here is a decimal comma, write a point: commas separate entries"
_FREE_QUBIT_0 = (
    "no line names qubit 0, so it is a free spin, which doubles the count: number the qubits from 0, "
    "or if that is meant, give their number in a first line 'qubits N'"
)
_REMEMBERED = 2**16
# Below this many characters, arrays cost more than they save.
_SHORT_TEXT = 2**11
# The arrays for this many statements stay in the cache.
_BLOCK = 2**13
# Marks that stand in place of a kind: this one, and minus the shape of a constraint that a collector took.
_NO_CONSTRAINT = -1
# A shape is the scanner's head times this, plus the number of kets. One forbidden two-qubit ket is the plain one.
_SIZES = 4
_PLAIN = 3 * _SIZES + 1


def parse_qsat(text: str | bytes, name: str, parameters: Names) -> Instance:
    reader = _Reader(name, parameters)
    with without_collection():
        try:
            if len(text) < _SHORT_TEXT:
                return reader.finish(reader.read_each(text), NO_KETS, [])
            data = plain(text).encode(errors="surrogatepass") if isinstance(text, str) else text
            return reader.finish(*reader.read_in_bulk(data))
        except InputError as error:
            raise at(f"{name}:{reader.line}", error) from None


class _Rows(NamedTuple):
    """Each constraint's qubits, kind and line."""

    qubits: Ints
    kinds: Ints
    lines: Ints


class _Reader:
    def __init__(self, name: str, parameters: Names) -> None:
        self.line = 0
        self._name = name
        self._declared: int | None = None
        self._started = self._constrained = False
        self._roots: dict[str, Root] = {}
        self._names: dict[str, Root | Parameter] = dict(parameters)
        self._listed: list[Constraint] = []
        self._kinds: dict[tuple[str, int, str], int] = {}
        self._entries: dict[str, tuple[Entry, bool]] = {}

    def read_each(self, text: str | bytes) -> _Rows:
        found = array("i")
        for self.line, statement in statements(text):
            if row := self._read(statement):
                found.extend((*row, self.line))
        rows = np.array(found, np.int32).reshape(-1, 4)
        return _Rows(rows[:, :2].copy(), rows[:, 2].copy(), rows[:, 3].copy())

    def read_in_bulk(self, text: bytes) -> tuple[_Rows, Kets, list[Stack]]:
        scanner, collectors = LineScanner(text, limits.QUBITS, _BLOCK), dict[int, KetCollector]()
        blocks = [self.read_each("")]
        while scanner.scan():
            blocks.append(self._block(text, scanner, collectors))
        rows = _Rows(*map(np.concatenate, zip(*blocks, strict=True)))
        collected = {shape: (rows.kinds == -shape, *collector.finish()) for shape, collector in collectors.items()}
        plain, kinds, kets = collected.pop(_PLAIN, (slice(0), 0, NO_KETS))
        np.add(rows.kinds, len(kets), out=rows.kinds)
        rows.kinds[plain] = kinds
        stacks: list[Stack] = []
        for shape, (chosen, kinds, stacked) in collected.items():
            rows.kinds[chosen] = kinds + len(kets) + len(self._listed) + sum(map(len, stacks))
            stacks.append(Stack(cast(Verb, VERBS[shape // _SIZES // 2 - 1]), shape % _SIZES, stacked))
        return rows, kets, stacks

    def _batches(
        self, text: bytes, scanner: LineScanner, collectors: dict[int, KetCollector]
    ) -> Iterator[tuple[int, Indices, Batch]]:
        """For each shape, the statements that have it and their kets."""
        heads, sizes, firsts = (np.asarray(a)[: scanner.count] for a in (scanner.heads, scanner.sizes, scanner.firsts))
        shapes = (heads * _SIZES + sizes) * (sizes > 0)
        present = (np.flatnonzero(np.bincount(shapes)[1:]) + 1).tolist()
        for shape in present:
            offered, size, width = np.flatnonzero(shapes == shape), shape % _SIZES, 2 << shape // _SIZES % 2
            if shape not in collectors:
                collectors[shape] = KetCollector(text, self._names, size, width)
            alone = len(present) == 1
            entries = slice(len(offered) * size * width) if alone else firsts[offered, None] + np.arange(size * width)
            columns = scanner.entry_starts, scanner.entry_stops, scanner.integers
            starts, stops, integers = (np.asarray(a)[entries].reshape(-1, width) for a in columns)
            integral = np.asarray(scanner.integral).take(offered).all()
            yield shape, offered, collectors[shape].read(starts, stops, integers if integral else None)

    def _block(self, text: bytes, scanner: LineScanner, collectors: dict[int, KetCollector]) -> _Rows:
        """Collectors take the plain kets. The parser reads the rest in order, but equal constraints only once."""
        count, batches = scanner.count, list(self._batches(text, scanner, collectors))
        qubits, lines = np.array(scanner.qubits)[:count], np.array(scanner.lines)[:count]
        heads, starts, stops = map(np.asarray, (scanner.heads, scanner.starts, scanner.stops))
        kinds = np.full(count, _NO_CONSTRAINT, np.int32)
        for shape, offered, batch in batches:
            kinds[offered[batch.taken]] = -shape
        left = np.flatnonzero(kinds == _NO_CONSTRAINT)
        bodies = number_spans(text, np.asarray(scanner.bodies)[left], stops[left])[0]
        keys = np.column_stack([heads[left], np.where(heads[left], bodies, left)]).astype(np.int32)
        numbers, firsts = number_rows(keys)
        first_collected = int((kinds != _NO_CONSTRAINT).argmax()) if len(left) < count else count
        parsed = left[firsts]
        for row, written in zip(parsed.tolist(), pieces(text, starts[parsed], stops[parsed]), strict=True):
            self.line, known_names = int(lines[row]), len(self._names)
            if row > first_collected:
                self._started = self._constrained = True
            if (statement := written.decode(errors="surrogatepass").strip()) and (found := self._read(statement)):
                qubits[row, 0], qubits[row, 1], kinds[row] = found
            elif len(self._names) > known_names:
                # Later entries may use the new name, so they are scanned again, from the end of this statement.
                count, scanner.position, scanner.line = row, int(stops[row]), self.line
                break
        if first_collected < count:
            self._started = self._constrained = True
        kinds[left] = kinds[parsed][numbers]
        for shape, offered, batch in batches:
            collectors[shape].keep(batch, int(np.searchsorted(offered, count)))
        kept = np.flatnonzero(kinds[:count] != _NO_CONSTRAINT)
        return _Rows(qubits.take(kept, axis=0), kinds[kept], lines[kept])

    def _read(self, statement: str) -> tuple[int, int, int] | None:
        """The qubits and the kind, if the statement is a constraint."""
        head, colon, body = statement.partition(":")
        verb, *words = head.replace(",", " ").split() or [":"]
        verb, row = verb.lower(), None
        if statement.lower() == "false":
            row = -1, -1, len(self._listed)
            self._listed.append(FALSE)
        elif verb not in VERBS:
            self._other(verb, statement[len(verb) :].strip())
        elif not colon:
            raise InputError(f"a colon must follow the qubits, as in '{verb} 0 1 : ...'")
        else:
            first, second = _qubits(words)
            row = first, second, self._kind(verb, 1 + (second >= 0), body)
        self._started = True
        self._constrained |= row is not None
        return row

    def _kind(self, verb: str, arity: int, body: str) -> int:
        kind = self._kinds.get((verb, arity, body))
        if kind is None:
            kind = len(self._listed)
            self._listed.append(self._constraint(cast(Verb, verb), arity, body))
            if len(self._kinds) < 4 * _REMEMBERED:
                self._kinds[verb, arity, body] = kind
        return kind

    def _other(self, verb: str, rest: str) -> None:
        if verb == "qubits":
            if self._declared is not None:
                raise InputError("the number of qubits is given twice")
            self._declared = checked_size(whole_number(rest, "the number of qubits"))
        elif verb == "field":
            from qsat2.evaluation.roots import add_root, parse_root

            root = parse_root(rest)
            if root.name.lower() == "j" and self._constrained:
                raise InputError("define the root j before any constraint, where j would mean i")
            add_root(self._roots, root)
            declared(self._parameters, self._roots)
            self._names[root.name] = root
        elif verb in ("parameter", "parameters"):
            self._declare(declared(rest, self._names))
        elif verb == "format":
            if whole_number(rest, "the format") != FORMAT:
                raise InputError(f"this qsat2 reads format {FORMAT}, not format {excerpt(rest)}: upgrade qsat2")
            if self._started:
                raise InputError("'format' must be the first statement")
        else:
            raise InputError(f"unknown statement {excerpt(verb)}; expected {', '.join(VERBS)}, qubits or field")

    @property
    def _parameters(self) -> tuple[str, ...]:
        return tuple(name for name, meaning in self._names.items() if type(meaning) is Parameter)

    def _declare(self, parameters: Names) -> None:
        if not parameters:
            raise InputError("expected names, as in 'parameter J h'")
        for name in parameters:
            if self._constrained and name not in self._names and may_be_part_of_number(name):
                raise InputError(f"declare {name} before any constraint, where it could be part of a number")
        self._names |= parameters

    def _constraint(self, verb: Verb, arity: int, body: str) -> Constraint:
        try:
            constraint = checked_constraint(verb, arity, *self._vectors(body))
        except InputError as error:
            if _TIGHT_COMMA.search(body) and _LOOSE_SEPARATOR.search(body) and not isinstance(error, LimitError):
                raise InputError(f"{error} ({_COMMA_HINT})") from None
            raise
        if arity == 1 and verb != "projector" and _TWO_DECIMALS.fullmatch(body):
            message = f"{self._name}:{self.line}: read as two parallel kets; {_COMMA_HINT}"
            warnings.warn(message, InputWarning, stacklevel=2)
        return constraint

    def _vectors(self, body: str) -> tuple[Vectors, bool]:
        if len(self._entries) > _REMEMBERED:
            self._entries.clear()
        commas, approximate, vectors = "," in body, False, []
        for part in body.rstrip().removesuffix(";").split(";") if body.strip() else ():
            vector = []
            for text in part.split(",") if commas else _split_at_spaces(part):
                parsed = self._entries.get(text)
                if parsed is None:
                    parsed = self._entries[text] = parse_entry(text.strip(), self._names)
                vector.append(parsed[0])
                approximate |= parsed[1]
            vectors.append(tuple(vector))
        return tuple(vectors), approximate

    def finish(self, rows: _Rows, kets: Kets, stacks: list[Stack]) -> Instance:
        used = int(rows.qubits.max(initial=-1)) + 1
        if self._declared is not None and used > self._declared:
            index = (rows.qubits >= self._declared).any(axis=1).argmax()
            self.line = int(rows.lines[index])
            checked_qubits(rows.qubits[index].max(), self._declared)
        num_qubits = used if self._declared is None else self._declared
        from_one = self._declared is None and used > 0 and not (rows.qubits == 0).any()
        source = Source(self._name, rows.lines, (f"{self._name}: {_FREE_QUBIT_0}",) if from_one else ())
        listed = chained([tuple(self._listed), *stacks])
        table = Table(num_qubits, rows.qubits, rows.kinds, kets, listed, self._roots, source, self._parameters)
        return instance_of(table)


def _qubits(words: list[str]) -> tuple[int, int]:
    numbers = [whole_number(word, "a qubit") for word in words]
    if max(numbers, default=0) >= limits.QUBITS:
        raise LimitError(f"a qubit's number is out of range: the limit is {limits.QUBITS:,} qubits")
    if min(numbers, default=0) < 0:
        raise InputError("a qubit is out of range: they are numbered from 0")
    return checked_qubits(numbers, limits.QUBITS)


def _split_at_spaces(text: str) -> list[str]:
    """Spaces inside brackets do not separate entries."""
    entries: list[list[str]] = []
    depth = 0
    for word in text.split():
        if depth <= 0:
            if word in ("+", "-", "*", "/", "^", "**"):
                raise InputError(f"it is ambiguous where entries end around {word!r}: separate them by commas")
            entries.append([])
        entries[-1].append(word)
        depth += word.count("(") - word.count(")")
    return [" ".join(words) for words in entries]
