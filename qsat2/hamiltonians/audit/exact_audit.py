"""The local terms of an exact decomposition, checked through their characteristic polynomials.

A Hermitian matrix is positive semidefinite just if no elementary symmetric polynomial of its eigenvalues is negative.
So a claimed minimum is checked without finding any eigenvalue, once for each distinct term. A term that is diagonal
along some axes shows its eigenvalues as it stands.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from itertools import compress
from typing import NamedTuple, cast

import numpy as np
from gmpy2 import mpq

from qsat2.checking.rows import dot, rows_of
from qsat2.errors import LimitError, VerificationError
from qsat2.evaluation.exact import exact_field, real_sign
from qsat2.field import Element, Entry, Vector
from qsat2.graphs.buffers import Bools, Indices
from qsat2.graphs.grouping import number_groups
from qsat2.hamiltonians.audit.bond_matching import UNBALANCED, UNEVEN, bond_numbers, place, require_all
from qsat2.hamiltonians.audit.cut import SPINS, BasisStates, axes_of
from qsat2.hamiltonians.audit.signs import sign_of
from qsat2.hamiltonians.decomposition.record import Decomposition
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, matrix_of, string_matrix
from qsat2.hamiltonians.terms.quick_arithmetic import multiple, plus, sum_in_pairs, sum_of
from qsat2.hamiltonians.terms.sums import Numbers, Sums, numbered
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex

Matrix = Sequence[Vector]
_Axes = tuple[int, int]
_NO_COUPLINGS = (ex.ZERO,) * 9


class _Lowest(NamedTuple):
    """`projector` is a nonzero multiple of the projector on the lowest eigenspace.

    If the term is diagonal, `basis_states` marks those along its `axes` that span it.
    """

    projector: Matrix
    dimension: int
    basis_states: tuple[bool, ...] = (False,) * 4
    axes: _Axes = (-1, -1)


def _distinct(*columns: Indices) -> list[int]:
    return list(number_columns(*columns)[1].tolist())


@cache
def _diagonal_axes(present: tuple[bool, ...]) -> _Axes | None:
    """From which of a term's six shares and nine couplings are not zero."""
    axes, diagonal = axes_of(np.array(present[:6]), np.array(present[6:]))
    return (int(axes[0, 0]), int(axes[0, 1])) if diagonal[0] else None


class ExactAudit:
    def __init__(self, model: Sums, decomposition: Decomposition, table: Table) -> None:
        self._model, self._decomposition, self._table = model, decomposition, table
        self._shares = cast("Sequence[Numbers]", decomposition.shares)
        self._minima = cast("Numbers", decomposition.minima)
        constraints = map(table.constraint, np.unique(table.kinds).tolist())
        rows = (*model.couplings.rows, *model.fields.rows, *self._shares, *(v for c in constraints for v in c.vectors))
        known = (ex.gaussian(mpq(0), mpq(1)), model.constant, decomposition.constant, *self._minima)
        self._f, self._evaluate = exact_field([*known, *(a for row in rows for a in row)])
        coupled = np.array([not all(map(self._vanishes, filter(None, row))) for row in model.couplings.rows], bool)
        bonds = bond_numbers(decomposition, model.pairs, coupled[model.couplings.kinds])
        self._bonds = bonds
        self._couplings = np.append(model.couplings.kinds, -1)[bonds]
        kinds, firsts = number_columns(self._couplings, decomposition.kinds)
        self._lowest_of: Callable[[Numbers], _Lowest | None] = cache(self._lowest_space)
        self._spanned_by: Callable[[tuple[bool, ...], _Axes], _Lowest] = cache(self._basis_space)
        # Many terms can have one lowest eigenspace, and the checks that follow depend on that alone.
        found = list(map(self._checked_minimum, firsts.tolist()))
        self._lowest = list({id(lowest): lowest for lowest in found}.values())
        self._kinds = numbered(map(id, found))[0][kinds]

    def _vanishes(self, *terms: Entry) -> bool:
        total = sum_of(list(terms))
        if type(total) is mpq:
            return not total
        try:
            return bool(self._f.is_zero(self._evaluate(total)))
        except LimitError:
            return sign_of(total) == 0

    def _sign(self, entry: Entry) -> int | None:
        """As `sign_of`, which is slower."""
        f = self._f
        try:
            if f.is_zero(value := self._evaluate(entry)):
                return 0
            return real_sign(f, value) if f.is_zero(f.sub(value, f.conj(value))) else None
        except LimitError:
            return sign_of(entry)

    def _checked_minimum(self, term: int) -> _Lowest:
        kind, coupling = self._decomposition.kinds[term], self._couplings[term]
        couplings = self._model.couplings.rows[coupling] if coupling >= 0 else _NO_COUPLINGS
        shares = self._shares[kind]
        if self._decomposition.qubits[term, 1] < 0 and not all(map(self._vanishes, shares[3:])):
            raise VerificationError(f"the term on {place(self._decomposition.qubits[term])} acts on a second qubit")
        numbers = (ex.negate(self._minima[kind]), *shares, *couplings)
        rational = set(map(type, numbers)) == {mpq}
        present = map(bool, numbers[1:]) if rational else (bool(a) and not self._vanishes(a) for a in numbers[1:])
        if (axes := _diagonal_axes(tuple(present))) is not None:
            a, b = (axis % 3 for axis in axes)
            lowest = self._lowest_diagonal(axes, numbers[0], shares[a], shares[3 + b], couplings[3 * a + b])
        elif rational:
            # Disordered bonds are often multiples of one.
            largest = max(map(abs, filter(None, numbers)))
            lowest = self._lowest_of(tuple([a and a / largest for a in numbers]))
        else:
            lowest = self._lowest_of(numbers)
        if lowest is None:
            where = place(self._decomposition.qubits[term])
            raise VerificationError(f"on {where}, the bound is not the local term's lowest eigenvalue")
        return lowest

    def _lowest_diagonal(self, axes: _Axes, *numbers: Entry) -> _Lowest | None:
        """As `_lowest_space`, from the coefficients of II, ZI, IZ and ZZ, where Z stands for each qubit's axis."""
        one, a, b, zz = numbers
        equal, unequal = plus(one, zz), plus(one, ex.negate(zz))
        both, apart = plus(a, b), plus(a, ex.negate(b))
        heights = plus(equal, both), plus(unequal, apart), plus(unequal, ex.negate(apart)), plus(equal, ex.negate(both))
        signs = [height if type(height) is mpq else self._sign(height) for height in heights]
        if all(signs) or any(sign is None or sign < 0 for sign in signs):
            return None
        return self._spanned_by(tuple([not sign for sign in signs]), axes)

    def _basis_space(self, marked: tuple[bool, ...], axes: _Axes) -> _Lowest:
        """Each state adds (I + sZ)(I + tZ), for its spins s and t."""
        (a, b), coefficients = (1 + axis % 3 for axis in axes), [ex.ZERO] * 16
        for s, t in compress(SPINS, marked):
            for string, sign in ((0, 1), (4 * a, s), (b, t), (4 * a + b, s * t)):
                coefficients[string] += sign
        return _Lowest(self._elements(matrix_of(tuple(coefficients))), sum(marked), marked, axes)

    def _lowest_space(self, numbers: Numbers) -> _Lowest | None:
        """None unless the matrix with these Pauli coefficients is positive semidefinite and singular.

        This is Faddeev and LeVerrier's recursion for the matrix's negative. Its coefficients are the elementary
        symmetric polynomials of the eigenvalues, and the polynomial in the matrix that it has reached when they run
        out vanishes on all but the kernel.
        """
        f, by_string = self._f, dict(zip([0, *SHARES, *BOTH], numbers, strict=True))
        if not all(f.is_zero(f.sub(a, f.conj(a))) for a in map(self._evaluate, numbers)):
            return None
        negative = self._elements(matrix_of(tuple(ex.negate(by_string[string]) for string in range(16))))
        polynomial: Matrix = [tuple(f.one if r == c else f.zero for c in range(4)) for r in range(4)]
        for rank in range(4):
            product = self._product(negative, polynomial)
            if self._is_null(product):
                return _Lowest(polynomial, 4 - rank)
            coefficient = f.mul(self._trace(product), f.from_rational(-1, rank + 1))
            if f.is_zero(coefficient) or real_sign(f, coefficient) < 0:
                return None
            polynomial = [(*row[:r], f.add(row[r], coefficient), *row[r + 1 :]) for r, row in enumerate(product)]
        return None

    def _elements(self, rows: Iterable[Numbers]) -> list[Vector]:
        return [tuple(map(self._evaluate, row)) for row in rows]

    def _product(self, left: Matrix, right: Matrix) -> Matrix:
        columns = list(zip(*right, strict=True))
        return [tuple(dot(self._f, row, column) for column in columns) for row in left]

    def _trace(self, matrix: Matrix) -> Element:
        return reduce(self._f.add, (row[r] for r, row in enumerate(matrix)))

    def _is_null(self, matrix: Matrix) -> bool:
        return all(self._f.is_zero(a) for row in matrix for a in row)

    def check_sum(self) -> None:
        model, decomposition = self._model, self._decomposition
        if not self._vanishes(model.constant, ex.negate(decomposition.constant)):
            raise VerificationError("the constant is not the Hamiltonian's")
        ends = np.flatnonzero(decomposition.qubits.ravel() >= 0)
        halves = 2 * decomposition.kinds[ends // 2] + ends % 2
        groups = number_groups(decomposition.qubits.ravel()[ends], halves, model.num_qubits)
        lists = groups.lists()
        for qubit in _distinct(groups.kinds, model.fields.kinds):
            shares = [self._shares[half // 2][half % 2 * 3 :] for half in lists[groups.kinds[qubit]]]
            for axis, wanted in enumerate(model.fields.rows[model.fields.kinds[qubit]]):
                parts = [share[axis] for share in shares]
                if (wanted or any(parts)) and not self._vanishes(ex.negate(wanted), *parts):
                    raise VerificationError(f"on qubit {qubit}, the shares of {'XYZ'[axis]} do not add up to its term")

    def check_even(self) -> None:
        """Each bond keeps what was written inside it, and has an even share of the rest."""
        model, decomposition = self._model, self._decomposition
        paired = np.flatnonzero(decomposition.qubits[:, 1] >= 0)
        qubits, kinds, bonds = decomposition.qubits[paired], decomposition.kinds[paired], self._bonds[paired]
        require_all(bonds >= 0, qubits, UNEVEN)
        degrees, alone, inside = (
            np.bincount(qubits.ravel())[qubits],
            model.alone.kinds[qubits],
            model.inside.kinds[bonds],
        )
        for k in _distinct(kinds, inside, *alone.T, *degrees.T):
            parts = [
                ex.multiply(mpq(1, int(degrees[k, end])), a) for end in (0, 1) for a in model.alone.rows[alone[k, end]]
            ]
            even = map(ex.add, parts, model.inside.rows[inside[k]])
            differences = list(map(ex.add, even, map(ex.negate, self._shares[kinds[k]])))
            # What was written may have roots that cancel in the sum.
            field, evaluate = exact_field(differences)
            if not all(field.is_zero(evaluate(a)) for a in differences):
                raise VerificationError(f"on {place(qubits[k])}, {UNEVEN}")

    def total(self) -> Entry:
        uses = np.bincount(self._decomposition.kinds, minlength=len(self._minima)).tolist()
        parts = (multiple(count, a) for count, a in zip(uses, self._minima, strict=True) if count and a)
        return sum_in_pairs([self._decomposition.constant, *parts], plus)

    def check_constraints(self) -> None:
        """Each allows just the lowest eigenspace of its local term."""
        f, kinds = self._f, self._kinds[self._decomposition.owners]
        for index in _distinct(kinds, self._table.kinds):
            constraint, lowest = self._table.constraint(int(self._table.kinds[index])), self._lowest[kinds[index]]
            rows = list(rows_of(f, constraint, self._elements(constraint.vectors)).rows.values())
            if constraint.arity == 1:
                rows = [wide for a, b in rows for wide in ((a, f.zero, b, f.zero), (f.zero, a, f.zero, b))]
            if not self._is_null(self._product(rows, lowest.projector)) or self._rank(rows) + lowest.dimension != 4:
                where = place(self._table.qubits[index])
                raise VerificationError(f"on {where}, the constraint does not allow just the lowest eigenspace")

    def _rank(self, rows: Matrix) -> int:
        f = self._f
        for top in rows:
            for column, pivot in enumerate(top):
                if not f.is_zero(pivot):
                    rest = (zip(row, top, [row[column]] * len(top), strict=True) for row in rows if row is not top)
                    return 1 + self._rank([tuple(f.sub(f.mul(a, pivot), f.mul(b, c)) for a, b, c in r) for r in rest])
        return 0

    def lowest_basis_states(self) -> BasisStates:
        axes = np.array([lowest.axes for lowest in self._lowest], np.int32).reshape(-1, 2)
        marked = np.array([lowest.basis_states for lowest in self._lowest], bool).reshape(-1, 4)
        return BasisStates(axes[self._kinds], marked[self._kinds])

    def check_balanced(self, terms: Bools) -> None:
        """The even mixtures of the lowest states of these terms give each qubit one Bloch vector."""
        f, strings = self._f, [self._elements(string_matrix(string, 4)) for string in SHARES]
        spins: dict[int, list[Element]] = {}
        for lowest in self._lowest:
            if id(lowest) not in spins:
                weight = self._trace(lowest.projector)
                spins[id(lowest)] = [f.div(self._trace(self._product(s, lowest.projector)), weight) for s in strings]
        ends = np.flatnonzero((self._decomposition.qubits >= 0) & terms[:, None])
        qubits, halves = self._decomposition.qubits.ravel()[ends], 2 * self._kinds[ends // 2] + ends % 2
        chosen = np.zeros(self._decomposition.num_qubits, np.int64)
        chosen[qubits] = halves

        def spin(half: int) -> list[Element]:
            return spins[id(self._lowest[half // 2])][half % 2 * 3 :][:3]

        cases = _distinct(halves, chosen[qubits])
        agree = [all(map(f.is_zero, map(f.sub, spin(halves[k]), spin(chosen[qubits[k]])))) for k in cases]
        require_all(np.array(agree, bool), qubits[cases], UNBALANCED)
