"""Following the rows that a proof cites: exactly, or with floats under a bound on the error.

A row on two qubits maps a state of one to the only state of the other that it allows: its transfer matrix. A walk
is the product of such matrices, taken as a balanced tree so that long numbers meet only near its top. With floats,
each step also carries a bound on its error (running error analysis), so a conflict counts only if it is wider.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qsat2.checking.rows import ROUNDING, RowSet, dot, length, rows_of
from qsat2.errors import VerificationError
from qsat2.evaluation.arithmetic import Arithmetic, ArrayArithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Column, Floats, Ints, Longs, cells, int_array
from qsat2.instances.embedding import Embedding

# Rows in floats are unpacked this many at a time.
_BLOCK = 2**12


class UnclearRankError(VerificationError):
    """A proof cites a constraint of which floats cannot tell how much it forbids."""


class Ray(NamedTuple):
    """A state up to a factor. With floats it has unit norm, and the sine of its error is at most `radius`."""

    vector: Vector
    radius: float = 0.0


class Cited:
    """The rows from `start` up to `stop` of some arrays of coefficients.

    With floats each has unit norm, and may be off by its `error_bound`.
    """

    def __init__(self, columns: Vector, error_bound: Floats, start: int, stop: int) -> None:
        self._columns, self._error_bound = columns, error_bound
        self.start, self.stop = start, stop

    def columns(self) -> Vector:
        return tuple([column[self.start : self.stop] for column in self._columns])

    def block(self, f: Arithmetic, start: int) -> tuple[list[Vector], list[float]]:
        """The next few rows from there on, one by one, and their error bounds."""
        span, unpack = slice(start, min(start + _BLOCK, self.stop)), f.arrays.unpack
        rows = zip(*[unpack(column[span]) for column in self._columns])  # noqa: B905
        return list(rows), self._error_bound[span].tolist()


class Walker:
    """Its `rows` are pairs of a constraint and a row's number, which `require_known` has passed."""

    def __init__(self, embedding: Embedding, closure: Arithmetic) -> None:
        self._embedding = embedding
        self._kinds, self._qubits = cells(int_array(embedding.kinds)), cells(int_array(embedding.qubits))
        self._row_sets: dict[int, RowSet] = {}
        self.field = embedding.field
        self.closure = closure
        self.rounding = ROUNDING * self.field.epsilon

    def require_known(self, rows: Longs) -> None:
        cited = cells(rows)
        for index in range(len(cited)):
            if not (0 <= cited[index, 0] < len(self._kinds) and 0 <= cited[index, 1] <= 0x7FFFFFFF):
                raise VerificationError("the proof cites a constraint or a row that the instance does not have")

    def ends(self, rows: Longs, arity: int) -> Ints:
        cited = cells(rows)
        for index in range(len(cited)):
            self._require_arity(cited[index, 0], arity)
        return self._embedding.qubits.take(rows[:, 0], axis=0)

    def pairs(self, rows: Longs) -> Longs:
        """A number for the two qubits of each distinct row, in rising order."""
        found = rows[:, 0] << 32 | rows[:, 1]
        found.sort()
        keys, count, previous = cells(found), 0, -1
        for index in range(len(keys)):
            if keys[index] != previous:
                previous = keys[index]
                self._require_arity(previous >> 32, 2)
                first, second = self._qubits[previous >> 32, 0], self._qubits[previous >> 32, 1]
                keys[count] = min(first, second) << 32 | max(first, second)
                count += 1
        found = found[:count]
        found.sort()
        return found

    def _require_arity(self, constraint: int, arity: int) -> None:
        if (self._qubits[constraint, 0] >= 0) + (self._qubits[constraint, 1] >= 0) != arity:
            raise VerificationError(f"the proof needs constraint {constraint} to be on {arity} qubit(s)")

    def walks(self, paths: list[tuple[int, Longs]]) -> list[tuple[Cited, int]]:
        """For each first qubit and its steps: the rows, each seen from the qubit reached, and the last qubit."""
        rows = np.concatenate([steps for _, steps in paths])
        cited, turned, spans, stop = cells(rows), cells(bytearray(len(rows))), [], 0
        for qubit, steps in paths:
            start, stop = stop, stop + len(steps)
            for index in range(start, stop):
                qubit, turned[index] = self._across(cited[index, 0], qubit), self._qubits[cited[index, 0], 0] != qubit
            spans.append((start, stop, qubit))
        columns, bounds = self._turned_rows(rows, cited, turned)
        return [(Cited(columns, bounds, span[0], span[1]), span[2]) for span in spans]

    def _across(self, constraint: int, qubit: int) -> int:
        """The constraint's other qubit."""
        self._require_arity(constraint, 2)
        first, second = self._qubits[constraint, 0], self._qubits[constraint, 1]
        if qubit != first and qubit != second:
            raise VerificationError(f"the proof's walk breaks off before constraint {constraint}")
        return second if qubit == first else first

    def _turned_rows(self, rows: Longs, cited: memoryview, turned: memoryview) -> tuple[Vector, Floats]:
        """Two-qubit rows and their error bounds. Where `turned` is set, the qubits change places."""
        arrays, total = self.field.arrays, len(cited)
        # Each row's place in a table of forms, and those of its two middle entries, which lie end to end.
        places, bounds = np.empty((3, total), np.int64), np.empty(total)
        places.fill(-1)
        bounds.fill(self.field.tolerance + self.rounding)
        place, parts, count, placed = cells(places), [], 0, 0
        for first, label, kets in self._forbidden_kets():
            size, chosen = len(kets[0]), 0
            for index in range(total):
                ket = self._kinds[cited[index, 0]] - first
                if 0 <= ket < size and cited[index, 1] == label:
                    # For now, the last two lists have the kets that are cited, and where.
                    place[0, index], place[1, chosen], place[2, chosen] = count + ket, ket, index
                    chosen += 1
            # Whichever are fewer: all the kets, or one for each row.
            if chosen < size:
                which = places[1, :chosen]
                kets = [column.take(which) for column in kets]
                for index in range(chosen):
                    place[0, place[2, index]] = count + index
            table = tuple(map(arrays.conj, kets))
            parts.append(table if self.field.exact else arrays.rescale(table))
            count, placed = count + len(table[0]), placed + chosen
        if placed < total:
            left = places[0] < 0
            keys = self._embedding.kinds.take(rows[left, 0]).astype(np.int64) << 32 | rows[left, 1]
            others, which = np.unique(keys, return_inverse=True)
            fetched = [self.row(key >> 32, key & 0xFFFFFFFF) for key in others.tolist()]
            parts.append(arrays.to_columns([row for row, _ in fetched], 4))
            places[0, left], bounds[left] = count + which, np.array([bound for _, bound in fetched])[which]
            count += len(fetched)
        for index in range(total):
            place[1, index] = place[0, index] + count * turned[index]
            place[2, index] = place[0, index] + count * (1 - turned[index])
        c00, c01, c10, c11 = arrays.join_columns(parts)
        middle, outer = arrays.join(c01, c10), places[0]
        return (c00.take(outer), middle.take(places[1]), middle.take(places[2]), c11.take(outer)), bounds

    def _forbidden_kets(self) -> list[tuple[int, int, Sequence[Column]]]:
        """Those on two qubits that are held in arrays, after the first of their kinds and the number of their row."""
        embedding = self._embedding
        found: list[tuple[int, int, Sequence[Column]]] = [(0, 0, embedding.kets)]
        first = len(embedding.kets[0]) + len(embedding.singles)
        for stack in embedding.stacks:
            if stack.verb == "forbid" and stack.arity == 2:
                found += [(first, label, kets) for label, kets in enumerate(stack.kets)]
            first += len(stack)
        return found

    def at_qubit(self, rows: Longs, qubit: int) -> tuple[list[Vector], list[float], set[int]]:
        """A few two-qubit rows, all seen from one qubit: their forms, their error bounds, and the other qubits."""
        cited, turned, partners = cells(rows), cells(bytearray(len(rows))), set()
        for index in range(len(cited)):
            partners.add(self._across(cited[index, 0], qubit))
            turned[index] = self._qubits[cited[index, 0], 0] != qubit
        columns, bounds = self._turned_rows(rows, cited, turned)
        return self.field.arrays.to_vectors(columns), bounds.tolist(), partners

    def row(self, kind: int, label: int) -> tuple[Vector, float]:
        f, other = self.field, kind - len(self._embedding.kets[0])
        if kind not in self._row_sets:
            self._row_sets[kind] = rows_of(f, *self._embedding.other(other)) if other >= 0 else RowSet({})
        row_set = self._row_sets[kind]
        if label not in row_set.rows:
            raise VerificationError(f"the proof cites a row {label} that its constraint does not have")
        row = row_set.rows[label]
        if f.exact:
            return row, 0.0
        if row_set.flaw is not None:
            index = int(np.argmax(self._embedding.kinds == kind))
            raise UnclearRankError(f"{self._embedding.table.place(index)} {row_set.flaw}, so its rank is in doubt")
        if not (size := length(f, row)):
            raise VerificationError("the proof cites a row that is zero")
        return f.rescale(row), min(1.0, (f.tolerance + self.rounding) * row_set.spread / size)

    def matrix(self, walk: Cited) -> tuple[Vector, float]:
        """The map from the first qubit's state to the last one's, and with floats a bound on its error."""
        f = self.field
        if f.exact:
            return _exact_matrix(f.arrays, walk.columns()), 0.0
        blocks = []
        for start in range(walk.start, walk.stop, _BLOCK):
            forms, bounds = walk.block(f, start)
            blocks.append(self._rounded_product([(f.neg(c[1]), f.neg(c[3]), c[0], c[2]) for c in forms], bounds))
        return self._rounded_product([matrix for matrix, _ in blocks], [bound for _, bound in blocks])

    def _rounded_product(self, level: list[Vector], bounds: list[float]) -> tuple[Vector, float]:
        f = self.field
        while len(level) > 1:
            merged, errors = [], []
            for index in range(1, len(level), 2):
                product, late, early = _composed(f, level[index], level[index - 1]), bounds[index], bounds[index - 1]
                error = late + early + late * early + self.rounding
                # An error of twice the size says nothing already, and a larger one could overflow.
                errors.append(error / max(math.hypot(*map(f.magnitude, product)), error / 2))
                merged.append(f.rescale(product))
            level, bounds = merged + level[2 * len(merged) :], errors + bounds[2 * len(merged) :]
        return level[0], bounds[0]

    def _followed(self, ray: Ray, walk: Cited) -> Ray | None:
        """`carry` in floats, one step after another."""
        f, rounding, ((x, y), radius) = self.closure, self.rounding, ray
        add, sub, mul, neg, magnitude, rescale = f.add, f.sub, f.mul, f.neg, f.magnitude, f.rescale
        for start in range(walk.start, walk.stop, _BLOCK):
            forms, bounds = walk.block(f, start)
            for index in range(len(forms)):
                c00, c01, c10, c11 = forms[index]
                x, y, error_bound = neg(add(mul(c01, x), mul(c11, y))), add(mul(c00, x), mul(c10, y)), bounds[index]
                size, determinant = math.hypot(magnitude(x), magnitude(y)), magnitude(sub(mul(c00, c11), mul(c01, c10)))
                if not size > 0:
                    return None
                # T takes the state orthogonal to x to |det T| / |T x| across T x. The rest of its norm lies along it.
                across = max(determinant - rounding, 0.0) / (size + rounding)
                along = math.sqrt(max(1 - size * size - across * across, 0.0) + 8 * max(rounding, 2.0**-48))
                # The true image is at least this long. It is then off by |det T| / |T x| times the error in x.
                least = size * (1 - radius * radius) - radius * along - error_bound
                if not least > 0:
                    return None
                radius = (radius * ((determinant + rounding) / size) + error_bound) / least
                if not radius < 1:
                    return None
                x, y = rescale((x, y))
        return Ray((x, y), radius)

    def carry(self, rays: list[Ray], walk: Cited) -> list[Ray]:
        """What the walk forces on its last qubit from each ray. A ray that may be let go is left out."""
        f = self.closure
        if walk.start == walk.stop:
            return rays
        if f.exact:
            m, _ = self.matrix(walk)
            return [Ray((dot(f, m[:2], ray.vector), dot(f, m[2:], ray.vector))) for ray in rays]
        carried = [self._followed(ray, walk) for ray in rays]
        return [ray for ray in carried if ray is not None]

    def wedge(self, x: Vector, y: Vector) -> float:
        """|x0 y1 - x1 y0|. In an exact field, 1 stands for any value but zero."""
        f = self.closure
        value = f.sub(f.mul(x[0], y[1]), f.mul(x[1], y[0]))
        return float(not f.is_zero(value)) if f.exact else f.magnitude(value)


def _composed(f: Arithmetic | ArrayArithmetic, later: Vector, earlier: Vector) -> Vector:
    (a, b, c, d), (p, q, r, s), add, mul = later, earlier, f.add, f.mul
    return add(mul(a, p), mul(b, r)), add(mul(a, q), mul(b, s)), add(mul(c, p), mul(d, r)), add(mul(c, q), mul(d, s))


def _exact_matrix(f: ArrayArithmetic, forms: Vector) -> Vector:
    level: Vector = f.neg(forms[1]), f.neg(forms[3]), forms[0], forms[2]
    while (count := len(level[0])) > 1:
        merged = _composed(f, tuple([c[1::2] for c in level]), tuple([c[: count - 1 : 2] for c in level]))
        level = tuple(map(f.join, merged, [c[count - 1 :] for c in level])) if count % 2 else merged
    return f.to_vectors(level)[0]
