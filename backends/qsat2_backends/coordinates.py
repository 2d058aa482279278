"""Products in a number field, on integer coordinates through a multiplication table."""

from __future__ import annotations

import numpy as np

from qsat2_backends.words import WORD, Column, height


class MultiplicationTable:
    """Basis element `i` times `j` is the sum over `k` of `table[i][j][k]` times element `k`. Element 0 is 1.

    Many elements are an array of shape (degree, count): of int64 where that is safe, else of Python's integers.
    """

    def __init__(self, table: list[list[list[int]]]) -> None:
        self._degree = degree = len(table)
        self._terms = [
            (i, j, [(k, weight) for k, weight in enumerate(table[i][j]) if weight])
            for i, j in np.ndindex(degree, degree)
        ]
        self._growth = max(sum(abs(table[i][j][k]) for i, j in np.ndindex(degree, degree)) for k in range(degree))
        self._traces = [sum(row[j][j] for j in range(degree)) for row in table]

    def fits(self, a: Column, b: Column) -> bool:
        """Whether the products stay in words."""
        return a.dtype == b.dtype == np.int64 and max(height(a), 1) * max(height(b), 1) * self._growth < WORD

    def product(self, a: Column, b: Column) -> Column:
        dtype = np.int64 if self.fits(a, b) else object
        a, b, total = np.ascontiguousarray(a, dtype), np.ascontiguousarray(b, dtype), np.zeros(a.shape, dtype)
        for i, j, targets in self._terms:
            term = a[i] * b[j]
            for k, weight in targets:
                if weight == -1:
                    total[k] -= term
                else:
                    total[k] += term if weight == 1 else weight * term
        return total

    def adjugate(self, a: Column) -> tuple[Column, Column]:
        """Integral `b` and the rational integer `a b`, which is zero only if `a` is, by Faddeev and LeVerrier."""
        b, power = np.zeros_like(a), a
        b[0] = 1
        for step in range(1, self._degree):
            safe = power.dtype == object or (height(power) + 1) * (1 + sum(map(abs, self._traces))) < WORD
            b = np.array(power, power.dtype if safe else object)
            b[0] -= sum(trace * row for trace, row in zip(self._traces, b, strict=True) if trace) // step
            power = self.product(a, b) if step + 1 < self._degree else self._rational_part(a, b)
        return b, power[0]

    def _rational_part(self, a: Column, b: Column) -> Column:
        dtype = np.int64 if self.fits(a, b) else object
        a, b, total = np.asarray(a, dtype), np.asarray(b, dtype), np.zeros((1, a.shape[1]), dtype)
        for i, j, targets in self._terms:
            for k, weight in targets:
                if k == 0:
                    total[0] += weight * a[i] * b[j]
        return total
