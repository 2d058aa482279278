"""One outcome from those of two models on different qubits.

Their decompositions and instances are put end to end. The whole is frustration-free just if both are, and a refutation
of the first, with its evidence, is one of the whole as it stands.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from qsat2.graphs.buffers import int_array
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver, Outcome
from qsat2.hamiltonians.decomposition.record import Decomposition, LocalTerms, Margin, Patches
from qsat2.hamiltonians.terms.sums import Numbers
from qsat2.instances.instance import instance_of, table_of
from qsat2.instances.stacks import chained, parts_of
from qsat2.numbers import expression as ex
from qsat2.results.result import Status


def joined(solver: DecompositionSolver, first: Outcome, second: LocalTerms) -> Outcome:
    """Both are exact, or neither is. If the first is frustration-free, the second must be too."""
    local = _end_to_end(first.local, second)
    if first.result.status == Status.SAT and first.evidence is None:
        return solver.solved(local)._replace(reason=first.reason)
    if isinstance(evidence := first.evidence, Patches | Margin):
        # Each connected part has its own gap, so any density will do for the other bonds.
        kinds = np.pad(evidence.certificate.kinds, (0, int((second.decomposition.qubits[:, 1] >= 0).sum())))
        evidence = evidence._replace(certificate=evidence.certificate._replace(kinds=kinds))
    return first._replace(local=local, evidence=evidence)


def _end_to_end(first: LocalTerms, second: LocalTerms) -> LocalTerms:
    a, b = first.decomposition, second.decomposition
    decomposition = Decomposition(
        a.num_qubits,
        np.concatenate([a.qubits, b.qubits]),
        int_array(np.append(a.kinds, b.kinds + len(a.minima))),
        (*cast("Sequence[Numbers]", a.shares), *b.shares) if a.exact else np.vstack([a.shares, b.shares]),
        (*a.minima, *b.minima) if a.exact else np.append(a.minima, b.minima),
        ex.add(a.constant, b.constant) if a.exact else a.constant + b.constant,
        a.exact,
        int_array(np.append(a.owners, b.owners + len(a.qubits))),
    )
    own, other = table_of(first.instance), table_of(second.instance)
    table = replace(
        own,
        qubits=np.concatenate([own.qubits, other.qubits]),
        kinds=int_array(np.append(own.kinds, other.kinds + len(own.kets) + len(own.listed))),
        listed=chained([*parts_of(own.listed), *(part for _, part in other.parts())]),
    )
    bound = ex.add(first.lower_bound, second.lower_bound)
    return LocalTerms(instance_of(table), decomposition, bound, first.note or second.note)
