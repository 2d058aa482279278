"""The text of many factors at once, just as each would be written alone."""

from __future__ import annotations

from functools import reduce
from itertools import chain

import gmpy2
import numpy as np

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Complexes
from qsat2.numbers.notation.printer import bracketed


def is_square_integer(text: str) -> bool:
    return text.isdigit() and bool(gmpy2.is_square(gmpy2.mpz(text)))


def plain_texts(field: Arithmetic, columns: Vector) -> list[str]:
    """The amplitudes of the first state, then those of the second, and so on."""
    return list(chain.from_iterable(zip(*map(field.arrays.to_text, columns), strict=True)))


def unit_texts(field: Arithmetic, columns: Vector) -> list[str]:
    """The same for exact states, each divided by its norm."""
    arrays, width = field.arrays, len(columns)
    squares = arrays.to_text(reduce(arrays.add, (arrays.mul(column, arrays.conj(column)) for column in columns)))
    texts = [""] * (width * len(squares))
    for side, column in enumerate(columns):
        texts[side::width] = [
            "0" if zero else f"{bracketed(text)}/sqrt({square})"
            for text, zero, square in zip(arrays.to_text(column), arrays.is_zero(column).tolist(), squares, strict=True)
        ]
    whole = [index for index, square in enumerate(squares) if is_square_integer(square)]
    for index, vector in zip(whole, arrays.to_vectors(tuple(column[whole] for column in columns)), strict=True):
        norm = field.from_rational(int(gmpy2.isqrt(gmpy2.mpz(squares[index]))), 1)
        texts[width * index : width * (index + 1)] = [field.to_text(field.div(a, norm)) for a in vector]
    return texts


def unit_doubles(field: Arithmetic, columns: Vector) -> Complexes:
    """The numbers must be small enough for their squares to be doubles."""
    parts = np.column_stack([field.arrays.to_numpy(column) for column in columns]).view(float)
    # A single factor is normalised in 64 bits. Where `longdouble` has those, integer states get the same doubles.
    wide = parts.astype(np.longdouble)
    return np.asarray(wide / np.sqrt(np.einsum("ij,ij->i", wide, wide))[:, None] + 0.0, float).view(complex)
