"""A chain reaction, the paper's analogue of unit propagation, which can be advanced one edge at a time.

A qubit's state either meets an edge whatever the neighbour does, or forces the neighbour's state. So every product
solution with the first state has all the others, and two different states for one qubit, a conflict, rule it out.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qsat2.graphs.buffers import Bools, Ints, cells, int_array
from qsat2.probe import Events
from qsat2.solver.core.adjacency import COMPILED, Graph
from qsat2.solver.core.lazy.batched_checks import decide_in_bulk, furthest_position
from qsat2.solver.core.lazy.deferred_checks import FORCES, MET, OPEN, DeferredChecks
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.modular_filter import filter_products
from qsat2.solver.core.lazy.plan import EvaluationPlan
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.lazy.trail import Trail

_PROGRESS_MASK = 0xFFFF
_OPEN, _MET, _FORCES, _WIDE = OPEN, MET, FORCES, WIDE
# The checks that wait are made early when a reaction reaches this size, and each time it has grown by that factor.
_FIRST_EARLY_SIZE, _EARLY_GROWTH = 256, 8
# After this many answers that the memo did not have, checks are decided in batches. A wrong guess has
# usually failed by then. A batch is as long as the checks that are done, within these bounds.
_SINGLE_ANSWERS = 16
_SHORTEST_BATCH, _LONGEST_BATCH = 2**10, 2**14
# In a graph with more slots than the cache holds, the edges of this many qubits are read ahead.
_CACHED_SLOTS, _AHEAD = 2**18, 64
# Once states are this large and this many checks wait, the checks are filtered modulo a prime.
_FILTERED_BITS = 4096
_FILTERED_CHECKS = 16


class Reaction(Trail):
    """Breadth first, which keeps paths, and so numbers and rounding errors, small.

    It crosses entangled edges without arithmetic. What needs a value, which is a product edge or an edge that
    closes a cycle, is deferred until the spreading stops. Those checks may reach more qubits, and so on.
    """

    def __init__(self, graph: Graph, states: StatePool, events: Events, flags: memoryview, side: int) -> None:
        Trail.__init__(self, states, events, graph.num_qubits)
        self.graph = graph
        self.side = side
        space, count = self.states.workspace, self.graph.num_qubits
        self._position, self.qubit, self.edge = space.take(count), space.take(count), space.take(count)
        # One byte a qubit says "settled" (bit 0) and "in this reaction", so most looks miss the cache once.
        self._flags = flags
        self._bit = 2 << side
        self._checks = DeferredChecks(space, len(self.graph.far) // 2 + 1)
        self._plan = EvaluationPlan(space, count)
        self._on_reaction = events.reaction
        self._on_edge = events.edge
        self._on_state = events.state
        self._ticks = 0
        self._prefetches = COMPILED and len(self.graph.far) > _CACHED_SLOTS
        self._filtered = False
        self.settled_count = 0
        self.reset()

    def reset(self) -> None:
        """Undo the reaction, in time proportional to its work."""
        for position in range(self.size):
            self._flags[self.qubit[position]] &= ~self._bit
        self.size = 0
        self.failed = False
        self.conflict_position = self.conflict_slot = -1
        self._checks.clear()
        self._early_size, self._unplanned = _FIRST_EARLY_SIZE, 0
        self._opened = self._slot = self._end = 0
        self._decided = self._single_answers = 0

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

    def position_of(self, qubit: int) -> int:
        return self._position[qubit] if self._flags[qubit] & self._bit else -1

    def step(self) -> bool:
        """Do one edge's work. False means that the reaction is over, with a conflict if `failed`."""
        if self.failed:
            return False
        checks = self._checks
        if checks.checked < checks.planned:
            self._check_next()
        elif checks.checked < checks.count and self.size >= self._early_size:
            self._check_early()
        elif not self._spread_one():
            if checks.checked == checks.count:
                return False
            self._start_checks()
            self._unplanned = self.size
        return not self.failed

    def run(self) -> bool:
        """Finish the reaction, and say whether it is free of conflict."""
        while self.step():
            pass
        return not self.failed

    def spread(self, most_waiting: int = 2**31 - 1) -> None:
        """Reach every qubit that entangled edges lead to, leaving all checks waiting, unless too many do."""
        while self._checks.count <= most_waiting and self._spread_one():
            pass

    @property
    def waiting_count(self) -> int:
        return self._checks.count

    def waiting(self, index: int) -> tuple[int, int]:
        """The position and the slot of a check that waits."""
        return self._checks.source[index], self._checks.slot[index]

    def all_waiting(self) -> tuple[Ints, Ints]:
        """The positions and the slots of all the checks that wait."""
        checks = self._checks
        return np.asarray(checks.source)[: checks.count].copy(), np.asarray(checks.slot)[: checks.count].copy()

    def _tick(self) -> None:
        self._ticks = (self._ticks + 1) & _PROGRESS_MASK
        if self._ticks == 0:
            self.events.pulse(self.settled_count + self.size)

    def _spread_one(self) -> bool:
        self._tick()
        if self._slot == self._end:
            if self._opened == self.size:
                return False
            if self._opened % _AHEAD == 0 and self._prefetches:
                self._prefetch(self._opened, min(self._opened + _AHEAD, self.size))
            qubit = self.qubit[self._opened]
            self._opened += 1
            self._slot, self._end = self.graph.first[qubit], self.graph.first[qubit + 1]
            if self._slot == self._end:
                return True
        self._slot += 1
        self._traverse(self._opened - 1, self._slot - 1)
        return True

    def _prefetch(self, start: int, stop: int) -> None:
        """Read what the next positions will need. In loops without branches, the cache misses overlap."""
        graph, total = self.graph, 0
        if stop - start < _AHEAD:
            return
        for position in range(start, stop):
            total ^= graph.first[self.qubit[position]]
        for position in range(start, stop):
            total ^= graph.far[min(graph.first[self.qubit[position]], len(graph.far) - 1)]
            total ^= graph.edge[max(graph.first[self.qubit[position] + 1] - 1, 0)]
        for position in range(start, stop):
            slot = graph.first[self.qubit[position]]
            for near in range(slot, min(graph.first[self.qubit[position] + 1], slot + _AHEAD)):
                total ^= self._flags[graph.far[near]] ^ self.states.is_product[graph.arc[near] >> 1]
                total ^= self._position[min(graph.far[near], graph.num_qubits - 1)]
        self._prefetched = total

    def _traverse(self, source: int, slot: int) -> None:
        qubit, arc = self.graph.far[slot], self.graph.arc[slot]
        # Seeing this first spares a look at the far qubit, which is likely to miss the cache.
        released = self.state[source] >= 0 and self.states.is_known_kernel(arc, self.state[source])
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
            self.append(qubit, -1, source, arc, self.graph.edge[slot])
        elif self.state[source] < 0 or (target >= 0 and self.state[target] < 0) or self._prefers_batches():
            self._checks.append(source, slot)
        else:
            self._check(source, slot, False)

    def _prefers_batches(self) -> bool:
        """A check whose states are known is made at once, unless that costs arithmetic and many more will follow."""
        return self._single_answers >= _SINGLE_ANSWERS and self.size - self._opened >= _WIDE

    def _check(self, source: int, slot: int, forces: bool) -> None:
        computed = self.states.computed
        self._decide(source, slot, forces)
        self._single_answers += self.states.computed - computed

    def _decide(self, source: int, slot: int, forces: bool) -> None:
        qubit, arc = self.graph.far[slot], self.graph.arc[slot]
        target = self.position_of(qubit)
        if target < 0:
            if forces or not self.states.is_kernel(arc, self.value(source)):
                self.append(qubit, self.states.kernel(arc ^ 1), source, arc, self.graph.edge[slot])
                if self._on_state is not None:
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

    def value(self, position: int) -> int:
        """The number of the position's state, which is evaluated if need be."""
        if self.state[position] < 0:
            self._plan.evaluate(self, position, self._listener())
        return self.state[position]

    def values_at(self, qubits: Ints) -> Ints:
        """The states of some qubits that `spread` has reached, for no more arithmetic than they need."""
        positions = cells(np.asarray(self._position).take(qubits))
        self._plan.cover(0, self.size)
        for index in range(len(positions)):
            self._plan.want(self, positions[index])
        if self.states.in_bulk and len(positions) >= _WIDE:
            self._plan.evaluate_in_bulk(self, self.size, None)
        return int_array([self.value(positions[index]) for index in range(len(positions))])

    def met_in_bulk(self) -> Bools:
        """For each check that waits, whether arrays show it to be met. It goes on waiting."""
        checks = self._checks
        self._start_checks()
        self._plan.evaluate_in_bulk(self, self.size, self._listener())
        decide_in_bulk(self, checks, checks.count)
        return np.asarray(np.asarray(checks.outcome)[: checks.count] == _MET)

    def _check_early(self) -> None:
        """A wrong guess should fail before it has spread over the whole graph. Large values are not worth that."""
        self._early_size = _EARLY_GROWTH * self.size
        if self.states.largest <= _FILTERED_BITS:
            self._start_checks()

    def _start_checks(self) -> None:
        checks = self._checks
        checks.planned = checks.count
        for index in range(checks.checked, checks.planned):
            checks.arc[index] = self.graph.arc[checks.slot[index]]
            checks.target[index] = self.position_of(self.graph.far[checks.slot[index]])
            checks.outcome[index] = _OPEN
        self._filtered = False
        self._want_values(self._unplanned, self.size)

    def _want_values(self, start: int, stop: int) -> None:
        checks = self._checks
        self._plan.cover(start, stop)
        for index in range(checks.checked, checks.planned):
            if checks.outcome[index] == _OPEN:
                self._plan.want(self, checks.source[index])
            if checks.outcome[index] != _MET and checks.target[index] >= 0:
                self._plan.want(self, checks.target[index])

    def _check_next(self) -> None:
        self._tick()
        checks, states = self._checks, self.states
        if states.largest > _FILTERED_BITS and not self._filtered:
            self._filter()
        if self._single_answers >= _SINGLE_ANSWERS and checks.checked >= self._decided:
            self._decide_batch()
        index = checks.checked
        checks.checked += 1
        if checks.outcome[index] != _MET:
            self._check(checks.source[index], checks.slot[index], checks.outcome[index] == _FORCES)

    def _decide_batch(self) -> None:
        checks = self._checks
        length = min(max(checks.checked, _SHORTEST_BATCH), _LONGEST_BATCH, checks.planned - checks.checked)
        self._decided = checks.checked + length
        if self.states.in_bulk and length >= _WIDE:
            # If the memo knows the next few answers, it is quicker than arrays.
            self._single_answers = _SINGLE_ANSWERS - 1
            self._plan.evaluate_in_bulk(self, furthest_position(checks, self._decided) + 1, self._listener())
            decide_in_bulk(self, checks, self._decided)

    def _filter(self) -> None:
        """Not without the cache, so that counts then show the plain algorithm."""
        self._filtered = True
        checks, problem = self._checks, self.states.problem
        if checks.planned - checks.checked > _FILTERED_CHECKS and problem.cache and problem.field.residue is not None:
            filter_products(self, checks)
            self._want_values(self._plan.start, self._plan.stop)

    def _listener(self) -> Callable[[int], None] | None:
        return None if self._on_state is None else self._announce

    def _announce(self, position: int) -> None:
        if self._on_state is not None:
            self._on_state(self.side, self.qubit[position], self.states.ket(self.state[position]))

    def _constraint(self, slot: int) -> int:
        return int(self.states.problem.edges.constraint[self.graph.edge[slot]])
