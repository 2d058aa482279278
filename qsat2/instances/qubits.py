"""Checking the qubit numbers that a user gives."""

import operator
from collections.abc import Iterable, Mapping, Set, Sized
from typing import Any

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

from qsat2 import limits
from qsat2.conversion.convert import refuse_times
from qsat2.errors import InputError, LimitError, counted, excerpt, located
from qsat2.graphs.buffers import Ints
from qsat2.instances.containers import has_values, is_unordered, listed
from qsat2.numbers.aliases import PairsLike

_INTEGERS = frozenset([int, np.int64, np.int32])


def checked_size(num_qubits: object) -> int:
    count = _integer(num_qubits, "the number of qubits")
    if count < 0:
        raise InputError(f"the number of qubits cannot be negative: {_brief(count)}")
    if count > limits.QUBITS:
        raise LimitError(f"{_brief(count)} qubits are too many: the limit is {limits.QUBITS:,}")
    return count


def checked_qubits(qubits: Any, num_qubits: int) -> tuple[int, int]:
    """One qubit and -1, or two."""
    plain = qubits.tolist() if type(qubits) is np.ndarray and qubits.dtype.kind in "iu" else qubits
    if type(plain) in (tuple, list) and len(plain) == 2:
        u, v = plain
        if type(u) in _INTEGERS and type(v) in _INTEGERS and u != v and 0 <= u < num_qubits and 0 <= v < num_qubits:
            return int(u), int(v)
    else:
        u = plain[0] if type(plain) in (tuple, list) and len(plain) == 1 else plain
        if type(u) in _INTEGERS and 0 <= u < num_qubits:
            return int(u), -1
    if has_values(qubits):
        raise InputError(f"the qubits must be one or a pair, not a {type(qubits).__name__}, whose values would be lost")
    several = isinstance(qubits, Iterable) and not isinstance(qubits, str) and getattr(qubits, "ndim", None) != 0
    numbers = [_integer(qubit, "a qubit") for qubit in (qubits if several else [qubits])]
    if len(numbers) not in (1, 2):
        raise InputError(f"expected one or two qubits, not {len(numbers)}")
    for qubit in numbers:
        if qubit >= num_qubits >= limits.QUBITS:
            raise LimitError(f"qubit {_brief(qubit)} is out of range: the limit is {limits.QUBITS:,} qubits")
        if not 0 <= qubit < num_qubits:
            raise InputError(
                f"qubit {_brief(qubit)} is out of range for {counted(num_qubits, 'qubit')}, numbered from 0"
            )
    if len(numbers) == 2 and numbers[0] == numbers[1]:
        raise InputError(f"qubit {numbers[0]} is repeated")
    return numbers[0], numbers[1] if len(numbers) == 2 else -1


def qubit_numbers(qubits: Any, what: str) -> list[int]:
    """The integers of an option that selects qubits. Their range is the caller's to check."""
    if not np.iterable(qubits):
        raise InputError(f"{what} must be a sequence of qubits, not {excerpt(repr(qubits))}")
    return [_integer(qubit, f"a qubit in {what}") for qubit in qubits]


def _integer(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {excerpt(repr(value))}") from None


def _brief(number: int) -> str:
    return excerpt(str(mpz(number)), 30).strip("'")


def check_constraint_count(rows: object) -> None:
    """Before anything goes through the rows, or copies them."""
    if isinstance(rows, Sized) and getattr(rows, "ndim", None) != 0 and len(rows) > limits.EDGES:
        raise LimitError(f"{len(rows):,} constraints are too many: the limit is {limits.EDGES:,}")


def checked_pairs(num_qubits: int, given: PairsLike) -> Ints:
    pairs, unordered = pairs_and_sets(num_qubits, given)
    if unordered:
        raise InputError(f"pair {unordered[0]} is a set, which has no order: give a tuple")
    return pairs


def pairs_and_sets(num_qubits: int, given: Any) -> tuple[Ints, list[int]]:
    """The pairs, and which of them were given as sets."""
    check_constraint_count(given)
    rows, unordered = list(given) if isinstance(given, Mapping | Set) else listed(given), []
    if isinstance(rows, list | tuple) and not set(map(type, rows)) <= {tuple, list, np.ndarray}:
        unordered = [index for index, pair in enumerate(rows) if is_unordered(pair)]
        rows = [list(pair) if isinstance(pair, Set) else listed(pair) for pair in rows]
    return _in_range(num_qubits, rectangular(rows, "pairs")), unordered


def _in_range(num_qubits: int, pairs: NDArray[Any]) -> Ints:
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InputError(f"pairs must be integers in the shape (m, 2), not {pairs.dtype} in {pairs.shape}")
    repeated = pairs[:, 0] == pairs[:, 1]
    if pairs.min() < 0 or pairs.max() >= num_qubits or repeated.any():
        index = (repeated | ((pairs < 0) | (pairs >= num_qubits)).any(axis=1)).argmax()
        with located(f"constraint {index}"):
            checked_qubits(pairs[index], num_qubits)
    return np.array(pairs, np.int32, order="C")


def rectangular(values: Any, what: str) -> NDArray[Any]:
    """A mapping gives its keys and a set its items, so the caller sees to their values and their order."""
    if np.ma.is_masked(values):
        raise InputError(f"some of the {what} are masked: fill them in, or leave them out")
    if isinstance(values, range):
        return np.arange(values.start, values.stop, values.step)
    values = list(values) if isinstance(values, Mapping | Set) else listed(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length") from None
    refuse_times(array)
    return array
