"""Turning conflicts into a proof, in the format of docs/proofs.md with arrays for its long lists.

A reaction keeps each qubit's parent, so a conflict is the two paths from the root that disagree.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from qsat2.graphs.buffers import Ints, int_array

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


def conflict_walks(reaction: Reaction) -> list[tuple[int, Ints]]:
    """The two walks that end on one qubit with different states: each one's root position and edges."""
    graph, slot = reaction.graph, reaction.conflict_slot
    edges = np.asarray(reaction.edge)
    near = reaction.path(-1, reaction.conflict_position)
    far = reaction.path(-1, reaction.position_of(graph.far[slot]))
    closing = np.concatenate([edges.take(near[1:]), int_array([graph.edge[slot]])])
    return [(near.item(0), closing), (far.item(0), edges.take(far[1:]))]


def case_conflict(problem: Problem, reaction: Reaction) -> list[Path]:
    """The conflict of a reaction that began with one case of a split."""
    return [path(reaction.qubit[0], no_rows(), problem.edges.cite(edges)) for _, edges in conflict_walks(reaction)]
