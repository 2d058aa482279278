"""Following the rows that a proof cites: exactly, or with floats under a bound on the error.

A row on two qubits maps a state of one to the only state of the other that it allows: its transfer matrix. A walk
is the product of such matrices, taken as a balanced tree so that long numbers meet only near its top. With floats,
each step also carries a bound on its error (running error analysis), so a conflict counts only if it is wider.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qsat2.checking.rows import ROUNDING, RowSet, dot, length, rows_of
from qsat2.errors import VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.instances.embedding import Embedding

_BLOCK = 2**12


class UnclearRankError(VerificationError):
    """A proof cites a constraint of which floats cannot tell how much it forbids."""


class Ray(NamedTuple):
    """A state up to a factor. With floats it has unit norm, and the sine of its error is at most `radius`."""

    vector: Vector
    radius: float = 0.0


class Cited(NamedTuple):
    """Rows as arrays of coefficients. With floats each has unit norm, and may be off by its `error_bound`."""

    columns: Vector
    error_bound: Any

    def part(self, span: slice) -> Cited:
        return Cited(tuple([column[span] for column in self.columns]), self.error_bound[span])


class Walker:
    def __init__(self, embedding: Embedding, closure: Arithmetic) -> None:
        self._embedding = embedding
        self._row_sets: dict[int, RowSet] = {}
        self.field = embedding.field
        self.closure = closure
        self.rounding = ROUNDING * self.field.epsilon

    def ends(self, rows: Any, arity: int) -> Any:
        ends = self._embedding.qubits.take(rows[:, 0], axis=0)
        if (arity != 2 or np.count_nonzero(ends < 0)) and (wrong := (ends >= 0).sum(axis=1) != arity).any():
            raise VerificationError(f"the proof needs constraint {rows[wrong.argmax(), 0]} to be on {arity} qubit(s)")
        return ends

    def cited(self, rows: Any, ends: Any, sources: Any) -> Cited:
        """The two-qubit rows on these ends, each turned so that its source is its first qubit."""
        arrays, turned = self.field.arrays, ends[:, 0] != sources
        if np.count_nonzero(astray := turned & (ends[:, 1] != sources)):
            raise VerificationError(f"the proof's walk breaks off before constraint {rows[astray.argmax(), 0]}")
        kinds, labels = self._embedding.kinds.take(rows[:, 0]).astype(np.int64), rows[:, 1]
        place, parts, count, placed = np.empty(len(rows), np.int64), [], 0, 0
        place.fill(-1)
        for first, label, kets in self._forbidden_kets():
            [chosen] = ((kinds >= first) & (kinds < first + len(kets[0])) & (labels == label)).nonzero()
            which = kinds.take(chosen) - first
            # Whichever are fewer: all the kets, or one for each row.
            if len(which) < len(kets[0]):
                kets, which = tuple([column.take(which) for column in kets]), np.arange(len(which))
            table = tuple(map(arrays.conj, kets))
            parts.append(table if self.field.exact else arrays.rescale(table))
            place[chosen], count, placed = count + which, count + len(table[0]), placed + len(which)
        bounds = np.empty(len(rows))
        bounds.fill(self.field.tolerance + self.rounding)
        if placed < len(rows):
            left = place < 0
            others, which = np.unique(kinds[left] << 32 | labels[left], return_inverse=True)
            fetched = [self.row(key >> 32, key & 0xFFFFFFFF) for key in others.tolist()]
            parts.append(arrays.to_columns([row for row, _ in fetched], 4))
            place[left], bounds[left] = count + which, np.array([bound for _, bound in fetched])[which]
        c00, c01, c10, c11 = arrays.join_columns(parts)
        middle, beyond = arrays.join(c01, c10), place + len(c01)
        upper, lower = np.where(turned, beyond, place), np.where(turned, place, beyond)
        return Cited((c00.take(place), middle.take(upper), middle.take(lower), c11.take(place)), bounds)

    def _forbidden_kets(self) -> Iterator[tuple[int, int, Vector]]:
        """Those on two qubits that are held in arrays, after the first of their kinds and the number of their row."""
        embedding = self._embedding
        yield 0, 0, embedding.kets
        first = len(embedding.kets[0]) + len(embedding.singles)
        for stack in embedding.stacks:
            if stack.verb == "forbid" and stack.arity == 2:
                yield from ((first, label, kets) for label, kets in enumerate(stack.kets))
            first += len(stack)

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

    def walks(self, paths: list[tuple[int, Any]]) -> list[tuple[Cited, int]]:
        """For each first qubit and its steps: the rows, each seen from the qubit reached, and the last qubit."""
        rows = np.concatenate([steps for _, steps in paths])
        ends = self.ends(rows, 2)
        # A step exchanges one end for the other, so the exclusive or of both ends of all steps gives the qubit.
        changes = np.zeros(len(rows) + 1, ends.dtype)
        np.bitwise_xor.accumulate(ends[:, 0] ^ ends[:, 1], out=changes[1:])
        sources, spans, stop = changes[:-1].copy(), [], 0
        for qubit, steps in paths:
            start, stop = stop, stop + len(steps)
            offset = qubit ^ changes.item(start)
            sources[start:stop] ^= offset
            spans.append((slice(start, stop), offset ^ changes.item(stop)))
        whole = self.cited(rows, ends, sources)
        return [(whole.part(span), last) for span, last in spans]

    def matrix(self, walk: Cited) -> tuple[Vector, float]:
        """The map from the first qubit's state to the last one's, and with floats a bound on its error."""
        f = self.field.arrays
        c00, c01, c10, c11 = walk.columns
        level: Vector = f.neg(c01), f.neg(c11), c00, c10
        error_bound = walk.error_bound
        while (count := len(error_bound)) > 1:
            a, b, c, d = [column[1::2] for column in level]
            p, q, r, s = [column[: count - 1 : 2] for column in level]
            terms = ((a, p, b, r), (a, q, b, s), (c, p, d, r), (c, q, d, s))
            merged = tuple(f.add(f.mul(w, x), f.mul(y, z)) for w, x, y, z in terms)
            late, early = error_bound[1::2], error_bound[: count - 1 : 2]
            if not f.exact:
                sizes = np.hypot.reduce([f.magnitude(column) for column in merged])
                error = late + early + late * early + self.rounding
                # An error of twice the size says nothing already, and a larger one could overflow.
                late = error / np.maximum(sizes, error / 2)
                merged = f.rescale(merged)
            if count % 2:
                merged = tuple(map(f.join, merged, [column[-1:] for column in level]))
                late = np.concatenate([late, error_bound[-1:]])
            level, error_bound = merged, late
        return f.to_vectors(level)[0], float(error_bound[0])

    def carry(self, rays: list[Ray], walk: Cited) -> list[Ray]:
        """What the walk forces on its last qubit from each ray. A ray that may be let go is left out."""
        f = self.closure
        if not len(walk.error_bound):
            return rays
        if f.exact:
            m, _ = self.matrix(walk)
            return [Ray((dot(f, m[:2], ray.vector), dot(f, m[2:], ray.vector))) for ray in rays]
        for start in range(0, len(walk.error_bound), _BLOCK):
            part = walk.part(slice(start, start + _BLOCK))
            if not (rays := [carried for ray in rays if (carried := self._followed(ray, part)) is not None]):
                break
        return rays

    def _followed(self, ray: Ray, walk: Cited) -> Ray | None:
        """The states come first, one after another. The bound on their error then needs only their sizes."""
        f, arrays = self.closure, self.closure.arrays
        add, mul, rescale = f.add, f.mul, f.rescale
        c00, c01, c10, c11 = walk.columns
        (x, y), images = ray.vector, []
        for a, b, c, d in arrays.to_vectors((arrays.neg(c01), arrays.neg(c11), c00, c10)):
            images.append(image := (add(mul(a, x), mul(b, y)), add(mul(c, x), mul(d, y))))
            x, y = rescale(image)
        sizes = np.hypot(*map(arrays.magnitude, arrays.to_columns(images, 2)))
        determinants = arrays.magnitude(arrays.sub(arrays.mul(c00, c11), arrays.mul(c01, c10)))
        # T takes the state orthogonal to x to |det T| / |T x| across T x. The rest of T's unit norm lies along it.
        across = np.maximum(determinants - self.rounding, 0) / (sizes + self.rounding)
        along = np.sqrt(np.maximum(1 - sizes**2 - across**2, 0) + 8 * max(self.rounding, 2.0**-48))
        steps, radius = (sizes, determinants + self.rounding, along, walk.error_bound), ray.radius
        for size, determinant, shear, error_bound in zip(*map(np.ndarray.tolist, steps), strict=True):
            # The true image is at least this long. It is then off by |det T| / |T x| times the error in x.
            least = size * (1 - radius * radius) - radius * shear - error_bound
            if not (least > 0 and (radius := (radius * (determinant / size) + error_bound) / least) < 1):
                return None
        return Ray((x, y), radius)

    def wedge(self, x: Vector, y: Vector) -> float:
        """|x0 y1 - x1 y0|. In an exact field, 1 stands for any value but zero."""
        f = self.closure
        value = f.sub(f.mul(x[0], y[1]), f.mul(x[1], y[0]))
        return float(not f.is_zero(value)) if f.exact else f.magnitude(value)
