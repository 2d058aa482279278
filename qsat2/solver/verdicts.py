"""From what the core found to a `Result`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qsat2.instances.embedding import Embedding
from qsat2.probe import Events
from qsat2.results.proof import Proof
from qsat2.results.result import Result, Status
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Unsatisfiable

Algorithm = Callable[[Problem, Events], Assignment]


def result_for(embedding: Embedding, status: Status, **parts: Any) -> Result:
    field = embedding.field
    tolerance = None if field.exact else field.tolerance
    for variable in embedding.parameters:
        parts["reason"] = (
            f"this holds for all but finitely many values of {variable.name}{' in a turn' * bool(variable.function)}: "
            f"scan finds the others{', and a state needs a value' * (status == Status.SAT)}"
        )
    return Result(status, embedding.name, field.exact, embedding.table.num_qubits, tolerance=tolerance, **parts)


def refuted(embedding: Embedding, refutation: Unsatisfiable) -> Result:
    proof = Proof(refutation.proof)
    return result_for(embedding, Status.UNSAT, core=proof.constraints(), proof=proof)
