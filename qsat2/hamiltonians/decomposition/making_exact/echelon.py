"""Sparse linear equations over a number field, eliminated one at a time.

This is Gaussian elimination with partial pivoting, on rows that are held as mappings. The arithmetic is exact, so a
contradiction is a true one. Back substitution gives the solution for any values of the free unknowns.
"""

from __future__ import annotations

import heapq
from typing import TypeAlias

from gmpy2 import mpq

from qsat2.field import Element
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import CoefficientField

# The sum of each coefficient times its unknown is zero. The unknown `ONE` is the number 1.
Equation: TypeAlias = dict[int, Element]
ONE = -1


def equation_of(unknowns: list[int], factors: list[Element]) -> Equation:
    """An unknown may come twice."""
    equation: Equation = {}
    for k, a in zip(unknowns, factors, strict=True):
        equation[k] = equation[k] + a if k in equation else a
    return equation


class Echelon:
    """Unknown `k` is about as large as `scales[k]`."""

    def __init__(self, domain: CoefficientField, scales: list[mpq]) -> None:
        self._scales = scales
        self._domain, self._f = domain, domain.arithmetic
        self._ranks: dict[int, int] = {}
        # An unknown, and what it equals.
        self._solved: list[tuple[int, Equation]] = []

    def add(self, equation: Equation) -> bool:
        """False if it contradicts the earlier ones."""
        f, row = self._f, dict(equation)
        waiting = sorted(self._ranks[k] for k in row if k in self._ranks)
        while waiting:
            pivot, value = self._solved[heapq.heappop(waiting)]
            factor = row.pop(pivot)
            for k, a in () if f.is_zero(factor) else value.items():
                if k not in row and k in self._ranks:
                    heapq.heappush(waiting, self._ranks[k])
                row[k] = row.get(k, f.zero) + f.mul(factor, a)
        row = {k: a for k, a in row.items() if not f.is_zero(a)}
        if not row.keys() - {ONE}:
            return not row
        # The largest pivot keeps the rounding of the free unknowns from growing.
        pivot = max(row.keys() - {ONE}, key=lambda k: abs(self._domain.value(row[k])) * self._scales[k])
        factor = f.div(-f.one, row.pop(pivot))
        self._ranks[pivot] = len(self._solved)
        self._solved.append((pivot, {k: f.mul(factor, a) for k, a in row.items()}))
        return True

    def solution(self, free: list[Element]) -> list[Element]:
        """`free` has a value for every unknown, which it keeps if the equations leave it free."""
        f, values = self._f, [*free, self._f.one]
        for pivot, value in reversed(self._solved):
            values[pivot] = sum((f.mul(a, values[k]) for k, a in value.items()), f.zero)
        return values[:-1]
