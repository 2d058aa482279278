"""Hamiltonians in OpenFermion's text form: `0.5 [X0 X1] +`."""

from __future__ import annotations

import re
import warnings
from functools import lru_cache

from qsat2.errors import InputError, InputWarning, excerpt, located
from qsat2.field import Entry
from qsat2.formats.files import PathName, display_name, read_bytes
from qsat2.formats.text import decode, statements, whole_number
from qsat2.hamiltonians.reading.paulis import PauliTerm, from_terms
from qsat2.hamiltonians.terms.store import TermStore
from qsat2.instances.qubits import checked_size
from qsat2.numbers.parser import parse_entry

_TERM = re.compile(r"([^\[\]]*)\[([^\[\]]*)\]")
_FACTOR = re.compile(r"([IXYZ])([0-9]+)")


def read_paulis(path: PathName) -> TermStore:
    name = display_name(path)
    terms: list[PauliTerm] = []
    num_qubits, sign, line = None, "", 1
    for line, statement in statements(decode(read_bytes(path), name)):
        with located(f"{name}:{line}"):
            if not terms and statement.lower().startswith("qubits"):
                num_qubits = checked_size(whole_number(statement[6:].strip(), "the number of qubits"))
                continue
            statement = sign + re.sub(r"(?i)^QubitOperator:", "", statement)
            end = 0
            while match := _TERM.match(statement, end):
                terms.append(PauliTerm(_factors(match[2]), *_coefficient(match[1].strip()), f"{name}:{line}: "))
                end = match.end()
            sign = statement[end:].strip()
            if sign not in ("", "+", "-"):
                raise InputError(f"expected a term such as '0.5 [X0 X1]', not {excerpt(sign)}")
    if not terms and num_qubits is None:
        raise InputError(f"{name}:1: there is no term here")
    if sign:
        warnings.warn(f"{name}:{line}: the file ends in {sign!r}, so it may be cut short", InputWarning, stacklevel=3)
    return from_terms(terms, num_qubits)


@lru_cache(maxsize=1024)
def _coefficient(text: str) -> tuple[Entry, bool]:
    if re.search("[0-9],[0-9]", text):
        raise InputError(f"the coefficient {excerpt(text)} has a decimal comma: write a point")
    text = text.removesuffix("*")
    return parse_entry(text + "1" if not text.strip("+- ") else text.removeprefix("+").strip(), {})


def _factors(text: str) -> tuple[tuple[int, str], ...]:
    if _FACTOR.sub("", text.upper()).strip():
        raise InputError(f"expected Pauli factors such as 'X0 Z1', not {excerpt(text)}")
    return tuple((whole_number(qubit, "a qubit"), letter) for letter, qubit in _FACTOR.findall(text.upper()))
