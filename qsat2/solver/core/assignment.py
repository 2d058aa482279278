"""The assignments that were kept. Most states are still (parent, arc) when the verdict is known."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, Longs, cells, int_array
from qsat2.probe import Events
from qsat2.solver.core.lazy.levels import WIDE, evaluate_levels
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.lazy.trail import Trail
from qsat2.solver.core.lazy.walk_matrix import walk_matrices
from qsat2.solver.core.reaction import Reaction

if TYPE_CHECKING:
    from qsat2.field import Vector


# States are stepped singly while the memo misses no more than this many, and one in that many besides.
_SINGLE_STEPS, _MEMO_SHARE = 64, 32
# Longer cycles have numbers that would make the whole of an array slow.
SHORT_CYCLE, _CYCLES_AT_ONCE = 64, 2**12


class Assignment(Trail):
    """`position[q]` is where qubit `q` stands. Position 0 is |0>, shared by all qubits that nothing binds."""

    def __init__(self, states: StatePool, events: Events) -> None:
        num_qubits = states.problem.num_qubits
        Trail.__init__(self, states, events, num_qubits + 1)
        self.position = self.states.workspace.take(num_qubits)
        # Bit 0 marks a settled qubit. The reactions use the others.
        self.flags = cells(bytearray(num_qubits + 1))
        self.flags[len(self.position)] = 1
        # Entangled pairs, and roots whose state is the eigenvector of a cycle that is not multiplied out yet.
        self.pairs: dict[tuple[int, int], Vector] = {}
        self.cycles: dict[int, Ints] = {}
        self._eigenstates: dict[bytes, int] = {}
        self._on_commit = events.commit
        self._append(self.states.zero, -1, -1)

    def _append(self, state: int, parent: int, arc: int) -> None:
        self.state[self.size] = state
        self.parent[self.size] = parent
        self.arc[self.size] = arc
        self.size += 1

    def copy(self, states: StatePool) -> Assignment:
        """The same qubits settled in the same way, to go on from separately. For a new pool, the caller renumbers."""
        other = Assignment(states, self.events)
        other.size = self.size
        for name in ("state", "parent", "arc"):
            other.view(name)[:] = self.view(name)
        np.asarray(other.position)[:] = self.position
        np.asarray(other.flags)[:] = np.asarray(self.flags) & 1
        other.pairs.update(self.pairs)
        other.cycles.update(self.cycles)
        return other

    def is_settled(self, qubit: int) -> bool:
        return self.flags[qubit] & 1 != 0

    def assign(self, qubit: int, state: int) -> None:
        self.position[qubit] = self.size
        self.flags[qubit] = 1
        self._append(state, -1, -1)

    def assign_all(self, qubits: Indices, columns: Vector) -> None:
        """Settle distinct qubits in the states of two arrays of the input's field."""
        start, self.size = self.size, self.size + len(qubits)
        np.asarray(self.position)[qubits] = np.arange(start, self.size)
        np.asarray(self.flags)[qubits] = 1
        self.view("state")[start:] = self.states.add_all(columns)
        self.view("parent")[start:] = self.view("arc")[start:] = -1

    def assign_pair(self, first: int, second: int, vector: Vector) -> None:
        self.pairs[first, second] = vector
        self.flags[first] = self.flags[second] = 1

    def commit(self, reaction: Reaction) -> None:
        """Keep a reaction that has no conflict, and so remove its qubits from the instance."""
        self._commit(reaction, 0, reaction.size)

    def commit_parts(self, reaction: Reaction, bounds: memoryview) -> None:
        """Keep some whole components of a reaction. Each row has the start and the stop of one's positions."""
        for part in range(len(bounds)):
            self._commit(reaction, bounds[part, 0], bounds[part, 1])

    def _commit(self, reaction: Reaction, start: int, stop: int) -> None:
        offset = self.size - start
        for index in range(start, stop):
            qubit, parent = reaction.qubit[index], reaction.parent[index]
            self.position[qubit] = self.size
            self.flags[qubit] = 1
            self._append(reaction.state[index], parent + offset if parent >= 0 else -1, reaction.arc[index])
        reaction.settled_count = self.size - 1
        if self._on_commit is not None:
            self._on_commit(reaction.side, stop - start)

    def resolve_cycle(self, root: int) -> None:
        """Give a root the shorter eigenvector of its cycle, or else the attracting one, which floats can follow."""
        cycle = self.cycles[root]
        key = cycle.tobytes()
        if key not in self._eigenstates or not self.states.cache:
            self._eigenstates[key] = [*self.states.shortest_first(self.states.eigenstates(cycle)), self.states.zero][0]
        self.state[root] = self._eigenstates[key]
        del self.cycles[root]

    def resolve_cycles(self) -> None:
        self.resolve_cycles_in_bulk()
        for root in list(self.cycles):
            self.resolve_cycle(root)

    def resolve_cycles_in_bulk(self) -> None:
        """Some may be left, and all are that need a new root."""
        if self.states.in_bulk and self.states.cache and len(self.cycles) >= WIDE:
            distinct = list({c.tobytes(): c for c in self.cycles.values() if len(c) <= SHORT_CYCLE}.items())
            for start in range(0, len(distinct) - WIDE + 1, _CYCLES_AT_ONCE):
                self._find_eigenstates(dict(distinct[start : start + _CYCLES_AT_ONCE]))
            for root in [root for root, cycle in self.cycles.items() if cycle.tobytes() in self._eigenstates]:
                self.resolve_cycle(root)

    def _find_eigenstates(self, cycles: dict[bytes, Ints]) -> None:
        """What `resolve_cycle` would choose, where that needs no new root and there is no tie."""
        states, arcs = self.states, list(cycles.values())
        matrices = walk_matrices(states.problem, np.concatenate(arcs), int_array(list(map(len, arcs))))
        chosen, other = states.eigenstates_in_bulk(matrices)
        if states.exact:
            chosen = np.where((np.asarray(states.sizes)[chosen] == np.asarray(states.sizes)[other]), -1, chosen)
        self._eigenstates.update({key: state for key, state in zip(cycles, chosen.tolist(), strict=True) if state >= 0})

    def evaluate_small(self) -> None:
        """Evaluate every state that is reached through small states alone: from the memo, or else by levels."""
        states, computed = self.states, self.states.computed
        for position in range(self.size):
            if self.state[position] < 0 and self.parent[position] >= 0:
                source = self.state[self.parent[position]]
                if source >= 0 and states.is_small(source):
                    self.state[position] = states.step(self.arc[position], source)
                    if states.in_bulk and states.computed - computed > _SINGLE_STEPS + position // _MEMO_SHARE:
                        break
        else:
            return
        depth = self.depths()
        open_ = np.flatnonzero((depth > 0) & (self.view("parent") >= 0))
        order = np.argsort(depth[open_].astype(np.min_scalar_type(depth.max())), kind="stable")
        evaluate_levels(self, cells(int_array(open_[order])))

    def vectors(self) -> list[Vector]:
        """The state at each position, once all are evaluated."""
        return [self.states.vector(self.state[position]) for position in range(self.size)]

    def depths(self) -> Longs:
        """How many positions without a value lie on the way to each, itself included."""
        depth = (self.view("state") < 0).astype(np.int64)
        self.accumulate(cells(depth))
        return depth

    def accumulate(self, totals: memoryview) -> None:
        """At each position without a value, add the parent's total to the position's own."""
        for position in range(self.size):
            if self.state[position] < 0 and self.parent[position] >= 0:
                totals[position] += totals[self.parent[position]]

    def view(self, name: str) -> Ints:
        """The filled part of `state`, `parent` or `arc`, for NumPy."""
        return np.asarray(getattr(self, name))[: self.size]
