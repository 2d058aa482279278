"""The values of a parameter at which a proof of unsatisfiability may fail.

Each row that the proof cites is a polynomial in the parameter, and binds every solution at every value. So does what
follows from those rows without division: the two states that a conflict brings to one qubit are parallel, and a state
comes back to itself round a cycle. The proof shows that these equations have no solution for most values. Eliminating
the state leaves polynomials that must vanish wherever there is one. A cycle's two cases are eliminated together, by a
resultant, so no square root is taken. docs/proofs.md has the forms of a proof.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from qsat2.checking.rows import cofactors, determinant, dot
from qsat2.field import Element, Vector
from qsat2.runtime.deadline import check_enforced
from qsat2.scanning.family import Condition, Family

# A cited row: its constraint, and its label there.
_Citation = list[int]


def obstruction(family: Family, proof: dict[str, Any]) -> list[Condition]:
    """Wherever the instance is defined and sat, one of these holds. The proof is as `Proof.to_dict` gives it."""
    replay = _Replay(family)
    rows, conflicts = proof["rows"], proof["conflicts"]
    match proof["reason"]:
        case "rank":
            conditions = [[determinant(family.f, replay.on_pair(rows, replay.ends(rows[0])[0]))]]
        case "forced":
            conditions = [replay.forced(*conflicts[0])]
        case "product":
            conditions = [[replay.product_case(rows[0], *paths)] for paths in conflicts]
        case "cycle":
            conditions = [replay.cycle(proof["qubit"], rows, conflicts)]
        case _:
            conditions = []
    return [family.condition(elements) for elements in conditions] + [[a] for a in replay.cancelled.values()]


class _Replay:
    """Common factors are taken out of every vector, to keep degrees low. `cancelled` has them, as they may vanish."""

    def __init__(self, family: Family) -> None:
        self._family, self._f = family, family.f
        self._rows: dict[int, dict[int, Vector]] = {}
        self.cancelled: dict[Hashable, Element] = {}

    def _reduced(self, vector: Vector) -> Vector:
        check_enforced()
        factor, vector = self._family.functions.without_content(vector)
        if self._f.key is not None and not self._f.is_zero(factor):
            self.cancelled[self._f.key(factor)] = factor
        return vector

    def ends(self, cited: _Citation) -> list[int]:
        return list(self._family.table.qubits[cited[0]].tolist())

    def _row(self, cited: _Citation, qubit: int) -> Vector:
        """With that qubit on the left."""
        family = self._family
        if (kind := int(family.table.kinds[cited[0]])) not in self._rows:
            self._rows[kind] = {label: self._reduced(row) for label, row in family.rows(cited[0]).items()}
        row = self._rows[kind][cited[1]]
        return row if self.ends(cited)[0] == qubit else (row[0], row[2], row[1], row[3])

    def on_pair(self, rows: list[_Citation], qubit: int) -> list[Vector]:
        return [self._row(cited, qubit) for cited in rows]

    def _matrix(self, qubit: int, steps: list[_Citation]) -> Vector:
        """What carries a state along a walk, by rows. Multiplying neighbours first keeps the work balanced."""
        f, matrices = self._f, []
        for cited in steps:
            c = self._row(cited, qubit)
            matrices.append((c[1], c[3], f.neg(c[0]), f.neg(c[2])))
            qubit = sum(self.ends(cited)) - qubit
        while len(matrices) > 1:
            pairs = zip(matrices[1::2], matrices[::2], strict=False)
            products = [tuple(dot(f, b[k : k + 2], a[j::2]) for k in (0, 2) for j in (0, 1)) for b, a in pairs]
            matrices = [*map(self._reduced, products), *matrices[2 * len(products) :]]
        return matrices[0] if matrices else (f.one, f.zero, f.zero, f.one)

    def _carried(self, path: dict[str, Any], states: list[Vector]) -> list[Vector]:
        m = self._matrix(path["qubit"], path["steps"])
        return [self._reduced((dot(self._f, m[:2], x), dot(self._f, m[2:], x))) for x in states]

    def _premise(self, path: dict[str, Any]) -> list[Vector]:
        """The states that occur on the path's first qubit."""
        rows = self.on_pair(path["premise"], path["qubit"])
        if len(rows) == 1:
            return [cofactors(self._f, rows)]
        kernel = self._reduced(cofactors(self._f, rows))
        return [kernel[0::2], kernel[1::2]]

    def forced(self, first: dict[str, Any], second: dict[str, Any]) -> list[Element]:
        ours, theirs = (self._carried(path, self._premise(path)) for path in (first, second))
        return [determinant(self._f, [x, y]) for x in ours for y in theirs]

    def product_case(self, cited: _Citation, first: dict[str, Any], second: dict[str, Any]) -> Element:
        """The paths begin with the state that meets their qubit's half of a product row."""
        c = self._row(cited, first["qubit"])
        # With floats, the lesser column may be mere rounding.
        half = max(c[0::2], c[1::2], key=lambda column: max(abs(self._f.to_mpc(a, 8)) for a in column))
        state = self._reduced(cofactors(self._f, [half]))
        return determinant(self._f, [self._carried(path, [state])[0] for path in (first, second)])

    def cycle(self, qubit: int, rows: list[_Citation], conflicts: list[list[dict[str, Any]]]) -> list[Element]:
        """The cycle and each conflict give a quadratic form that vanishes on the qubit's state."""
        f = self._f
        closing = self._parallel(qubit, rows, [])
        first, *others = (self._parallel(qubit, one["steps"], other["steps"]) for one, other in conflicts)
        # Each root of the cycle's form fails one of the conflicts, so both fail one of any three of their sums.
        forms = [first, *others, *(tuple(map(f.add, first, other)) for other in others)]
        return [self._resultant(closing, form) for form in forms]

    def _parallel(self, qubit: int, one: list[_Citation], other: list[_Citation]) -> Vector:
        """The coefficients of x0^2, x0 x1 and x1^2 in the determinant of what two walks make of the state x."""
        f, a, b = self._f, self._matrix(qubit, one), self._matrix(qubit, other)
        low, mixed, swapped, high = (determinant(f, [a[j::2], b[k::2]]) for j in (0, 1) for k in (0, 1))
        return self._reduced((low, f.add(mixed, swapped), high))

    def _resultant(self, p: Vector, q: Vector) -> Element:
        f = self._f
        outer, left, right = (determinant(f, [(p[j], p[k]), (q[j], q[k])]) for j, k in ((0, 2), (0, 1), (1, 2)))
        return f.sub(f.mul(outer, outer), f.mul(left, right))
