"""Traces as weighted counts of models.

Where an SCC's products are orthogonal, the solution space is an orthogonal sum over its levels. A string's
trace is then the count in which each level weighs the string's trace on it, whatever the untouched SCCs are like.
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
    from qsat2.solution_space.averaging.local_means import LocalMeans
    from qsat2.solution_space.reduction.order_encoding import OrderEncoding

# Model counters take integers. Weights are rounded this far above their own errors, so that equal ones stay equal.
_WEIGHT_BITS = 46
_NEGLIGIBLE = 1e-15


class WeightedCount:
    """The formula's variables are those of the encoding, less `offset`."""

    def __init__(self, encoding: OrderEncoding, formula: Formula, offset: int) -> None:
        self._encoding, self._offset = encoding, offset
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

    def weigh(self, clusters: Sequence[int], levels: Sequence[int], weight: int) -> None:
        """One more variable, of weight w - 1, that can be true only on these levels gives them the weight w."""
        if weight != 1:
            self._weights.append(weight - 1)
            literals = np.concatenate(self._encoding.literals(np.array(clusters, int), np.array(levels, int)))
            literals = literals[literals != 0]
            self._clauses += [(-len(self._weights), a) for a in (literals - np.sign(literals) * self._offset).tolist()]

    def touch(self, means: LocalMeans, representative: int) -> None:
        """Weigh the levels of an SCC whose products are orthogonal."""
        encoding = self._encoding
        traces = [means.in_value(value) for value in encoding.values_of(representative).tolist()]
        if encoding.top[representative] == len(traces):
            traces.append(means.trace(representative) - math.fsum(traces))
            self._weights[encoding.start[representative] + encoding.top[representative] - 1 - self._offset] = 1
        for level, weight in enumerate(self.in_units(traces)):
            self.weigh([representative], [level], weight)

    def total(self, deadline: Deadline) -> mpq:
        deadline.reason = f"the string touches a formula of {len(self._weights):,} variables, and counting is #P-hard"
        return self._scale and self._scale * count_models(Formula(self._weights, self._clauses), deadline)
