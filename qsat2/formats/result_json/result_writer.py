"""Results as JSON, one factor a line, so that a large one streams."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from json.encoder import encode_basestring_ascii
from typing import Any

import numpy as np

from qsat2.conversion.convert import is_real
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.formats.files import PathName, write_text
from qsat2.formats.text import without_collection
from qsat2.graphs.buffers import Bools, Floats
from qsat2.instances.qubits import qubit_numbers
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.printer import format_root
from qsat2.numbers.notation.text_cells import Cells, cells_of, joined, repr_cells
from qsat2.results.factor import Amplitudes, Factor, amplitudes_of
from qsat2.results.listing import AmplitudeTable, FieldTexts, Listing
from qsat2.results.result import Result
from qsat2.results.state import State, backing_of

FORMAT = 1
_CHUNK_CHARACTERS = 2**18
_BLOCK, _SHORT_LINE = 2**11, 2**10
# For fewer factors than this, arrays cost more than they save.
_FEWEST = 32
_LINE = '{"qubits": [%s%s'


def write_result(result: Result, path: PathName, only: Iterable[int] | None, max_bytes: int | None) -> None:
    write_text(path, json_chunks(result, only, max_bytes))


@isolated
def json_chunks(result: Result, only: Iterable[int] | None, max_bytes: int | None) -> Iterator[str]:
    """Whatever can be refused is refused here, before the first chunk."""
    head: dict[str, Any] = {
        "format": FORMAT,
        "status": str(result.status),
        "backend": result.backend,
        "exact": result.exact,
        "num_qubits": result.num_qubits,
    }
    optional = {"tolerance": result.tolerance, "reason": result.reason, "core": result.core}
    head |= {key: value for key, value in optional.items() if value is not None}
    if result.proof is not None:
        with without_collection():
            head["proof"] = result.proof.to_dict()
    if result.state is None:
        return iter([json.dumps(head) + "\n"])
    state = backing_of(result.state)
    if state.roots:
        head["fields"] = [format_root(root) for root in state.roots.values()]
    if only is not None:
        return _with_factors(head, map(_line, chosen_factors(state, only)))
    if max_bytes is not None and not is_real(max_bytes):
        raise InputError(f"max_bytes must be a number or None, not {excerpt(repr(max_bytes))}")
    if max_bytes is not None and (size := state.written_bytes()) > max_bytes:
        raise LimitError(
            f"the whole state would take about {_bytes_text(size)}, above the limit of {_bytes_text(max_bytes)}. "
            "Ask for some qubits (--only, or state[q]), for doubles (state.to_array(), or --backend complex), "
            "or raise the limit (--max-bytes)"
        )
    listing = state.listing()
    if listing is None:
        return _with_factors(head, map(_line, state))
    return _with_factors(head, _lines(listing, result.backend == "complex" and isinstance(listing.texts, FieldTexts)))


def chosen_factors(state: State, qubits: Iterable[int]) -> list[Factor]:
    factors = map(state.__getitem__, qubit_numbers(qubits, "only"))
    return list({factor.qubits: factor for factor in factors}.values())


def _bytes_text(size: int) -> str:
    unit, name = next((pair for pair in ((1e12, "TB"), (1e9, "GB"), (1e6, "MB")) if size >= pair[0]), (1, "bytes"))
    return f"{size / unit:,.{int(unit > 1)}f} {name}"


def _tail(amplitudes: Amplitudes) -> str:
    approx = ", ".join([f"[{a.real!r}, {a.imag!r}]" for a in amplitudes.floats])
    return f'], "amplitudes": {json.dumps(amplitudes.texts)}, "approx": [{approx}]}}'


def _line(factor: Factor) -> str:
    return _LINE % (", ".join(map(str, factor.qubits)), _tail(amplitudes_of(factor)))


def _lines(listing: Listing, in_doubles: bool) -> Iterator[str]:
    """Short lines come many at a time. Amplitudes that only one factor has are not kept, for they may be huge."""
    shared = np.bincount(listing.numbers, minlength=listing.others.stop) > 1
    tails, lengths = np.full(len(shared), "", object), np.zeros(len(shared), np.int64)
    spelt = [0] * len(listing.tables)
    for start in range(0, len(listing.numbers), _BLOCK):
        numbers = listing.numbers[start : start + _BLOCK]
        for index, table in enumerate(listing.tables):
            rows = numbers - table.first
            while spelt[index] <= rows.max(initial=-1, where=rows < len(table.floats)):
                new = _table_tails(table, spelt[index], spelt[index] + _BLOCK, in_doubles)
                places = slice(first := table.first + spelt[index], first + len(new))
                tails[places], lengths[places], spelt[index] = new, list(map(len, new)), spelt[index] + len(new)
        qubits = listing.qubits[start : start + _BLOCK]
        values = [*qubits[:, 0].tolist(), *tails[numbers].tolist()]
        paired = np.flatnonzero(qubits[:, 1] >= 0)
        for index, (u, v) in zip(paired.tolist(), qubits[paired].tolist(), strict=True):
            values[index] = f"{u}, {v}"
        if (sizes := lengths[numbers]).all() and sizes.sum() < _BLOCK * _SHORT_LINE:
            values[::2], values[1::2] = values[: len(numbers)], values[len(numbers) :]
            yield ",\n ".join([_LINE] * len(numbers)) % tuple(values)
        else:
            for on, number in zip(values, numbers.tolist(), strict=False):
                tail = tails[number] or _tail(listing.amplitudes(number))
                if shared[number]:
                    tails[number], lengths[number] = tail, len(tail)
                yield _LINE % (on, tail)
        tails[numbers[~shared[numbers]]] = ""


def _table_tails(table: AmplitudeTable, start: int, stop: int, in_doubles: bool) -> list[str]:
    """`in_doubles` says that the amplitudes are the floats themselves, so that their digits serve twice."""
    parts, width = table.floats[start:stop].view(float).T, table.floats.shape[1]
    if parts.shape[1] < _FEWEST:
        texts, rows = table.rows(start, stop)
        return [_tail(Amplitudes(texts[width * k :][:width], row, {})) for k, row in enumerate(rows.tolist())]
    digits = np.split(repr_cells(np.abs(parts).ravel()), len(parts), axis=1)
    approx: list[Cells | str] = []
    for place, (part, cells) in enumerate(zip(parts, digits, strict=True)):
        opening = ", " if place % 2 else "], [" if place else '"], "approx": [['
        approx += [_signed(opening, np.signbit(part)), cells]
    openings = ['], "amplitudes": ["', *['", "'] * (width - 1)]
    if in_doubles:
        numbers = (_complex_cells(openings[k], parts[2 * k :], digits[2 * k :]) for k in range(width))
        return joined([*chain.from_iterable(numbers), *approx, "]]}\n"]).split("\n")[:-1]
    texts = table.rows(start, stop)[0]
    if len(encode_basestring_ascii(whole := "".join(texts))) > len(whole) + 2:
        texts = [encode_basestring_ascii(text)[1:-1] for text in texts]
    return (joined(["%s".join(openings) + "%s", *approx, "]]}\n"]) % tuple(texts)).split("\n")[:-1]


def _signed(opening: str, negative: Bools) -> Cells:
    return cells_of([opening, opening + "-"]).take(negative, axis=1)


def _complex_cells(opening: str, parts: Floats, digits: list[Cells]) -> list[Cells]:
    """The number with the first two of these parts, as the backend 'complex' spells it."""
    shown = parts[1] != 0
    imaginary = [cells_of([" + ", " - "]).take(parts[1] < 0, axis=1), digits[1], cells_of(["*i"])]
    return [_signed(opening, parts[0] < 0), digits[0], *(cells * shown for cells in imaginary)]


def _with_factors(head: dict[str, Any], lines: Iterator[str]) -> Iterator[str]:
    yield json.dumps(head)[:-1] + ', "factors": ['
    pending, size, opening = [], 0, "\n "
    for line in lines:
        pending.append(line)
        size += len(line)
        if size > _CHUNK_CHARACTERS:
            yield opening + ",\n ".join(pending)
            pending, size, opening = [], 0, ",\n "
    yield (opening + ",\n ".join(pending) if pending else "") + "\n]}\n"
