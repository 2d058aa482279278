"""The `.qsat` format, written."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from qsat2.field import Entry
from qsat2.graphs.buffers import Floats, Indices
from qsat2.graphs.distinct import pieces
from qsat2.instances.constraint import Constraint
from qsat2.instances.kets import FloatKets, IntegerKets
from qsat2.instances.table import Table
from qsat2.instances.written_kets import WrittenKets
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.printer import format_entry, format_root, sum_text

_BLOCK = 2**14
# A file with more distinct kets than this keeps its own spelling of them.
_MOST_RESPELT = 2**12


def qsat_chunks(table: Table) -> Iterator[str]:
    yield f"qubits {table.num_qubits}\n"
    for root in table.all_roots().values():
        yield f"field {format_root(root)}\n"
    split, ket_texts = len(table.kets), _ket_writer(table)

    @lru_cache(maxsize=2**18)
    def listed_text(kind: int) -> str:
        return format_vectors(table.listed[kind - split])

    for start in range(0, len(table.kinds), _BLOCK):
        used, which = np.unique(table.kinds[start : start + _BLOCK], return_inverse=True)
        kets, listed = used[used < split], used[used >= split].tolist()
        verbs = ["forbid"] * len(kets) + [table.listed[kind - split].verb for kind in listed]
        bodies = [*(ket_texts(kets) if len(kets) else ()), *map(listed_text, listed)]
        firsts, seconds = table.qubits[start : start + _BLOCK].T.tolist()
        yield "".join(
            [
                f"{verbs[k]} {first} {second} : {bodies[k]}\n"
                if second >= 0
                else (f"{verbs[k]} {first} : {bodies[k]}\n" if first >= 0 else "false\n")
                for first, second, k in zip(firsts, seconds, which.tolist(), strict=True)
            ]
        )


def format_vectors(constraint: Constraint) -> str:
    """An approximate constraint gets every digit of its numbers, so that an exact backend reads the same."""
    rows = [[format_entry(entry, constraint.approximate) for entry in vector] for vector in constraint.vectors]
    if constraint.approximate and not any("." in text for row in rows for text in row):
        rows[0][0] = f"1.0*({rows[0][0]})"
    return " ; ".join(map(", ".join, rows))


def _ket_writer(table: Table) -> Callable[[Indices], list[str]]:
    """What gives the texts of some of the table's kets."""
    kets = table.kets
    if isinstance(kets, IntegerKets):
        return partial(_integer_texts, kets)
    if isinstance(kets, FloatKets):
        return partial(_float_texts, kets)
    constraint: Callable[[int], Constraint] = table.constraint
    if isinstance(kets, WrittenKets):
        # A root that was named j after the file was read would change what its text means.
        if len(kets) > _MOST_RESPELT and not {"j", "J"} & (set(table.roots) - set(kets.roots)):
            return partial(_own_texts, kets)
        constraint = kets.constraint
    text = lru_cache(maxsize=_MOST_RESPELT)(lambda kind: format_vectors(constraint(kind)))
    return lambda kinds: list(map(text, kinds.tolist()))


def _own_texts(kets: WrittenKets, kinds: Indices) -> list[str]:
    return list(map(bytes.decode, pieces(kets.text, kets.starts[kinds], kets.stops[kinds])))


def _integer_texts(kets: IntegerKets, kinds: Indices) -> list[str]:
    """Each distinct multiple of a number of the basis is spelt once."""
    weights = kets.coordinates[kinds]
    terms = np.empty(weights.shape, object)
    for column, number in enumerate(kets.basis):
        values, which = np.unique(weights[:, :, column], return_inverse=True)
        terms[:, :, column] = np.array(_multiples(values.tolist(), number), object)[which.reshape(-1, 4)]
    terms[~weights.any(axis=2), 0] = " + 0"
    return _joined(terms)


def _multiples(weights: list[int], number: Entry) -> list[str]:
    if number == ex.ONE:
        return [f" + {weight}" if weight > 0 else f" - {-weight}" if weight else "" for weight in weights]
    return [sum_text(["", format_entry(ex.multiply(weight * ex.ONE, number))]) if weight else "" for weight in weights]


def _float_texts(kets: FloatKets, kinds: Indices) -> list[str]:
    parts = kets.values[kinds].view(float).reshape(-1, 4, 2)
    terms = np.full(parts.shape, "", object)
    for column, unit in enumerate(("", "*i")):
        shown = parts[:, :, column] != 0
        terms[:, :, column][shown] = _every_digit(parts[:, :, column][shown], unit)
    terms[~parts.any(axis=2), 0] = " + 0.0"
    return _joined(terms)


def _every_digit(values: Floats, unit: str) -> list[str]:
    """A double has as many decimal places as binary ones."""
    fractions, exponents = np.frexp(values)
    whole = np.ldexp(fractions, 53).astype(np.int64)
    places = np.maximum(54 - exponents - np.frexp(whole & -whole)[1], 1)
    signs = np.where(values < 0, "-", "+").tolist()
    return list(map(f" %s %.*f{unit}".__mod__, zip(signs, places.tolist(), np.abs(values).tolist(), strict=True)))


def _joined(terms: NDArray[np.object_]) -> list[str]:
    """The text of each ket, given that of each term of each entry. A term is empty, or begins with " + " or " - "."""
    openings = np.broadcast_to(np.array([["\n"], [","], [","], [","]], object), (len(terms), 4, 1))
    text = "".join(np.concatenate([openings, terms], axis=2).ravel().tolist())
    for spaced, leading in (("\n + ", "\n"), ("\n - ", "\n-"), (", + ", ", "), (", - ", ", -")):
        text = text.replace(spaced, leading)
    return text.split("\n")[1:]
