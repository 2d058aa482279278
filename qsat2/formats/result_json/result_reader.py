"""Results from JSON. This checks shapes; `verify` checks claims."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qsat2.errors import InputError, excerpt, located
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Root
from qsat2.formats.file_kinds import Document, FileKind, given_text, read_document
from qsat2.formats.files import PathName
from qsat2.formats.json_values import NotJsonError, list_of, loaded, member, require_format, roots_in
from qsat2.formats.result_json.factor_lines import split_factors
from qsat2.formats.result_json.result_writer import FORMAT
from qsat2.formats.text import plain, without_collection
from qsat2.instances.qubits import checked_size
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.parser import parse_entry
from qsat2.results.factor import Amplitudes, Factor
from qsat2.results.listing import Listing
from qsat2.results.proof import Proof
from qsat2.results.result import Result, Status, StoredResult
from qsat2.results.state import State
from qsat2.results.stored import ListedState, StoredState

_REMEMBERED = 2**14


def read_result(path: PathName) -> Result:
    return result_from(read_document(path))


def parse_result(text: str | bytes, name: str) -> Result:
    with given_text(text, name, "JSON text", "qsat2.Result.read") as document:
        return result_from(document)


@isolated
def result_from(document: Document) -> Result:
    factors = _Factors()
    with without_collection():
        try:
            data, listing = _parts(document, factors)
            with located(document.name):
                return _result(data, listing, factors)
        except InputError:
            document.require("a result", FileKind.RESULT)
            raise


def _parts(document: Document, factors: _Factors) -> tuple[Any, Listing | None]:
    content = plain(document.content) if isinstance(document.content, str) else document.content
    if split := split_factors(content, factors.roots):
        # If the rest is not JSON, the whole is parsed, for the place of the fault.
        with suppress(NotJsonError):
            return loaded(split[0], document.name, factors.compact), split[1]
    return loaded(content if isinstance(content, str) else document.text, document.name, factors.compact), None


def _result(data: Any, listing: Listing | None, reader: _Factors) -> Result:
    require_format(data, FORMAT)
    status = member(data, "status", str)
    if status not in tuple(Status):
        raise InputError(f"the status must be sat, unsat or unknown, not {excerpt(status)}")
    num_qubits = checked_size(member(data, "num_qubits", int))
    factors = member(data, "factors", list, required=False)
    reader.roots |= roots_in(data)
    backend, exact = member(data, "backend", str), member(data, "exact", bool)
    state: State | None = None
    if listing is not None:
        state = ListedState(num_qubits, listing)
    elif factors is not None:
        state = StoredState(num_qubits, reader.all(factors), reader.roots)
    return StoredResult(
        Status(status),
        backend,
        exact,
        num_qubits,
        state=state,
        core=list_of(data, "core", int, required=False),
        proof=None if data.get("proof") is None else Proof(data["proof"]),
        reason=member(data, "reason", str, required=False),
        tolerance=member(data, "tolerance", float, required=False),
    )


class _Factors:
    """Equal factors share their amplitudes as they are parsed, which spares a large file most of its memory."""

    def __init__(self) -> None:
        self.roots: dict[str, Root] = {}
        self._seen: dict[tuple[str, ...], tuple[Any, Amplitudes]] = {}

    def compact(self, item: dict[str, Any]) -> Any:
        """The factor for a well-formed object that needs no named root to be read; anything else as it is."""
        try:
            [qubit], known = item["qubits"], self._seen.get(tuple(item["amplitudes"]))
            if known and type(qubit) is int and type(item["amplitudes"]) is list and known[0] == item["approx"]:
                return Factor((qubit,), known[1])
            return self._factor(item) if item["approx"] else item
        except (KeyError, TypeError, ValueError):
            return item

    def _factor(self, item: Any) -> Factor:
        qubits, texts = list_of(item, "qubits", int), tuple(list_of(item, "amplitudes", str))
        approx = member(item, "approx", list, required=False)
        if texts not in self._seen or self._seen[texts][0] != approx:
            if len(self._seen) > _REMEMBERED:
                self._seen.clear()
            self._seen[texts] = approx, Amplitudes(texts, _floats(approx, texts, self.roots), self.roots)
        return Factor(tuple(qubits), self._seen[texts][1])

    def all(self, listed: list[Any]) -> list[Factor]:
        for index, item in enumerate(listed):
            if type(item) is not Factor:
                with located(f"factor {index}"):
                    listed[index] = self._factor(item)
        return listed


def _floats(approx: list[Any] | None, texts: tuple[str, ...], roots: dict[str, Root]) -> list[complex]:
    try:
        if approx is None:
            approx = [approximate_entry(parse_entry(text, roots)[0], 55) for text in texts]
        return [complex(real + 0.0, imaginary + 0.0) for real, imaginary in approx]
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError("each item of 'approx' must be a pair of numbers") from None
