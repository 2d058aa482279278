"""Model rotation: showing many constraints of a core to be needed, from one solve.

A state that fails just one constraint shows that it is needed. Turn one of its qubits so that it is met: if just one
other constraint now fails, that one is needed too, and the same can be done from there. The walk also
goes through constraints that are known to be needed, once from each end, since this state may reach others behind them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qsat2.field import SMALL_BITS, Vector
from qsat2.graphs.buffers import Bools, Ints
from qsat2.graphs.grouping import grouped_by
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.values import Values

_FEW_READS = 8


class Rotation:
    """`solution` meets every constraint on its `qubits`, but for one that was solved on other qubits instead."""

    def __init__(self, solution: Assignment, qubits: Ints) -> None:
        self._solution = solution
        self._field = solution.states.field
        self._values = Values(solution)
        self._turned: dict[int, Vector] = {}
        self._entangled = {qubit for pair in solution.pairs for qubit in pair}
        self._ends: list[list[int]] = qubits.tolist()
        # Twice the constraint, plus the end of it that is on the qubit.
        first, ends = grouped_by(qubits.ravel() + 1, int(qubits.max()) + 2, np.arange(qubits.size, dtype=np.int32))
        self._first: list[int] = first[1:].tolist()
        self._incident: list[int] = ends.tolist()
        self._forms: list[list[Vector]] = [[] for _ in qubits]
        problem = solution.states.problem
        for rows in (problem.edges, problem.units):
            forms = problem.field.arrays.to_vectors(rows.coefficients)
            for constraint, form in zip(rows.constraint.tolist(), rows.form.tolist(), strict=True):
                self._forms[constraint].append(forms[form])

    def mark_needed(self, failing: int, needed: Bools) -> None:
        reached, open_ = {(failing, -1)}, set(np.flatnonzero(~needed).tolist())
        # Each frame has the turns still to try, and the turn to take back once they are done.
        frames: list[tuple[Iterator[tuple[int, Vector, int]], int, Vector]] = [(self._turns(failing, -1), -1, ())]
        while frames and open_:
            for qubit, before, constraint in frames[-1][0]:
                if (constraint, qubit) not in reached:
                    reached.add((constraint, qubit))
                    open_.discard(constraint)
                    frames.append((self._turns(constraint, qubit), qubit, before))
                    break
                self._turned[qubit] = before
            else:
                _, qubit, before = frames.pop()
                self._turned[qubit] = before
        needed[[constraint for constraint, _ in reached]] = True

    def _turns(self, failing: int, last_turned: int) -> Iterator[tuple[int, Vector, int]]:
        """Make each turn that leaves one constraint failing: the qubit, its state before, and that constraint."""
        for side, qubit in enumerate(self._ends[failing]):
            if qubit < 0 or qubit == last_turned:
                continue
            around = self._incident[self._first[qubit] : self._first[qubit + 1]]
            if self._entangled and any(q in self._entangled for end in around for q in self._ends[end >> 1]):
                continue
            demand = linear.heaviest(self._field, self._demands(failing, side))
            # Carrying a long state along a path would take quadratic time.
            if demand is None or self._solution.states.size_of(demand) > SMALL_BITS:
                continue
            before = self._state(qubit)
            state = self._turned[qubit] = self._field.rescale(linear.solution_of(self._field, demand))
            unmet = [end >> 1 for end in around if not self._is_met(end >> 1, end & 1, state)]
            if len(unmet) == 1:
                yield qubit, before, unmet[0]
            else:
                self._turned[qubit] = before

    def _state(self, qubit: int) -> Vector:
        if qubit not in self._turned:
            # Most rotations read a few states. One that goes on may walk a path backwards, so its reads share work.
            value = self._values.at(self._solution.position[qubit], alone=len(self._turned) < _FEW_READS)
            self._turned[qubit] = self._field.rescale(value)
        return self._turned[qubit]

    def _demands(self, constraint: int, side: int) -> list[Vector]:
        """The one-qubit constraints that are left on one of its qubits by the state of the other."""
        other, forms = self._ends[constraint][1 - side], self._forms[constraint]
        if other < 0:
            return forms
        state = self._state(other)
        return [linear.contract(self._field, c if side else linear.transpose(c), state) for c in forms]

    def _is_met(self, constraint: int, side: int, x: Vector) -> bool:
        f = self._field
        return all(f.is_zero(f.add(f.mul(w[0], x[0]), f.mul(w[1], x[1]))) for w in self._demands(constraint, side))
