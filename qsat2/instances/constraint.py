"""One statement of an instance, apart from the qubits that it acts on."""

from __future__ import annotations

from itertools import chain, combinations_with_replacement
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2.errors import InputError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.exact import approximate_entry, are_all_zero, exact_field, real_sign
from qsat2.field import Entry, Vector
from qsat2.graphs.buffers import Complexes
from qsat2.linear_algebra.elimination import eliminated
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import at_sample_point, variables

Verb: TypeAlias = Literal["forbid", "allow", "projector", "false"]
Vectors: TypeAlias = tuple[tuple[Entry, ...], ...]

# How far from Hermitian and positive semidefinite a rounded matrix may be, for its size.
ROUNDING_SLACK = 1e-7


class Constraint(NamedTuple):
    """`vectors` are the kets, or the rows of the matrix."""

    verb: Verb
    vectors: Vectors
    approximate: bool = False

    @property
    def arity(self) -> int:
        return len(self.vectors[0]) // 2 if self.vectors else 0


FALSE = Constraint("false", ())


def checked_constraint(verb: Verb, arity: int, vectors: Vectors, approximate: bool) -> Constraint:
    width = 2**arity
    noun = "row" if verb == "projector" else "ket"
    if not vectors:
        raise InputError(f"{verb} needs at least one {noun}")
    for number, vector in enumerate(vectors, 1):
        if len(vector) != width:
            which = f"{noun} {number}" if len(vectors) > 1 else f"the {noun}"
            qubits = "two qubits need" if arity == 2 else "one qubit needs"
            raise InputError(f"{which} has {len(vector)} entries, but {qubits} {width}")
    if verb == "projector":
        if len(vectors) != width:
            raise InputError(f"the matrix has {len(vectors)} rows, but needs {width}")
        if variables(entry for row in vectors for entry in row):
            # Its eigenvalues are checked once the parameters have values.
            require_hermitian(sampled(vectors), approximate)
            return Constraint(verb, vectors, approximate)
        if not (_is_rounded_semidefinite if approximate else _is_semidefinite)(vectors):
            raise InputError("the matrix is not positive semidefinite: it has a negative eigenvalue")
        vectors = without_disguised_zeros(vectors)
    elif any(map(are_all_zero, vectors)):
        raise InputError("a ket is zero")
    return Constraint(verb, vectors, approximate)


def sampled(vectors: Vectors) -> Vectors:
    """With any parameters at values of no special kind."""
    return tuple(tuple(map(at_sample_point, vector)) for vector in vectors)


def without_disguised_zeros(rows: Vectors) -> Vectors:
    """Later steps cancel a factor that all entries of a matrix share, so that factor must not be zero."""
    return ((ex.ZERO,) * len(rows),) * len(rows) if all(map(are_all_zero, rows)) else rows


def rounded_matrix(rows: Vectors) -> tuple[Complexes, mpq]:
    """The matrix in doubles, divided by a power of two near its largest entry, and that power."""
    parts = [
        part for row in rows for a in row for part in (ex.parts(a) if ex.is_constant(a) else approximate_entry(a, 60))
    ]
    largest = max(map(abs, parts))
    scale = mpq(2) ** (largest.numerator.bit_length() - largest.denominator.bit_length())
    return np.array([float(part / scale) for part in parts]).view(complex).reshape(len(rows), -1), scale


def require_hermitian(rows: Vectors, approximate: bool, slack: float = ROUNDING_SLACK) -> None:
    if approximate:
        _hermitian_doubles(rows, slack)
    else:
        _hermitian_elements(rows)


def _hermitian_doubles(rows: Vectors, slack: float) -> Complexes:
    matrix, _ = rounded_matrix(rows)
    if (faults := np.abs(matrix - matrix.conj().T) > slack).any():
        raise _not_hermitian(*divmod(int(faults.argmax()), len(rows)))
    return matrix


def _hermitian_elements(rows: Vectors) -> tuple[Arithmetic, list[Vector]]:
    f, value = exact_field(chain.from_iterable(rows))
    matrix = [tuple(map(value, row)) for row in rows]
    for r, c in combinations_with_replacement(range(len(rows)), 2):
        if not f.is_zero(f.sub(matrix[r][c], f.conj(matrix[c][r]))):
            raise _not_hermitian(r, c)
    return f, matrix


def _not_hermitian(r: int, c: int) -> InputError:
    cause = "is not real" if r == c else f"is not the conjugate of that in row {c + 1}, column {r + 1}"
    return InputError(f"the matrix is not Hermitian: the entry in row {r + 1}, column {c + 1} {cause}")


def _is_rounded_semidefinite(rows: Vectors) -> bool:
    return bool(np.linalg.eigvalsh(_hermitian_doubles(rows, ROUNDING_SLACK))[0] >= -ROUNDING_SLACK)


def _is_semidefinite(rows: Vectors) -> bool:
    """Eliminate on the diagonal: no pivot may be negative, and a zero pivot needs a zero row.

    A matrix that is not Hermitian is refused.
    """
    if all(map(ex.is_constant, chain.from_iterable(rows))):
        return _are_fractions_semidefinite(rows)
    f, matrix = _hermitian_elements(rows)
    while matrix:
        top, *rest = matrix
        sign = real_sign(f, top[0])
        if sign < 0 or (sign == 0 and not all(map(f.is_zero, top))):
            return False
        matrix = [eliminated(f, row, top, 0) if sign else row[1:] for row in rest]
    return True


def _are_fractions_semidefinite(rows: Vectors) -> bool:
    """The same on real and imaginary parts above the diagonal. Making a field would take most of the time."""
    matrix, size = [list(map(ex.parts, row)) for row in rows], len(rows)
    for r, c in combinations_with_replacement(range(size), 2):
        if matrix[r][c] != (matrix[c][r][0], -matrix[c][r][1]):
            raise _not_hermitian(r, c)
    for k, top in enumerate(matrix):
        pivot = top[k][0]
        if pivot < 0 or (not pivot and any(map(any, top[k:]))):
            return False
        for r, c in combinations_with_replacement(range(k + 1, size), 2) if pivot else ():
            (a, b), (x, y), (real, imag) = top[r], top[c], matrix[r][c]
            matrix[r][c] = real - (a * x + b * y) / pivot, imag - (a * y - b * x) / pivot
    return True
