"""All factors of a state in arrays, which is how large ones are written, read and checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qsat2.field import Root
from qsat2.graphs.buffers import Complexes, Indices
from qsat2.results.factor import Amplitudes, Factor


class FieldTexts(Sequence[str]):
    """The amplitudes of states as their field writes them. `spelt` gives those of some of the states."""

    def __init__(self, count: int, width: int, spelt: Callable[[slice | Indices], list[str]]) -> None:
        self._count, self._width, self.spelt = count, width, spelt

    def __len__(self) -> int:
        return self._width * self._count

    def __getitem__(self, index: Any) -> Any:
        if isinstance(chosen := range(len(self))[index], int):
            return self[chosen : chosen + 1][0]
        first = min(chosen, default=0) // self._width
        texts = self.spelt(slice(first, max(chosen, default=-1) // self._width + 1))
        return [texts[place - self._width * first] for place in chosen]


class AmplitudeTable(NamedTuple):
    """The amplitudes from the number `first` on: a row of `floats` for each, and as many of the `texts`."""

    first: int
    texts: Sequence[str]
    floats: Complexes

    def rows(self, start: int, stop: int) -> tuple[Sequence[str], Complexes]:
        width = self.floats.shape[1]
        return self.texts[width * start : width * stop], self.floats[start:stop]

    def texts_of(self, rows: Indices) -> list[str]:
        if isinstance(self.texts, FieldTexts):
            return self.texts.spelt(rows)
        width = self.floats.shape[1]
        return list(map(self.texts.__getitem__, (rows[:, None] * width + np.arange(width)).ravel().tolist()))


@dataclass(frozen=True, eq=False)
class Listing:
    """Factor `k` is on `qubits[k]`, whose second is -1 unless it is a pair, and has the amplitudes `numbers[k]`.

    Amplitudes `c` are `texts[2 * c : 2 * c + 2]` and `floats[c]`. Past the end of `floats` come those of pairs in the
    same way, and then `other_count` more, which may be large or slow to get, and are asked of `other` one at a time.
    """

    qubits: Indices
    numbers: Indices
    texts: Sequence[str]
    floats: Complexes
    roots: Mapping[str, Root]
    other_count: int
    other: Callable[[int], Amplitudes] | None
    pair_texts: Sequence[str] = ()
    pair_floats: Complexes = field(default_factory=lambda: np.empty((0, 4), complex))

    @cached_property
    def tables(self) -> tuple[AmplitudeTable, AmplitudeTable]:
        singles = AmplitudeTable(0, self.texts, self.floats)
        return singles, AmplitudeTable(len(self.floats), self.pair_texts, self.pair_floats)

    @cached_property
    def others(self) -> range:
        """The numbers that are in no table, which are the last."""
        first = len(self.floats) + len(self.pair_floats)
        return range(first, first + self.other_count)

    def amplitudes(self, number: int) -> Amplitudes:
        if self.other is not None and number >= self.others.start:
            return self.other(number - self.others.start)
        table = self.tables[number >= len(self.floats)]
        texts, [floats] = table.rows(number - table.first, number - table.first + 1)
        return Amplitudes(texts, floats.tolist(), self.roots)

    def factor(self, index: int) -> Factor:
        first, second = self.qubits[index].tolist()
        return Factor((first,) if second < 0 else (first, second), self.amplitudes(int(self.numbers[index])))
