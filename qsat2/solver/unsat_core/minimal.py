"""Shrinking an unsat core until every constraint in it is needed, by deletion.

Each *trial* solves the core without one constraint. If that is unsat, its own core replaces ours. If it is sat, the
constraint is needed, and three arguments show others to be needed with no further trial: they are bridges between
needed constraints, they lie in series with one, or model rotation reaches them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qsat2 import registry
from qsat2.errors import InputError, UndecidedError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.graphs.bridges import Bridges
from qsat2.graphs.buffers import Bools, Indices, Ints, Longs
from qsat2.graphs.components import component_labels
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.instances.table import Table
from qsat2.numbers.isolation import isolated
from qsat2.results.proof import renumbered
from qsat2.results.result import Result, Status
from qsat2.solver.lowering import lower
from qsat2.solver.readout.solved_state import SolvedState
from qsat2.solver.solve import solve
from qsat2.solver.unsat_core.model_rotation import Rotation


@isolated
def minimal_core(instance: Instance, backend: BackendLike = "auto", tolerance: float = DEFAULT_TOLERANCE) -> list[int]:
    """Constraints that are unsatisfiable together, but not once any one of them is dropped.

    Args:
        instance: Constraints that cannot all be met.
        backend: As for `solve`.
        tolerance: As for `solve`.

    Returns:
        Their indices, in rising order. The set is minimal, which need not be the smallest.

    Raises:
        InputError: The instance is satisfiable.
        UndecidedError: A verdict in floats was unknown.

    Example:
        >>> qsat2.minimal_core(qsat2.parse("allow 0 : 1, 0\\nallow 1 : 1, 1\\nallow 0 : 0, 1"))
        [0, 2]
    """
    result = solve(instance, backend, tolerance=tolerance)
    if result.status == Status.SAT:
        raise InputError("the instance is satisfiable, so it has no unsat core")
    if result.status == Status.UNKNOWN:
        raise UndecidedError(f"the verdict is unknown: {result.reason}")
    return shrunk(instance, result, backend, tolerance).core or []


def shrunk(instance: Instance, result: Result, backend: BackendLike, tolerance: float) -> Result:
    """The unsat result with a minimal core, and a proof that uses no other constraint."""
    if backend == "auto" and not instance.exact:
        # A subset without the decimals would be solved in other arithmetic than the whole.
        backend = "complex"
    core = np.array(result.core)
    needed = np.zeros(len(instance), bool)
    while len(core) > 1 and not needed[core].all():
        known = needed[core]
        kept = _run_trials(_compact(instance, core), core, known, backend, tolerance)
        needed[core] = known
        core = core[kept]
    if len(core) == len(result.core or ()):
        return result
    final = solve(instance.subset(core), backend, tolerance=tolerance)
    if final.proof is None:
        raise UndecidedError(f"the smaller core has no proof: {final.reason}")
    return replace(result, core=core.tolist(), proof=renumbered(final.proof, core))


def _run_trials(table: Table, names: Indices, needed: Bools, backend: BackendLike, tolerance: float) -> list[int]:
    """Mark constraints as `needed` until all are, or until a smaller core turns up. Return the core."""
    cuts, series = _Cuts(table), None
    cuts.mark_between(needed)
    while not needed.all():
        bridge = cuts.outermost(needed)
        dropped = int(needed.argmin()) if bridge is None else bridge
        trial = solve(_set_aside(table, dropped), backend, tolerance=tolerance)
        if trial.status == Status.UNKNOWN:
            raise UndecidedError(f"it is unknown whether constraint {names[dropped]} is needed: {trial.reason}")
        if trial.core is not None:
            return trial.core
        needed[dropped] = True
        if bridge is None:
            series = _series(table, backend, tolerance) if series is None else series
            needed[series == series[dropped]] = True
            if isinstance(trial.state, SolvedState):
                Rotation(trial.state.solution, table.qubits).mark_needed(dropped, needed)
            needed[np.isin(series, series[needed])] = True
        cuts.mark_between(needed)
    return list(range(len(needed)))


class _Cuts:
    """A minimal core is connected, so it holds each bridge that has needed constraints on both sides.

    The graph has a vertex for each constraint, then one for each qubit, and an edge where the one acts on the other.
    """

    def __init__(self, table: Table) -> None:
        constraints, ends = np.nonzero(table.qubits >= 0)
        links = np.column_stack([constraints, len(table.qubits) + table.qubits[constraints, ends]])
        self._idle = np.zeros(table.num_qubits, bool)
        self._bridges = Bridges(len(table.qubits) + table.num_qubits, links)
        self._constraints = constraints[self._bridges.edges]
        self._sizes = self._sides(np.ones(len(table.qubits), bool))

    def _sides(self, marked: Bools) -> Longs:
        return self._bridges.sides(np.concatenate([marked, self._idle]))

    def mark_between(self, needed: Bools) -> None:
        needed[self._constraints[self._sides(needed).all(axis=1)]] = True

    def outermost(self, needed: Bools) -> int | None:
        """The open bridge with the fewest constraints beyond it: if it is needed, so are those on the way to it."""
        open_ = np.flatnonzero(~needed[self._constraints])
        beyond = np.where(self._sides(needed) == 0, self._sizes, len(needed))[open_].min(axis=1)
        return int(self._constraints[open_[beyond.argmin()]]) if len(open_) else None


def _compact(instance: Instance, indices: Indices) -> Table:
    """The subset on just the qubits that it uses, in their order."""
    table = table_of(instance).take(indices)
    used = np.unique(table.qubits[table.qubits >= 0])
    qubits = np.where(table.qubits >= 0, np.searchsorted(used, table.qubits), -1).astype(np.int32)
    return replace(table, num_qubits=len(used), qubits=qubits)


def _set_aside(table: Table, index: int) -> Instance:
    """One constraint moves to qubits of its own. It binds nothing there, but its numbers are in the solve's field."""
    qubits = table.qubits.copy()
    qubits[index] = np.where(qubits[index] >= 0, table.num_qubits + np.arange(2), -1)
    return instance_of(replace(table, num_qubits=table.num_qubits + 2, qubits=qubits))


def _series(table: Table, backend: BackendLike, tolerance: float) -> Ints:
    """Label alike the rank-1 constraints along each unbranched path, so that a path costs one trial.

    Without one of them the others dangle, and a dangling rank-1 constraint can always be met, except
    beside a pair of rank 3. So all are needed or none is.
    """
    embedding = Embedding(table, registry.resolve_backend(backend), tolerance)
    edges, qubits = lower(embedding, embedding.field, cache=True).edges, embedding.qubits
    pairs, ranks = np.unique(np.sort(edges.qubits, axis=1).astype(np.int64) @ [2**32, 1], return_counts=True)
    fixed = np.concatenate(np.divmod(pairs[ranks > 2], 2**32))
    simple = (np.bincount(edges.constraint, minlength=len(qubits)) == 1) & ~np.isin(qubits, fixed).any(axis=1)

    ends = qubits.ravel()
    order = np.argsort(ends, kind="stable")
    passed_through = np.flatnonzero(np.bincount(ends[ends >= 0]) == 2)
    links = order[np.isin(ends[order], passed_through)].reshape(-1, 2) // 2
    return component_labels(len(qubits), links[simple[links].all(axis=1)])
