"""All factors of a state in arrays, which is how large ones are written, read and checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qsat2.field import Root
from qsat2.graphs.buffers import Complexes, Indices
from qsat2.results.factor import Amplitudes, Factor


class FieldTexts(Sequence[str]):
    """The amplitudes of `count` states as their field writes them. `spelt` gives those of a slice of the states."""

    def __init__(self, count: int, spelt: Callable[[slice], list[str]]) -> None:
        self._count, self._spelt = count, spelt

    def __len__(self) -> int:
        return 2 * self._count

    def __getitem__(self, index: Any) -> Any:
        if isinstance(chosen := range(len(self))[index], int):
            return self[chosen : chosen + 1][0]
        first = min(chosen, default=0) // 2
        texts = self._spelt(slice(first, max(chosen, default=-1) // 2 + 1))
        return [texts[place - 2 * first] for place in chosen]


@dataclass(frozen=True, eq=False)
class Listing:
    """Factor `k` is on `qubits[k]`, whose second is -1 unless it is a pair, and has the amplitudes `numbers[k]`.

    Amplitudes `c` are `texts[2 * c : 2 * c + 2]` and `floats[c]`. Past the end of `floats` come `other_count` more,
    which may be large or slow to get, and are asked of `other` one at a time.
    """

    qubits: Indices
    numbers: Indices
    texts: Sequence[str]
    floats: Complexes
    roots: Mapping[str, Root]
    other_count: int
    other: Callable[[int], Amplitudes]

    def amplitudes(self, number: int) -> Amplitudes:
        if number >= len(self.floats):
            return self.other(number - len(self.floats))
        return Amplitudes(self.texts[2 * number : 2 * number + 2], self.floats[number].tolist(), self.roots)

    def factor(self, index: int) -> Factor:
        first, second = self.qubits[index].tolist()
        return Factor((first,) if second < 0 else (first, second), self.amplitudes(int(self.numbers[index])))
