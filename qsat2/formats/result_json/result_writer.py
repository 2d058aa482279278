"""Results as JSON, one factor a line, so that a large one streams."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from json.encoder import encode_basestring_ascii
from typing import Any

import numpy as np

from qsat2.conversion.convert import is_real
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.formats.files import PathName, write_text
from qsat2.formats.text import concatenated, without_collection
from qsat2.graphs.buffers import Bools, Floats, Indices
from qsat2.graphs.distinct import number_rows
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.number_texts import repr_texts, whole_texts
from qsat2.numbers.notation.printer import format_root
from qsat2.numbers.notation.text_arrays import TextArray, chained_texts, joined, text_array
from qsat2.results.factor import Amplitudes, Factor, amplitudes_of
from qsat2.results.listing import AmplitudeTable, FieldTexts, Listing
from qsat2.results.result import Result
from qsat2.results.state import backing_of, chosen_factors

FORMAT = 1
_CHUNK_CHARACTERS = 2**18
_BLOCK, _SHORT_LINE = 2**12, 2**10
# For fewer factors than this, arrays cost more than they save.
_FEWEST = 64
# Each line brings the comma for the one before it.
_OPENING = ',\n {"qubits": ['


def write_result(result: Result, path: PathName, only: Iterable[int] | None, max_bytes: int | None) -> None:
    write_text(path, json_chunks(result, only, max_bytes))


def json_text(result: Result, only: Iterable[int] | None, max_bytes: int | None) -> str:
    return concatenated(json_chunks(result, only, max_bytes))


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
    listing = state.listing() if len(state) >= _FEWEST else None
    if listing is None:
        return _with_factors(head, map(_line, state))
    return _with_factors(head, _lines(listing, result.backend == "complex" and isinstance(listing.texts, FieldTexts)))


def _bytes_text(size: int) -> str:
    unit, name = next((pair for pair in ((1e12, "TB"), (1e9, "GB"), (1e6, "MB")) if size >= pair[0]), (1, "bytes"))
    return f"{size / unit:,.{int(unit > 1)}f} {name}"


def _tail(amplitudes: Amplitudes) -> str:
    approx = ", ".join([f"[{a.real!r}, {a.imag!r}]" for a in amplitudes.floats])
    texts = ", ".join(map(encode_basestring_ascii, amplitudes.texts))
    return f'], "amplitudes": [{texts}], "approx": [{approx}]}}'


def _line(factor: Factor) -> str:
    return _OPENING + ", ".join(map(str, factor.qubits)) + _tail(amplitudes_of(factor))


def _lines(listing: Listing, in_doubles: bool) -> Iterator[str]:
    """Lines come many at a time. Amplitudes in no table may be huge, so they are kept only if factors share them."""
    first_other = listing.others.start
    uses = np.zeros(listing.others.stop, np.int32)
    np.add.at(uses, listing.numbers, np.int32(1))
    kept: dict[int, str] = {}
    for start in range(0, len(listing.numbers), _BLOCK):
        numbers, qubits = listing.numbers[start : start + _BLOCK], listing.qubits[start : start + _BLOCK]
        which, firsts = number_rows(numbers.astype(np.int64)[:, None])
        order = np.argsort(numbers[firsts])
        used = numbers[firsts[order]]
        *listed, others = np.split(used, np.searchsorted(used, [listing.tables[1].first, first_other]))
        for number in others[uses[others] > 1].tolist():
            kept[number] = kept.get(number) or _tail(listing.amplitudes(number))
        short = [tail if len(tail := kept.get(number, "")) < _SHORT_LINE else "" for number in others.tolist()]
        tables = zip(listing.tables, listed, strict=True)
        parts = [_tails(table, rows - table.first, in_doubles) for table, rows in tables if len(rows)]
        tails = chained_texts(parts + [text_array(short)] * bool(short)).take(np.argsort(order)[which])
        paired = qubits[:, 1] >= 0
        seconds = [text_array(["", ", "]).take(paired), whole_texts(qubits[:, 1])] if paired.any() else []
        lines = joined([_OPENING, whole_texts(qubits[:, 0]), *seconds, tails])
        text, done, late = lines.decoded(), 0, np.flatnonzero(tails.starts == tails.stops)
        for stop, number in zip(lines.stops[late].tolist(), numbers[late].tolist(), strict=True):
            yield text[done:stop] + (kept.get(number) or _tail(listing.amplitudes(number)))
            done = stop
        yield text[done:]


def _tails(table: AmplitudeTable, rows: Indices, in_doubles: bool) -> TextArray:
    """`in_doubles` says that the amplitudes are the floats themselves, so that their digits serve twice."""
    parts, width = table.floats.take(rows, axis=0).view(float).ravel(), table.floats.shape[1]
    digits = repr_texts(np.abs(parts))
    if in_doubles:
        amplitudes = _complex_pieces(parts, digits)
    else:
        texts = table.texts_of(rows)
        if len(encode_basestring_ascii(whole := "".join(texts))) > len(whole) + 2:
            texts = [encode_basestring_ascii(text)[1:-1] for text in texts]
        amplitudes = [text_array(texts)]
    pieces: list[TextArray | str] = []
    for place in range(width):
        pieces += ['", "' if place else '], "amplitudes": ["', *(piece.every(width, place) for piece in amplitudes)]
    for place in range(2 * width):
        opening = ", " if place % 2 else "], [" if place else '"], "approx": [['
        pieces += [_signed(opening, np.signbit(parts[place :: 2 * width])), digits.every(2 * width, place)]
    return joined([*pieces, "]]}"])


def _signed(opening: str, negative: Bools) -> TextArray:
    return text_array([opening, opening + "-"]).take(negative)


def _complex_pieces(parts: Floats, digits: TextArray) -> list[TextArray]:
    """The numbers with these real and imaginary parts, as the backend 'complex' spells them."""
    shown = parts[1::2] != 0
    signs, units = text_array(["", " + ", " - "]).take(shown * (1 + (parts[1::2] < 0))), text_array(["", "*i"])
    return [_signed("", parts[::2] < 0), digits.every(2, 0), signs, digits.every(2, 1).only(shown), units.take(shown)]


def _with_factors(head: dict[str, Any], lines: Iterator[str]) -> Iterator[str]:
    yield json.dumps(head)[:-1] + ', "factors": ['
    pending, size = [next(lines, "")[1:]], 0
    for line in lines:
        pending.append(line)
        size += len(line)
        if size > _CHUNK_CHARACTERS:
            yield "".join(pending)
            pending, size = [], 0
    yield "".join(pending) + "\n]}\n"
