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
from qsat2.formats.text import without_collection
from qsat2.instances.qubits import qubit_numbers
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.printer import format_root
from qsat2.results.factor import Amplitudes, Factor, amplitudes_of
from qsat2.results.listing import Listing
from qsat2.results.result import Result
from qsat2.results.state import State, backing_of

FORMAT = 1
_CHUNK_CHARACTERS = 2**18
_BLOCK, _SHORT_LINE = 2**12, 2**10
_PLAIN_TAIL = '], "amplitudes": [%s, %s], "approx": [[%r, %r], [%r, %r]]}'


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
    return _with_factors(head, map(_line, state) if listing is None else _lines(listing))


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
    return '{"qubits": [' + ", ".join(map(str, factor.qubits)) + _tail(amplitudes_of(factor))


def _lines(listing: Listing) -> Iterator[str]:
    """Short lines come many at a time. Amplitudes that only one factor has are not kept, for they may be huge."""
    tails, plain = _plain_tails(listing), len(listing.floats)
    shared = np.bincount(listing.numbers, minlength=plain + listing.other_count)[plain:] > 1
    tails += [""] * listing.other_count
    for start in range(0, len(listing.numbers), _BLOCK):
        numbers = listing.numbers[start : start + _BLOCK].tolist()
        firsts, seconds = listing.qubits[start : start + _BLOCK].T.tolist()
        qubits = (
            firsts if max(seconds) < 0 else [u if v < 0 else f"{u}, {v}" for u, v in zip(firsts, seconds, strict=True)]
        )
        known = list(map(tails.__getitem__, numbers))
        if all(known) and sum(map(len, known)) < _BLOCK * _SHORT_LINE:
            yield ",\n ".join([f'{{"qubits": [{on}{tail}' for on, tail in zip(qubits, known, strict=True)])
            continue
        for on, number in zip(qubits, numbers, strict=True):
            tail = tails[number] or _tail(listing.amplitudes(number))
            if number >= plain and shared[number - plain]:
                tails[number] = tail
            yield f'{{"qubits": [{on}{tail}'


def _plain_tails(listing: Listing) -> list[str]:
    tails: list[str] = []
    for start in range(0, len(listing.floats), _BLOCK):
        texts = list(map(encode_basestring_ascii, listing.texts[2 * start : 2 * (start + _BLOCK)]))
        parts = listing.floats[start : start + _BLOCK].view(float).T.tolist()
        tails += map(_PLAIN_TAIL.__mod__, zip(texts[::2], texts[1::2], *parts, strict=True))
    return tails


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
