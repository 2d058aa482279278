"""Proving a range over which one state stays a ground state.

The models that have a given frustration-free ground state form a convex cone: add their decompositions. An arc of a
polynomial curve lies in the cone that its Bezier control points span. So it is enough that those are frustration-free
with a common ground state, which is so if their sum is frustration-free too, and its energy is the sum of theirs. For
a model that is linear in the parameter, the control points are just the two ends.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import sympy

from qsat2.conversion.symbolic import from_sympy
from qsat2.evaluation.exact import are_all_zero
from qsat2.field import Element, Entry
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import CoefficientField
from qsat2.numbers import expression as ex
from qsat2.runtime.deadline import check_enforced
from qsat2.scanning.proving.polynomial_curve import PolynomialCurve

Coefficients = tuple[Entry, ...]


def hull_is_free(
    form: PolynomialCurve,
    arc: tuple[sympy.Expr, sympy.Expr, sympy.Expr],
    energy: Callable[[Coefficients], Entry | None],
) -> bool:
    """`arc` has its start, a value inside it, and its end. `energy` is None unless a member is frustration-free."""
    *controls, total = _control_points(form, *arc)
    energies = []
    for point in [*controls, total]:
        if (found := energy(point) if any(point) else ex.ZERO) is None:
            return False
        energies.append(found)
    return are_all_zero([ex.add(*energies[:-1], ex.negate(energies[-1]))])


def _control_points(
    form: PolynomialCurve, start: sympy.Expr, inside: sympy.Expr, end: sympy.Expr
) -> list[Coefficients]:
    """The coefficients of the powers of s in the numerators at start + s end, and then their sum."""
    ends, sign = [form.point(start), form.point(end)], form.sign(inside)
    rows = [[from_sympy(sign * c)[0] for c in reversed(each.all_coeffs())] for each in form.numerators]
    field = CoefficientField([*ends[0], *ends[1], *(c for row in rows for c in row)])
    f, degree = field.arithmetic, form.degree

    def times(polynomial: list[Element], axis: int) -> list[Element]:
        check_enforced()
        a, b = (field.element(point[axis]) for point in ends)
        pairs = zip([*polynomial, f.zero], [f.zero, *polynomial], strict=True)
        return [f.add(f.mul(a, own), f.mul(b, lower)) for own, lower in pairs]

    monomials = [reduce(times, [0] * k + [1] * (degree - k), [f.one]) for k in range(degree + 1)]
    points = [
        [
            reduce(f.add, (f.mul(field.element(c), m[power]) for c, m in zip(row, monomials, strict=False)))
            for row in rows
        ]
        for power in range(degree + 1)
    ]
    points.append([reduce(f.add, column) for column in zip(*points, strict=True)])
    return [tuple(map(field.entry, point)) for point in points]
