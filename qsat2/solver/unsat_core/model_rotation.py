"""Showing many constraints of a core to be needed, from one solve.

A state that fails just one constraint shows that it is needed. Turn one of its qubits so that it is met: if just one
other constraint now fails, that one is needed too, and the same can be done from there.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qsat2.field import SMALL_BITS, Vector
from qsat2.graphs.buffers import Bools, Ints
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.values import Values

_FEW_READS = 8


class Rotation:
    """`solution` meets every constraint on its `qubits`, but for one that was solved on other qubits instead."""

    def __init__(self, solution: Assignment, qubits: Ints) -> None:
        self._solution, self._qubits = solution, qubits
        self._field = solution.states.field
        self._values = Values(solution)
        self._turned: dict[int, Vector] = {}
        self._entangled = {qubit for pair in solution.pairs for qubit in pair}
        self._by_qubit = np.argsort(qubits.ravel(), kind="stable")
        self._starts = np.searchsorted(qubits.ravel()[self._by_qubit], np.arange(qubits.max() + 2))
        self._forms: dict[int, list[Vector]] = {}

    def mark_needed(self, failing: int, needed: Bools) -> None:
        needed[failing] = True
        # Each frame has the turns still to try, and the turn to take back once they are done.
        frames = [(self._turns(failing), -1, ())]
        while frames:
            for qubit, before, constraint in frames[-1][0]:
                if not needed[constraint]:
                    needed[constraint] = True
                    frames.append((self._turns(constraint), qubit, before))
                    break
                self._turned[qubit] = before
            else:
                _, qubit, before = frames.pop()
                self._turned[qubit] = before

    def _turns(self, failing: int) -> Iterator[tuple[int, Vector, int]]:
        """Make each turn that leaves one constraint failing: the qubit, its state before, and that constraint."""
        for side, qubit in enumerate(self._qubits[failing].tolist()):
            around = (self._by_qubit[self._starts[qubit] : self._starts[qubit + 1]] // 2).tolist() if qubit >= 0 else []
            if not around or self._entangled.intersection(self._qubits[around].ravel().tolist()):
                continue
            demand = linear.heaviest(self._field, self._demands(failing, side))
            # Carrying a long state along a path would take quadratic time.
            if demand is None or self._solution.states.size_of(demand) > SMALL_BITS:
                continue
            before = self._state(qubit)
            self._turned[qubit] = self._field.rescale(linear.solution_of(self._field, demand))
            unmet = [constraint for constraint in around if not self._is_met(constraint, qubit)]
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
        other, problem = int(self._qubits[constraint, 1 - side]), self._solution.states.problem
        if constraint not in self._forms:
            rows = problem.edges if other >= 0 else problem.units
            first, last = rows.constraint.searchsorted(np.array([constraint, constraint + 1], rows.constraint.dtype))
            columns = tuple(column.take(rows.form[first:last]) for column in rows.coefficients)
            self._forms[constraint] = problem.field.arrays.to_vectors(columns)
        forms = self._forms[constraint]
        if other < 0:
            return forms
        return [linear.contract(self._field, c if side else linear.transpose(c), self._state(other)) for c in forms]

    def _is_met(self, constraint: int, qubit: int) -> bool:
        f, x = self._field, self._state(qubit)
        demands = self._demands(constraint, int(self._qubits[constraint, 1] == qubit))
        return all(f.is_zero(f.add(f.mul(w[0], x[0]), f.mul(w[1], x[1]))) for w in demands)
