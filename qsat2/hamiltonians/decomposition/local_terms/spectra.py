"""The lowest eigenvalue of a small Hermitian matrix, and the matrix with it subtracted.

Exactly, it is a root of a factor of the characteristic polynomial over Q. Interval arithmetic puts the roots in order,
and an exact determinant confirms the lowest that belongs to this matrix and not to a Galois conjugate.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2 import limits, registry
from qsat2.checking.rows import determinant
from qsat2.errors import LimitError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import exact_field
from qsat2.evaluation.roots import all_roots, unnamed_root
from qsat2.field import Entry, FieldRequest
from qsat2.graphs.buffers import Complexes
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.quick_arithmetic import plus
from qsat2.instances.constraint import Vectors, require_hermitian, rounded_matrix
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import ball_parts, escalate, to_fmpq

if TYPE_CHECKING:
    import flint

# A ball around a real root, and its minimal polynomial.
_Root: TypeAlias = "tuple[flint.arb, flint.fmpz_poly]"


def shifted(rows: Vectors, shift: Entry) -> Vectors:
    return tuple((*row[:r], plus(row[r], ex.negate(shift)), *row[r + 1 :]) for r, row in enumerate(rows))


def rounded_lowest(rows: Vectors) -> tuple[Entry, Vectors]:
    """The shifted matrix keeps its spectrum, so that the checks on floats know how small its gap is."""
    # A large multiple of the identity would swamp the rest, so it is taken off before rounding.
    centre = ex.multiply(mpq(1, len(rows)), ex.add(*(row[index] for index, row in enumerate(rows))))
    matrix, scale = rounded_matrix(shifted(rows, centre))
    values, vectors = np.linalg.eigh((matrix + matrix.conj().T) / 2)
    lowest = ex.add(centre, mpq(values[0]) * scale)
    gaps = np.where(values - values[0] > ROUNDING, values - values[0], 0)
    return lowest, listed_matrix((vectors * gaps) @ vectors.conj().T)


def listed_matrix(matrix: Complexes) -> Vectors:
    """Its Hermitian part, as entries. Parts that are rounding become 0, since `count` could take them as meant."""
    parts = np.ascontiguousarray((matrix + matrix.conj().T) / 2, complex).view(float)
    entries = np.where(np.abs(parts) > ROUNDING * np.abs(parts).max(), parts, 0.0).view(complex).tolist()
    return tuple(tuple(ex.gaussian(mpq(a.real), mpq(a.imag)) for a in row) for row in entries)


def degree_note() -> str:
    return f"the local eigenvalues need a degree above {limits.HAMILTONIAN_DEGREE}, so floats were used"


def exact_minima(matrices: list[Vectors]) -> list[Entry]:
    """Raises `LimitError` if they and the matrices together need too large a field."""
    minima = []
    generators: dict[Entry, None] = {}
    checked = 0
    for index, matrix in enumerate(matrices, 1):
        minima.append(exact_lowest(matrix))
        generators |= dict.fromkeys(ex.generators(entry for row in shifted(matrix, minima[-1]) for entry in row))
        # Looking at the degree as the list doubles gives up early on many unrelated eigenvalues.
        if len(generators) > (checked if index == len(matrices) else 2 * checked):
            number_field(generators)
            checked = len(generators)
    return minima


def number_field(entries: Iterable[Entry]) -> Any:
    """The field of the entries, or `LimitError` if it is beyond the degree for Hamiltonians."""
    field: Any = registry.resolve_backend("numberfield").field(FieldRequest(ex.generators(entries)))
    if field.degree > limits.HAMILTONIAN_DEGREE:
        raise LimitError(f"the field's degree is above {limits.HAMILTONIAN_DEGREE}")
    # The search works on FLINT's polynomials themselves.
    return getattr(field, "polynomials", field)


def exact_lowest(rows: Vectors) -> Entry:
    """Over Q, the matrix is a larger one with the spectra of all its Galois conjugates. Ours is among them."""
    import flint

    if all(ex.is_constant(a) for row in rows for a in row):
        return _lowest_over_gaussians(rows)
    require_hermitian(rows, approximate=False)
    field = number_field(entry for row in rows for entry in row)
    evaluate = Evaluator(Arithmetic(field))
    elements = [[evaluate(entry) for entry in row] for row in rows]
    blocks = [[field.multiplication_matrix(a).transpose().tolist() for a in row] for row in elements]
    factors = _factors([[x for block in row for x in block[k]] for row in blocks for k in range(field.degree)])

    def candidates(bits: int) -> list[_Root] | None:
        if (balls := _rising_roots(factors, bits)) is None:
            return None
        characteristic = flint.acb_mat([[field.ball(a, bits) for a in row] for row in elements]).charpoly()
        return [(ball, factor) for ball, factor in balls if characteristic(ball).contains(0)]

    possible = escalate(candidates, 128)
    return next(value for ball, factor in possible if _is_eigenvalue(rows, value := _real_root(factor, ball)))


def _lowest_over_gaussians(rows: Vectors) -> Entry:
    """The only conjugate is the transpose, which has the same spectrum. So every root is an eigenvalue."""
    import flint

    real, imag = (
        [[to_fmpq(part) if (part := ex.parts(a)[k]) else flint.fmpq() for a in row] for row in rows] for k in (0, 1)
    )
    if any(map(any, imag)):
        pairs = list(zip(real, imag, strict=True))
        real = [*(a + [-x for x in b] for a, b in pairs), *(b + a for a, b in pairs)]
    factors = _factors(real)
    if all(factor.degree() == 1 for factor in factors):
        return min(mpq(-int(factor[0]), int(factor[1])) for factor in factors)
    ball, factor = escalate(lambda bits: _rising_roots(factors, bits), 128)[0]
    return _real_root(factor, ball)


def _factors(rational: list[list[flint.fmpq]]) -> list[flint.fmpz_poly]:
    """Those of the characteristic polynomial."""
    import flint

    return [factor for factor, _ in flint.fmpq_mat(rational).charpoly().numer().factor()[1]]


def _rising_roots(factors: list[flint.fmpz_poly], bits: int) -> list[_Root] | None:
    """The real ones, or None if this precision does not put them in order."""
    roots = [(ball, factor) for factor in factors for ball in all_roots(tuple(map(int, factor.coeffs())), bits)]
    balls = sorted(((z.real, factor) for z, factor in roots if z.imag.is_zero()), key=lambda pair: pair[0].mid())
    return balls if all(low < high for (low, _), (high, _) in pairwise(balls)) else None


def _is_eigenvalue(rows: Vectors, value: Entry) -> bool:
    difference = shifted(rows, value)
    field, evaluate = exact_field(entry for row in difference for entry in row)
    return bool(field.is_zero(determinant(field, [[evaluate(entry) for entry in row] for row in difference])))


def _real_root(polynomial: flint.fmpz_poly, ball: flint.arb) -> Entry:
    import flint

    coefficients = [mpq(int(c)) for c in polynomial.coeffs()]
    near = ball_parts(flint.acb(ball))[0]
    if len(coefficients) == 2:
        return -coefficients[0] / coefficients[1]
    if len(coefficients) > 3:
        return unnamed_root(flint.fmpq_poly(polynomial), near)
    c, b, a = coefficients
    centre = -b / (2 * a)
    return ex.add(centre, ex.multiply(mpq(1 if near > centre else -1), ex.square_root(centre**2 - c / a)))
