"""Taking values of the expected shapes out of JSON that anyone may have edited."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from qsat2.errors import InputError, LimitError, excerpt, located
from qsat2.field import Root
from qsat2.graphs.buffers import Floats, Ints, int_array

_MOST_ROOTS = 32
_KINDS = {
    int: "a whole number",
    float: "a number",
    str: "a string",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def loaded(content: str, name: str, object_hook: Callable[[dict[str, Any]], object] | None = None) -> Any:
    try:
        return json.loads(content, object_hook=object_hook)
    except json.JSONDecodeError as error:
        raise NotJsonError(f"{name}:{error.lineno}: this is not JSON: {error.msg} (column {error.colno})") from None
    except RecursionError:
        raise LimitError(f"{name}: the JSON is nested too deeply to be a result") from None
    except ValueError:
        raise LimitError(f"{name}: a JSON number has too many digits") from None


class NotJsonError(InputError):
    pass


def member(data: Any, key: str, kind: type, required: bool = True) -> Any:
    if not isinstance(data, dict):
        raise InputError("expected a JSON object")
    value = data.get(key)
    if value is None and required:
        raise InputError(f"{key!r} is missing")
    # Some tools write 2.0 as 2.
    if kind is float and type(value) is int and abs(value) < 2**1023:
        return float(value)
    if value is not None and type(value) is not kind:
        raise InputError(f"{key!r} must be {_KINDS[kind]}")
    return value


def list_of(data: Any, key: str, kind: type, required: bool = True) -> Any:
    values = member(data, key, list, required)
    if values and set(map(type, values)) != {kind}:
        raise InputError(f"each item of {key!r} must be {_KINDS[kind]}")
    return values


def require_format(data: Any, known: int) -> None:
    if (version := member(data, "format", int)) != known:
        raise InputError(f"this qsat2 reads format {known}, not format {excerpt(str(version))}: upgrade qsat2")


def float_array(data: Any, key: str, *shape: int) -> Floats:
    """`shape` is that of each item of the list."""
    values = member(data, key, list)
    try:
        array = np.array(values) if values else np.zeros((0, *shape))
        if array.dtype.kind in "if" and array.shape[1:] == shape and np.isfinite(array).all():
            return array.astype(float)
    except ValueError:
        pass
    item = f"a list of {' x '.join(map(str, shape))} finite numbers" if shape else "a finite number"
    raise InputError(f"each item of {key!r} must be {item}")


def index_array(data: Any, key: str, allowed: range, *shape: int) -> Ints:
    array = float_array(data, key, *shape)
    if not ((array == np.floor(array)) & (array >= allowed.start) & (array < allowed.stop)).all():
        raise InputError(f"{key!r} must hold whole numbers from {allowed.start} to {allowed.stop - 1}")
    return int_array(array)


def roots_in(data: Any) -> dict[str, Root]:
    definitions = list_of(data, "fields", str, required=False)
    if not definitions:
        return {}
    if len(definitions) > _MOST_ROOTS:
        raise LimitError(f"'fields' names more than {_MOST_ROOTS} roots, which is the limit")
    from qsat2.evaluation.roots import parse_root

    with located("'fields'"):
        return {root.name: root for root in map(parse_root, definitions)}
