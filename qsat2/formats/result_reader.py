"""Results from JSON. This checks shapes; `verify` checks claims."""

from __future__ import annotations

import json
from typing import Any

from qsat2.errors import InputError, LimitError, excerpt, located
from qsat2.field import Root
from qsat2.formats.files import PathName, display_name, read_bytes
from qsat2.formats.result_writer import FORMAT
from qsat2.formats.text import decode, plain, without_collection
from qsat2.instances.qubits import checked_size
from qsat2.numbers.ambient import isolated
from qsat2.numbers.exact import approximate_entry
from qsat2.numbers.parser import parse_entry
from qsat2.results.factor import Amplitudes, Factor
from qsat2.results.proof import Proof
from qsat2.results.result import Result, Status, StoredResult
from qsat2.results.stored import StoredState

_MOST_ROOTS = 32
_REMEMBERED = 2**14
_KINDS = {int: "a whole number", float: "a number", str: "a string", bool: "true or false", list: "a list"}


def read_result(path: PathName) -> Result:
    return parse_result(read_bytes(path), display_name(path))


@isolated
def parse_result(text: str | bytes, name: str) -> Result:
    if not isinstance(text, str | bytes):
        raise InputError(f"expected JSON text, not {type(text).__name__}")
    content = plain(decode(text, name))
    factors = _Factors()
    with without_collection():
        try:
            data = json.loads(content, object_hook=factors.compact)
        except json.JSONDecodeError as error:
            raise InputError(f"{name}:{error.lineno}: this is not JSON: {error.msg} (column {error.colno})") from None
        except RecursionError:
            raise LimitError(f"{name}: the JSON is nested too deeply to be a result") from None
        except ValueError:
            raise LimitError(f"{name}: a JSON number has too many digits") from None
        with located(name):
            return _result(data, factors)


def _field(data: Any, key: str, kind: type, required: bool = True) -> Any:
    if not isinstance(data, dict):
        raise InputError("expected a JSON object")
    value = data.get(key)
    if value is None and required:
        raise InputError(f"{key!r} is missing")
    if value is not None and type(value) is not kind and not (kind is float and value in (0, 1)):
        raise InputError(f"{key!r} must be {_KINDS[kind]}")
    return value


def _list_of(data: Any, key: str, kind: type, required: bool = True) -> Any:
    values = _field(data, key, list, required)
    if values and set(map(type, values)) != {kind}:
        raise InputError(f"each item of {key!r} must be {_KINDS[kind]}")
    return values


def _result(data: Any, reader: _Factors) -> Result:
    if (version := _field(data, "format", int)) != FORMAT:
        raise InputError(f"this qsat2 reads format {FORMAT}, not format {excerpt(str(version))}: upgrade qsat2")
    status = _field(data, "status", str)
    if status not in tuple(Status):
        raise InputError(f"the status must be sat, unsat or unknown, not {excerpt(status)}")
    num_qubits = checked_size(_field(data, "num_qubits", int))
    factors = _field(data, "factors", list, required=False)
    reader.roots |= _roots(_list_of(data, "fields", str, required=False) or [])
    return StoredResult(
        Status(status),
        _field(data, "backend", str),
        _field(data, "exact", bool),
        num_qubits,
        state=None if factors is None else StoredState(num_qubits, reader.all(factors), reader.roots),
        core=_list_of(data, "core", int, required=False),
        proof=None if data.get("proof") is None else Proof(data["proof"]),
        reason=_field(data, "reason", str, required=False),
        tolerance=_field(data, "tolerance", float, required=False),
    )


def _roots(definitions: list[str]) -> dict[str, Root]:
    if not definitions:
        return {}
    if len(definitions) > _MOST_ROOTS:
        raise LimitError(f"'fields' names more than {_MOST_ROOTS} roots, which is the limit")
    from qsat2.numbers.roots import parse_root

    with located("'fields'"):
        return {root.name: root for root in map(parse_root, definitions)}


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
        qubits, texts = _list_of(item, "qubits", int), tuple(_list_of(item, "amplitudes", str))
        approx = _field(item, "approx", list, required=False)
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
