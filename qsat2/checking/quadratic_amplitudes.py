"""Reading and checking many states that each have a square root of their own, as those on small cycles do.

Such a state is `a + b s` for vectors `a` and `b` over the input's field, where `s` is the principal root of some `r` in
it. The conjugate of `s` is `s` or `-s` if `r` is real, and else the root of the conjugate of `r`. So the squared norm
can be compared with its text coefficient by coefficient. Equal coefficients prove equal numbers, but not conversely,
so this only accepts: all else is checked singly by `AmplitudeReader`. A state with no root is taken too, as `a + 0 s`,
since its integers may be longer than `PlainReader` allows.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np

from qsat2.checking.plain_amplitudes import agreeing_rows, is_in_field, spans_of
from qsat2.conversion.product_arrays import Monomials, Products
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Root, Vector
from qsat2.graphs.buffers import Bools, Column, Complexes, Floats, Indices, Longs
from qsat2.instances.kets import basis_sums
from qsat2.numbers.notation.term_scanner import without_norms

# A bound on the relative error of a field's doubles and the few operations that follow; and an error that is too large.
_ROUNDING, _ROUGH = 2.0**-49, 2.0**-46


class QuadraticReader:
    def __init__(self, f: Arithmetic, roots: Mapping[str, Root]) -> None:
        self._f, self._arrays, self._evaluate = f, f.arrays, Evaluator(f)
        self._monomials = Monomials(roots, lambda number: is_in_field(self._evaluate, number))

    def read(self, texts: list[str], floats: Complexes) -> tuple[Indices, Vector]:
        """Which states are unit vectors that agree with their `floats`, and `a`, `b` and `r` for their multiples."""
        rows, weights, radicands = self._coordinates(*spans_of(texts, 2))
        long = np.zeros(len(rows), bool)
        for part in (weights, radicands):
            if part.dtype.hasobject:
                long |= (np.abs(part.astype(float)) >= 2.0**62).any(axis=tuple(range(1, part.ndim)))
        found = [(rows[:0], self._arrays.to_columns([], 5))]
        for chosen, dtype in ((~long, np.int64), (long, object)):
            if chosen.any():
                given = weights[chosen].astype(dtype, copy=False), radicands[chosen].astype(dtype, copy=False)
                found.append(self._checked(rows[chosen], *given, floats))
        return np.concatenate([rows for rows, _ in found]), self._arrays.join_columns([part for _, part in found])

    def _elements(self, weights: Column) -> Column | None:
        arrays, basis = self._arrays, list(map(self._evaluate, self._monomials.numbers))
        if not weights.dtype.hasobject or not weights.any():
            return arrays.from_coordinates(weights.astype(np.int64, copy=False), basis)
        f = self._f
        rows = ((f.mul(f.from_rational(w, 1), a) for w, a in zip(row, basis, strict=True)) for row in weights.tolist())
        return arrays.pack([reduce(f.add, terms) for terms in rows])

    def _checked(self, rows: Indices, weights: Column, radicands: Column, floats: Complexes) -> tuple[Indices, Vector]:
        given = [*(weights[:, entry, slot] for slot in (0, 1) for entry in (0, 1)), *radicands.swapaxes(0, 1)]
        columns = list(map(self._elements, [*given, *weights[:, 2].swapaxes(0, 1)]))
        if any(column is None for column in columns):
            return rows[:0], self._arrays.to_columns([], 5)
        a0, a1, b0, b1, r, other, *square = map(np.asarray, columns)
        mirrored = self._arrays.conj(r)
        real = self._are_equal(r, mirrored)
        values, errors, negative = _states_in_doubles(*self._in_doubles(given[:5], (a0, a1, b0, b1, r)), real)
        unit = self._has_square((a0, a1), (b0, b1), r, square, real, negative)
        unit &= real | self._are_equal(other, mirrored)
        kept = agreeing_rows(values, errors, floats[rows], unit)
        return rows[kept], tuple(column[kept] for column in (a0, a1, b0, b1, r))

    def _coordinates(self, text: bytes, starts: Longs, stops: Longs) -> tuple[Indices, Column, Column]:
        """The states that can be read, and their coordinates.

        The first array has, for both amplitudes and the squared norm, the coefficients of 1, s, t and s t, where t is a
        second root that only the norm has. The other has the radicands of s and t.
        """
        stops, norm_starts, norm_stops = without_norms(text, starts, stops)
        spans = np.column_stack([starts, norm_starts]).ravel(), np.column_stack([stops, norm_stops]).ravel()
        terms = self._monomials.products(text, *spans)
        states, in_norm = terms.places // 3, terms.places % 3 == 2
        s, t = np.full((2, len(starts)), -1)
        np.maximum.at(s, states[~in_norm], terms.roots.max(axis=0)[~in_norm])
        is_s = (terms.roots == s[states]) & (terms.roots >= 0)
        np.maximum.at(t, states, np.where(is_s, -1, terms.roots).max(axis=0))
        is_t = (terms.roots == t[states]) & (terms.roots >= 0)
        with_s, with_t = is_s.sum(axis=0), is_t.sum(axis=0)
        read = terms.read.reshape(-1, 3).all(axis=1) & ((s >= 0) | (t < 0))
        read[states[(with_s > 1) | (with_t > in_norm) | (with_s + with_t < (terms.roots >= 0).sum(axis=0))]] = False

        rows = np.flatnonzero(read)
        roots = np.column_stack([s, np.where(t < 0, s, t)])[rows].ravel()
        # With no root, the radicand is a 1 that is put after the text.
        spans = np.append(terms.starts, len(text))[roots], np.append(terms.stops, len(text) + 1)[roots]
        inner = self._monomials.products(text + b"1", *spans)
        inner.read[inner.places[inner.roots.max(axis=0) >= 0]] = False
        kept = inner.read.reshape(-1, 2).all(axis=1)
        weights = self._summed(terms, 4 * terms.places + (with_s > 0) + 2 * (with_t > 0), (len(starts), 3, 4))
        return rows[kept], weights[rows[kept]], self._summed(inner, inner.places, (len(rows), 2))[kept]

    def _summed(self, terms: Products, places: Indices, shape: tuple[int, ...]) -> Column:
        total = np.zeros((*shape, len(self._monomials.numbers)), terms.weights.dtype)
        np.add.at(total.reshape(-1), places.astype(np.int64) * total.shape[-1] + terms.columns, terms.weights)
        return total

    def _in_doubles(self, weights: list[Column], columns: Vector) -> tuple[Complexes, Floats]:
        """A row of values for each column, and bounds on their errors. Only where digits cancel is the field asked."""
        numbers = tuple(self._monomials.numbers)
        one = basis_sums(np.eye(1, len(numbers), dtype=np.int64), numbers)[0].real
        sums, bounds = basis_sums(np.array(weights), numbers)
        values, errors = sums / one, bounds / one
        for row, bound, column in zip(values, errors, columns, strict=True):
            if (rough := bound > _ROUGH * np.abs(row)).any():
                row[rough], bound[rough] = self._arrays.to_numpy(column[rough]), 0
        return values, errors + _ROUNDING * np.abs(values)

    def _has_square(self, a: Vector, b: Vector, r: Column, square: list[Column], real: Bools, negative: Bools) -> Bools:
        arrays = self._arrays
        mirrored_a = tuple(map(arrays.conj, a))
        p, q, w = (
            reduce(arrays.add, map(arrays.mul, x, y))
            for x, y in ((mirrored_a, a), (mirrored_a, b), (map(arrays.conj, b), b))
        )
        found = np.zeros(len(r), bool)
        for chosen, combine in ((~real, None), (real & ~negative, arrays.add), (negative, arrays.sub)):
            if chosen.any():
                expected = [p[chosen], q[chosen], arrays.conj(q[chosen]), w[chosen]]
                if combine is not None:
                    zeros = arrays.sub(expected[3], expected[3])
                    wr = arrays.mul(expected[3], r[chosen])
                    expected = [combine(expected[0], wr), combine(expected[1], expected[2]), zeros, zeros]
                found[chosen] = np.all(list(map(self._are_equal, expected, (c[chosen] for c in square))), axis=0)
        return found

    def _are_equal(self, first: Column, second: Column) -> Bools:
        return np.asarray(self._arrays.is_zero(self._arrays.sub(first, second)))


def _states_in_doubles(parts: Complexes, errors: Floats, real: Bools) -> tuple[Complexes, Floats, Bools]:
    """From the rows of `a`, `b` and `r`: multiples of the states, bounds on their errors, and where `r` is negative."""
    a, b, r = parts[:2], parts[2:4], parts[4]
    r.imag[real] = 0
    # Which root is the principal one must be certain.
    clear = np.where(real, np.abs(r.real), np.maximum(r.real, np.abs(r.imag))) > 4 * errors[4]
    s, slack = np.sqrt(r), errors[4] / np.where(clear, np.abs(r), 1)
    values, bounds = a + b * s, errors[:2] + np.abs(s) * (errors[2:4] * (1 + slack) + np.abs(slack * b))
    # Squares of the values could overflow.
    scales = 1 / np.maximum(np.abs(values).sum(axis=0), 1)
    return (values * scales).T, np.where(clear, bounds * scales, np.inf).T, real & (r.real < 0)
