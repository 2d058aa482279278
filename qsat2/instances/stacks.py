"""Many constraints of one shape, held in arrays, and sequences in which they stand among single ones."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, groupby
from typing import Any, TypeAlias

import numpy as np

from qsat2.field import Entry
from qsat2.graphs.buffers import Indices
from qsat2.instances.constraint import Constraint, Verb
from qsat2.instances.kets import IntegerKets, Kets, without_unused_numbers
from qsat2.numbers import expression as ex

# For fewer constraints than this, arrays cost more than they save.
FEWEST = 32


@dataclass(frozen=True, eq=False)
class Stack(Sequence[Constraint]):
    """Each constraint forbids or allows `size` kets, which follow each other in `kets`."""

    verb: Verb
    size: int
    kets: Kets

    def __len__(self) -> int:
        return len(self.kets) // self.size

    def __getitem__(self, index: Any) -> Any:
        if isinstance(chosen := range(len(self))[index], range):
            return tuple(map(self.__getitem__, chosen))
        rows = range(chosen * self.size, (chosen + 1) * self.size)
        return Constraint(self.verb, tuple(map(self.kets.ket, rows)), any(map(self.kets.is_approximate, rows)))

    def rows(self, indices: Indices) -> Indices:
        """The places in `kets` that these constraints have."""
        return (indices.astype(np.int64)[:, None] * self.size + np.arange(self.size)).ravel()


Part: TypeAlias = Stack | tuple[Constraint, ...]


class Chain(Sequence[Constraint]):
    """Parts end to end. It reads as a tuple does, but makes the constraints of a stack only when they are asked for."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = tuple(filter(len, parts))
        self._starts = [0, *accumulate(map(len, self.parts))]

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Constraint]:
        return chain.from_iterable(self.parts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(chosen := range(len(self))[index], range):
            return tuple(map(self.__getitem__, chosen))
        place = bisect_right(self._starts, chosen) - 1
        return self.parts[place][chosen - self._starts[place]]


def chained(parts: Iterable[Part]) -> Sequence[Constraint]:
    """A plain tuple, unless there is a stack among them."""
    merged: list[Part] = []
    for kind, run in groupby(filter(len, parts), type):
        alike = list(run)
        merged += alike if kind is Stack else [tuple(chain.from_iterable(alike))]
    return Chain(merged) if Stack in map(type, merged) else merged[0] if merged else ()


def parts_of(constraints: Sequence[Constraint]) -> tuple[Part, ...]:
    """None of them is empty."""
    if type(constraints) is Chain:
        return constraints.parts
    return (tuple(constraints),) if constraints else ()


def generators_of(part: Stack | Iterable[Constraint]) -> tuple[Entry, ...]:
    if isinstance(part, Stack):
        return part.kets.generators()
    return ex.generators(entry for constraint in part for vector in constraint.vectors for entry in vector)


def taken(part: Part, indices: Indices) -> Part:
    if isinstance(part, Stack):
        kets = part.kets.take(part.rows(indices))
        return Stack(part.verb, part.size, without_unused_numbers(kets) if isinstance(kets, IntegerKets) else kets)
    return tuple(map(part.__getitem__, indices.tolist()))
