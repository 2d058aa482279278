"""What a user's container says beyond its items: whether it has an order, and whether its items have values."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Mapping, MappingView, Set, Sized
from itertools import islice
from typing import Any

from qsat2.conversion.quantum_objects import library_of
from qsat2.errors import InputError, InputWarning

_UNDIRECTED_VIEWS = {"EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView"}


def is_unordered(given: object) -> bool:
    """Views of a dict or a graph are sets too, but they keep its order."""
    return isinstance(given, Set) and not isinstance(given, MappingView) and not is_graph_view(given)


def is_graph_view(given: object) -> bool:
    return type(given).__module__ == "networkx.classes.reportviews"


def is_undirected(given: object) -> bool:
    """Such a view gives an edge's ends in the order of the nodes, however the edge was added."""
    return is_graph_view(given) and type(given).__name__ in _UNDIRECTED_VIEWS


def is_series(given: object) -> bool:
    """Whether it is a column of pandas, which has a label for each value."""
    return hasattr(given, "index") and hasattr(given, "items") and getattr(given, "ndim", None) == 1


def has_values(given: object) -> bool:
    """Whether going through it would lose something. `dict.fromkeys` and a graph without attributes have no values."""
    return isinstance(given, Mapping) and any(
        value is not None and not (isinstance(value, Mapping) and not value) for value in given.values()
    )


def listed(given: Any, most: int | None = None) -> Any:
    """A list for a generator, a view or a column, which NumPy would take for one object. Anything else as it is."""
    if getattr(given, "ndim", None) == 1 and getattr(getattr(given, "dtype", None), "kind", None) == "O":
        return list(given)
    if isinstance(given, str | bytes | list | tuple | Mapping | Set) or not isinstance(given, Iterable):
        return given
    if library_of(given) or any(hasattr(given, name) for name in ("__array__", "shape", "full", "toarray")):
        return given
    # A generator need not end.
    items = list(given if most is None or isinstance(given, Sized) else islice(given, most + 1))
    if most is not None and len(items) > most and not isinstance(given, Sized):
        raise InputError(f"a {type(given).__name__} gives more values than there are terms")
    return items


def warn_of_reading(message: str) -> None:
    """The warning points at the first caller outside this package."""
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "qsat2":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
