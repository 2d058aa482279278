"""`average`: a Pauli string in the even mixture of all solutions. It is a product over the components it touches."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from gmpy2 import mpq

from qsat2.counting.deadline import Deadline
from qsat2.counting.dimension import analysed, warn_of_dialect
from qsat2.counting.models import Formula, count_models
from qsat2.errors import InputError
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.graphs.buffers import int_array
from qsat2.instances.instance import Instance, check_instance
from qsat2.numbers.ambient import isolated
from qsat2.results.observables import pauli_letters
from qsat2.space.assembly import Assembly
from qsat2.space.overlaps import overlap_mean
from qsat2.space.teams import Teams

# Model counters take integers. Weights are rounded this far above their own errors, so that equal ones stay equal.
_WEIGHT_BITS = 46
_NEGLIGIBLE = 1e-15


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
    letters = pauli_letters(pauli, instance.num_qubits)
    deadline = Deadline(time_limit, "average")
    deadline.reason = "the solutions must be analysed first"
    warn_of_dialect(instance)
    embedding, moves = analysed(instance, backend, tolerance, deadline, int_array(list(letters)))
    if moves is None:
        raise InputError("the instance is unsatisfiable, so it has no solutions to average over")
    assembly = Assembly(moves, embedding.named_roots)
    forced = {qubit: letters.pop(qubit) for qubit in list(letters) if assembly.clusters.of[qubit] < 0}
    value = assembly.forced().expectation(forced) if forced else 1.0
    if letters and value:
        value *= _free_mean(Teams(assembly, letters, deadline), deadline)
    return min(max(value, -1.0), 1.0) + 0.0


def _free_mean(teams: Teams, deadline: Deadline) -> float:
    components, value = teams.components, 1.0
    wanted = np.zeros(len(components), bool)
    wanted[components[list(teams.letters)]] = True
    skewed = teams.skewed(wanted)
    for leader in teams.letters:
        if not teams.ladders.listed[leader] and not skewed[leader]:
            value *= teams.trace(leader) / int(teams.rules.dimension[leader])
    for clusters, formula in teams.ladders.formulas():
        if value and (wanted & ~skewed)[components[clusters[0]]]:
            value *= _counted_mean(teams, clusters.tolist(), formula, deadline)
    for component in np.flatnonzero(skewed).tolist():
        value = value and value * overlap_mean(teams, components == component, deadline)
    return value


def _counted_mean(teams: Teams, leaders: list[int], formula: Formula, deadline: Deadline) -> float:
    """Where each team's products are orthogonal, the trace is a weighted count of models.

    A rung gets the weight w from one more variable, of weight w - 1, that can be true only on that rung.
    """
    ladders, scale = teams.ladders, mpq(1)
    weights, clauses, offset = list(formula.weights), list(formula.clauses), ladders.start[leaders[0]]
    for leader in filter(teams.letters.__contains__, leaders):
        traces = [teams.in_value(value) for value in ladders.values_of(leader).tolist()]
        if ladders.height[leader] == len(traces):
            traces.append(teams.trace(leader) - math.fsum(traces))
        if (largest := max(map(abs, traces))) < _NEGLIGIBLE:
            return 0.0
        unit = math.ldexp(min(largest, 1.0), -_WEIGHT_BITS)
        integers = [round(trace / unit) for trace in traces]
        common = math.gcd(*integers)
        scale *= mpq(unit) * common
        weights[ladders.start[leader] + ladders.height[leader] - 1 - offset] = 1
        literals = np.column_stack(ladders.literals(np.full(len(traces), leader), np.arange(len(traces))))
        for integer, pair in zip(integers, (literals - np.sign(literals) * offset).tolist(), strict=True):
            if integer != common:
                weights.append(integer // common - 1)
                clauses += [(-len(weights), literal) for literal in pair if literal]
    deadline.reason = f"the string touches {len(leaders):,} linked choices, averaging over which is #P-hard"
    return float(scale * count_models(Formula(weights, clauses), deadline) / count_models(formula, deadline))
