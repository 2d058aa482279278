"""SOLVE_Q, Figure 1 of de Beaudrap and Gharibian, "A linear time algorithm for quantum 2-SAT" (2016).

A chain reaction that ends without conflict meets every constraint that touches its qubits, so they can be removed:
it is an autarky. A product constraint (step 1) or a cycle (step 2) leaves at most two ways to start one. Both run in
parallel, as in the 2-SAT algorithm of Even, Itai and Shamir, so the one that is dropped costs no more than the one
that is kept. If both fail there is no product solution, and after preprocessing that means no solution.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Ints, cells
from qsat2.probe import Events
from qsat2.solver.core.adjacency import Graph
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.batched_components import settle_components
from qsat2.solver.core.cycles import Cycle, closed_by
from qsat2.solver.core.forcing import Forcing
from qsat2.solver.core.lazy.state_pool import StatePool
from qsat2.solver.core.preprocess import find_kernels, reduce_pairs
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.pure_literals import eliminate_pure_literals
from qsat2.solver.core.reaction import Reaction
from qsat2.solver.core.refutation import Unsatisfiable, case_conflict
from qsat2.solver.core.short_states import SMALLEST_TREE, shortest_root

# The edges that one reaction may follow before the other starts. A constant keeps the time linear.
_HEAD_START = 32
# A reaction that wins after this many steps gives way to a rival whose first few qubits have far shorter numbers.
_LONG_REACTION, _SAMPLED_QUBITS = 128, 32
# All such rivals that fail may together take this many steps for each edge, which keeps the time linear.
_SPARE_STEPS = 8
# Once this many components with several cycles have needed arithmetic, the rest go in batches of this many checks.
_COSTLY_COMPONENTS, _BATCHED_CHECKS = 16, 2**14
# After a vain search for short states, trees with this many qubits in all must go by before the next.
_SMALLEST_TREE, _VAIN_SEARCH = SMALLEST_TREE, 512


def solveq(problem: Problem, events: Events) -> Assignment:
    """Return a solution, or raise `Unsatisfiable`. Normalising is left until a factor is read."""
    solver = Solver(problem, events)
    solver.preprocess()
    solver.discretize_on_products()
    solver.discretize_on_cycles()
    return solver.solution


class Solver:
    def __init__(self, problem: Problem, events: Events) -> None:
        events.enter("preprocess")
        self.problem = problem
        self.events = events
        self._head_start = min(_HEAD_START, problem.num_qubits // 16)
        self._spare_steps = _SPARE_STEPS * len(problem.edges)
        # A step that raised can be called again, and goes on from here.
        self._products_from = self._cycles_from = 0
        self._costly = self._unbatched_until = self._search_after = 0
        self._batched = False
        self.graph = Graph(problem.num_qubits, problem.edges.qubits, problem.edges.form)
        self.states = StatePool(problem)
        self.solution = Assignment(self.states, events)
        self.left = Reaction(self.graph, self.states, events, self.solution.flags, 0)
        self.right = Reaction(self.graph, self.states, events, self.solution.flags, 1)
        self.forcing = Forcing(self.left, self.solution)

    def preprocess(self) -> None:
        fixed = reduce_pairs(self.graph, self.states)
        find_kernels(self.states)
        self.events.enter("forced")
        self.forcing.run(fixed)

    def discretize_on_products(self) -> None:
        """Step 1. One end of a product constraint must take its kernel state: try both at once."""
        self.events.enter("products")
        if not self.states.has_products:
            return
        if self._products_from == 0:
            eliminate_pure_literals(self.left, self.solution)
        graph, first = self.graph, self.graph.first
        for qubit in range(self._products_from, graph.num_qubits):
            for slot in range(first[qubit], first[qubit + 1]):
                if self.solution.is_settled(qubit):
                    break
                other, arc = graph.far[slot], graph.arc[slot]
                if self.states.is_product[arc >> 1] and not self.solution.is_settled(other):
                    self.left.begin(qubit, self.states.kernel(arc), "product")
                    if self._ends_quickly(self.left):
                        continue
                    self.right.begin(other, self.states.kernel(arc ^ 1), "product")
                    if not self._run_in_parallel():
                        self._products_from = qubit
                        raise self._refute("product", [graph.edge[slot]], [self.left, self.right], None)

    def discretize_on_cycles(self) -> None:
        """Step 2. Only entangled constraints are left, so one qubit's state decides its whole component."""
        self.events.enter("cycles")
        while self._cycles_from < self.graph.num_qubits:
            stop = self._visit_components()
            if self._batched:
                # What the batch leaves is visited again, by itself.
                self._cycles_from, self._unbatched_until, self._batched = self.right.qubit[0], stop, False
                settle_components(self.right, self.solution)
            else:
                self._cycles_from = stop

    def _visit_components(self) -> int:
        """Settle each, or add it to a batch in the right reaction. Return the qubit at which to go on."""
        first, left, right = self.graph.first, self.left, self.right
        for qubit in range(self._cycles_from, self.graph.num_qubits):
            if self.solution.is_settled(qubit) or first[qubit] == first[qubit + 1]:
                continue
            if self._batched and right.position_of(qubit) >= 0:
                continue
            left.begin(qubit, self.states.zero, "free")
            left.spread(1)
            if left.waiting_count == 0:
                self._keep_tree()
            elif left.waiting_count == 1:
                source, slot = left.waiting(0)
                self._keep_single_cycle(closed_by(left, source, slot))
            elif self._costly < _COSTLY_COMPONENTS or qubit < self._unbatched_until:
                self._cycles_from = qubit
                self._decide_component()
            else:
                if not self._batched:
                    right.reset()
                self._batched = True
                right.seed(qubit, self.states.zero, -1, "free")
                right.spread()
                if right.waiting_count >= _BATCHED_CHECKS:
                    return qubit + 1
        return self.graph.num_qubits

    def _keep_tree(self) -> None:
        """Any state of the root will do, but one may be far shorter than |0> on all other qubits."""
        left = self.left
        self._search_after = max(0, self._search_after - left.size)
        if left.size >= _SMALLEST_TREE and self._search_after == 0:
            state = shortest_root(left)
            if state < 0:
                self._search_after = _VAIN_SEARCH
            elif state != self.states.zero:
                left.begin(left.qubit[0], state, "free")
                left.spread()
        self.solution.commit(left)

    def _decide_component(self) -> None:
        left, computed = self.left, self.states.computed
        survived = self._finish(left)
        if not survived:
            self._try_eigenvectors(closed_by(left, left.conflict_position, left.conflict_slot))
        if self.states.in_bulk and not (survived and self.states.computed == computed):
            self._costly += 1

    def _try_eigenvectors(self, cycle: Cycle) -> None:
        """A state failed to survive this cycle, so at most two states do."""
        qubit = cycle.qubits[0]
        # Only floats can find the cycle harmless after all. The proof then fails its check.
        candidates = self.states.shortest_first(self.states.eigenstates(cycle.arcs)) or [self.states.zero]
        reactions = [self.left, self.right][: len(candidates)]
        for index in range(len(candidates)):
            reactions[index].begin(qubit, candidates[index], "eigenvector")
        if not (self._run_in_parallel() if len(candidates) == 2 else self._finish(self.left)):
            raise self._refute("cycle", cycle.edges, reactions, int(qubit))

    def _keep_single_cycle(self, cycle: Cycle) -> None:
        """Every matrix has an eigenvector, so a component with one cycle is satisfiable unseen."""
        qubits, arcs, edges = cells(cycle.qubits), cells(cycle.arcs), cells(cycle.edges)
        left = self.left
        left.reset()
        left.append(qubits[0], -1, -1, -1, -1)
        if self.events.reaction is not None:
            self.events.reaction(left.side, qubits[0], (), "eigenvector")
        # One way round: sent both ways, rounding errors would grow along one of them.
        for index in range(1, len(qubits)):
            left.append(qubits[index], -1, index - 1, arcs[index - 1], edges[index - 1])
        left.spread()
        self.solution.cycles[self.solution.size] = cycle.arcs
        self.solution.commit(left)

    def _ends_quickly(self, reaction: Reaction) -> bool:
        """Most reactions are short, and in a large graph starting the rival costs cache misses."""
        for _ in range(self._head_start):
            if not reaction.step():
                return self._finish(reaction)
        return False

    def _run_in_parallel(self) -> bool:
        """Keep the first reaction to end without conflict. The other has then done no more work than it."""
        steps = 0
        while True:
            steps += 1
            if not self.left.step():
                return self._finish(self._preferred(self.left, self.right, steps))
            if not self.right.step():
                return self._finish(self._preferred(self.right, self.left, steps))

    def _preferred(self, ended: Reaction, rival: Reaction, steps: int) -> Reaction:
        """Where both succeed, one may stay short all along a path on which the other grows at every qubit."""
        if ended.failed:
            return rival
        if steps < _LONG_REACTION or not self.states.exact or 2 * self._bits(rival) >= self._bits(ended):
            return ended
        steps = 0
        while steps < self._spare_steps:
            steps += 1
            if not rival.step():
                if not rival.failed:
                    return rival
                break
        self._spare_steps -= steps
        return ended

    def _bits(self, reaction: Reaction) -> int:
        """The size that the reaction's first states reach."""
        states, sample = self.states, [reaction.state[0]]
        for position in range(1, min(reaction.size, _SAMPLED_QUBITS)):
            if not states.is_small(sample[position - 1]):
                break
            arc = reaction.arc[position]
            source = sample[reaction.parent[position]]
            sample.append(reaction.state[position] if states.is_product[arc >> 1] else states.step(arc, source))
        return int(np.asarray(states.sizes)[sample].max())

    def _finish(self, reaction: Reaction) -> bool:
        if not reaction.run():
            return False
        self.solution.commit(reaction)
        return True

    def _refute(
        self, reason: str, edges: list[int] | Ints, reactions: list[Reaction], qubit: int | None
    ) -> Unsatisfiable:
        conflicts = [case_conflict(self.problem, reaction) for reaction in reactions]
        return Unsatisfiable(reason, self.problem.edges.cite(edges), conflicts, qubit)
