"""The `.qsat` format, read."""

from __future__ import annotations

import re
import warnings
from array import array
from itertools import repeat
from typing import Any

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, InputWarning, LimitError, at, excerpt
from qsat2.field import Entry, Root
from qsat2.formats.text import blocks, whole_number, without_collection, without_comments
from qsat2.instances.constraint import FALSE, Constraint, Vectors, checked_constraint
from qsat2.instances.instance import Instance, instance_of
from qsat2.instances.kets import NO_KETS
from qsat2.instances.qubits import checked_qubits, checked_size
from qsat2.instances.table import Source, Table
from qsat2.numbers.parser import parse_entry

FORMAT = 1
VERBS = ("forbid", "allow", "projector")

_PLAIN_LINE = re.compile(rf"^({'|'.join(VERBS)}) ([0-9]{{1,9}} [0-9]{{1,9}}) ?:([^#\n]*)$", re.MULTILINE)
_TIGHT_COMMA = re.compile(r"[0-9],[0-9]")
_LOOSE_SEPARATOR = re.compile(r"[0-9ij)]\s+[-+]?[0-9]|,\s|;")
_TWO_DECIMALS = re.compile(r"\s*-?0,[0-9]+\s*;\s*-?0,[0-9]+\s*")
_COMMA_HINT = "if a comma here is a decimal comma, write a point: commas separate entries"
_REMEMBERED = 2**16


def parse_qsat(text: str, name: str) -> Instance:
    reader = _Reader(name)
    with without_collection():
        for first, lines in blocks(text):
            try:
                if not reader.read_plain_block(first, lines):
                    for line, statement in without_comments(first, lines):
                        reader.line = line
                        reader.read(statement)
            except InputError as error:
                raise at(f"{name}:{reader.line}", error) from None
    return reader.finish()


class _Reader:
    def __init__(self, name: str) -> None:
        self.line = 0
        self._name = name
        self._declared: int | None = None
        self._started = False
        self._roots: dict[str, Root] = {}
        self._rows = array("i")
        self._listed: list[Constraint] = []
        self._kinds: dict[tuple[str, int, str], int] = {}
        self._entries: dict[str, tuple[Entry, bool]] = {}

    def read_plain_block(self, first: int, lines: list[str]) -> bool:
        """Read lines at once if all are two-qubit constraints as qsat2 writes them, with valid qubits."""
        found = _PLAIN_LINE.findall("\n".join(lines))
        if len(found) != len(lines):
            return False
        verbs, pairs, bodies = zip(*found, strict=True)
        rows = np.empty((len(lines), 4), np.int32)
        rows[:, :2] = np.fromstring(" ".join(pairs), np.int32, sep=" ").reshape(-1, 2)
        if rows[:, :2].max() >= limits.QUBITS or (rows[:, 0] == rows[:, 1]).any():
            return False
        kinds: list[Any] = list(map(self._kinds.get, zip(verbs, repeat(2), bodies)))
        for index in [index for index, kind in enumerate(kinds) if kind is None]:
            self.line = first + index
            kinds[index] = self._kind(verbs[index], 2, bodies[index])
        rows[:, 2], rows[:, 3] = kinds, np.arange(first, first + len(lines))
        self._rows.frombytes(rows.tobytes())
        self._started = True
        return True

    def read(self, statement: str) -> None:
        head, colon, body = statement.partition(":")
        verb, *words = head.replace(",", " ").split() or [":"]
        verb = verb.lower()
        if verb not in VERBS:
            self._other(verb, statement[len(verb) :].strip())
        elif not colon:
            raise InputError(f"a colon must follow the qubits, as in '{verb} 0 1 : ...'")
        else:
            first, second = _qubits(words)
            self._rows.extend((first, second, self._kind(verb, 1 + (second >= 0), body), self.line))
        self._started = True

    def _kind(self, verb: str, arity: int, body: str) -> int:
        kind = self._kinds.get((verb, arity, body))
        if kind is None:
            kind = len(self._listed)
            self._listed.append(self._constraint(verb, arity, body))
            if len(self._kinds) < 4 * _REMEMBERED:
                self._kinds[verb, arity, body] = kind
        return kind

    def _other(self, verb: str, rest: str) -> None:
        if verb == "qubits":
            if self._declared is not None:
                raise InputError("the number of qubits is given twice")
            self._declared = checked_size(whole_number(rest, "the number of qubits"))
        elif verb == "field":
            from qsat2.numbers.roots import add_root, parse_root

            root = parse_root(rest)
            if root.name.lower() == "j" and self._rows:
                raise InputError("define the root j before any constraint, where j would mean i")
            add_root(self._roots, root)
        elif verb == "format":
            if whole_number(rest, "the format") != FORMAT:
                raise InputError(f"this qsat2 reads format {FORMAT}, not format {excerpt(rest)}: upgrade qsat2")
            if self._started:
                raise InputError("'format' must be the first statement")
        elif verb == "false" and not rest:
            self._rows.extend((-1, -1, len(self._listed), self.line))
            self._listed.append(FALSE)
        else:
            raise InputError(f"unknown statement {excerpt(verb)}; expected {', '.join(VERBS)}, qubits or field")

    def _constraint(self, verb: Any, arity: int, body: str) -> Constraint:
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
                    parsed = self._entries[text] = parse_entry(text.strip(), self._roots)
                vector.append(parsed[0])
                approximate |= parsed[1]
            vectors.append(tuple(vector))
        return tuple(vectors), approximate

    def finish(self) -> Instance:
        rows = np.array(self._rows, np.int32).reshape(-1, 4)
        qubits, kinds, lines = rows[:, :2].copy(), rows[:, 2].copy(), rows[:, 3].copy()
        used = int(qubits.max(initial=-1)) + 1
        if self._declared is not None and used > self._declared:
            index = (qubits >= self._declared).any(axis=1).argmax()
            try:
                checked_qubits(qubits[index].max(), self._declared)
            except InputError as error:
                raise at(f"{self._name}:{lines[index]}", error) from None
        num_qubits = used if self._declared is None else self._declared
        source = Source(self._name, lines)
        return instance_of(Table(num_qubits, qubits, kinds, NO_KETS, tuple(self._listed), self._roots, source))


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
