"""Step 2 for many components at once, where each has several cycles.

A state x of a component's root survives a closed walk with the matrix M if x ^ Mx = 0. That is a quadratic form in x,
so a linear equation on (x0^2, x0 x1, x1^2). Two independent ones leave only their cross product, so the one candidate
needs no square root. Otherwise the candidate is an eigenvector, or |0>, and if it fails, the cycle at which it does
brings a further equation. All components take each step together, on arrays, and at most three times.

This only keeps reactions that have no conflict. Any other component is left to the solver, which has the proofs.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qsat2.graphs.buffers import Bools, Indices, Ints, cells, int_array
from qsat2.solver.core import linear
from qsat2.solver.core.cycles import closed_by, closed_walks
from qsat2.solver.core.lazy.walk_matrix import taken, walk_matrices

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.solver.core.assignment import Assignment
    from qsat2.solver.core.lazy.state_pool import StatePool
    from qsat2.solver.core.reaction import Reaction

_ROUNDS = 3


def settle_components(reaction: Reaction, solution: Assignment) -> None:
    """The reaction has spread over whole components in turn, each from one root, and has made no check yet."""
    states, state = reaction.states, np.asarray(reaction.state)[: reaction.size]
    is_root = np.asarray(reaction.parent)[: reaction.size] < 0
    roots, component = np.flatnonzero(is_root), np.cumsum(is_root) - 1
    owner = component.take(reaction.all_waiting()[0])
    # For each component, the two checks whose cycles give its candidate.
    cycles = int_array(np.searchsorted(owner, np.arange(len(roots))) + np.arange(2)[:, None])
    pending = np.arange(len(roots))
    for _ in range(_ROUNDS):
        first, second = (walk_matrices(states.problem, *closed_walks(reaction, cells(row[pending]))) for row in cycles)
        candidates, is_only, is_trivial = _candidates(states, first, second)
        state[np.isin(component, pending)] = -1
        state[roots[pending]] = candidates
        _announce(reaction, roots[pending], cycles[:, pending], is_trivial)
        unmet, failing = np.flatnonzero(~reaction.met_in_bulk()), np.full(len(roots), -1, np.int32)
        failing[owner[unmet]] = unmet
        cycles[0, pending[is_trivial[0]]] = cycles[1, pending[is_trivial[0]]]
        cycles[1] = failing
        if not len(pending := pending[(failing[pending] >= 0) & ~is_only]):
            break
    bounds = int_array(np.column_stack([roots, np.append(roots[1:], reaction.size)])[failing < 0])
    solution.commit_parts(reaction, cells(bounds))
    reaction.reset()


def _candidates(states: StatePool, first: Vector, second: Vector) -> tuple[Ints, Bools, Bools]:
    """A state for each two matrices, whether no other survives both, and whether all survive each of them."""
    field, f = states.problem.field, states.problem.field.arrays
    p, q = ((m[2], f.sub(m[3], m[0]), f.neg(m[1])) for m in (first, second))
    is_trivial = np.array([linear.vanish_in_bulk(field, p), linear.vanish_in_bulk(field, q)])
    p, q = f.rescale(p), f.rescale(q)
    x00, x01, x11 = (linear.wedge(f, (p[i], p[j]), (q[i], q[j])) for i, j in ((1, 2), (2, 0), (0, 1)))
    is_only = ~(linear.vanish_in_bulk(field, (x00, x01, x11)) | is_trivial.any(axis=0))
    candidates = np.full(len(x00), states.zero, np.int32)
    if len(chosen := np.flatnonzero(is_only)):
        candidates[chosen] = states.add_all(linear.columns_of(f, taken((x00, x01, x01, x11), chosen)))
    for matrices, wanted in ((first, ~is_only & ~is_trivial[0]), (second, is_trivial[0] & ~is_trivial[1])):
        if len(chosen := np.flatnonzero(wanted)):
            found = states.eigenstates_in_bulk(taken(matrices, chosen))[0]
            candidates[chosen] = np.where(found >= 0, found, states.zero)
    return candidates, is_only, is_trivial


def _announce(reaction: Reaction, roots: Indices, cycles: Ints, is_trivial: Bools) -> None:
    """A root that is left in |0> for want of a cycle has been announced already."""
    events = reaction.events
    if events.cycle is None and events.reaction is None:
        return
    for root, checks, deciding in zip(roots.tolist(), cycles.T, ~is_trivial.T, strict=True):
        for check in checks[deciding].tolist():
            closed_by(reaction, *reaction.waiting(check))
        if events.reaction is not None and deciding.any():
            ket = reaction.states.ket(reaction.state[root])
            events.reaction(reaction.side, reaction.qubit[root], ket, "eigenvector")
