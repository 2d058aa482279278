"""One statement of an instance, apart from the qubits that it acts on."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2.errors import InputError
from qsat2.evaluation.exact import approximate_entry, are_all_zero, exact_field, real_sign
from qsat2.field import Entry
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
        require_hermitian(vectors, approximate)
        _require_semidefinite(vectors, approximate)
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
    cells = [(r, c) for r in range(len(rows)) for c in range(r, len(rows))]
    if approximate:
        matrix, _ = rounded_matrix(rows)
        faults = [(r, c) for r, c in cells if abs(matrix[r, c] - matrix[c, r].conjugate()) > slack]
    else:
        f, value = exact_field(entry for row in rows for entry in row)
        faults = [(r, c) for r, c in cells if not f.is_zero(f.sub(value(rows[r][c]), f.conj(value(rows[c][r]))))]
    if faults:
        r, c = faults[0]
        cause = "is not real" if r == c else f"is not the conjugate of that in row {c + 1}, column {r + 1}"
        raise InputError(f"the matrix is not Hermitian: the entry in row {r + 1}, column {c + 1} {cause}")


def _require_semidefinite(rows: Vectors, approximate: bool) -> None:
    if approximate and np.linalg.eigvalsh(rounded_matrix(rows)[0])[0] >= -ROUNDING_SLACK:
        return
    if approximate or not _is_semidefinite(rows):
        raise InputError("the matrix is not positive semidefinite: it has a negative eigenvalue")


def _is_semidefinite(rows: Vectors) -> bool:
    """Eliminate on the diagonal: no pivot may be negative, and a zero pivot needs a zero row."""
    f, value = exact_field(entry for row in rows for entry in row)
    matrix = [tuple(map(value, row)) for row in rows]
    while matrix:
        top, *rest = matrix
        sign = real_sign(f, top[0])
        if sign < 0 or (sign == 0 and not all(map(f.is_zero, top))):
            return False
        matrix = [eliminated(f, row, top, 0) if sign else row[1:] for row in rest]
    return True
