"""Where the terms of `add_bonds` and `add_fields` go, from any container, and the couplings that it may carry."""

from __future__ import annotations

from collections.abc import Callable, ItemsView, Mapping, Sized
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2.conversion.convert import refuse_times
from qsat2.errors import InputError, at
from qsat2.graphs.buffers import Ints, int_array
from qsat2.hamiltonians.terms.matrices import as_stack
from qsat2.instances.containers import (
    has_values,
    is_graph_view,
    is_series,
    is_undirected,
    is_unordered,
    listed,
    warn_of_reading,
)
from qsat2.instances.exchange import unordered_pair, warn_of_undirected
from qsat2.instances.qubits import check_constraint_count, checked_qubits, pairs_and_sets, rectangular


def placed_terms(
    num_qubits: int, places: Any, matrices: object, couplings: object, arity: int
) -> tuple[Ints, Ints, object, object]:
    """Each term's qubits, the terms whose qubits came in no order, and the matrices and couplings as sequences."""
    given = places if isinstance(places, Sized) else listed(places)
    if isinstance(given, Sized) and getattr(given, "ndim", None) != 0:
        check_constraint_count(given)
        # One matrix may be given row by row.
        matrices = listed(matrices, max(len(given), 2 * arity))
        couplings = couplings if is_series(couplings) else listed(couplings, len(given))
    keys, values = _keys_and_couplings(given, matrices, couplings, arity)
    refuse_times(values)
    qubits, sets = pairs_and_sets(num_qubits, keys) if arity == 2 else (_checked_sites(keys, num_qubits), [])
    _check_alignment(places, qubits, couplings, "coupling" if arity == 2 else "strength")
    if is_unordered(places):
        _check_alignment(places, qubits, as_stack(matrices), "matrix")
    return qubits, int_array(np.arange(len(qubits)) if arity == 2 and is_undirected(places) else sets), matrices, values


def check_order(places: object, unordered: Ints, are_symmetric: Callable[[Ints], NDArray[np.bool_]]) -> None:
    """A term whose qubits came in no order must be the same either way round."""
    if not len(unordered) or (symmetric := are_symmetric(unordered)).all():
        return
    if not is_undirected(places):
        raise at(f"pair {unordered[symmetric.argmin()]}", unordered_pair("term"))
    warn_of_undirected("term")


def _keys_and_couplings(places: Any, matrices: object, couplings: object, arity: int) -> tuple[object, object]:
    """A mapping is split into its keys and its values. Other containers, and their couplings, stay as they are."""
    what, noun = ("pairs", "couplings") if arity == 2 else ("qubits", "strengths")
    if isinstance(couplings, Mapping):
        raise InputError(f"the {noun} must be a sequence, not a {type(couplings).__name__}: give it as the {what}")
    if is_graph_view(places) and isinstance(places, Mapping):
        if couplings is None and any("weight" in attributes for attributes in places.values()):
            view = "edges" if arity == 2 else "nodes"
            warn_of_reading(f"the weights are not used: give graph.{view}(data='weight'), or else list(graph.{view})")
        return places, couplings
    items = _items(places, couplings, arity)
    if items is None:
        return places, couplings
    keys, values = [key for key, _ in items], [value for _, value in items]
    if (isinstance(places, Mapping) and not has_values(places)) or _same(values, matrices):
        return keys, couplings
    if couplings is None:
        if as_stack(matrices) is not None and not _same(values, 1):
            warn_of_reading(
                f"each matrix is multiplied by the mapping's value: give the values as the {noun} too if that is "
                "meant, or a list of the keys if the matrices hold them already"
            )
        return keys, values
    if not _same(values, couplings):
        warn_of_reading(f"the {noun} given replace the mapping's values: if that is meant, give a list of its keys")
    return keys, couplings


def _items(places: Any, couplings: object, arity: int) -> list[tuple[Any, Any]] | None:
    if isinstance(places, Mapping):
        return list(places.items())
    if is_series(places):
        return list(places.items()) if couplings is None and _is_labelled(places, arity) else None
    if is_graph_view(places) and type(places).__name__.endswith("DataView"):
        rows = list(places)
        # A multigraph's view can give each edge's key, which is no coupling.
        if rows and all(isinstance(row, tuple) and len(row) == arity + 1 for row in rows):
            if getattr(places, "keys", False):
                raise InputError("the keys of a multigraph are not couplings: leave them out")
            return [(row[:2] if arity == 2 else row[0], row[-1]) for row in rows]
    # With one number on each side, a dict's items are pairs of qubits.
    if isinstance(places, ItemsView) and (arity == 1 or any(np.iterable(key) for key, _ in places)):
        return list(places)
    return None


def _is_labelled(series: Any, arity: int) -> bool:
    """Whether a pandas series holds couplings under the labels of its index, rather than the places themselves."""
    if arity == 2:
        return any(isinstance(label, tuple | frozenset) for label in series.index[:1]) and not any(
            isinstance(value, tuple | list) for value in series.iloc[:1]
        )
    if not all(isinstance(value, Real) and float(value) >= 0 and float(value).is_integer() for value in series):
        return True
    is_column = series.name is not None and series.index.name is None
    if is_column or series.dtype.kind not in "iu":
        return not is_column
    warn_of_reading("the series' values are read as qubits: give its .tolist() for that, or .to_dict() for strengths")
    return False


def _same(values: list[Any], given: Any) -> bool:
    if isinstance(given, str) or not np.iterable(given):
        given = [given] * len(values)
    if not isinstance(given, list | tuple) and getattr(given, "ndim", None) != 1:
        return False
    return len(given) == len(values) and all(
        a is b or (np.isscalar(a) and np.isscalar(b) and a == b) for a, b in zip(values, given, strict=True)
    )


def _checked_sites(qubits: object, num_qubits: int) -> Ints:
    """Each qubit, and -1 beside it."""
    sites = rectangular(qubits, "qubits")
    if sites.size and (sites.ndim != 1 or sites.dtype.kind not in "iu"):
        raise InputError(f"qubits must be a sequence of integers, not {sites.dtype} in the shape {sites.shape}")
    for outside in sites[(sites < 0) | (sites >= num_qubits)][:1].tolist() if sites.size else ():
        checked_qubits(outside, num_qubits)
    return int_array(np.column_stack([sites.ravel(), np.full(sites.size, -1)]))


def _check_alignment(places: Any, qubits: Ints, values: Any, noun: str) -> None:
    """Values go to places by position, which is in doubt if the places have no order, or the values have labels."""
    if len(qubits) < 2 or isinstance(values, str) or getattr(values, "ndim", 1) == 0 or not hasattr(values, "__len__"):
        return
    if is_unordered(places):
        warn_of_reading(f"a set has no order, so each {noun} may go to other qubits than is meant: give a list")
    elif is_series(values) and not hasattr(places, "iloc"):
        labels = values.index.tolist()
        keys = [tuple(row) if row[1] >= 0 else row[0] for row in qubits.tolist()]
        if labels not in (keys, list(range(len(keys)))) and set(labels) == set(keys):
            warn_of_reading(f"each {noun} goes by its position, not its label: give the series' .tolist() if so meant")
