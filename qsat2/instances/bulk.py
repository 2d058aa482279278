"""An instance's table from whole arrays, with no Python work for each constraint."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2.conversion.convert import is_whole, to_vector
from qsat2.conversion.quantum_objects import plain_kets
from qsat2.errors import InputError, at, located
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Ints, Longs, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.instances import containers
from qsat2.instances.constraint import Constraint, checked_constraint
from qsat2.instances.containers import has_values, is_graph_view, is_undirected, is_unordered
from qsat2.instances.exchange import is_symmetric_constraint, unordered_pair, warn_of_undirected
from qsat2.instances.kets import NO_KETS, FloatKets, IntegerKets, Kets, any_entry, basis_sums
from qsat2.instances.kinds import NewConstraints
from qsat2.instances.qubits import pairs_and_sets, rectangular
from qsat2.instances.stacks import chained
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.numbers.aliases import Number, PairsLike
from qsat2.numbers.parameters import Names, at_sample_point, variables

# The kind of each row that was given, then the distinct ones: as a table holds them.
_Kinds = tuple[Ints, Kets, Sequence[Constraint]]


def table_from_arrays(
    num_qubits: int, pairs: PairsLike, kets: object, basis: Iterable[Number] | None, parameters: Names
) -> Table:
    if has_values(pairs) and not is_graph_view(pairs):
        raise InputError("the values of a mapping would be lost: give its keys as the pairs, and the kets beside them")
    qubits, unordered = pairs_and_sets(num_qubits, pairs)
    numbers = None if basis is None else _checked_basis(basis, parameters)
    name, shape = ("kets", (4,)) if numbers is None else ("coordinates", (4, len(numbers)))
    given = _unchanged_array(kets, name)
    if given.size == 0 == len(qubits):
        given = np.empty((0, *shape), np.int64)
    if given.shape not in (shape, (len(qubits), *shape)):
        hint = "; coordinates need basis=" * (numbers is None and given.ndim == 3)
        raise InputError(f"{name} must have the shape {shape} or {(len(qubits), *shape)}, not {given.shape}{hint}")
    rows = given.reshape(-1, *shape)
    kinds, held, listed = _from_entries(rows, parameters) if numbers is None else _from_coordinates(rows, numbers)
    if given.shape == shape:
        kinds = np.zeros(len(qubits), np.int32)
    elif is_unordered(pairs) and kinds.any():
        raise InputError("a set of pairs has no order, so it cannot be matched with a ket for each: give a list")
    table = Table(num_qubits, qubits, kinds, held, listed, parameters=tuple(parameters))
    _check_order(table, unordered, is_undirected(pairs))
    return table


def _check_order(table: Table, unordered: list[int], undirected: bool) -> None:
    if not unordered and not undirected:
        return
    doubtful = np.arange(len(table.kinds)) if undirected else np.array(unordered)
    for index in doubtful[np.unique(table.kinds[doubtful], return_index=True)[1]].tolist():
        ket = table.constraint(int(table.kinds[index])).vectors[0]
        if not is_symmetric_constraint(Constraint("forbid", (ket,), not table.exact)):
            if not undirected:
                raise at(f"constraint {index}", unordered_pair("constraint"))
            warn_of_undirected("constraint")
            return


def _unchanged_array(values: object, name: str) -> NDArray[Any]:
    if isinstance(values, Mapping | Set):
        raise InputError(f"the {name} must be a sequence, not a {type(values).__name__}")
    values = plain_kets(containers.listed(values))
    given: NDArray[Any] = rectangular(values, name)
    if given.dtype.kind in "fcU" and not isinstance(values, np.ndarray):
        # NumPy would turn large integers into floats, and numbers beside a string into strings.
        boxed = np.array(values, dtype=object)
        if given.dtype.kind == "U" or not all(
            isinstance(a, float | complex) or (type(a) is int and abs(a) < 2**53) for a in boxed.flat
        ):
            return boxed
    return given


def _fits_words(rows: NDArray[Any]) -> bool:
    return rows.dtype.kind in "bi" or (rows.dtype.kind == "u" and int(rows.max(initial=0)) < 2**63)


def _from_entries(rows: NDArray[Any], parameters: Names) -> _Kinds:
    if _fits_words(rows):
        return _from_coordinates(rows[:, :, None], (ex.ONE,))
    if rows.dtype.kind not in "fc" or rows.dtype.itemsize > (16 if rows.dtype.kind == "c" else 8):
        return _one_by_one(rows if rows.dtype.kind in "OUu" else map(list, rows), parameters)
    rows = rows.astype(np.complex128, copy=False)
    kinds, firsts = number_rows(rows)
    distinct = rows.take(firsts, axis=0)
    if not np.isfinite(distinct).all():
        place = firsts[np.isfinite(distinct).all(axis=1).argmin()]
        raise InputError(f"constraint {place}: NaN and infinity are not allowed")
    if not (nonzero := any_entry(distinct != 0)).all():
        raise InputError(f"constraint {firsts[nonzero.argmin()]}: a ket is zero")
    return kinds, FloatKets(distinct), ()


def _checked_basis(basis: Iterable[Number], parameters: Names) -> tuple[Entry, ...]:
    with located("the basis"):
        numbers, approximate = to_vector(list(basis) if isinstance(basis, Iterator) else basis, parameters)
        if approximate:
            raise InputError("its numbers must be exact, such as 'i' for 1j and '1/2' for 0.5")
        if not numbers:
            raise InputError("it needs at least one number")
        for number in numbers:
            # This finds a division by zero.
            approximate_entry(at_sample_point(number), 8)
    return numbers


def _from_coordinates(rows: NDArray[Any], basis: tuple[Entry, ...]) -> _Kinds:
    if not _fits_words(rows) or variables(basis):
        return _one_by_one((_combined(index, row, basis) for index, row in enumerate(rows.tolist())), {})
    words: Longs = np.ascontiguousarray(rows, np.int64)
    # A number that nothing uses must not enlarge the field.
    used = [j for j in range(len(basis)) if words[:64, :, j].any() or words[:, :, j].any()] or [0]
    if len(used) < len(basis):
        words, basis = words.take(used, axis=2), tuple(basis[j] for j in used)
    kinds, firsts = number_rows(words.reshape(len(words), 4 * len(basis)))
    kets = IntegerKets(words.take(firsts, axis=0), basis)
    for index in _perhaps_zero(kets).tolist():
        with located(f"constraint {firsts[index]}"):
            checked_constraint("forbid", 2, (kets.ket(index),), False)
    return kinds, kets, ()


def _perhaps_zero(kets: IntegerKets) -> Ints:
    """The numbers of a basis need not be independent, so nonzero coordinates can add up to zero."""
    if kets.basis == (ex.ONE,):
        return int_array(np.flatnonzero(~any_entry(kets.coordinates[:, :, 0] != 0)))
    open_ = np.arange(len(kets))
    for entry in range(4):
        values, errors = basis_sums(kets.coordinates[open_ if entry else slice(None), entry], kets.basis)
        open_ = open_[np.abs(values) <= 2 * errors]
    return int_array(open_)


def _combined(index: int, coordinates: list[list[Any]], basis: tuple[Entry, ...]) -> list[Entry]:
    if not all(is_whole(weight) for row in coordinates for weight in row):
        raise InputError(f"constraint {index}: coordinates must be integers; put a denominator in the basis")
    return [ex.add(*map(ex.multiply, map(mpq, map(int, row)), basis)) for row in coordinates]


def _one_by_one(rows: Iterable[Any], parameters: Names) -> _Kinds:
    new = NewConstraints(0, parameters)
    for row in rows:
        try:
            new.add("forbid", 0, 1, (row,))
        except InputError as error:
            raise at(f"constraint {len(new)}", error) from None
    _, kinds, parts = new.finish()
    return int_array(kinds), NO_KETS, chained(parts)
