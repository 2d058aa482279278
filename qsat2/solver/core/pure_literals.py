"""Pure-literal elimination: settling the qubits that force nothing, before any other choice is made.

If one state meets all of a qubit's open edges by itself, that is a chain reaction of one qubit, like a pure literal in
classical 2-SAT. These are found by reading the graph in order, where a longer reaction jumps about in memory. Each
one leaves its neighbours fewer edges, so a few passes remove most of a sparse instance.
"""

from __future__ import annotations

from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.reaction import Reaction

# A smaller graph fits in the cache, and gains nothing.
_LEAST_QUBITS = 128
_PASSES = 4
# Elimination stops once it has looked at this many qubits for each that it settled, beyond the first few.
_LOOKS_PER_QUBIT = 8


def eliminate_pure_literals(reaction: Reaction, solution: Assignment) -> None:
    """Without the cache, equal kernels are not seen to be equal, and counts then show the plain algorithm."""
    graph, events = reaction.graph, reaction.events
    watched = events.reaction is not None or events.edge is not None or events.commit is not None
    allowance = _LEAST_QUBITS
    for _ in range(_PASSES if reaction.states.cache and graph.num_qubits >= _LEAST_QUBITS else 0):
        for qubit in range(graph.num_qubits):
            if solution.flags[qubit] & 1 or graph.first[qubit] == graph.first[qubit + 1]:
                continue
            state = _sufficient_state(reaction, solution, qubit)
            allowance += _LOOKS_PER_QUBIT if state >= 0 else -1
            if allowance < 0:
                return
            if state >= 0 and watched:
                reaction.begin(qubit, state, "product")
                reaction.run()
                solution.commit(reaction)
            elif state >= 0:
                solution.assign(qubit, state)


def _sufficient_state(reaction: Reaction, solution: Assignment, qubit: int) -> int:
    """The kernel that all of the qubit's open edges share, or -1. With no open edge, any state will do."""
    graph, states, state = reaction.graph, reaction.states, -1
    for slot in range(graph.first[qubit], graph.first[qubit + 1]):
        if solution.flags[graph.far[slot]] & 1:
            continue
        if not states.is_product[graph.arc[slot] >> 1]:
            return -1
        kernel = states.kernel(graph.arc[slot])
        if 0 <= state != kernel:
            return -1
        state = kernel
    return state if state >= 0 else states.zero
