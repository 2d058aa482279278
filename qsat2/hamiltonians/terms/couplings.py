"""A real number for each of many terms, held in arrays."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from qsat2.conversion.convert import fingerprint, to_entry
from qsat2.errors import InputError, located
from qsat2.evaluation.arithmetic import object_array
from qsat2.field import Entry
from qsat2.graphs.buffers import Bools, Floats, Indices, Ints, Longs, int_array
from qsat2.hamiltonians.terms.input_precision import ROUNDINGS, hermitian_slack, precision_of
from qsat2.hamiltonians.terms.quick_arithmetic import multiple, times
from qsat2.instances.constraint import require_hermitian
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import Names, at_sample_point, variables


class Couplings(NamedTuple):
    """Coupling `k` is exactly `factors[k] * numbers[places[k]]`. Without `places`, all use the first number.

    So a decimal is its digits times a power of ten, and a fraction is its numerator times one over its denominator.
    `approximate` says that they were given as floats or decimals.
    """

    factors: Longs | Floats
    numbers: tuple[Entry, ...] = (ex.ONE,)
    places: Ints | None = None
    approximate: bool = False

    def chosen(self, rows: Bools | Indices) -> Couplings:
        return self._replace(factors=self.factors[rows], places=None if self.places is None else self.places[rows])

    def entries(self) -> Iterator[Entry]:
        numbers = (
            repeat(self.numbers[0]) if self.places is None else map(self.numbers.__getitem__, self.places.tolist())
        )
        if self.factors.dtype.kind == "f":
            return map(times, map(mpq, self.factors.tolist()), numbers)
        return map(multiple, self.factors.tolist(), numbers)


def listed_couplings(entries: list[Entry], approximate: bool) -> Couplings:
    """From real entries."""
    numbers: dict[Entry, int] = {}
    places = [numbers.setdefault(entry, len(numbers)) for entry in entries]
    return Couplings(np.ones(len(entries), np.int64), tuple(numbers), int_array(places), approximate)


def checked_couplings(values: object, count: int, noun: str, parameters: Names) -> Couplings:
    """From what a user gave: None, one number for all, or a number for each of `count` terms."""
    if values is None:
        return Couplings(np.ones(count, np.int64))
    if isinstance(values, str) or not np.iterable(values):
        with located(f"the {noun}"):
            entry, approximate = _real(values[()] if isinstance(values, np.ndarray) else values, parameters)
        return Couplings(np.ones(count, np.int64), (entry,), None, approximate)
    given = _as_array(values, noun)
    if given.shape != (count,):
        raise InputError(f"expected one {noun} or {count:,} of them, not the shape {given.shape}")
    if np.can_cast(given.dtype, np.int64):
        return Couplings(given.astype(np.int64))
    if given.dtype.kind == "c" and np.isfinite(given).all():
        precision, sizes = precision_of(given), np.abs(given.real)
        room = np.maximum(hermitian_slack(precision) * sizes, ROUNDINGS * precision * sizes.max(initial=0))
        given = given.real if (np.abs(given.imag) <= room).all() else given
    if given.dtype.kind == "f" and given.itemsize <= 8 and np.isfinite(given).all():
        return Couplings(given.astype(float), approximate=count > 0)
    converted, known = [], dict[Hashable, tuple[Entry, bool]]()
    for index, value in enumerate(given.tolist()):
        key = fingerprint([value]) or index
        if key not in known:
            with located(f"{noun} {index}"):
                known[key] = _real(value, parameters)
        converted.append(known[key])
    return listed_couplings([entry for entry, _ in converted], any(approximate for _, approximate in converted))


def _as_array(values: Any, noun: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise InputError(f"some {noun}s are masked: fill them in, or leave those terms out")
    if hasattr(values, "dtype"):
        return np.asarray(values)
    if isinstance(values, Mapping | Set):
        raise InputError(f"the {noun}s must be a sequence, not a {type(values).__name__}")
    items = list(values)
    kinds = set(map(type, items))
    # NumPy would turn large integers into floats, and numbers beside a string into strings.
    plain = kinds <= {float, np.float64} or (kinds <= {int, np.int64} and max(map(abs, items)) < 2**63)
    return np.array(items) if plain else object_array(items)


def _real(value: object, parameters: Names) -> tuple[Entry, bool]:
    entry, approximate = to_entry(value, parameters)
    return real_part(entry, approximate, precision_of(value), "it is not real"), approximate


def real_part(entry: Entry, approximate: bool, precision: float, fault: str, beside: mpq = ex.ZERO) -> Entry:
    """An imaginary part may be rounding, of the number itself or of one that stands `beside` it."""
    if approximate and type(entry) is ex.Gaussian:
        room = max(mpq(hermitian_slack(precision)) * abs(entry.real), mpq(ROUNDINGS * precision) * beside)
        entry = entry.real if abs(entry.imag) <= room else entry
    if not _is_plainly_real(entry):
        try:
            require_hermitian(((at_sample_point(entry),),), approximate)
        except InputError as error:
            raise (InputError(fault + for_real_values([entry])) if "Hermitian" in str(error) else error) from None
    return entry


def _is_plainly_real(entry: Entry) -> bool:
    """Sums and products of fractions and their real roots need no number field to show it."""
    if type(entry) is not ex.Node:
        return type(entry) is mpq
    if entry.operation == "sqrt":
        return type(radicand := entry.operands[0]) is mpq and radicand > 0
    return entry.operation in ("sum", "product") and all(map(_is_plainly_real, entry.operands))


def for_real_values(entries: Iterable[Entry]) -> str:
    """The end of a message that says that these are not real or not Hermitian."""
    names = dict.fromkeys(variable.name for variable in variables(entries))
    return f" for real values of {', '.join(names)}" if names else ""
