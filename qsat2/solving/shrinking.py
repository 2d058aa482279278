"""Shrinking an unsat core until every constraint in it is needed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from qsat2 import registry
from qsat2.errors import InputError, UndecidedError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.graphs.components import component_labels
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.numbers.ambient import isolated
from qsat2.results.proof import renumbered
from qsat2.results.result import Result, Status
from qsat2.solving.lowering import lower
from qsat2.solving.solver import solve


@isolated
def minimal_core(instance: Instance, backend: BackendLike = "auto", tolerance: float = DEFAULT_TOLERANCE) -> list[int]:
    """Constraints that are unsatisfiable together, but not once any one of them is dropped."""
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
    series = None
    while not needed[core].all():
        if series is None:
            series = _series(_compact(instance, core), backend, tolerance)
        dropped = series == series[needed[core].argmin()]
        rest = core[~dropped]
        trial = solve(_compact(instance, rest), backend, tolerance=tolerance)
        if trial.status == Status.UNKNOWN:
            raise UndecidedError(f"it is unknown whether constraint {core[dropped][0]} is needed: {trial.reason}")
        if trial.status == Status.SAT:
            needed[core[dropped]] = True
        else:
            core, series = rest[trial.core], None
    if len(core) == len(result.core or ()):
        return result
    final = solve(instance.subset(core), backend, tolerance=tolerance)
    if final.proof is None:
        raise UndecidedError(f"the smaller core has no proof: {final.reason}")
    return replace(result, core=core.tolist(), proof=renumbered(final.proof, core))


def _compact(instance: Instance, indices: Any) -> Instance:
    """The subset on just the qubits that it uses, in their order."""
    table = table_of(instance.subset(indices))
    used = np.unique(table.qubits[table.qubits >= 0])
    qubits = np.where(table.qubits >= 0, np.searchsorted(used, table.qubits), -1).astype(np.int32)
    return instance_of(replace(table, num_qubits=len(used), qubits=qubits))


def _series(instance: Instance, backend: BackendLike, tolerance: float) -> Any:
    """Label alike the rank-1 constraints along each unbranched path, so that a path costs one trial.

    Without one of them the others dangle, and a dangling rank-1 constraint can always be met, except
    beside a pair of rank 3. So all are needed or none is.
    """
    embedding = Embedding(table_of(instance), registry.resolve_backend(backend), tolerance)
    edges, qubits = lower(embedding, embedding.field, cache=True).edges, embedding.qubits
    pairs, ranks = np.unique(np.sort(edges.qubits, axis=1).astype(np.int64) @ [2**32, 1], return_counts=True)
    fixed = np.concatenate(np.divmod(pairs[ranks > 2], 2**32))
    simple = (np.bincount(edges.constraint, minlength=len(qubits)) == 1) & ~np.isin(qubits, fixed).any(axis=1)

    ends = qubits.ravel()
    order = np.argsort(ends, kind="stable")
    passed_through = np.flatnonzero(np.bincount(ends[ends >= 0]) == 2)
    links = order[np.isin(ends[order], passed_through)].reshape(-1, 2) // 2
    return component_labels(len(qubits), links[simple[links].all(axis=1)])
