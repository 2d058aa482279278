# cython: cpow=True
"""Showing that two demands differ where they cannot be told apart at the root: a filter on every pair.

A long way to the root draws many different demands together. Here each is carried to all the others instead, in doubles
and with a bound on its error. That is quadratic, but each step is hundreds of times cheaper than one in the field.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qsat2.graphs.buffers import Complexes, Floats, Ints, blank, cells, int_array

_STEPS_BETWEEN_CHECKS = 2**20


class PairwiseFilter:
    """Each tree is a stretch of positions, of which the first is its root and has the parent -1.

    `matrices[p]` has unit norm, and carries a state from `parents[p]` to `p`. Each matrix and state may be off by
    `error`, and states closer than `margin` are never called different.
    """

    def __init__(self, parents: Ints, matrices: Complexes, error: float, margin: float) -> None:
        self._parents, self._matrices, self._error, self._margin = cells(parents), matrices, error, margin
        self._values: Complexes = np.zeros((len(parents), 2), complex)
        self._sines: Floats = np.zeros(len(parents))

    def split(self, positions: Ints, states: Complexes, groups: Ints, check: Callable[[], None]) -> Ints:
        """For each demand, the first that a chain of close pairs joins it to. Each group is a stretch of them."""
        links = int_array(np.arange(len(positions)))
        self._link(cells(positions), states, cells(groups), cells(links), blank(len(self._parents)), check)
        return links

    def _link(
        self,
        positions: memoryview,
        states: Complexes,
        groups: memoryview,
        links: memoryview,
        carried: memoryview,
        check: Callable[[], None],
    ) -> None:
        parents, values, work = self._parents, self._values, 0
        for demand in range(len(positions) - 1):
            if groups[demand + 1] != groups[demand]:
                continue
            if work > _STEPS_BETWEEN_CHECKS:
                work = 0
                check()
            position = positions[demand]
            values[position, 0], values[position, 1] = states[demand, 0], states[demand, 1]
            self._sines[position], carried[position] = self._error, demand + 1
            while parents[position] >= 0:
                self._step(position, parents[position], position)
                position = parents[position]
                carried[position] = demand + 1
            position += 1
            while position < len(parents) and parents[position] >= 0:
                if carried[position] != demand + 1:
                    self._step(parents[position], position, position)
                position, work = position + 1, work + 1
            other = demand + 1
            while other < len(positions) and groups[other] == groups[demand]:
                position = positions[other]
                wedge = values[position, 0] * states[other, 1] - values[position, 1] * states[other, 0]
                if not _length(wedge, 0) > self._margin + 2 * (self._sines[position] + self._error):
                    first, second = _first_of(links, demand), _first_of(links, other)
                    links[max(first, second)] = min(first, second)
                other += 1
        for demand in range(len(positions)):
            links[demand] = links[links[demand]]

    def _step(self, source: int, target: int, edge: int) -> None:
        """The sine of the error grows by |det T| / |T x|^2, but for terms of its own size. At 1, nothing is known."""
        a, b, c, d = self._matrices[edge, 0], self._matrices[edge, 1], self._matrices[edge, 2], self._matrices[edge, 3]
        if source == edge:
            a, b, c, d = d, -b, -c, a
        x, y, sine = self._values[source, 0], self._values[source, 1], self._sines[source]
        x, y = a * x + b * y, c * x + d * y
        length = _length(x, y)
        least = length - 2 * (sine + self._error)
        self._sines[target] = 1
        if least > 0:
            self._values[target, 0], self._values[target, 1] = x * (1 / length), y * (1 / length)
            self._sines[target] = min((_length(a * d - b * c, 0) * sine / length + 2 * self._error) / least, 1)


def _first_of(links: memoryview, demand: int) -> int:
    while links[demand] != demand:
        links[demand] = links[links[demand]]
        demand = links[demand]
    return demand


def _length(a: complex, b: complex) -> float:
    return float((a.real * a.real + a.imag * a.imag + b.real * b.real + b.imag * b.imag) ** 0.5)
