"""Kets from a file, kept as its text beside arrays that stand for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Entry, Vector
from qsat2.graphs.buffers import Indices, Longs
from qsat2.graphs.distinct import pieces
from qsat2.instances.kets import FloatKets, IntegerKets, without_unused_numbers
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.parameters import Names


@dataclass(frozen=True, eq=False)
class WrittenKets:
    """Ket `k` is exactly what `text[starts[k] : stops[k]]` says, with commas or else spaces between its entries.

    `places[k]` counts through `multiples` and then `rounded`. It finds a multiple of the ket, or, if that is written
    with a decimal, the nearest doubles.
    """

    text: bytes
    starts: Longs
    stops: Longs
    roots: Names
    places: Indices
    multiples: IntegerKets
    rounded: FloatKets

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def approximate(self) -> bool:
        return len(self.rounded) > 0

    def generators(self) -> tuple[Entry, ...]:
        return tuple(dict.fromkeys(self.multiples.generators() + self.rounded.generators()))

    @property
    def width(self) -> int:
        return self.multiples.width

    def is_approximate(self, index: int) -> bool:
        return bool(self.places[index] >= len(self.multiples))

    def ket(self, index: int) -> tuple[Entry, ...]:
        written = self.text[self.starts[index] : self.stops[index]].decode()
        entries = written.split("," if "," in written else None)
        return tuple(parse_entry(entry.strip(), self.roots)[0] for entry in entries)

    def multiple(self, index: int) -> tuple[Entry, ...]:
        place = int(self.places[index])
        return self.multiples.ket(place) if place < len(self.multiples) else self.ket(index)

    def take(self, indices: Indices) -> WrittenKets:
        starts, stops, places = self.starts[indices], self.stops[indices], self.places[indices]
        ends, decimal = np.cumsum(stops - starts), places >= len(self.multiples)
        return WrittenKets(
            b"".join(pieces(self.text, starts, stops)),
            ends - (stops - starts),
            ends,
            self.roots,
            np.argsort(np.argsort(decimal, kind="stable")),
            without_unused_numbers(self.multiples.take(places[~decimal])),
            self.rounded.take(places[decimal] - len(self.multiples)),
        )

    def columns(self, field: Arithmetic, evaluate: Evaluator) -> Vector | None:
        # A field that is finer than doubles must see every digit.
        if self.approximate and field.epsilon < 2.0**-53:
            return None
        exact = self.multiples.columns(field, evaluate)
        rounded = self.rounded.columns(field, evaluate) if self.approximate else field.arrays.to_columns([], self.width)
        if exact is None or rounded is None:
            return None
        return tuple(column.take(self.places) for column in map(field.arrays.join, exact, rounded))
