"""`average`: a Pauli string in the even mixture of all solutions. It is a product over the components it touches.

Forced qubits contribute their own expectation value. A component whose solutions are orthogonal gives a ratio of
weighted model counts (`weighted_counts.py`). Any other needs the overlaps of a basis (`overlaps.py`), a region at a
time if it has many solutions (`regions.py`).
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from qsat2.errors import InputError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.graphs.buffers import Indices, int_array
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.instances.substitution import require_values
from qsat2.numbers.isolation import isolated
from qsat2.results.observables import pauli_letters
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.averaging.local_means import LocalMeans
from qsat2.solution_space.averaging.overlaps import overlap_mean
from qsat2.solution_space.averaging.regions import trace_by_regions
from qsat2.solution_space.averaging.weighted_counts import WeightedCount
from qsat2.solution_space.dimension import analysed, warn_of_dialect
from qsat2.solution_space.enumeration.assembly import Assembly
from qsat2.solution_space.model_counting.variable_elimination import count_models

# Up to this many, it is quickest to invert the overlaps of all the solutions of a component.
_FEW_SOLUTIONS = 48


@isolated
def average(
    instance: Instance,
    pauli: str | Mapping[int, str],
    backend: BackendLike = "auto",
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
) -> float:
    """The expectation value of a product of Pauli matrices O in the even mixture of all solutions.

    That is tr(P O) / tr(P), where P projects on the solutions: the value at zero temperature. Beyond one solve, only
    the connected components that O touches cost anything.

    Args:
        instance: The constraints.
        pauli: "X0 Z3", or {0: "X", 3: "Z"}, or "XIIZ" with qubit 0 on the left.
        backend: The arithmetic, as for `solve`.
        tolerance: In floats, how large a residual counts as zero.
        time_limit: In seconds. Averaging is #P-hard where product constraints form a wide graph.

    Returns:
        A number from -1 to 1.

    Raises:
        InputError: The instance has no solution.
        UndecidedError: The time limit has passed, a component is too large, or rounding could change the answer.
        MissingExtraError: A component is so wide that it needs the `count` extra.

    Example:
        >>> round(qsat2.average(qsat2.generate("ferromagnet", 1000, graph="ring"), "Z0 Z500"), 12)
        0.333333333333
    """
    check_instance(instance, tolerance)
    require_values(table_of(instance))
    letters = pauli_letters(pauli, instance.num_qubits)
    deadline = Deadline(time_limit, "average")
    deadline.reason = "the solutions must be analysed first"
    warn_of_dialect(instance)
    with deadline.enforced():
        embedding, implications = analysed(instance, backend, tolerance, deadline, int_array(list(letters)))
    if implications is None:
        raise InputError("the instance is unsatisfiable, so it has no solutions to average over")
    assembly, nowhere = Assembly(implications.reduced, embedding, deadline), int_array([])
    forced = {qubit: letters.pop(qubit) for qubit in list(letters) if assembly.clusters.of[qubit] < 0}
    value = (
        assembly.state(nowhere, nowhere, implications.reference, with_forced=True).expectation(forced)
        if forced
        else 1.0
    )
    if letters and value:
        value *= _free_mean(LocalMeans(assembly, implications, letters, deadline), deadline)
    return min(max(value, -1.0), 1.0) + 0.0


def _free_mean(means: LocalMeans, deadline: Deadline, by_regions: bool = True) -> float:
    components, encoding, value = means.components, means.encoding, 1.0
    touched = np.isin(np.arange(len(components)), list(means.letters))
    non_orthogonal = means.non_orthogonal(touched)
    for representative in np.flatnonzero(touched & (encoding.listed == 0)).tolist():
        if non_orthogonal[representative]:
            value *= overlap_mean(means, components == representative, deadline)
        else:
            value *= means.trace(representative) / int(means.classical.dimension[representative])
    for representatives, formula in encoding.formulas():
        if not value or not touched[representatives].any():
            continue
        trace = None
        if not non_orthogonal[representatives].any():
            count = WeightedCount(encoding, formula, int(encoding.start[representatives[0]]))
            for representative in representatives[touched[representatives]].tolist():
                count.touch(means, representative)
            trace = count.total(deadline)
        elif by_regions and _has_many_solutions(means, representatives):
            # Regions within regions would multiply their cases.
            trace = trace_by_regions(
                means, representatives, partial(_free_mean, deadline=deadline, by_regions=False), deadline
            )
        if trace is None:
            value *= overlap_mean(means, components == components[representatives[0]], deadline)
        else:
            value *= float(trace and trace / count_models(formula, deadline))
    return value


def _has_many_solutions(means: LocalMeans, representatives: Indices) -> bool:
    enumerator = means.implications.enumerator(means.components == means.components[representatives[0]])
    return all(enumerator.advance() for _ in range(_FEW_SOLUTIONS))
