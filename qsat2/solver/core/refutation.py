"""Turning conflicts into a proof, in the format of docs/proofs.md with arrays for its long lists.

A reaction keeps each qubit's parent, so a conflict is the two paths from the root that disagree.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from qsat2.graphs.buffers import Ints
from qsat2.solver.core.cycles import conflict_walks

if TYPE_CHECKING:
    from qsat2.solver.core.problem import Problem
    from qsat2.solver.core.reaction import Reaction

Path: TypeAlias = dict[str, Any]


class Unsatisfiable(Exception):
    def __init__(self, reason: str, rows: Ints, conflicts: list[list[Path]], qubit: int | None = None) -> None:
        super().__init__(reason)
        self.proof: dict[str, Any] = {"reason": reason, "rows": rows, "conflicts": conflicts}
        if qubit is not None:
            self.proof["qubit"] = qubit


def no_rows() -> Ints:
    return np.empty((0, 2), np.int32)


def forced_conflict(first: Path, second: Path) -> Unsatisfiable:
    return Unsatisfiable("forced", no_rows(), [[first, second]])


def path(qubit: int, premise: Ints, steps: Ints) -> Path:
    return {"qubit": int(qubit), "premise": premise, "steps": steps}


def case_conflict(problem: Problem, reaction: Reaction) -> list[Path]:
    """The conflict of a reaction that began with one case of a split."""
    _, _, edges, split = conflict_walks(reaction)
    qubit, steps = reaction.qubit[0], problem.edges.cite(edges)
    return [path(qubit, no_rows(), steps[:split]), path(qubit, no_rows(), steps[split:])]
