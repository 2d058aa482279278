"""Hamiltonians from a list of Pauli strings on labelled qubits, and a list of their coefficients."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2.conversion.convert import to_entry
from qsat2.errors import InputError, at, counted, excerpt, located
from qsat2.field import Entry
from qsat2.formats.text import plain, without_collection
from qsat2.graphs.buffers import Indices
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.reading.grammar import Statement, parse_coefficient
from qsat2.hamiltonians.reading.pauli_products import term_name
from qsat2.hamiltonians.reading.pauli_sum import PauliSum
from qsat2.hamiltonians.terms.input_precision import precision_of
from qsat2.hamiltonians.terms.labels import Labels, checked_labels, gap_notes, is_number, qubit_labels
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.containers import is_unordered, warn_of_reading
from qsat2.numbers import expression as ex
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import Names, declared

# The label and the letter of each factor.
LabelledString: TypeAlias = Sequence[tuple[Hashable, str]]

# Most texts have one of these shapes, which are read without the grammar of sums.
_INDEXED = re.compile(r"([XYZ])([0-9]{1,9})(?: ([XYZ])([0-9]{1,9}))?")
_WORD = re.compile(r"[IXYZ]{2,}")
_LETTER = re.compile(r"[XYZ]")
_ONE_STRING = "expected one string such as 'X0 Z2' or 'XIZ', with its coefficient apart"
_DOUBLES = {float, complex, np.float64, np.complex128}


@isolated
def store_of_strings(
    given: Iterable[str | LabelledString],
    coefficients: Iterable[object],
    labels: Iterable[Hashable] | None,
    declared_names: Iterable[str] = (),
) -> TermStore:
    """Its parameters are the `declared_names` and the coefficients' own symbols."""
    with without_collection():
        values, known = _sequence(coefficients, "coefficients"), None if labels is None else checked_labels(labels)
        strings, width = _factors(_sequence(given, "strings"), known)
        if len(values) != len(strings):
            raise InputError(f"there are {counted(len(strings), 'string')}, but {counted(len(values), 'coefficient')}")
        known = range(width) if known is None and width else known
        lengths, ends, letters = _flattened(strings)
        names, qubits = _numbering(ends, known)
        parameters = declared(sorted({*declared_names, *map(str, _symbols(values))}))
        total = PauliSum(len(names), labels=names, precision=precision_of(values))
        total.add_many(lengths, qubits, letters, *_entries(values, strings, parameters))
        store = total.to_store(parameters)
    store.notes += () if known is None else gap_notes(len(known), len(names))
    return store


def _sequence(given: Any, what: str) -> list[Any]:
    if isinstance(given, str) or not np.iterable(given) or is_unordered(given):
        raise InputError(f"the {what} must be a sequence, not {type(given).__name__}")
    return list(given)


def _factors(strings: list[Any], labels: Labels | None) -> tuple[list[LabelledString], int]:
    """Every string as its factors, and the number of letters of those that have one for each qubit."""
    letters: set[str] = set()
    order = None if labels is None else qubit_labels(labels)
    for index, string in enumerate(strings):
        if not isinstance(string, str):
            continue
        strings[index], width = _parsed(string, letters)
        if width:
            order = range(width) if order is None else order
            if width != len(order):
                raise InputError(
                    f"{excerpt(string)} has {counted(width, 'letter')}, but there are {counted(len(order), 'qubit')}: "
                    "write a letter for each, or give every letter its qubit, as in 'X0 X1'"
                )
            strings[index] = [(order[place], letter) for place, letter in strings[index]]
    if letters in ({"x"}, {"y"}):
        [letter] = letters
        warn_of_reading(f"{letter}0, {letter}1, ... were read as Pauli matrices, not bits: if so meant, use capitals")
    return strings, len(order or ())


def _parsed(text: str, letters: set[str]) -> tuple[Sequence[tuple[int, str]], int]:
    """Its factors, and its length if it has a letter for each qubit."""
    if match := _INDEXED.fullmatch(text):
        a, u, b, v = match.groups()
        letters.add(a)
        return ((int(u), a), (int(v), b)) if b else ((int(u), a),), 0
    if _WORD.fullmatch(text):
        letters.add("X")
        return [(match.start(), match[0]) for match in _LETTER.finditer(text)], len(text)
    with located(f"the Pauli string {excerpt(text)}"):
        try:
            statement = Statement(plain(text).strip() or "I", in_file=False)
        except InputError as error:
            # The grammar takes an unknown word for a coefficient, and would advise declaring it.
            raise (InputError(_ONE_STRING) if str(error).startswith("in the entry") else error) from None
        if not statement.has_string or [term.coefficient for term in statement.terms] != [ex.ONE]:
            raise InputError(_ONE_STRING)
    letters |= statement.letters
    return statement.terms[0].factors, max(statement.widths, default=0)


def _flattened(strings: list[LabelledString]) -> tuple[list[int], list[Hashable], str]:
    """The length of each string, and the label and the letter of each factor of them all."""
    try:
        lengths, factors = list(map(len, strings)), list(chain.from_iterable(strings))
        ends, letters = [label for label, _ in factors], [letter for _, letter in factors]
        strays = set(letters) - set("IXYZ")
    except (TypeError, ValueError):
        raise InputError("a Pauli string is text, or a list of factors such as [(0, 'X'), (2, 'Z')]") from None
    for letter in strays:
        raise InputError(f"a Pauli letter is I, X, Y or Z, not {excerpt(str(letter))}")
    return lengths, ends, "".join(letters)


def _numbering(ends: list[Hashable], known: Labels | None) -> tuple[Labels, list[int]]:
    """The label of each qubit, and the qubit of each of `ends`."""
    try:
        used = dict.fromkeys(ends)
    except TypeError as error:
        raise InputError(f"a label must be hashable: {error}") from None
    names = qubit_labels(tuple(used) if known is None else known)
    if isinstance(names, range):
        qubits: dict[Hashable, int] = {label: int(label) for label in used if is_number(label) and int(label) in names}
    else:
        qubits = {label: qubit for qubit, label in enumerate(names)}
    for label in used.keys() - qubits.keys():
        raise InputError(f"{excerpt(str(label))} is not a label of the {counted(len(names), 'qubit')}")
    return names, list(map(qubits.__getitem__, ends))


def _symbols(values: list[Any]) -> Iterator[object]:
    if any(hasattr(kind, "free_symbols") for kind in set(map(type, values))):
        for symbol in {symbol for value in values for symbol in getattr(value, "free_symbols", ())}:
            if symbol.is_real is False:
                raise InputError(f"SymPy takes the symbol {excerpt(str(symbol))} not to be real, unlike a parameter")
            yield symbol


def _entries(values: list[Any], strings: list[LabelledString], parameters: Names) -> tuple[list[Entry], Indices, bool]:
    """Exact values, the place of each coefficient among them, and whether any counts as approximate."""
    if set(map(type, values)) <= _DOUBLES and np.isfinite(doubles := np.array(values, complex)).all():
        places, firsts = number_rows(doubles[:, None])
        parts = zip(doubles[firsts].real.tolist(), doubles[firsts].imag.tolist(), strict=True)
        return [ex.Gaussian(mpq(a), mpq(b)) if b else mpq(a) for a, b in parts], places, bool(values)
    entries, symbols = [], tuple(parameters.values())
    for value, string in zip(values, strings, strict=True):
        try:
            is_text = isinstance(value, str) and value.strip("+- ")
            entries.append(parse_coefficient(plain(value).strip(), symbols) if is_text else to_entry(value, parameters))
        except InputError as error:
            # No argument declares a name here.
            cause, hint, _ = str(error).partition("declare it")
            raise at(term_name(string), type(error)(cause + "give it as a SymPy symbol" * bool(hint))) from None
    return [entry for entry, _ in entries], np.arange(len(entries)), any(flag for _, flag in entries)
