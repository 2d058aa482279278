"""Proving a range over which the ground state varies, by analytic continuation.

Take a sharing that is a rational function of the parameter. Between the values at which two levels of a local term
meet, each lowest level is an analytic function, and the determinant of H less their sum is algebraic. If that
vanishes at one transcendental value, it vanishes throughout. The backend `generic` solves at such a value. The
frustration-free models form a closed set, which takes care of the values between the stretches.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from qsat2 import registry
from qsat2.conversion.symbolic import from_sympy, to_sympy
from qsat2.field import Entry, FieldRequest
from qsat2.graphs.buffers import int_array
from qsat2.hamiltonians.decomposition.local_terms.spectra import shifted
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, matrix_of, string_matrix
from qsat2.instances.constraint import Constraint
from qsat2.instances.instance import instance_of
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.results.result import Status
from qsat2.runtime.deadline import check_enforced
from qsat2.scanning.family import Functions
from qsat2.scanning.proving.polynomial_curve import VARIABLE, PolynomialCurve, T, polynomial, zeros
from qsat2.scanning.proving.sharing_rules import Shares, balanced_shares, even_shares
from qsat2.scanning.proving.simple_values import simple_between
from qsat2.solver.solve import solve

_LEVEL = sympy.Dummy("level")
_DIGITS = 60


def simple_sharings(form: PolynomialCurve) -> list[RationalSharing]:
    """As it was written, with each whole field shared evenly, and balanced if that makes as many bonds alike."""
    curve = form.curve
    rules = [(curve.inside, curve.alone), *[(0 * curve.inside, curve.fields)] * bool(curve.inside.any())]
    sharings = [RationalSharing(form, even_shares(form, *rule)) for rule in rules]
    if (shares := balanced_shares(form)) is not None:
        balanced = RationalSharing(form, shares)
        sharings += [balanced] * (len(balanced.rows) <= len(sharings[0].rows))
    return sharings


class RationalSharing:
    """`rows` has the couplings and shares of each kind of term."""

    def __init__(self, form: PolynomialCurve, shares: Shares) -> None:
        curve, self._form, self._shares = form.curve, form, shares.numerators
        # A bond that touches no other is frustration-free, whatever its levels.
        linked = curve.degrees[curve.pairs].max(axis=1) > 1
        self.rows, kinds = np.unique(np.hstack([curve.couplings, shares.places])[linked], axis=0, return_inverse=True)
        self._pairs, self._kinds = int_array(curve.pairs[linked]), int_array(kinds.ravel())

    @cached_property
    def _terms(self) -> list[tuple[list[sympy.Expr], list[sympy.Poly]]]:
        """For each kind of term, times the denominator: its coefficients and its characteristic factors."""
        numerators, terms = [each.as_expr() for each in self._form.numerators], []
        strings = [
            sympy.Matrix([[to_sympy(a) for a in row] for row in string_matrix(string, 4)]) for string in BOTH + SHARES
        ]
        for row in self.rows.tolist():
            check_enforced()
            coefficients = [*(numerators[k] for k in row[:9]), *(self._shares[k] for k in row[9:])]
            matrix = sum((c * string for c, string in zip(coefficients, strings, strict=True)), sympy.zeros(4))
            characteristic = DomainMatrix.from_Matrix(matrix.expand())
            powers = enumerate(reversed(characteristic.charpoly()))
            whole = sum(characteristic.domain.to_sympy(c) * _LEVEL**k for k, c in powers)
            terms.append(
                (coefficients, [factor for factor, _ in polynomial(sympy.expand(whole), _LEVEL).factor_list()[1]])
            )
        return terms

    def crossings(self, low: float, high: float) -> dict[sympy.Expr, float]:
        """Values among which are all those where two levels of a term meet that do not always."""
        return zeros(self._meetings, self._form.curve.is_angle, low, high)

    @cached_property
    def _meetings(self) -> list[sympy.Poly]:
        def each() -> Iterator[sympy.Poly]:
            for _, factors in self._terms:
                for index, factor in enumerate(factors):
                    check_enforced()
                    yield from (factor.resultant(other) for other in (factor.diff(_LEVEL), *factors[:index]))

        return [polynomial(meeting.as_expr()) for meeting in each()]

    def is_free(self, start: sympy.Expr, end: sympy.Expr) -> bool:
        """On the whole range, which has no pole inside it."""
        low, high = float(start), float(end)
        values = {start, end, *(value for value in self.crossings(low, high) if _is_between(start, value, end))}
        cuts = sorted(float(value) for value in values)
        # Values that doubles cannot tell apart would hide a stretch.
        return all(
            b - a > 1e-12 * (1 + min(abs(a), abs(b), 1e100)) and self._is_free_between(a, b) for a, b in pairwise(cuts)
        )

    def _is_free_between(self, low: float, high: float) -> bool:
        form, is_angle = self._form, self._form.curve.is_angle
        first = simple_between(low, high, is_angle)
        values = first, simple_between(float(first), high, is_angle)
        a, b = (to_sympy(x) / to_sympy(y) for x, y in map(form.point, values))
        # The backend's variable is a transcendental number, which this takes to between the two values.
        within = a + (b - a) / (1 + T**2)
        sign = 1 if form.denominator.eval(a).evalf(_DIGITS) > 0 else -1
        constraints, entries = [], []

        def entry(expression: sympy.Expr) -> Entry:
            entries.append(from_sympy(expression.subs(T, within), {VARIABLE.name: VARIABLE})[0])
            return entries[-1]

        for coefficients, factors in self._terms:
            lowest = min(factors, key=lambda factor: min(sign * level for level in _levels(factor, a)))
            lead, *rest = sympy.Poly(lowest.as_expr(), _LEVEL).all_coeffs()
            if len(rest) > 2:
                return False
            level = entry(-sign * rest[0] / (len(rest) * lead))
            if len(rest) == 2:
                root = ex.Node("sqrt", (entry((rest[0] / lead / 2) ** 2 - rest[1] / lead),))
                level = ex.add(level, ex.negate(root))
            given = dict(zip(BOTH + SHARES, (entry(sign * c) for c in coefficients), strict=True))
            matrix = matrix_of(tuple(given.get(string, ex.ZERO) for string in range(16)))
            constraints.append(Constraint("projector", shifted(matrix, level)))
        numbers = tuple(g for g in ex.generators([ex.IMAGINARY_UNIT, *entries]) if g != VARIABLE)
        field = registry.resolve_backend("generic").field(FieldRequest(numbers, parameters=(VARIABLE,)))
        table = Table(len(form.curve.degrees), self._pairs, self._kinds, listed=tuple(constraints))
        return solve(instance_of(table), cast(Functions, field).with_square_roots()).status == Status.SAT


def _levels(factor: sympy.Poly, at: sympy.Expr) -> list[sympy.Expr]:
    return [sympy.re(root) for root in sympy.Poly(factor.as_expr().subs(T, at), _LEVEL).nroots(_DIGITS, 500)]


def _is_between(start: sympy.Expr, value: sympy.Expr, end: sympy.Expr) -> bool:
    return bool(
        min(value.evalf(2 * _DIGITS) - start.evalf(2 * _DIGITS), end.evalf(2 * _DIGITS) - value.evalf(2 * _DIGITS))
        > 1e-100
    )
