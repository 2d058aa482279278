"""Vectors of an approximate field as rows of doubles, and back."""

from __future__ import annotations

import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Element, Vector
from qsat2.graphs.buffers import Complexes

# Doubles cannot meet a finer tolerance than this.
FINEST_TOLERANCE = 1e-14


def as_doubles(field: Arithmetic, columns: Vector) -> Complexes:
    return np.column_stack([np.asarray(field.arrays.to_numpy(column), complex) for column in columns])


def as_columns(field: Arithmetic, rows: Complexes) -> Vector:
    """The rows as unit vectors, in an array of the field for each coordinate."""
    columns = tuple(field.arrays.from_numpy(np.ascontiguousarray(column)) for column in rows.T)
    if any(column is None for column in columns):
        assert field.sqrt is not None
        unit = field.sqrt(field.neg(field.one))

        def element(value: complex) -> Element:
            real, imaginary = (field.from_rational(*part.as_integer_ratio()) for part in (value.real, value.imag))
            return field.add(real, field.mul(unit, imaginary))

        columns = tuple(field.arrays.pack(list(map(element, column))) for column in rows.T.tolist())
    return field.arrays.rescale(columns)


def orthogonal(rows: Complexes) -> Complexes:
    """For each unit state, the one that completes it to a basis of determinant 1."""
    return np.asarray(rows[..., ::-1].conj() * [-1, 1])
