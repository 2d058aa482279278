"""A maximum flow from the vertices that have an excess to those that have a deficit, in any ordered numbers.

This is the push-relabel method with global relabelling alone. A round labels each vertex with its distance from a
deficit, along arcs that are not full, and then pushes all excess downhill, from the furthest vertex on. Excesses merge
on the way, so a long path is walked once and not once for each of them, as it is by augmenting paths. Every other round
moves the deficits instead, which does the same for one large excess among many small deficits. A vertex that gets no
label can take no more part: it has its side of the minimum cut, and later rounds leave it out.

Numbers are only added, subtracted and compared, so nothing is rounded, and they may be fractions or sums of roots.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, cells, int_array
from qsat2.graphs.grouping import grouped_by

_UNLABELLED, _LEFT_OUT = -1, -2


class MaximumFlow(NamedTuple):
    """`room` has, for each edge, its capacity less its flow from its first vertex to its second.

    The vertices of the `source_side` are left with an excess of `left`, and the others with that deficit. Every edge
    from the one side to the other is full.
    """

    room: list[Any]
    left: list[Any]
    source_side: Bools


def maximum_flow(edges: Indices, capacities: list[Any], excesses: list[Any], step: Callable[[], None]) -> MaximumFlow:
    """An edge carries up to its capacity either way. A negative excess is a deficit. `step` is called in each round."""
    network, rounds = _Network(edges, capacities, excesses), 0
    while network.count:
        step()
        network.relabel()
        network.push()
        rounds += 1
        # In one direction the labels only rise, which bounds the number of rounds whatever the numbers are.
        # Once no excess is left to push, a last reversal gives the remaining vertices their side.
        if rounds < len(excesses) or not network.has_excess():
            network.reverse()
    return MaximumFlow(network.room[::2], network.excesses, np.asarray(network.sides) == 0)


class _Network:
    """Edge `k` has the arcs `2k` and `2k + 1`. While `backwards` is 1, they have changed places, and excesses sign.

    The first `count` of `order` are the vertices that still take part. `signs` and `is_open` spare the searches from
    looking at any number.
    """

    def __init__(self, edges: Indices, capacities: list[Any], excesses: list[Any]) -> None:
        self.count, self.backwards = len(excesses), 0
        first, arcs = grouped_by(edges.ravel(), self.count, np.arange(edges.size, dtype=np.int32))
        self.first, self.arcs, self.heads = cells(first), cells(arcs), cells(int_array(edges[:, ::-1].ravel()[arcs]))
        self.room, self.excesses = capacities * 2, list(excesses)
        self.room[::2] = self.room[1::2] = capacities
        self.is_open = cells(np.array(list(map(bool, capacities)), np.int8).repeat(2))
        self.signs = cells(np.array([_sign(excess) for excess in excesses], np.int8))
        self.sides = cells(np.zeros(self.count, np.int8))
        self.order, self.previous = cells(np.arange(self.count, dtype=np.int32)), cells(np.zeros(self.count, np.int32))
        self.labels = cells(np.zeros(self.count, np.int32))

    def relabel(self) -> None:
        """Afterwards, `order` has the labelled vertices, the nearest first."""
        self.order, self.previous = self.previous, self.order
        found = done = 0
        for index in range(self.count):
            vertex = self.previous[index]
            self.labels[vertex] = _UNLABELLED
            if self.signs[vertex] < 0:
                self.labels[vertex], self.order[found] = 0, vertex
                found += 1
        while done < found:
            vertex = self.order[done]
            done += 1
            for place in range(self.first[vertex], self.first[vertex + 1]):
                head = self.heads[place]
                if self.labels[head] == _UNLABELLED and self.is_open[self.arcs[place] ^ 1 ^ self.backwards]:
                    self.labels[head], self.order[found] = self.labels[vertex] + 1, head
                    found += 1
        for index in range(self.count):
            vertex = self.previous[index]
            if self.labels[vertex] == _UNLABELLED:
                self.labels[vertex], self.sides[vertex] = _LEFT_OUT, self.backwards
        self.count = found

    def push(self) -> None:
        for index in range(self.count - 1, -1, -1):
            vertex = self.order[index]
            place = self.first[vertex]
            while self.labels[vertex] and self.signs[vertex] > 0 and place < self.first[vertex + 1]:
                head, arc = self.heads[place], self.arcs[place] ^ self.backwards
                if self.labels[head] == self.labels[vertex] - 1 and self.is_open[arc]:
                    self._push_along(arc, vertex, head)
                place += 1

    def _push_along(self, arc: int, vertex: int, head: int) -> None:
        surplus = self.excesses[vertex] - self.room[arc]
        sign = _sign(surplus)
        if sign < 0:
            amount = self.excesses[vertex]
            self.room[arc], self.excesses[vertex], self.signs[vertex] = -surplus, 0, 0
        else:
            amount = self.room[arc]
            self.room[arc], self.excesses[vertex], self.signs[vertex] = 0, surplus, sign
            self.is_open[arc] = 0
        self.room[arc ^ 1] += amount
        self.is_open[arc ^ 1] = 1
        self.excesses[head] = self.excesses[head] + amount if self.signs[head] else amount
        self.signs[head] = _sign(self.excesses[head]) if self.signs[head] < 0 else 1

    def has_excess(self) -> bool:
        return bool((np.asarray(self.signs)[np.asarray(self.order)[: self.count]] > 0).any())

    def reverse(self) -> None:
        self.backwards ^= 1
        for index in range(self.count):
            vertex = self.order[index]
            if self.signs[vertex]:
                self.excesses[vertex], self.signs[vertex] = -self.excesses[vertex], -self.signs[vertex]


def _sign(number: Any) -> int:
    return -1 if number < 0 else 1 if number else 0
