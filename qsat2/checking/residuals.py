"""Checking a product of one- and two-qubit factors against every constraint.

Each row of a constraint is applied to the states of its two qubits. Half of an entangled pair has one vector for each
basis state of its partner, and the row must annihilate both. What is left is the residual: exactly zero in an exact
field, and with floats at most the tolerance, rounding included.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from qsat2.checking.rows import ROUNDING, rows_of, stacked_rows
from qsat2.errors import VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Indices
from qsat2.graphs.distinct import number_rows
from qsat2.instances.embedding import Embedding

# Constraints are checked in blocks that fit in the cache.
_BLOCK = 2**14
_LIFT = 2.0**500


def check_residuals(
    embedding: Embedding,
    f: Arithmetic,
    classes: Any,
    columns: Vector,
    pairs: dict[tuple[int, int], Vector],
    among: Indices | None = None,
) -> None:
    """Qubit `q` is in the state at `classes[q]` of the two `columns`, unless `pairs` has it.

    `f` contains the embedding's field. `among` limits the check to some constraints.
    """
    if not f.exact:
        _require_unit_norms(f, columns)
        _require_unit_norms(f, f.arrays.to_columns(list({id(k): k for k in pairs.values()}.values()), 4))
    state = _Product(f, classes, columns, pairs)
    checked = slice(None) if among is None else among
    first, second = embedding.qubits[checked].T
    cases = [embedding.kinds[checked], state.classes[first], state.classes[second], state.together(first, second)]
    indices: Indices = np.arange(len(first)) if among is None else among
    if f.exact:
        distinct = number_rows(np.column_stack(cases).astype(np.int32))[1]
        indices, cases = indices[distinct], [column[distinct] for column in cases]
    kinds, left, right, together = cases

    rows = _Rows(embedding)
    squares = np.zeros(len(kinds))
    squares[embedding.qubits[indices, 0] < 0] = _LIFT**2
    for forms, form_of_kind in rows.layers():
        for start in range(0, len(kinds), _BLOCK):
            chosen = start + np.flatnonzero(form_of_kind[kinds[start : start + _BLOCK]] >= 0)
            if not len(chosen):
                continue
            block = tuple(column[form_of_kind[kinds[chosen]]] for column in forms)
            if f is not embedding.field:
                block = tuple(f.arrays.pack(embedding.field.arrays.unpack(column)) for column in block)
            squares[chosen] += state.squared_residuals(block, left[chosen], right[chosen], together[chosen])

    residuals = np.sqrt(squares) / _LIFT / rows.sizes[kinds] + ROUNDING * f.epsilon * rows.spreads[kinds]
    if not (residuals <= f.tolerance).all():
        worst = int(residuals.argmax())
        index = int(indices[worst])
        place = embedding.table.place(index)
        name = place if place.startswith("constraint") else f"constraint {index} ({place})"
        if f.exact:
            raise VerificationError(f"the state violates {name}")
        raise VerificationError(
            f"the state leaves a residual of {residuals[worst]:.1e} on {name}, above the tolerance {f.tolerance:g}"
        )


def _require_unit_norms(f: Arithmetic, columns: Vector) -> None:
    """A state that rounding has shrunk to nothing would leave no residual."""
    squares = sum(f.arrays.magnitude(column) ** 2 for column in columns)
    if not (np.abs(squares - 1) <= 4 * (f.tolerance + ROUNDING * max(f.epsilon, 2.0**-51))).all():
        raise VerificationError("a factor of the state does not have unit norm")


class _Rows:
    """The rows of every kind. Those of kind `k` are `sizes[k]` times too large, and have the spread `spreads[k]`."""

    def __init__(self, embedding: Embedding) -> None:
        self._f = f = embedding.field
        split, forms = len(embedding.kets[0]), tuple(map(f.arrays.conj, embedding.kets))
        self._tables: list[tuple[Indices, Vector]] = [(np.arange(split), forms if f.exact else f.arrays.rescale(forms))]
        first = split + len(embedding.singles)
        self.sizes, self.spreads = np.ones((2, first + sum(map(len, embedding.stacks))))
        singly = list(range(split, first))
        for stack in embedding.stacks:
            rows, regular, sizes, spreads = stacked_rows(f, stack)
            kinds = first + np.arange(len(stack))
            self._tables += [(kinds[regular], tuple(column[regular] for column in row)) for row in rows]
            self.sizes[kinds], self.spreads[kinds] = sizes, spreads
            singly += kinds[~regular].tolist()
            first += len(stack)
        layers: dict[tuple[int, int], dict[int, Vector]] = {}
        for kind in singly:
            row_set = rows_of(f, *embedding.other(kind - split))
            self.spreads[kind] = row_set.spread
            for layer, row in enumerate(row_set.rows.values()):
                layers.setdefault((layer, len(row)), {})[kind] = row
        for (_, width), having in layers.items():
            self._tables.append((np.array(list(having)), f.arrays.to_columns(list(having.values()), width)))

    def layers(self) -> Iterator[tuple[Vector, Indices]]:
        """Tables of two-qubit forms, with each kind's place in the table or -1."""
        for kinds, forms in self._tables:
            places = np.full(len(self.sizes), -1)
            places[kinds] = np.arange(len(kinds))
            if len(forms) == 2:
                # A one-qubit row gets an imaginary second qubit, which `_Product` holds in |0>.
                zeros = self._f.arrays.pack([self._f.zero]).repeat(len(kinds))
                forms = forms[0], zeros, forms[1], zeros
            yield forms, places


class _Product:
    """Half of a pair has two vectors: its amplitudes beside the partner's |0>, and in the next class |1>."""

    def __init__(self, f: Arithmetic, classes: Any, columns: Vector, pairs: dict[tuple[int, int], Vector]) -> None:
        self._arrays = f.arrays
        self._basis = len(columns[0])
        self._halves = self._basis + 2
        self.classes = np.append(classes, self._basis)
        self._partner = np.full(len(self.classes), -2) if pairs else None
        extra: list[Vector] = [(f.one, f.zero), (f.zero, f.one)]
        starts: dict[int, int] = {}
        for (u, v), k in pairs.items():
            if id(k) not in starts:
                starts[id(k)] = self._basis + len(extra)
                extra += [(k[0], k[2]), (k[1], k[3]), (k[0], k[1]), (k[2], k[3])]
            self.classes[u], self.classes[v] = starts[id(k)], starts[id(k)] + 2
            self._partner[u], self._partner[v] = v, u  # type: ignore[index]
        self._columns = tuple(map(f.arrays.join, columns, f.arrays.to_columns(extra, 2)))

    def together(self, first: Any, second: Any) -> Any:
        return np.zeros(len(first), bool) if self._partner is None else self._partner[first] == second

    def squared_residuals(self, forms: Vector, left: Any, right: Any, together: Any) -> Any:
        """In an exact field, any positive number stands for "not zero"."""
        if self._partner is None:
            return self._squared(self._value(forms, left, right))
        total = np.zeros(len(left))
        for i, j in product((0, 1), repeat=2):
            chosen = ~together & ((left >= self._halves) | (i == 0)) & ((right >= self._halves) | (j == 0))
            part = tuple(column[chosen] for column in forms)
            total[chosen] += self._squared(self._value(part, left[chosen] + i, right[chosen] + j))
        part, own = tuple(column[together] for column in forms), left[together]
        terms = [self._value(part, own + j, np.full(len(own), self._basis + j)) for j in (0, 1)]
        total[together] = self._squared(self._arrays.add(*terms))
        return total

    def _value(self, c: Vector, left: Any, right: Any) -> Any:
        add, mul = self._arrays.add, self._arrays.mul
        x, y = ([column[chosen] for column in self._columns] for chosen in (left, right))
        return add(mul(x[0], add(mul(c[0], y[0]), mul(c[1], y[1]))), mul(x[1], add(mul(c[2], y[0]), mul(c[3], y[1]))))

    def _squared(self, values: Any) -> Any:
        if self._arrays.exact:
            return np.logical_not(self._arrays.is_zero(values)).astype(float)
        # At high precision the square could underflow to zero, which would pass any tolerance.
        return (self._arrays.magnitude(values) * _LIFT) ** 2
