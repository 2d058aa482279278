"""SOLVE_Q in floats, where a conflict may be nothing but magnified rounding.

If the checker does not confirm a refutation, its cases are followed again in the order of least error. A case that
now ends without conflict is kept, and the solver goes on. If none does, the new conflicts make a second proof.
If that fails too, the case that comes closest is kept with its conflicts, for `polishing` to mend.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from qsat2.checking.replay import check_proof
from qsat2.errors import VerificationError
from qsat2.graphs.buffers import Complexes, Ints, int_array
from qsat2.instances.embedding import Embedding
from qsat2.probe import Events
from qsat2.results.proof import Proof
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Path, Unsatisfiable, no_rows, path
from qsat2.solver.core.solveq import Solver
from qsat2.solver.floats.least_error import LeastErrorReaction
from qsat2.solver.floats.rounded_columns import FINEST_TOLERANCE, as_columns, as_doubles

# An eigenvector comes from a product of many matrices, so it is taken to be this much less accurate than a kernel.
_EIGENVECTOR_ERROR = 1e3
# All retracing together may look along each edge this often, which keeps the time linear.
_WORK_PER_EDGE = 64


_Error = TypeVar("_Error", bound=Exception)


def without_frames(error: _Error) -> _Error:
    """For one that is kept. Its frames would hold it, and the solver's arrays would wait for the garbage collector."""
    error.__context__ = None
    return error.with_traceback(None)


class Unconfirmed(Exception):
    """A conflict that could be neither proved nor avoided.

    `suspects` are its constraints, and `miss` is the residual of the case that came closest, if any was retraced.
    """

    def __init__(self, objection: VerificationError, suspects: list[int] | None, miss: float = 0.0) -> None:
        super().__init__(str(objection))
        self.objection = without_frames(objection)
        self.suspects = suspects
        self.miss = miss


class _Case(NamedTuple):
    """The states that one retraced case gives its qubits, and its worst residual."""

    worst: float
    qubits: Ints
    values: Complexes


class Retracer:
    """`suspects` are the constraints of the first conflict that the checker did not confirm.

    `unconfirmed` is the first conflict that retracing did not avoid either.
    """

    def __init__(self, embedding: Embedding, problem: Problem, events: Events) -> None:
        self._embedding = embedding
        self._problem = problem
        self._events = events
        self._solver = Solver(problem, events)
        self._noise = max(problem.field.tolerance, FINEST_TOLERANCE)
        self.suspects: list[int] | None = None
        self.unconfirmed: Unconfirmed | None = None

    def solve(self) -> Assignment:
        """Propose a solution, or raise `Unsatisfiable` with a proof that was checked, or `Unconfirmed`."""
        solver = self._solver
        try:
            solver.preprocess()
        except Unsatisfiable as refutation:
            self._overturn(refutation)
        for step in (solver.discretize_on_products, solver.discretize_on_cycles):
            while True:
                try:
                    step()
                    break
                except Unsatisfiable as refutation:
                    self._overturn(refutation)
        return solver.solution

    def _overturn(self, refutation: Unsatisfiable) -> None:
        """Return only when one of the refutation's cases has been kept."""
        objection = self._objection(refutation)
        self.suspects = self.suspects or Proof(refutation.proof).constraints()
        candidates, conflicts, misses = [], [], []
        cases, error = self._cases(refutation), _EIGENVECTOR_ERROR if refutation.proof["reason"] == "cycle" else 1.0
        for roots in cases:
            reaction = self._seeded(roots, error)
            if not reaction.run():
                conflicts.append(self._conflict(refutation))
                misses.append(reaction.worst)
                continue
            candidates.append(self._retraced_case())
            if not reaction.worst:
                break
        if conflicts and not candidates:
            proof = refutation.proof
            self._objection(Unsatisfiable(proof["reason"], proof["rows"], conflicts, proof.get("qubit")))
        if not candidates:
            unconfirmed = Unconfirmed(objection, Proof(refutation.proof).constraints(), min(misses, default=0.0))
            self.unconfirmed = self.unconfirmed or unconfirmed
            if not cases or self._problem.field.tolerance < FINEST_TOLERANCE:
                raise unconfirmed
            for roots in cases:
                self._seeded(roots, error).run(past_conflicts=True)
                candidates.append(self._retraced_case())
        self._keep(min(candidates, key=lambda case: case.worst))

    def _objection(self, refutation: Unsatisfiable) -> VerificationError:
        """Why the checker rejects the refutation. One that it accepts is raised."""
        self._events.enter("check")
        try:
            check_proof(self._embedding, self._problem.closure, refutation.proof)
        except VerificationError as objection:
            return without_frames(objection)
        raise refutation

    def _cases(self, refutation: Unsatisfiable) -> list[list[tuple[int, int]]]:
        """For each reaction that failed, the qubit and the state of each of its roots."""
        solver = self._solver
        if not solver.left.failed or self._reaction.work > _WORK_PER_EDGE * len(self._problem.edges):
            return []
        cases = []
        for failed in (solver.left, solver.right)[: len(refutation.proof["conflicts"])]:
            roots = np.flatnonzero(np.asarray(failed.parent)[: failed.size] < 0).tolist()
            cases.append([(failed.qubit[root], failed.state[root]) for root in roots])
        return cases

    @cached_property
    def _reaction(self) -> LeastErrorReaction:
        solver, forms = self._solver, as_doubles(self._problem.field, self._problem.edges.coefficients)
        is_product, flags = solver.states.is_product, solver.solution.flags
        return LeastErrorReaction(solver.graph, forms, is_product, flags, self._noise, self._events)

    def _seeded(self, roots: list[tuple[int, int]], error: float) -> LeastErrorReaction:
        reaction, states = self._reaction, self._solver.states
        reaction.reset()
        for qubit, state in roots:
            first, second = map(states.field.to_complex, states.vector(state))
            reaction.seed(qubit, first, second, error * self._noise)
        return reaction

    def _retraced_case(self) -> _Case:
        reaction = self._reaction
        qubits = reaction.reached()
        return _Case(reaction.worst, qubits, np.asarray(reaction.values)[qubits])

    def _conflict(self, refutation: Unsatisfiable) -> list[Path]:
        reaction, solver = self._reaction, self._solver
        near, far = reaction.path_to(reaction.conflict_source), reaction.path_to(reaction.conflict_target)
        near[1].append(reaction.conflict_edge)
        if refutation.proof["reason"] == "forced":
            return [solver.forcing.path_from(solver.left.position_of(q), int_array(edges)) for q, edges in (near, far)]
        return [path(qubit, no_rows(), self._problem.edges.cite(edges)) for qubit, edges in (near, far)]

    def _keep(self, case: _Case) -> None:
        solver = self._solver
        solver.left.reset()
        solver.right.reset()
        solver.solution.assign_all(case.qubits, as_columns(self._problem.field, case.values))
        if self._events.commit is not None:
            self._events.commit(solver.left.side, len(case.qubits))
