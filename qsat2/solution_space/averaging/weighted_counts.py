"""Traces as weighted counts of models.

Where a team's products are orthogonal, the solution space is an orthogonal sum over the rungs of its ladder. A string's
trace is then the count in which each rung weighs the string's trace on it, whatever the untouched teams are like.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from qsat2.solution_space.model_counting.variable_elimination import Formula, count_models

if TYPE_CHECKING:
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.averaging.local_means import Teams
    from qsat2.solution_space.reduction.order_encoding import Ladders

# Model counters take integers. Weights are rounded this far above their own errors, so that equal ones stay equal.
_WEIGHT_BITS = 46
_NEGLIGIBLE = 1e-15


class WeightedCount:
    """The formula's variables are those of the ladders, less `offset`."""

    def __init__(self, ladders: Ladders, formula: Formula, offset: int) -> None:
        self._ladders, self._offset = ladders, offset
        self._weights, self._clauses = list(formula.weights), list(formula.clauses)
        self._scale = mpq(1)

    def in_units(self, traces: Sequence[float]) -> list[int]:
        """Integers in proportion to the traces. The count is scaled to make up for it."""
        largest = max(map(abs, traces))
        unit = math.ldexp(min(largest, 1.0), -_WEIGHT_BITS)
        integers = [round(trace / unit) if largest > _NEGLIGIBLE else 0 for trace in traces]
        common = math.gcd(*integers)
        self._scale *= mpq(unit) * common
        return [integer // (common or 1) for integer in integers]

    def weigh(self, clusters: Sequence[int], rungs: Sequence[int], weight: int) -> None:
        """One more variable, of weight w - 1, that can be true only on these rungs gives them the weight w."""
        if weight != 1:
            self._weights.append(weight - 1)
            literals = np.concatenate(self._ladders.literals(np.array(clusters, int), np.array(rungs, int)))
            literals = literals[literals != 0]
            self._clauses += [(-len(self._weights), a) for a in (literals - np.sign(literals) * self._offset).tolist()]

    def touch(self, teams: Teams, leader: int) -> None:
        """Weigh the rungs of a team whose products are orthogonal."""
        ladders = self._ladders
        traces = [teams.in_value(value) for value in ladders.values_of(leader).tolist()]
        if ladders.height[leader] == len(traces):
            traces.append(teams.trace(leader) - math.fsum(traces))
            self._weights[ladders.start[leader] + ladders.height[leader] - 1 - self._offset] = 1
        for rung, weight in enumerate(self.in_units(traces)):
            self.weigh([leader], [rung], weight)

    def total(self, deadline: Deadline) -> mpq:
        deadline.reason = f"the string touches a formula of {len(self._weights):,} variables, and counting is #P-hard"
        return self._scale and self._scale * count_models(Formula(self._weights, self._clauses), deadline)
