"""The `.qsat` format, written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import starmap

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2.field import Entry
from qsat2.formats.text import concatenated
from qsat2.graphs.buffers import Indices
from qsat2.graphs.distinct import number_rows
from qsat2.instances.constraint import Constraint
from qsat2.instances.kets import FloatKets, IntegerKets, Kets
from qsat2.instances.stacks import Part, Stack
from qsat2.instances.table import Table
from qsat2.instances.written_kets import WrittenKets
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.number_texts import exact_texts, whole_texts
from qsat2.numbers.notation.printer import format_entry, format_root, sum_text
from qsat2.numbers.notation.text_arrays import TextArray, chained_texts, joined, text_array

_BLOCK = 2**11
# For fewer constraints than this, arrays cost more than they save, unless they hold floats or roots.
_FEWEST = 32
# A file with more distinct kets than this keeps its own spelling of them.
_MOST_RESPELT = 2**12


def qsat_text(table: Table) -> str:
    return concatenated(qsat_chunks(table))


def qsat_chunks(table: Table) -> Iterator[str]:
    yield f"qubits {table.num_qubits}\n"
    if table.parameters:
        yield f"parameter {' '.join(table.parameters)}\n"
    for root in table.all_roots().values():
        yield f"field {format_root(root)}\n"
    if len(table.kinds) < _FEWEST and table.exact and not table.kets.generators():
        yield from map(_line, map(table.constraint, table.kinds.tolist()), table.qubits.tolist())
    else:
        yield from _blocks(table)


def _line(constraint: Constraint, qubits: list[int]) -> str:
    places = "".join(f" {qubit}" for qubit in qubits if qubit >= 0)
    return f"{constraint.verb}{places}{' : ' * bool(places)}{format_vectors(constraint)}\n"


def _blocks(table: Table) -> Iterator[str]:
    parts = [(first, part, _writer(table, part)) for first, part in table.parts()]
    starts = [first for first, _, _ in parts]
    for start in range(0, len(table.kinds), _BLOCK):
        used, which = np.unique(table.kinds[start : start + _BLOCK], return_inverse=True)
        verbs, bodies = list[TextArray](), list[TextArray]()
        for (first, part, texts), kinds in zip(parts, np.split(used, np.searchsorted(used, starts[1:])), strict=True):
            if len(chosen := kinds - first):
                verbs.append(_verbs(part, chosen))
                bodies.append(texts(chosen))
        qubits = table.qubits[start : start + _BLOCK]
        places = joined([" ", whole_texts(qubits.ravel())]).only(qubits.ravel() >= 0)
        colons = text_array(["", " : "]).take(qubits[:, 0] >= 0)
        verb, body = chained_texts(verbs).take(which), chained_texts(bodies).take(which)
        yield joined([verb, places.every(2, 0), places.every(2, 1), colons, body, "\n"]).decoded()


def _verbs(part: Part, indices: Indices) -> TextArray:
    if isinstance(part, Stack):
        return text_array([part.verb]).take(np.zeros_like(indices))
    return text_array([part[index].verb for index in indices.tolist()])


def format_vectors(constraint: Constraint) -> str:
    """An approximate constraint gets every digit of its numbers, so that an exact backend reads the same."""
    rows = [[format_entry(entry, constraint.approximate) for entry in vector] for vector in constraint.vectors]
    if constraint.approximate and not any("." in text for row in rows for text in row):
        rows[0][0] = f"1.0*({rows[0][0]})"
    return " ; ".join(map(", ".join, rows))


def _writer(table: Table, part: Part) -> Callable[[Indices], TextArray]:
    """What gives the texts of some of the part's constraints."""
    if isinstance(part, Stack) and (ket_texts := _ket_writer(table, part.kets)):
        return partial(_stack_texts, part, ket_texts)
    text = lru_cache(maxsize=2**18)(lambda index: format_vectors(part[index]))
    return lambda indices: text_array(list(map(text, indices.tolist())))


def _ket_writer(table: Table, kets: Kets) -> Callable[[Indices], TextArray] | None:
    if isinstance(kets, IntegerKets):
        return partial(_integer_texts, kets)
    if isinstance(kets, FloatKets):
        return partial(_float_texts, kets)
    # A root that was named j after the file was read would change what its text means.
    if isinstance(kets, WrittenKets) and not {"j", "J"} & (set(table.roots) - set(kets.roots)):
        return partial(_own_texts, kets) if len(kets) > _MOST_RESPELT else None
    return None


def _stack_texts(stack: Stack, ket_texts: Callable[[Indices], TextArray], indices: Indices) -> TextArray:
    texts = ket_texts(rows := stack.rows(indices))
    if stack.size == 1:
        return texts
    return joined([text_array(["", " ; "]).take(rows % stack.size > 0), texts], stack.size)


def _own_texts(kets: WrittenKets, kinds: Indices) -> TextArray:
    return joined([TextArray(np.frombuffer(kets.text, np.uint8), kets.starts[kinds], kets.stops[kinds])])


def _integer_texts(kets: IntegerKets, kinds: Indices) -> TextArray:
    """Each distinct multiple of a number of the basis is spelt once."""
    weights = kets.coordinates[kinds].astype(np.int64)
    terms = np.empty(weights.shape, object)
    for column, number in enumerate(kets.basis):
        fractions = weights[:, :, column].reshape(-1, 1)
        if kets.denominators is not None:
            below = kets.denominators[kinds].repeat(kets.width)[:, None]
            fractions = np.hstack([fractions, below]) // np.gcd(fractions, below)
        which, firsts = number_rows(fractions)
        distinct = fractions[firsts]
        values = distinct[:, 0].tolist() if kets.denominators is None else starmap(mpq, distinct.tolist())
        terms[:, :, column] = np.array(_multiples(values, number), object)[which.reshape(-1, kets.width)]
    terms[~weights.any(axis=2), 0] = " + 0"
    return text_array(_sums(terms))


def _multiples(weights: Iterable[int | mpq], number: Entry) -> list[str]:
    if number == ex.ONE:
        return [f" + {weight}" if weight > 0 else f" - {-weight}" if weight else "" for weight in weights]
    # Most numbers are spelt the same after any weight but 1 and -1.
    factor = format_entry(number)
    alike = format_entry(ex.multiply(mpq(-2, 3), number)) == f"-2/3*{factor}"
    return [
        (f" + {weight}*{factor}" if weight > 0 else f" - {-weight}*{factor}")
        if alike and weight not in (-1, 0, 1)
        else sum_text(["", format_entry(ex.multiply(weight * ex.ONE, number))]) * bool(weight)
        for weight in weights
    ]


def _float_texts(kets: FloatKets, kinds: Indices) -> TextArray:
    parts = kets.values.take(kinds, axis=0).view(float).ravel()
    shown = parts != 0
    shown[::2] |= ~shown[1::2]
    # Each number begins a ket, or follows a comma or the real part of its entry.
    follows = np.ones(len(parts), np.int8)
    follows.reshape(-1, 2 * kets.width)[:, :2] = 0
    follows[1::2][shown[::2]] = 2
    signs = text_array(["", "-", ", ", ", -", " + ", " - "]).take((2 * follows + (parts < 0)) * shown)
    digits, units = exact_texts(np.abs(parts)).only(shown), text_array(["", "*i"]).take(shown[1::2])
    return joined([signs.every(2, 0), digits.every(2, 0), signs.every(2, 1), digits.every(2, 1), units], kets.width)


def _sums(terms: NDArray[np.object_]) -> list[str]:
    """The text of each ket, given that of each term of each entry. A term is empty, or begins with " + " or " - "."""
    openings = np.full((*terms.shape[:2], 1), ",", object)
    openings[:, 0] = "\n"
    text = "".join(np.concatenate([openings, terms], axis=2).ravel().tolist())
    for spaced, leading in (("\n + ", "\n"), ("\n - ", "\n-"), (", + ", ", "), (", - ", ", -")):
        text = text.replace(spaced, leading)
    return text.split("\n")[1:]
