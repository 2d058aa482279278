"""Proposals for the square root of a short element of a number field, from its values in every embedding.

In each embedding a root takes one of the two complex roots of the element's value, and the values in all embeddings
give the coordinates by one linear map. The root of an algebraic integer is one too, so its coordinates are whole
multiples of 1/d, where d is the denominator of the dual basis under the trace form. A choice of signs that gives such
coordinates is a proposal. Nothing here is exact: the caller squares it.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Sequence
from typing import Any

import flint
import gmpy2
from flint import acb_mat, acb_poly, fmpq_mat, fmpq_poly

from qsat2.algebraic import ball_parts, escalate
from qsat2_backends.number_fields.numberfield import NumberField

# Each real embedding, and each conjugate pair of others, doubles the choices of signs.
_MOST_PLACES = 8
# A coordinate must be within 2^-8 of a whole number, and the rest of these bits are for rounding errors.
_SPARE_BITS, _NEARLY_WHOLE = 12, 2.0**-8
_DOUBLE_BITS = 53


class ShortRoots:
    def __init__(self, field: NumberField, basis: list[fmpq_poly]) -> None:
        self._modulus, self._basis = field.modulus, basis
        form = [[field.trace(field.mul(a, b)) for a in basis] for b in basis]
        self._denominator = int(fmpq_mat(form).inv().numer_denom()[1])
        self._known: dict[int, tuple[list[list[Any]], list[list[Any]]]] = {}
        values, duals = self._embeddings(2 * _DOUBLE_BITS)
        self.places = len(values)
        self._value_bits, self._dual_bits = (
            int(max(abs(a) for row in rows for a in row)).bit_length() for rows in (values, duals)
        )

    @classmethod
    def of(cls, field: NumberField, basis: list[fmpq_poly]) -> ShortRoots | None:
        roots = cls(field, basis)
        return roots if roots.places <= _MOST_PLACES else None

    def candidates(self, coordinates: Sequence[int]) -> Iterator[tuple[list[int], int]]:
        """Numerators and a denominator. Doubles go first, since they nearly always suffice where they might."""
        size = max(map(abs, coordinates)).bit_length() + self._value_bits
        bits = size // 2 + self._dual_bits + _SPARE_BITS
        if bits <= _DOUBLE_BITS:
            yield from self._whole(coordinates, _DOUBLE_BITS, cmath.sqrt)
        # A value may cancel to nothing, and its root then has half of the bits.
        bits = 1 << (2 * bits + _DOUBLE_BITS).bit_length()
        with gmpy2.context(precision=bits):
            found = self._whole(coordinates, bits, gmpy2.sqrt)
        yield from found

    def _whole(self, coordinates: Sequence[int], bits: int, sqrt: Any) -> list[tuple[list[int], int]]:
        values, duals = self._embeddings(bits)
        parts = []
        for place in range(len(values)):
            root = sqrt(dot(coordinates, values[place]))
            parts.append([(root * a).real for a in duals[place]])
        found = []
        for signs in range(0, 1 << len(parts), 2):
            if (numerators := _whole_sums(parts, signs)) is not None:
                found.append((numerators, self._denominator))
        return found

    def _embeddings(self, bits: int) -> tuple[list[list[Any]], list[list[Any]]]:
        """For each place, the values of the basis, and what a value there adds to the numerators as its real part."""
        if bits not in self._known:
            self._known[bits] = escalate(lambda _: self._attempt(bits), 2 * bits)
        return self._known[bits]

    def _attempt(self, bits: int) -> tuple[list[list[Any]], list[list[Any]]] | None:
        points = [point for point, _ in self._modulus.numer().complex_roots()]
        values = [[acb_poly(a.numer())(point) / a.denom() for a in self._basis] for point in points]
        inverse = acb_mat(values).inv(nonstop=True).transpose().tolist()
        kept = [k for k, point in enumerate(points) if not point.imag < 0]
        duals = [[a * self._denominator * (1 if points[k].imag.is_zero() else 2) for a in inverse[k]] for k in kept]
        tables = [values[k] for k in kept], duals
        if not all(a.is_finite() and a.rad() * 2**bits < 1 for rows in tables for row in rows for a in row):
            return None

        def rounded(ball: flint.acb) -> Any:
            value = gmpy2.mpc(*ball_parts(ball), bits)
            return complex(value) if bits == _DOUBLE_BITS else value

        return [list(map(rounded, row)) for row in tables[0]], [list(map(rounded, row)) for row in tables[1]]


def _whole_sums(parts: list[list[Any]], signs: int) -> list[int] | None:
    """The sum of the parts, less twice those whose bit in `signs` is set, if that is near whole numbers."""
    sums = []
    for k in range(len(parts[0])):
        total = parts[0][k]
        for place in range(1, len(parts)):
            total = total - parts[place][k] if signs >> place & 1 else total + parts[place][k]
        whole = round(total)
        if abs(total - whole) > _NEARLY_WHOLE:
            return None
        sums.append(whole)
    return sums


def dot(coordinates: Sequence[int], values: list[Any]) -> Any:
    total = coordinates[0] * values[0]
    for k in range(1, len(values)):
        total = total + coordinates[k] * values[k]
    return total
