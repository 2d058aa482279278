"""Rules that share the fields among the bonds at all values of the parameter at once.

Each share is a rational function of the parameter, as `continuation.py` needs. A proof may use any shares that add up
to the fields, so a poor rule can only leave a range unproved.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy
from scipy import sparse
from scipy.sparse.linalg import splu

from qsat2.graphs.buffers import Longs, int_array
from qsat2.graphs.components import component_labels
from qsat2.scanning.proving.polynomial_curve import PolynomialCurve, T

_LARGEST_DENOMINATOR = 10**6


class Shares(NamedTuple):
    """Each bond's three shares on its first qubit and three on its second, as places among the `numerators`."""

    places: Longs
    numerators: list[sympy.Expr]


def even_shares(form: PolynomialCurve, inside: Longs, shared: Longs) -> Shares:
    """Each bond has the functions `inside`, and an even part of those that are `shared`."""
    curve, given = form.curve, [each.as_expr() for each in form.numerators]
    columns = inside, shared[curve.pairs], curve.degrees[curve.pairs].repeat(3)
    rows, places = np.unique(np.column_stack([a.ravel() for a in columns]), axis=0, return_inverse=True)
    return Shares(places.reshape(-1, 6), [given[own] + given[whole] / parts for own, whole, parts in rows.tolist()])


def balanced_shares(form: PolynomialCurve) -> Shares | None:
    """The two shares of each connected bond add up to the same, and differ as little as they can.

    This undoes a sum that telescopes into fields on the boundary, as in a kink chain. The differences are the currents
    in a network of equal resistors. They are found in doubles, and kept only if short fractions add up exactly.
    """
    curve, count = form.curve, len(form.curve.degrees)
    if not all(form.numerators[k].domain.is_QQ for k in np.unique(curve.fields)):
        return None
    powers = np.zeros((len(form.numerators), form.degree + 1), object)
    for k in np.unique(curve.fields):
        powers[k] = [Fraction(form.numerators[k].nth(power)) for power in range(form.degree + 1)]
    fields, (first, second) = powers[curve.fields].reshape(count, -1), curve.pairs.T
    roots, labels = np.unique(component_labels(count, int_array(curve.pairs)), return_inverse=True)
    totals = np.zeros((len(roots), fields.shape[1]))
    np.add.at(totals, labels, fields.astype(float))
    means = (totals / np.bincount(labels, curve.degrees)[:, None])[labels]
    bonds = sparse.csc_array((np.ones(len(first)), tuple(int_array(curve.pairs.T))), (count, count))
    grounded = sparse.diags_array(curve.degrees + 1.0 * np.isin(np.arange(count), roots)) - bonds - bonds.T
    potentials = splu(sparse.csc_array(grounded)).solve(fields.astype(float) - means * curve.degrees[:, None])
    currents = potentials[first] - potentials[second]
    near = np.hstack([means[first] + currents, means[first] - currents]).reshape(-1, form.degree + 1)
    rows, places = np.unique(near.round(12) + 0.0, axis=0, return_inverse=True)
    exact = np.array([[Fraction(a).limit_denominator(_LARGEST_DENOMINATOR) for a in row] for row in rows.tolist()])
    np.subtract.at(fields, curve.pairs.ravel(), exact[places.ravel()].reshape(curve.pairs.size, -1))
    if any(fields.ravel()):
        return None
    numbers: dict[tuple[Fraction, ...], int] = {}
    places = np.array([numbers.setdefault(tuple(row), len(numbers)) for row in exact], np.int64)[places]
    numerators = [sympy.Add(*(sympy.Rational(a) * T**k for k, a in enumerate(row))) for row in numbers]
    return Shares(places.reshape(-1, 6), numerators)
