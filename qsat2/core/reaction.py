"""A chain reaction that can be advanced one edge at a time."""

from __future__ import annotations

import numpy as np

from qsat2.core.adjacency import Graph
from qsat2.core.pool import StatePool
from qsat2.core.screen import screen_for
from qsat2.core.trail import Trail, blank
from qsat2.graphs.buffers import cells
from qsat2.probe import Events

_PULSE_MASK = 0xFFFF
_ON_THE_WAY = 1
_WANTED = 2
# Once states are this large and this many checks wait, the checks are screened modulo a prime.
_SCREENED_BITS = 4096
_SCREENED_CHECKS = 16


class Reaction(Trail):
    """Breadth first, which keeps paths, and so numbers and rounding errors, small.

    It crosses entangled edges without arithmetic. What needs a value, which is a product edge or an edge that
    closes a cycle, waits until the spreading stops. Then it is known where the paths to the wanted values
    branch, and each stretch between two such points is evaluated once.
    """

    def __init__(self, graph: Graph, states: StatePool, events: Events, flags: memoryview, side: int) -> None:
        Trail.__init__(self, states, events, graph.num_qubits)
        self.graph = graph
        self.side = side
        self.qubit: memoryview = blank(graph.num_qubits)
        self.edge: memoryview = blank(graph.num_qubits)
        # One byte a qubit says "settled" (bit 0) and "in this reaction", so most looks miss the cache once.
        self._flags = flags
        self._bit = 2 << side
        self._position: memoryview = blank(graph.num_qubits)
        self._mark: memoryview = blank(graph.num_qubits)
        # The checks that wait: a position, a slot, and whether the edge is known to force its target.
        self._waiting = cells(np.zeros((len(graph.slots) // 2 + 1, 3), np.int32))
        self._on_reaction = events.reaction
        self._on_edge = events.edge
        self._on_state = events.state
        self._ticks = 0
        self.settled_count = 0
        self.reset()

    def reset(self) -> None:
        """Undo the reaction, in time proportional to its work."""
        for position in range(self.size):
            self._flags[self.qubit[position]] &= ~self._bit
        self.size = 0
        self.failed = False
        self.conflict_position = self.conflict_slot = -1
        self.waiting_count = 0
        self._opened = self._slot = self._end = 0
        self._checked = self._planned = self._batch_start = self._batch_end = 0
        self._screened = False

    def begin(self, qubit: int, state: int, reason: str) -> None:
        self.reset()
        self.seed(qubit, state, -1, reason)

    def seed(self, qubit: int, state: int, origin: int, reason: str) -> None:
        """Start from one more qubit. A root keeps the caller's `origin` in place of an edge."""
        self.append(qubit, state, -1, -1, origin)
        if self._on_reaction is not None:
            self._on_reaction(self.side, qubit, self.states.ket(state), reason)

    def append(self, qubit: int, state: int, parent: int, arc: int, edge: int) -> None:
        position = self.size
        self.size += 1
        self._flags[qubit] |= self._bit
        self._position[qubit] = position
        self.qubit[position] = qubit
        self.state[position] = state
        self.parent[position] = parent
        self.arc[position] = arc
        self.edge[position] = edge
        self._mark[position] = 0

    def position_of(self, qubit: int) -> int:
        return self._position[qubit] if self._flags[qubit] & self._bit else -1

    def step(self) -> bool:
        """Do one edge's work. False means that the reaction is over, with a conflict if `failed`."""
        if self.failed:
            return False
        if self._checked < self._planned:
            self._check_next()
        elif not self._spread_one():
            if self._checked == self.waiting_count:
                return False
            self._batch_start, self._batch_end = self._batch_end, self.size
            self._planned = self.waiting_count
            self._screened = False
            self._plan()
        return not self.failed

    def run(self) -> bool:
        """Finish the reaction, and say whether it is free of conflict."""
        while self.step():
            pass
        return not self.failed

    def spread(self) -> None:
        """Reach every qubit that entangled edges lead to, leaving all checks waiting."""
        while self._spread_one():
            pass

    def waiting(self, index: int) -> tuple[int, int]:
        """The position and the slot of a check that waits."""
        return self._waiting[index, 0], self._waiting[index, 1]

    def _tick(self) -> None:
        self._ticks = (self._ticks + 1) & _PULSE_MASK
        if self._ticks == 0:
            self.events.pulse(self.settled_count + self.size)

    def _spread_one(self) -> bool:
        self._tick()
        if self._slot == self._end:
            if self._opened == self.size:
                return False
            qubit = self.qubit[self._opened]
            self._opened += 1
            self._slot, self._end = self.graph.first[qubit], self.graph.first[qubit + 1]
            if self._slot == self._end:
                return True
        self._slot += 1
        self._traverse(self._opened - 1, self._slot - 1)
        return True

    def _traverse(self, source: int, slot: int) -> None:
        qubit, arc = self.graph.slots[slot, 0], self.graph.slots[slot, 1]
        # Seeing this first spares a look at the far qubit, which is likely to miss the cache.
        released = self.states.is_known_kernel(arc, self.state[source])
        if (released and self._on_edge is None) or self._flags[qubit] & 1:
            return
        target = self.position_of(qubit)
        # An earlier position has dealt with this edge from its side. A parallel edge is dealt with there too.
        if 0 <= target < source:
            return
        if self._on_edge is not None:
            self._on_edge(self.side, self.qubit[source], qubit, self._constraint(slot))
        if released:
            return
        if target < 0 and not self.states.is_product[arc >> 1]:
            self.append(qubit, -1, source, arc, self.graph.slots[slot, 2])
        elif self.state[source] >= 0 and (target < 0 or self.state[target] >= 0):
            self._check(source, slot, False)
        else:
            self._waiting[self.waiting_count, 0] = source
            self._waiting[self.waiting_count, 1] = slot
            self._waiting[self.waiting_count, 2] = 0
            self.waiting_count += 1

    def _check(self, source: int, slot: int, forces: bool) -> None:
        qubit, arc = self.graph.slots[slot, 0], self.graph.slots[slot, 1]
        target = self.position_of(qubit)
        if target < 0:
            if forces or not self.states.is_kernel(arc, self.value(source)):
                self.append(qubit, self.states.kernel(arc ^ 1), source, arc, self.graph.slots[slot, 2])
                self._announce(self.size - 1)
            return
        if forces:
            self.failed = not self.states.is_kernel(arc ^ 1, self.value(target))
        else:
            self.failed = not self.states.satisfy(arc, self.value(source), self.value(target))
        if self.failed:
            self.conflict_position, self.conflict_slot = source, slot
            if self.events.conflict is not None:
                self.events.conflict(self.side, qubit, self._constraint(slot))

    def _check_next(self) -> None:
        self._tick()
        if self.states.largest > _SCREENED_BITS and not self._screened:
            self._screen()
        index = self._checked
        self._checked += 1
        self._check(self._waiting[index, 0], self._waiting[index, 1], self._waiting[index, 2] != 0)

    def _screen(self) -> None:
        """Spare a long path with many product edges on it from being evaluated at every one of them."""
        self._screened = True
        screen = screen_for(self) if self._planned - self._checked > _SCREENED_CHECKS else None
        if screen is None:
            return
        for index in range(self._checked, self._planned):
            self._tick()
            arc = self.graph.slots[self._waiting[index, 1], 1]
            if self.states.is_product[arc >> 1]:
                self._waiting[index, 2] = screen.surely_forces(self._waiting[index, 0], arc)
        for position in range(self._batch_start, self._batch_end):
            self._mark[position] = 0
        self._plan()

    def _plan(self) -> None:
        for index in range(self._checked, self._planned):
            if not self._waiting[index, 2]:
                self._want(self._waiting[index, 0])
            target = self.position_of(self.graph.slots[self._waiting[index, 1], 0])
            if target >= 0:
                self._want(target)

    def _want(self, position: int) -> None:
        """Mark the position as wanted, and so too the point where the way to it leaves a marked way."""
        mark = _WANTED
        while self.state[position] < 0:
            if self._mark[position]:
                self._mark[position] = _WANTED
                return
            self._mark[position] = mark
            mark = _ON_THE_WAY
            position = self.parent[position]

    def value(self, position: int) -> int:
        if self.state[position] < 0:
            top = self._climb(position) - 1
            for index in range(top, -1, -1):
                if index == 0 or self._mark[self._path[index]] == _WANTED:
                    self._descend(top, index)
                    self._announce(self._path[index])
                    top = index - 1
        return self.state[position]

    def _announce(self, position: int) -> None:
        if self._on_state is not None:
            self._on_state(self.side, self.qubit[position], self.states.ket(self.state[position]))

    def _constraint(self, slot: int) -> int:
        return int(self.states.problem.edges.constraint[self.graph.slots[slot, 2]])
