"""Confirming constraints on states that each have a square root of their own, within the input's field.

On the states `a + b s` and `c + d t`, a row gives a combination of 1, s, t and s t. It is zero if all four coefficients
are, or if `s = t` and two sums of them are. It may be zero otherwise too, so what is not confirmed is left open.
"""

from __future__ import annotations

import numpy as np

from qsat2.checking.kind_rows import KindRows
from qsat2.evaluation.arithmetic import ArrayArithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Bools, Column, Indices

_BLOCK = 2**12


def confirmed(arrays: ArrayArithmetic, rows: KindRows, kinds: Indices, ends: Indices, states: Vector) -> Bools:
    """Constraint `k` has `kinds[k]`, and acts on the states `ends[k]`. Their columns are `a`, `b` and the radicand."""
    met = np.ones(len(kinds), bool)
    for forms, form_of_kind in rows.layers():
        having = np.flatnonzero(form_of_kind[kinds] >= 0)
        for start in range(0, len(having), _BLOCK):
            chosen = having[start : start + _BLOCK]
            left, right = (tuple(column[end] for column in states) for end in ends[chosen].T)
            met[chosen] &= _vanishes(arrays, tuple(c[form_of_kind[kinds[chosen]]] for c in forms), left, right)
    return met


def _vanishes(arrays: ArrayArithmetic, form: Vector, left: Vector, right: Vector) -> Bools:
    def dot(x: Vector, y: Vector) -> Column:
        return np.asarray(arrays.add(arrays.mul(x[0], y[0]), arrays.mul(x[1], y[1])))

    images = [(dot(form[:2], y), dot(form[2:], y)) for y in (right[:2], right[2:4])]
    plain, with_t, with_s, with_both = (dot(x, image) for x in (left[:2], left[2:4]) for image in images)
    same, is_zero = arrays.is_zero(arrays.sub(left[4], right[4])), arrays.is_zero
    merged = is_zero(arrays.add(plain, arrays.mul(with_both, left[4]))) & is_zero(arrays.add(with_s, with_t))
    return np.asarray(merged & (same | (is_zero(with_s) & is_zero(with_both))))
